"""The filter, one epoch at a time."""

import math
from typing import Any

import numpy as np

from nav import _building as build
from nav import _steps as steps
from nav._burns import advance_through
from nav._lanes import aligned_record
from nav.fdir.noise import start_scales
from nav.filter.anchoring import LOOSEST_VARIANCE, anchor_remote, remote_variances
from nav.filter.retuning import carry_ephemeris_change, carry_pattern_change, carry_settings_change
from nav.filter.startup import PointFix, forget_spacecraft, point_solution, start_spacecraft
from nav.filter.state import CARRIER, CODE, LOCAL, PHASE, REMOTE
from nav.filter.tuning import set_tuning
from nav.interface.queue import Epoch, Reception
from nav.models.attitude import AttitudeHistory
from nav.models.ephemeris import SATELLITE, satellite_record
from nav.models.frames import Sky
from nav.models.gravity import GravityField, gravity_table
from nav.models.signal import PRN_LIMIT, SATELLITE_KEYS
from nav.models.time import SECOND_NS
from nav.packets import (
    AntennaPattern,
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
    Vector,
    flags_of,
)
from nav.settings import Settings

_LONGEST_SPAN_NS = 3 * 3600 * SECOND_NS
_USELESS_VARIANCE = 10e3**2
# m by which a stale attitude may falsify a phase: worth a flag, and too lasting to count as noise
_NOTABLE_ERROR, _WORST_ERROR = 0.005, 0.03
_WILD_EPOCHS_TO_RESTART = 3
_APPLIED = (Counter.MANOEUVRE_APPLIED, Counter.REMOTE_MANOEUVRE_APPLIED)
_STATUSES = tuple(Status)

Outcome = tuple[Estimate | Incapable, Telemetry]


class Estimator:
    """Holds the state, the ephemerides and the attitudes, and runs the steps in order."""

    def __init__(self, settings: Settings, gravity: GravityField) -> None:
        self._memory = aligned_record(steps.MEMORY)
        self._state = self._memory[0]["state"]
        self._state["postfit"] = self._state["prefit"] = math.nan
        self._views = (self._memory[0]["local"], self._memory[0]["remote"])
        self._views[REMOTE]["spacecraft"] = REMOTE
        self._remote_variances = remote_variances(self._state)
        self._satellites = np.zeros(SATELLITE_KEYS, SATELLITE)
        self._field = gravity
        self._settings = settings
        self._fixes: list[PointFix | None] = [None, None]
        self._wild_epochs = [0, 0]
        self._time_ns = 0
        self._started = 0  # how many spacecraft, the local first
        self._counters = self._state["counters"]
        self.counters: Any = memoryview(self._counters).cast("B").cast("q")  # quicker to index
        self.attitudes = (AttitudeHistory(), AttitudeHistory())
        self.configure(settings)
        self._forget(LOCAL)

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
        key = PRN_LIMIT * packet.system + packet.prn
        satellite = self._satellites[key]
        if isinstance(packet, Ephemeris):
            held_ns = int(satellite["reference_ns"])
            if packet.health:
                validity_ns = (0, 0)
            # A fresh upload's reference time may be a little earlier than the issue it replaces.
            elif packet.toe_ns < held_ns - 900 * SECOND_NS and satellite["valid_from_ns"] <= now_ns:
                return
        current = satellite_record(packet, validity_ns)
        if self._started:
            carry_ephemeris_change(self._state, key, satellite, current, self._time_ns)
        self._satellites[key] = current

    def take_pattern(self, packet: AntennaPattern) -> None:
        view = self._views[packet.spacecraft != self._settings.spacecraft]
        view["pattern"], view["has_pattern"] = packet.phase, True
        carry_pattern_change(self._state)

    def pointing_target_eci(self, time_ns: int) -> Vector | None:
        """Where the attitude law wants the pointing axis, if that is known."""
        law = self._settings.pointing_law
        if law == "sun":
            self.sky.seconds(time_ns)
            return self.sky.sun_direction_eci
        if law == "nadir" and self._started:
            position, velocity = self._state["mean"][:6].reshape(2, 3)
            position_ecef = position + velocity * (time_ns - self._time_ns) / SECOND_NS
            return tuple((position_ecef @ self.sky.eci_to_ecef(time_ns)).tolist())
        return self._settings.pointing_direction_eci if law == "inertial" else None

    def restart(self, spacecraft: int = LOCAL) -> None:
        """Give up the remote's state, or with the local's, both."""
        if spacecraft < self._started:
            self.counters[Counter.RESTART] += 1
            self._forget(spacecraft)

    def _forget(self, spacecraft: int) -> None:
        forget_spacecraft(self._state, spacecraft)
        if spacecraft == LOCAL:
            start_scales(self._state, self._settings)
        self._started = spacecraft

    def process(
        self, epoch: Epoch, flags: int, may_thrust: tuple[bool, bool], mode: Mode, role: Role
    ) -> Outcome:
        """Run one epoch. `flags` are those that only the caller knows."""
        if not 0 < epoch.time_ns - self._time_ns <= _LONGEST_SPAN_NS:
            self.restart()
        span = self._settings.update_interval
        if self._started:
            span = (epoch.time_ns - self._time_ns) / SECOND_NS
            self._predict(epoch)
        self._time_ns = epoch.time_ns
        steps.begin(self._memory, span, *may_thrust)
        flags |= self._correct(epoch)
        if self._started and not steps.finish(self._memory):
            flags |= Flag.NUMERICAL_FAULT.value
            self.restart()
        return self._outcome(flags, mode, role)

    def _predict(self, epoch: Epoch) -> None:
        burns = epoch.burns and [each for each in epoch.burns if each[0] < self._started]
        for spacecraft, burn in burns:
            self.counters[_APPLIED[spacecraft]] += burn.time_ns > self._time_ns
        advance_through(self._memory, self._gravity, self.sky, self._time_ns, epoch.time_ns, burns)

    def _correct(self, epoch: Epoch) -> int:
        """Apply the epoch's measurements, and return the flags that say what was missing."""
        flags, memory, settings = 0, self._memory, self._settings
        seen, error = self._observe(LOCAL, epoch.local)
        if not (seen := seen and self._measure(CARRIER) > 0):
            flags |= Flag.NO_LOCAL_MEASUREMENTS.value
        wanted = seen or not self._started  # so that both can start at one epoch
        remote_seen, remote_error = self._observe(REMOTE, epoch.remote if wanted else None)
        if epoch.remote is None:
            flags |= Flag.NO_REMOTE_MEASUREMENTS.value
        if not (error <= _NOTABLE_ERROR and remote_error <= _NOTABLE_ERROR):
            flags |= Flag.NO_ATTITUDE.value
        differenced = False
        if remote_seen and error <= _WORST_ERROR and remote_error <= _WORST_ERROR:
            steps.compare(memory)
            if settings.code_differences and self._measure(CODE) < 0:
                steps.remodel(memory)
            differenced = self._measure(PHASE) > 0
        if self._started > REMOTE:
            steps.weigh(memory)
        if differenced and steps.resolve(memory):
            steps.weigh(memory)  # the integers' fit is evidence too
        return flags

    def _measure(self, kind: int) -> int:
        if not steps.fill(self._memory, kind):
            return 0
        if steps.test(self._memory, kind):
            steps.fill(self._memory, kind)
        return steps.apply(self._memory, kind)

    def _observe(self, spacecraft: int, reception: Reception | None) -> tuple[bool, float]:
        """Model one receiver, starting its spacecraft if need be.

        Returns whether there are measurements to apply, and what the attitude's age may cost in m.
        """
        memory, time_ns = self._memory, self._time_ns
        seconds = self.sky.seconds(time_ns)
        if reception is not None:
            tag_ns, observations = reception
            steps.load(memory, spacecraft, observations, self._satellites, tag_ns, time_ns, seconds)
            if spacecraft >= self._started:
                self._start(spacecraft)
        if spacecraft >= self._started:
            return False, 0.0
        history = self.attitudes[spacecraft]
        attitude = history.at(time_ns, self._settings.angular_acceleration)
        error = steps.turn(memory, spacecraft, seconds, *attitude)
        if error > _WORST_ERROR and history.is_fresh(time_ns, self._settings.update_interval):
            error = _WORST_ERROR  # the next packet's error is another, so it counts as noise
        if reception is None:
            return False, error
        finding = steps.observe(memory, spacecraft)
        if finding == steps.SOUND:
            self._wild_epochs[spacecraft] = 0
            if spacecraft and max(self._remote_variances.tolist()) > LOOSEST_VARIANCE:
                self._anchor()
            return True, error
        self._wild_epochs[spacecraft] += 1
        # Pseudoranges that agree among themselves show that it is the state that is wrong.
        fix = self._fixes[spacecraft] = point_solution(self._views[spacecraft], time_ns)
        sure = fix is not None and self._views[spacecraft]["count"] > 4
        if (
            sure
            or finding == steps.LOST
            or self._wild_epochs[spacecraft] >= _WILD_EPOCHS_TO_RESTART
        ):
            self.restart(spacecraft)
        return False, error

    def _anchor(self) -> None:
        if fix := point_solution(self._views[REMOTE], self._time_ns):
            anchor_remote(self._state, fix)
            steps.remodel(self._memory)

    def _start(self, spacecraft: int) -> None:
        fix = point_solution(self._views[spacecraft], self._time_ns)
        if fix is None:
            return
        earlier, self._fixes[spacecraft] = self._fixes[spacecraft], fix
        if spacecraft > self._started:
            return
        if start_spacecraft(self._state, spacecraft, earlier, fix, self._settings):
            self._started, self._wild_epochs[spacecraft] = spacecraft + 1, 0

    def _outcome(self, flags: int, mode: Mode, role: Role) -> Outcome:
        time_ns = self._time_ns
        rows, antennas, channels, filter_flags, size, figures = steps.summarise(self._memory)
        first_channels, signal_channels, status, success_rate = channels
        flags |= filter_flags
        if rows[1, 0] > _USELESS_VARIANCE:
            self.restart(LOCAL)
        elif self._started > REMOTE and rows[8, 0] > _USELESS_VARIANCE:
            self.restart(REMOTE)
        solution: Estimate | Incapable
        if not self._started:
            solution = Incapable(time_ns, flags_of(flags | Flag.NOT_STARTED))
        elif flags & Flag.RESIDUAL_ALARM.value:
            solution = Incapable(time_ns, flags_of(flags))
        else:
            rows.setflags(write=False)  # the crosslink sends this estimate later
            relative = (rows[7], rows[8:]) if self._started > REMOTE else (None, None)
            solution = build.estimate(
                time_ns, _STATUSES[status], flags_of(flags), rows[0], rows[1:7], *relative
            )
        counters = self._counters.astype(np.uint32)
        return solution, build.telemetry(
            time_ns,
            mode,
            role,
            size,
            *figures,
            success_rate,
            *antennas,
            counters,
            first_channels,
            signal_channels,
        )
