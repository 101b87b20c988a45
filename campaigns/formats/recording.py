"""What a file holds, in navigation's terms, whatever its format."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import nav
from campaigns.formats.gps_time import SECOND_NS

HEALTH_LIFETIME_NS = 300 * SECOND_NS  # how long a report of errors stands without another
SATELLITES_FOR_A_FIX = 4


class Broadcast(NamedTuple):
    """An ephemeris, and when the file says that it was received."""

    ephemeris: nav.Ephemeris
    received_ns: int | None


class OrbitSample(NamedTuple):
    """One satellite at one epoch of a precise orbit file."""

    position_ecef: tuple[float, float, float]
    clock_offset: float  # s; NaN where unknown


@dataclass(slots=True)
class Recording:
    """The GPS L1 C/A content of one file. Epochs are in time order, and none is empty."""

    path: Path
    format: str = ""
    emulated: bool = False  # it holds frames of the bench's emulator
    compression: list[str] = field(default_factory=list)  # outermost first
    epochs: list[nav.GnssMeasurements] = field(default_factory=list)
    broadcasts: list[Broadcast] = field(default_factory=list)
    orbits: dict[int, dict[int, OrbitSample]] = field(default_factory=dict)  # by PRN, then time
    health: list[nav.ReceiverHealth] = field(default_factory=list)
    fixes: list[nav.ReceiverFix] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)

    def add_epoch(self, epoch: nav.GnssMeasurements) -> None:
        """Keep an epoch, unless it is empty or does not follow the last one."""
        if not len(epoch.observations):
            self.skipped["epochs without a GPS L1 C/A pseudorange"] += 1
        elif self.epochs and epoch.time_ns <= self.epochs[-1].time_ns:
            self.skipped["epochs repeated or out of order"] += 1
        else:
            self.epochs.append(epoch)
