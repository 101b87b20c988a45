"""What the bench asks of a GNSS signal simulator."""

from dataclasses import dataclass
from typing import Protocol

from campaigns.record.arrays import SECOND_NS, Floats, Integers

TRUTH_STEP_NS = SECOND_NS // 10


@dataclass(frozen=True, slots=True, eq=False)
class Samples:
    """Both antennas' phase centres at n times. Their lever arms are already applied."""

    time_ns: Integers  # GPS time
    states_ecef: Floats  # (n, 2, 6) position, then velocity
    accelerations_ecef: Floats  # (n, 2, 3)
    body_to_ecef: Floats  # (n, 2, 3, 3); the antenna looks along body +z


class SignalSimulator(Protocol):
    """One run's calls come in the order below, from one thread. An `OSError` stops the run."""

    def open(self, scenario: str, start_ns: int) -> None:
        """Connect, and prepare a run that begins at this GPS time."""

    def send(self, samples: Samples) -> None:
        """Take the next samples, ahead of their time. The first come before `start`."""

    def start(self) -> None:
        """Return at the moment when the signal is that of `start_ns`."""

    def close(self) -> None:
        """Stop the signal. This is called however the run ends."""
