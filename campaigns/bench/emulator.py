"""A stand-in for a signal simulator and two receivers: truth goes in, and NovAtel bytes come out.

Signals are the testbed's. How long a receiver takes to start is this project's assumption, and was
not measured on one.
"""

import dataclasses
from collections import deque
from dataclasses import dataclass

import numpy as np

import nav
from campaigns.bench import novatel_frames as frames
from campaigns.bench.novatel_frames import TimeStatus
from campaigns.bench.run_folder import Arrival
from campaigns.bench.simulator import Samples
from campaigns.formats.recording import SATELLITES_FOR_A_FIX
from campaigns.record.arrays import SECOND_NS, nanoseconds
from campaigns.record.instance import PRN_SLOTS
from campaigns.testbed import Scenario
from campaigns.testbed.scenario import BOTH
from campaigns.testbed.seeds import stream
from campaigns.testbed.signals.constellation import Constellation, issue_at
from campaigns.testbed.signals.receiver import Receiver, Reception
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.motion import Motion
from campaigns.testbed.truth.spacecraft import draw_spacecraft

_OUTPUT_DELAY_NS = nanoseconds(0.12)  # computing, and an epoch's logs at 115,200 baud
_SUBFRAME = 6.0  # s; each one tells the time


@dataclass(frozen=True)
class Start:
    """How a receiver comes up. Each span is in seconds, and each satellite draws its own."""

    search: tuple[float, float]  # from power to tracking
    download: tuple[float, float]  # from tracking to having the ephemeris
    remembers: bool  # the almanac and the rough time


# Subframes 1 to 3 take 18 s, and come round every 30 s.
COLD = Start(search=(20.0, 90.0), download=(18.0, 36.0), remembers=False)
WARM = Start(search=(2.0, 12.0), download=(18.0, 36.0), remembers=True)


class Emulator:
    """A `SignalSimulator`. `output` gathers what the receivers are to say, and when."""

    def __init__(self, scenario: Scenario, start: Start) -> None:
        self.output: deque[Arrival] = deque()
        # The bench adds a scenario's slips itself, since it must for real receivers.
        self._scenario = scenario = dataclasses.replace(scenario, slips={})
        self._constellation = Constellation(scenario)
        self._receivers = [_Receiver(scenario, index, self._constellation, start) for index in BOTH]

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
                data = receiver.logs(receptions[index], row)
                self.output.append(Arrival(epoch_ns - start_ns + _OUTPUT_DELAY_NS, index, data))

    def start(self) -> None:
        """Whoever delivers `output` keeps the time."""

    def close(self) -> None:
        """There is nothing to stop."""


class _Receiver:
    def __init__(
        self, scenario: Scenario, index: int, constellation: Constellation, start: Start
    ) -> None:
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
        self._random = stream(scenario.seed, "receiver start", index)
        self._found = self._random.uniform(*start.search, PRN_SLOTS)
        self._knows_time = False
        self._issues: dict[int, int] = {}  # by PRN, the one it has
        self._downloads: dict[int, float] = {}  # by PRN, when the one on the air will be whole

    def logs(self, reception: Reception, row: int) -> bytes:
        """All that it has to say at one epoch."""
        epoch = reception.measurements(row)
        time_ns, elapsed = epoch.time_ns, (epoch.time_ns - self._start_ns) / SECOND_NS
        tracked = epoch.observations[self._found[epoch.observations["prn"]] <= elapsed]
        searched = self._found[tracked["prn"]]
        tracked["lock_time"] = np.minimum(tracked["lock_time"], elapsed - searched)
        locks = dict(zip(tracked["prn"].tolist(), tracked["lock_time"].tolist(), strict=True))

        data = b""
        if self._start.remembers and time_ns == self._start_ns:
            data += frames.almanac_log(self._constellation.broadcast(issue_at(time_ns)), time_ns)
        data += self._new_ephemerides(locks, time_ns, elapsed)
        self._knows_time |= bool(self._issues) or max(locks.values(), default=0.0) >= _SUBFRAME
        status = TimeStatus.FINESTEERING
        if not self._knows_time and self._start.remembers:
            status = TimeStatus.APPROXIMATE
        elif not self._knows_time:
            status, time_ns = TimeStatus.UNKNOWN, time_ns - self._start_ns
        data += frames.status_log(time_ns, status)
        data += frames.range_log(nav.GnssMeasurements(time_ns, tracked), status)
        solvable = len(locks.keys() & self._issues.keys()) >= SATELLITES_FOR_A_FIX
        if solvable and (fix := reception.fix(row)):
            data += frames.fix_log(fix)
        return data

    def _new_ephemerides(self, locks: dict[int, float], time_ns: int, elapsed: float) -> bytes:
        """Only a tracked satellite's is heard, and only if it stays tracked to the end."""
        issue = issue_at(time_ns)
        self._downloads = {
            prn: self._downloads.get(prn) or elapsed + self._random.uniform(*self._start.download)
            for prn in locks
            if self._issues.get(prn) != issue
        }
        whole = {prn for prn, due in self._downloads.items() if due <= elapsed}
        self._issues |= dict.fromkeys(whole, issue)
        on_air = self._constellation.broadcast(issue) if whole else ()
        return b"".join(frames.ephemeris_log(e, time_ns) for e in on_air if e.prn in whole)
