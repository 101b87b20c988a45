"""Where a run's receiver bytes come from: ports, while truth goes out, or an earlier run's logs."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np

from campaigns.bench.bench_file import Simulator
from campaigns.bench.clocks import Clock
from campaigns.bench.console import BenchFault
from campaigns.bench.ports import Ports
from campaigns.bench.run_folder import Arrival, RunWriter, read_truth
from campaigns.bench.track import Track
from campaigns.formats.gps_time import to_datetime
from campaigns.record.arrays import SECOND_NS, Floats, nanoseconds, norm
from campaigns.testbed import Scenario
from verification import InputError

_TRUTH_TOLERANCE = 1.0  # m between a truth file and the scenario flown again


class Feed(Protocol):
    def publish(self, track: Track) -> Floats:
        """Take the next block of motion, and give the true (n, 2, 6) states at its epochs."""

    def until(self, end_ns: int) -> Iterator[Arrival]:
        """What comes before an elapsed time. An arrival without bytes only tells the time."""


class PortFeed:
    """Live and emulated runs alike. The signal is on within `connected`."""

    def __init__(
        self,
        scenario: Scenario,
        simulator: Simulator,
        step_ns: int,
        clock: Clock,
        ports: Ports,
        log: RunWriter,
    ) -> None:
        self.least_lead = math.inf  # s by which a sample went out ahead of its time
        self._scenario, self._simulator, self._step_ns = scenario, simulator, step_ns
        self._clock, self._ports, self._log = clock, ports, log
        self._adapter = simulator.build()
        self._tracks: deque[Track] = deque()
        self._next_ns = scenario.start_ns
        self._started = False

    @contextmanager
    def connected(self) -> Iterator[None]:
        try:
            with self._blaming_simulator():
                self._adapter.open(self._scenario.id, self._scenario.start_ns)
            yield
        finally:
            self._adapter.close()

    def publish(self, track: Track) -> Floats:
        self._log.truth(track.motion.time_ns, track.motion.states_ecef)
        self._tracks.append(track)
        return track.motion.states_ecef

    def until(self, end_ns: int) -> Iterator[Arrival]:
        now_ns = -1
        while now_ns < end_ns:
            self._stream()
            self._clock.wait(end_ns)
            now_ns, arrivals = self._ports.drain(end_ns)
            yield from arrivals
            yield Arrival(now_ns, 0, b"")

    def _stream(self) -> None:
        now_ns = self._scenario.start_ns + self._clock.elapsed_ns()
        horizon_ns = now_ns + nanoseconds(self._simulator.lead)
        while self._tracks and self._next_ns <= horizon_ns:
            track = self._tracks[0]
            time_ns = np.arange(self._next_ns, min(horizon_ns + 1, track.end_ns), self._step_ns)
            with self._blaming_simulator():
                self._adapter.send(track.samples(time_ns))
            if self._started:
                ahead_ns = self._next_ns - self._scenario.start_ns - self._clock.elapsed_ns()
                self.least_lead = min(self.least_lead, ahead_ns / SECOND_NS)
            self._next_ns = int(time_ns[-1]) + self._step_ns
            if self._next_ns >= track.end_ns:
                self._tracks.popleft()
        if not self._started:
            with self._blaming_simulator():
                self._adapter.start()
            self._clock.start()
            self._started = True

    @contextmanager
    def _blaming_simulator(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            seconds = self._clock.elapsed_ns() / SECOND_NS
            when = f"{seconds:.1f} s into the run" if self._started else "before the start"
            cause = f"the signal simulator at {self._simulator.name} failed: {error}"
            raise BenchFault(f"{when}, {cause}") from None


class RecordedFeed:
    def __init__(self, arrivals: Iterator[Arrival], truth: Path) -> None:
        self._arrivals, self._path = arrivals, truth
        self._states = read_truth(truth)
        self._next = next(arrivals, None)

    def publish(self, track: Track) -> Floats:
        """Attitude and burns come from the scenario, so the file has to be of that flight."""
        time_ns = track.motion.time_ns.tolist()
        for missing_ns in (time for time in time_ns if time not in self._states):
            raise InputError(f"{self._path}: no state for {to_datetime(missing_ns).isoformat()}")
        states_ecef = np.array([self._states[time] for time in time_ns])
        misses = norm((states_ecef - track.motion.states_ecef)[..., :3]).max(axis=1)
        for row in np.flatnonzero(misses > _TRUTH_TOLERANCE):
            raise InputError(
                f"{self._path}: at {to_datetime(time_ns[row]).isoformat()} it is "
                f"{misses[row]:.3g} m from the scenario's flight, so it is of another run, "
                "or the scenario has changed since"
            )
        return states_ecef

    def until(self, end_ns: int) -> Iterator[Arrival]:
        while self._next is not None and self._next.elapsed_ns < end_ns:
            yield self._next
            self._next = next(self._arrivals, None)
