"""One tracked signal as any range log gives it, and the numbers by which the logs name signals."""

import math
from typing import NamedTuple

from nav.interface.novatel.logs import Fields
from nav.signals import Signal, System

LAST_PRN = {System.GPS: 32, System.GALILEO: 36}

# Bits of the channel tracking status
PHASE_LOCKED = 1 << 10
PARITY_KNOWN = 1 << 11
CODE_LOCKED = 1 << 12
HALF_CYCLE_ADDED = 1 << 28

_LONGEST_LOCK = ((1 << 21) - 1) / 32  # s; RANGECMP stops here, and RANGE's float grows coarse


class Component(NamedTuple):
    """One of the codes on a carrier."""

    signal: Signal
    attribute: str  # as in RINEX
    in_status: tuple[int, int]  # system and signal type, in the channel tracking status
    in_blocks: tuple[int, int]  # and in RANGECMP2 and RANGECMP4


_COMPONENTS = (
    Component(Signal.G1, "C", (0, 0), (0, 1)),
    Component(Signal.G2, "W", (0, 9), (0, 4)),
    Component(Signal.G2, "P", (0, 5), (0, 6)),
    Component(Signal.G2, "S", (0, 17), (0, 5)),
    Component(Signal.G5, "Q", (0, 14), (0, 7)),
    Component(Signal.E1, "C", (3, 2), (5, 1)),
    Component(Signal.E5a, "Q", (3, 12), (5, 2)),
    Component(Signal.E5b, "Q", (3, 17), (5, 3)),
)
BY_BLOCK_NUMBERS = {component.in_blocks: component for component in _COMPONENTS}
_BY_STATUS_NUMBERS = {component.in_status: component for component in _COMPONENTS}


class Reading(NamedTuple):
    """In the units of `OBSERVATION`. Compressed logs give the lock time only within bounds."""

    component: Component
    prn: int
    pseudorange: float
    phase: float
    doppler: float
    cn0: float
    least_lock: float
    most_lock: float
    status: int


def component_of(status: int) -> Component | None:
    """None for a signal that navigation does not know."""
    return _BY_STATUS_NUMBERS.get((status >> 16 & 0x7, status >> 21 & 0x1F))


def lock_bounds(lock_time: float, longest: float = _LONGEST_LOCK) -> tuple[float, float]:
    """Of a count that stops at `longest`."""
    return lock_time, math.inf if lock_time >= longest else lock_time


def read_range(record: Fields) -> Reading | None:
    """One record of a RANGE or RANGEGPSL1 log."""
    prn, _, pseudorange, _, accumulated_doppler, _, doppler, cn0, lock_time, status = record
    if (component := component_of(status)) is None:
        return None
    values = pseudorange, -accumulated_doppler, doppler, cn0
    return Reading(component, prn, *values, *lock_bounds(lock_time), status)
