"""The filter, one epoch at a time."""

import math

import numpy as np

from nav.filter import steps
from nav.filter.retuning import carry_ephemeris_change, carry_settings_change
from nav.filter.startup import PointFix, forget_spacecraft, point_solution, start_spacecraft
from nav.filter.state import CODE, GRAPHIC, LOCAL, PHASE, PRN_LIMIT, REMOTE
from nav.filter.tuning import set_tuning
from nav.interface.queue import Epoch, Reception
from nav.models.attitude import AttitudeHistory
from nav.models.ephemeris import SATELLITE, load_ephemeris
from nav.models.frames import Sky
from nav.models.gravity import GravityField, gravity_table
from nav.models.time import SECOND_NS
from nav.packets import (
    Counter,
    Ephemeris,
    Estimate,
    Flag,
    Incapable,
    Mode,
    Role,
    Status,
    TabulatedEphemeris,
    Telemetry,
)
from nav.settings import Settings

_LONGEST_SPAN_NS = 3 * 3600 * SECOND_NS
_USELESS_VARIANCE = 10e3**2
_WORST_LEVER_ARM_ERROR = 0.005  # m; past this a stale attitude would corrupt the baseline
_APPLIED = (Counter.MANOEUVRE_APPLIED, Counter.REMOTE_MANOEUVRE_APPLIED)
_STATUSES = tuple(Status)


Outcome = tuple[Estimate | Incapable, Telemetry]


class Estimator:
    """Holds the state, the ephemerides and the attitudes, and runs the steps in order."""

    def __init__(self, settings: Settings, gravity: GravityField) -> None:
        self._memory = np.zeros(1, steps.MEMORY)
        self._state = self._memory[0]["state"]
        self._state["postfit"] = self._state["prefit"] = math.nan
        self._views = (self._memory[0]["local"], self._memory[0]["remote"])
        self._views[REMOTE]["spacecraft"] = REMOTE
        self._satellites = np.zeros(PRN_LIMIT, SATELLITE)
        self._field = gravity
        self._settings = settings
        self._fixes: list[PointFix | None] = [None, None]
        self._time_ns = 0
        self._started = 0  # how many spacecraft, the local first
        self.counters = self._state["counters"]
        self.attitudes = (AttitudeHistory(), AttitudeHistory())
        self.configure(settings)
        forget_spacecraft(self._state, LOCAL)

    def configure(self, settings: Settings) -> None:
        """Take new settings, keeping all that has been learnt."""
        if self._started:
            carry_settings_change(self._state, self._views, self._settings, settings)
        self._settings = settings
        set_tuning(self._memory[0]["tuning"], settings)
        self._gravity = gravity_table(self._field, settings.gravity_degree)
        pole = (settings.polar_motion_x, settings.polar_motion_y)
        self.sky = Sky(self._memory[0]["sky"], settings.leap_seconds, settings.ut1_minus_utc, pole)

    def take_ephemeris(
        self, packet: Ephemeris | TabulatedEphemeris, validity_ns: tuple[int, int], now_ns: int
    ) -> None:
        """Both receivers are modelled from this one table, so always from the same issue."""
        satellite = self._satellites[packet.prn]
        if isinstance(packet, Ephemeris):
            held_ns = int(satellite["reference_ns"])
            if packet.health:
                validity_ns = (0, 0)
            # A fresh upload's reference time may be a little earlier than the issue it replaces.
            elif packet.toe_ns < held_ns - 900 * SECOND_NS and satellite["valid_from_ns"] <= now_ns:
                return
        former = self._satellites[packet.prn : packet.prn + 1].copy()[0]
        load_ephemeris(satellite, packet, validity_ns)
        carry_ephemeris_change(self._state, packet.prn, former, satellite, self._time_ns)

    def restart(self, spacecraft: int = LOCAL) -> None:
        """Give up the remote's state, or with the local's, both."""
        if spacecraft < self._started:
            self.counters[Counter.RESTART] += 1
            forget_spacecraft(self._state, spacecraft)
            self._started = spacecraft

    def process(self, epoch: Epoch, flags: int, mode: Mode, role: Role) -> Outcome:
        """Run one epoch. `flags` are those that only the caller knows."""
        if not 0 < epoch.time_ns - self._time_ns <= _LONGEST_SPAN_NS:
            self.restart()
        span = (epoch.time_ns - self._time_ns) / SECOND_NS
        if self._started:
            self._predict(epoch)
        else:
            span = self._settings.update_interval
        self._time_ns = epoch.time_ns
        flags |= self._correct(epoch, span)
        if self._started and not steps.guard(self._memory):
            flags |= Flag.NUMERICAL_FAULT.value
            self.restart()
        return self._outcome(flags, mode, role)

    def _predict(self, epoch: Epoch) -> None:
        for time_ns, spacecraft, delta_v_eci in epoch.impulses:
            if spacecraft < self._started and time_ns >= self._time_ns:
                self._advance(time_ns)
                steps.fire(self._memory, spacecraft, delta_v_eci, self.sky.seconds(time_ns))
                self.counters[_APPLIED[spacecraft]] += 1
        self._advance(epoch.time_ns)

    def _advance(self, time_ns: int) -> None:
        seconds = self.sky.seconds(self._time_ns)
        span = (time_ns - self._time_ns) / SECOND_NS
        steps.advance(self._memory, self._gravity, seconds, span)
        self._time_ns = time_ns

    def _correct(self, epoch: Epoch, span: float) -> int:
        """Apply the epoch's measurements, and return the flags that say what was missing."""
        flags = 0
        seen, oriented = self._observe(LOCAL, epoch.local)
        if seen:
            seen = steps.measure(self._memory, GRAPHIC, span) > 0
        if not seen:
            flags |= Flag.NO_LOCAL_MEASUREMENTS.value
        remote_seen, remote_oriented = self._observe(REMOTE, epoch.remote if seen else None)
        if epoch.remote is None:
            flags |= Flag.NO_REMOTE_MEASUREMENTS.value
        if not (oriented and remote_oriented):
            return flags | Flag.NO_ATTITUDE.value
        if remote_seen:
            if self._settings.code_differences:
                steps.measure(self._memory, CODE, span)
            used = steps.measure(self._memory, PHASE, span)
            if used and self._settings.integer_resolution:
                steps.resolve(self._memory)
        return flags

    def _observe(self, spacecraft: int, reception: Reception | None) -> tuple[bool, bool]:
        """Model one receiver, starting its spacecraft if need be.

        Returns whether there are measurements to apply, and whether the attitude is good enough.
        """
        if reception is not None:
            tag_ns, observations = reception
            steps.load(
                self._memory, spacecraft, observations, self._satellites, tag_ns, self._time_ns
            )
            if spacecraft >= self._started:
                self._start(spacecraft)
        if spacecraft >= self._started:
            return False, True
        attitude = self.attitudes[spacecraft].at(self._time_ns)
        seconds = self.sky.seconds(self._time_ns)
        error = steps.turn(self._memory, spacecraft, seconds, *attitude)
        seen = reception is not None and steps.observe(self._memory, spacecraft)
        if reception is not None and not seen:
            self.restart(spacecraft)
        return seen, error <= _WORST_LEVER_ARM_ERROR

    def _start(self, spacecraft: int) -> None:
        fix = point_solution(self._views[spacecraft], self._time_ns)
        if fix is None:
            return
        earlier, self._fixes[spacecraft] = self._fixes[spacecraft], fix
        if start_spacecraft(self._state, spacecraft, earlier, fix, self._settings):
            self._started = spacecraft + 1

    def _outcome(self, flags: int, mode: Mode, role: Role) -> Outcome:
        state, time_ns = self._state, self._time_ns
        rows, antennas, (channels, status, filter_flags, success_rate) = steps.summarise(
            self._memory
        )
        flags |= filter_flags
        if rows[1, 0] > _USELESS_VARIANCE:
            self.restart(LOCAL)
        elif self._started > REMOTE and rows[8, 0] > _USELESS_VARIANCE:
            self.restart(REMOTE)
        solution: Estimate | Incapable
        if not self._started:
            solution = Incapable(time_ns, Flag(flags | Flag.NOT_STARTED))
        elif flags & Flag.RESIDUAL_ALARM.value:
            solution = Incapable(time_ns, Flag(flags))
        else:
            rows.flags.writeable = False  # the crosslink sends this estimate later
            relative = (rows[7], rows[8:]) if self._started > REMOTE else (None, None)
            solution = Estimate(
                time_ns, _STATUSES[status], Flag(flags), rows[0], rows[1:7], *relative
            )
        code_scale, phase_scale, _ = state["noise_scale"].tolist()
        telemetry = Telemetry(
            time_ns,
            mode,
            role,
            int(state["size"]),
            math.sqrt(code_scale),
            math.sqrt(phase_scale),
            float(state["monitor_score"]),
            success_rate,
            antennas[:6].reshape(2, 3, 3),
            antennas[6:],
            self.counters.astype(np.uint32),
            channels,
        )
        return solution, telemetry
