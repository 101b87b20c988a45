"""What was done to a run, of the kinds that criteria ask about. Times are ns of GPS time."""

from dataclasses import dataclass

import nav
from campaigns.record.arrays import Floats, nanoseconds


@dataclass(frozen=True, slots=True)
class Slip:
    """Whole cycles added to one receiver's phases, from this epoch on, with no flag."""

    time_ns: int
    spacecraft: int
    prns: tuple[int, ...]
    cycles: tuple[int, ...]
    all_channels: bool
    signal: nav.Signal | None = None  # None is each signal of those GPS satellites


@dataclass(frozen=True, slots=True, eq=False)
class Burn:
    """One impulse, or one arc of thrust."""

    time_ns: int
    spacecraft: int
    planned_eci: Floats
    executed_eci: Floats
    reported: bool  # whether its plan reached navigation
    duration: float = 0.0  # s of steady thrust from `time_ns`

    @property
    def end_ns(self) -> int:
        return self.time_ns + nanoseconds(self.duration)


@dataclass(frozen=True, slots=True)
class Command:
    """One telecommand, as delivered. Mode and role switches are among them."""

    time_ns: int  # of arrival
    spacecraft: int
    packet: nav.Telecommand
    valid: bool  # whether it should be accepted
