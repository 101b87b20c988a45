"""What a file holds, in navigation's terms, whatever its format."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.formats.tracks import Tracks, choose_components, to_epochs

HEALTH_LIFETIME_NS = 300 * SECOND_NS  # how long a report of errors stands without another
SATELLITES_FOR_A_FIX = 4
#: Broadcast or precise orbits that state a range error above this, in m, are not used.
WORST_ACCURACY = 24.0
SYSTEM_OF_LETTER = {row.letter.encode(): system for system, row in nav.SYSTEMS.items()}

_GROUND_RADII = (6.3e6, 6.4e6)  # m

Vector = tuple[float, float, float]


def is_on_ground(position_ecef: Vector | None) -> bool:
    return _GROUND_RADII[0] < math.hypot(*position_ecef or ()) < _GROUND_RADII[1]


class Satellite(NamedTuple):
    system: nav.System
    prn: int

    def __str__(self) -> str:
        return f"{nav.SYSTEMS[self.system].letter}{self.prn:02}"


class Broadcast(NamedTuple):
    """An ephemeris, and when the file says that it was received."""

    ephemeris: nav.Ephemeris
    received_ns: int | None
    secondary: bool = False  # Galileo's F/NAV, which repeats the orbit of I/NAV
    precise_group_delay: float | None = None  # s against precise clocks, where that is another

    @property
    def satellite(self) -> Satellite:
        return Satellite(self.ephemeris.system, self.ephemeris.prn)


class OrbitSample(NamedTuple):
    """One satellite at one epoch of a precise orbit file."""

    position_ecef: Vector
    clock_offset: float  # s; NaN where unknown
    manoeuvred: bool = False  # since the epoch before
    clock_jumped: bool = False  # likewise


@dataclass
class Recording:
    """The GPS and Galileo content of one file."""

    path: Path
    format: str = ""
    emulated: bool = False  # it holds frames of the bench's emulator
    simulated: bool = False  # the testbed wrote it
    compression: list[str] = field(default_factory=list)  # outermost first
    antenna: str = ""  # its type and radome, if the phases are not yet corrected for it
    position_ecef: Vector | None = None  # roughly, by the header
    tracks: Tracks = field(default_factory=dict)
    broadcasts: list[Broadcast] = field(default_factory=list)
    orbits: dict[Satellite, dict[int, OrbitSample]] = field(default_factory=dict)  # then by time
    health: list[nav.ReceiverHealth] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def epochs(self) -> list[nav.GnssMeasurements]:
        """In time order, with the best component of each signal. None is empty."""
        (chosen,) = choose_components([self.tracks], nav.Signal)
        return to_epochs(self.tracks[component] for component in chosen)
