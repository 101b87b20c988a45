"""A stand-in for a signal simulator and two receivers: truth goes in, and NovAtel bytes come out.

Signals are the testbed's. How long a receiver takes to start is this project's assumption, and was
not measured on one.
"""

import dataclasses
from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.bench import firmware
from campaigns.bench import novatel_frames as frames
from campaigns.bench.commands import ALMANAC, EPHEMERIDES, Setup
from campaigns.bench.novatel_frames import TimeStatus
from campaigns.bench.run_folder import Arrival
from campaigns.bench.simulator import Samples
from campaigns.formats.recording import SATELLITES_FOR_A_FIX
from campaigns.record.arrays import SECOND_NS, nanoseconds
from campaigns.record.instance import PRN_SLOTS, SIGNAL_SLOTS
from campaigns.recordings.feed import SYSTEM_OF_SIGNAL
from campaigns.testbed import Scenario
from campaigns.testbed.scenario import BOTH
from campaigns.testbed.seeds import stream_of
from campaigns.testbed.signals.constellation import Constellation, issue_at
from campaigns.testbed.signals.receiver import Receiver, Reception
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.motion import Motion
from campaigns.testbed.truth.spacecraft import draw_spacecraft

_OUTPUT_DELAY_NS = nanoseconds(0.12)  # computing, and an epoch's logs at 115,200 baud
_SUBFRAME = 6.0  # s; each one tells the time
_EPHEMERIS_LOGS = {
    nav.System.GPS: firmware.GPS_EPHEMERIDES,
    nav.System.GALILEO: firmware.GALILEO_EPHEMERIDES,
}

_Satellite = tuple[nav.System, int]  # and its PRN


@dataclass(frozen=True)
class Start:
    """How a receiver comes up. Each span is in seconds, and each satellite draws its own."""

    search: tuple[float, float]  # from power to tracking
    download: tuple[float, float]  # from tracking to having the ephemeris
    remembers: bool  # the almanac and the rough time
    has_ephemerides: bool = False


# Subframes 1 to 3 take 18 s, and come round every 30 s.
COLD = Start(search=(20.0, 90.0), download=(18.0, 36.0), remembers=False)
WARM = Start(search=(2.0, 12.0), download=(18.0, 36.0), remembers=True)


class Emulator:
    """A `SignalSimulator`. `output` gathers what the receivers are to say, and when.

    `firmwares` take the receivers' commands until the first samples come. A receiver that is not
    reset by then comes up as `start` says.
    """

    def __init__(self, scenario: Scenario, start: Start) -> None:
        self.output: deque[Arrival] = deque()
        # The bench adds a scenario's slips itself, since it must for real receivers.
        self._scenario = scenario = dataclasses.replace(scenario, slips={})
        self._constellation = Constellation(scenario)
        self._start = start
        self.firmwares = [firmware.Firmware(Setup.of(scenario)) for _ in BOTH]

    @cached_property
    def _receivers(self) -> list["_Receiver"]:
        return [
            _Receiver(self._scenario, index, self._constellation, self._start, one)
            for index, one in enumerate(self.firmwares)
        ]

    def open(self, scenario: str, start_ns: int) -> None:
        """There is nothing to connect to."""

    def send(self, samples: Samples) -> None:
        start_ns = self._scenario.start_ns
        rows = (samples.time_ns - start_ns) % self._scenario.interval_ns == 0
        if not rows.any():
            return
        time_ns, states_ecef = samples.time_ns[rows], samples.states_ecef[rows]
        axes, elapsed = frames_at(time_ns), (time_ns - start_ns) / SECOND_NS
        states_eci = axes.to_eci(states_ecef)
        motion = Motion(time_ns, elapsed, axes, states_eci, states_ecef, samples.body_to_ecef[rows])
        true = self._constellation.true_states(time_ns)
        broadcast = self._constellation.broadcast_states(time_ns)
        receptions = [each.signals.observe(motion, true, broadcast) for each in self._receivers]
        for row, epoch_ns in enumerate(time_ns.tolist()):
            for index, receiver in enumerate(self._receivers):
                if data := receiver.logs(receptions[index], row):
                    self.output.append(Arrival(epoch_ns - start_ns + _OUTPUT_DELAY_NS, index, data))

    def start(self) -> None:
        """Whoever delivers `output` keeps the time."""

    def close(self) -> None:
        """There is nothing to stop."""


class _Receiver:
    def __init__(
        self,
        scenario: Scenario,
        index: int,
        constellation: Constellation,
        start: Start,
        commanded: firmware.Firmware,
    ) -> None:
        if commanded.forgotten is not None:
            start = COLD if ALMANAC in commanded.forgotten else WARM
            start = dataclasses.replace(
                start, has_ephemerides=EPHEMERIDES not in commanded.forgotten
            )
        as_set = dataclasses.replace(scenario.receiver, horizon_mask=commanded.cutoff)
        scenario = dataclasses.replace(scenario, receiver=as_set)
        # The samples are of the antenna already.
        zero = np.zeros(3)
        antenna = dataclasses.replace(
            draw_spacecraft(scenario, index),
            nominal_lever_arm_body=zero,
            antenna_bias_body=zero,
            mass_centre_error_body=zero,
        )
        self.signals = Receiver(scenario, index, antenna, constellation)
        self._start_ns = scenario.start_ns
        self._constellation = constellation
        self._start = start
        self._firmware = commanded
        self._randoms = [
            stream_of(one, scenario.seed, "receiver start", index) for one in nav.System
        ]
        self._found = np.zeros((len(nav.System), SIGNAL_SLOTS))  # s, by system and PRN
        for system, random in zip(nav.System, self._randoms, strict=True):
            slots = PRN_SLOTS if system is nav.System.GPS else SIGNAL_SLOTS
            self._found[system, :slots] = random.uniform(*start.search, slots)
        self._knows_time = False
        self._issues: dict[_Satellite, int] = {}  # the one it has
        self._downloads: dict[_Satellite, float] = {}  # when the one on the air will be whole

    def logs(self, reception: Reception, row: int) -> bytes:
        """All that it has been asked to say at one epoch."""
        epoch, asked = reception.measurements(row), self._firmware.logs
        time_ns, elapsed = epoch.time_ns, (epoch.time_ns - self._start_ns) / SECOND_NS
        locks: dict[_Satellite, float] = {}
        l1 = self._tracked(epoch.observations, nav.System.GPS, elapsed, locks)
        others = epoch.other_signals
        if len(others):
            others = self._tracked(others, SYSTEM_OF_SIGNAL[others["signal"]], elapsed, locks)

        data = b""
        if time_ns == self._start_ns:
            data += self._remembered(time_ns)
        data += self._new_ephemerides(locks, time_ns, elapsed)
        self._knows_time |= max(locks.values(), default=0.0) >= _SUBFRAME
        status, tag_ns = TimeStatus.FINESTEERING, time_ns
        if not self._knows_time and self._start.remembers:
            status = TimeStatus.APPROXIMATE
        elif not self._knows_time:
            status, tag_ns = TimeStatus.UNKNOWN, time_ns - self._start_ns
        if asked(firmware.STATUS, time_ns):
            data += frames.status_log(tag_ns, status)
        if asked(firmware.RANGES, time_ns):
            data += frames.range_log(nav.GnssMeasurements(tag_ns, l1, others), status)
        solvable = self._knows_time and len(locks.keys() & self._issues) >= SATELLITES_FOR_A_FIX
        if solvable and asked(firmware.FIXES, time_ns) and (fix := reception.fix(row)):
            data += frames.fix_log(fix)
        return data

    def _tracked(
        self, rows: NDArray[Any], systems: Any, elapsed: float, locks: dict[_Satellite, float]
    ) -> NDArray[Any]:
        """Those of the satellites that it has found by now, whose lock times go in `locks`."""
        held = elapsed - self._found[systems, rows["prn"]]
        rows, systems = rows[held >= 0], np.broadcast_to(systems, held.shape)[held >= 0]
        rows["lock_time"] = np.minimum(rows["lock_time"], held[held >= 0])
        satellites = zip(systems.tolist(), rows["prn"].tolist(), strict=True)
        locks.update(zip(satellites, rows["lock_time"].tolist(), strict=True))
        return np.asarray(rows)

    def _remembered(self, time_ns: int) -> bytes:
        on_air, data = self._constellation.broadcast(issue_at(time_ns)), b""
        if self._start.remembers and self._firmware.logs(firmware.ALMANACS):
            data += frames.almanac_log([e for e in on_air if e.system is nav.System.GPS], time_ns)
        if self._start.has_ephemerides:
            data += self._learn({(e.system, e.prn) for e in on_air}, time_ns)
        return data

    def _new_ephemerides(
        self, locks: dict[_Satellite, float], time_ns: int, elapsed: float
    ) -> bytes:
        """Only a tracked satellite's is heard, and only if it stays tracked to the end."""
        issue, download = issue_at(time_ns), self._start.download
        self._downloads = {
            one: self._downloads.get(one) or elapsed + self._randoms[one[0]].uniform(*download)
            for one in locks
            if self._issues.get(one) != issue
        }
        whole = {one for one, due in self._downloads.items() if due <= elapsed}
        self._knows_time |= bool(whole)
        return self._learn(whole, time_ns) if whole else b""

    def _learn(self, satellites: set[_Satellite], time_ns: int) -> bytes:
        self._issues |= dict.fromkeys(satellites, issue_at(time_ns))
        return b"".join(
            frames.ephemeris_log(e, time_ns)
            for e in self._constellation.broadcast(issue_at(time_ns))
            if (e.system, e.prn) in satellites and self._firmware.logs(_EPHEMERIS_LOGS[e.system])
        )
