"""The bit fields of RANGECMP, RANGECMP2 and RANGECMP4, from NovAtel's OEM7 reference manual.

Each reader gives None in place of a signal that navigation does not know.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from nav.interface.novatel.readings import (
    BY_BLOCK_NUMBERS,
    CODE_LOCKED,
    HALF_CYCLE_ADDED,
    PARITY_KNOWN,
    PHASE_LOCKED,
    Component,
    Reading,
    component_of,
    lock_bounds,
)
from nav.signals import SIGNALS, Signal

_LEAST_CN0 = 20
_LONGEST_RANGECMP2_LOCK = ((1 << 17) - 1) / 1000
_GLONASS = 1
_REFERENCE_LIFE_NS = 2 * 10**9  # one comes each second, and their 3-bit numbers come round again


class _Bits:
    """Fields in turn, least significant bit first."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 0

    def __bool__(self) -> bool:
        return self._position < 8 * len(self._data)

    def unsigned(self, width: int) -> int:
        start, self._position = self._position, self._position + width
        if self._position > 8 * len(self._data):
            raise ValueError("the data end inside a field")
        window = int.from_bytes(self._data[start >> 3 : (self._position + 7) >> 3], "little")
        return window >> (start & 7) & (1 << width) - 1

    def signed(self, width: int) -> int:
        value = self.unsigned(width)
        return value - (value >> (width - 1) << width)

    def optional(self, width: int) -> float:
        """A signed field whose lowest value means that there is none."""
        value = self.signed(width)
        return math.nan if value == -1 << (width - 1) else value

    def places(self, width: int) -> list[int]:
        """Those that are set in a mask."""
        mask = self.unsigned(width)
        return [place for place in range(width) if mask >> place & 1]


def read_rangecmp(record: bytes) -> Reading | None:
    """One record. Its phase is known only to whole rollovers."""
    bits = _Bits(record)
    status = bits.unsigned(32)
    if (component := component_of(status)) is None:
        return None
    doppler, pseudorange = bits.signed(28) / 256, bits.unsigned(36) / 128
    phase = -bits.signed(32) / 256
    bits.unsigned(8)  # standard deviations
    prn, lock_time, cn0 = bits.unsigned(8), bits.unsigned(21) / 32, bits.unsigned(5) + _LEAST_CN0
    values = pseudorange, phase, doppler, cn0
    return Reading(component, prn, *values, *lock_bounds(lock_time), status)


def read_rangecmp2(data: bytes) -> Iterator[Reading | None]:
    """For each satellite a block of coarse values, and then what each signal adds to them."""
    bits = _Bits(data)
    while bits:
        _, prn, _, system, _ = (bits.unsigned(width) for width in (8, 8, 4, 5, 1))
        base_range, base_doppler = bits.signed(29), bits.signed(21)
        for _ in range(bits.unsigned(4)):
            component = BY_BLOCK_NUMBERS.get((system, bits.unsigned(5)))
            status = sum(bits.unsigned(1) * b for b in (PHASE_LOCKED, PARITY_KNOWN, CODE_LOCKED))
            lock = lock_bounds(bits.unsigned(17) / 1000, _LONGEST_RANGECMP2_LOCK)
            _, half_cycle, _, cn0, _ = (bits.unsigned(width) for width in (5, 1, 1, 5, 8))
            pseudorange = base_range + bits.unsigned(14) / 128
            phase_range = base_range + bits.unsigned(20) / 2048
            l1_doppler = base_doppler + bits.signed(17) / 256
            if component is None:
                yield None
                continue
            row = SIGNALS[component.signal]
            doppler = l1_doppler * row.frequency / SIGNALS[Signal.G1].frequency
            values = pseudorange, phase_range / row.wavelength, doppler, cn0 + _LEAST_CN0
            yield Reading(component, prn, *values, *lock, status | half_cycle * HALF_CYCLE_ADDED)


class _Ranges(NamedTuple):
    """In m and m/s. NaN where the log says that a value is invalid."""

    code: float
    phase: float
    rate: float


class _Reference(NamedTuple):
    number: int
    time_ns: int
    ranges: _Ranges


class Rangecmp4Reader:
    """Between whole seconds, a log gives only what a signal's last reference fails to predict."""

    def __init__(self, skipped: Counter[str]) -> None:
        self._skipped = skipped
        self._references: dict[tuple[Component, int], _Reference] = {}

    def read(self, data: bytes, time_ns: int) -> Iterator[Reading | None]:
        bits = _Bits(data)
        for system in bits.places(16):
            prns, kinds = [place + 1 for place in bits.places(64)], bits.places(16)
            tracked = [[kinds[place] for place in bits.places(len(kinds))] for _ in prns]
            for prn, its_kinds in zip(prns, tracked, strict=True):
                yield from self._satellite(bits, system, prn, its_kinds, time_ns)

    def _satellite(
        self, bits: _Bits, system: int, prn: int, kinds: list[int], time_ns: int
    ) -> Iterator[Reading | None]:
        differential, number = bits.unsigned(1), bits.unsigned(3)
        if system == _GLONASS and not differential:
            bits.unsigned(5)  # its frequency
        primary = None
        for kind in kinds:
            parity, half_cycle, cn0, lock, _ = (bits.unsigned(width) for width in (1, 1, 11, 4, 8))
            ranges = _differences(bits, primary) if differential else _whole(bits, primary)
            primary = primary or ranges
            if (component := BY_BLOCK_NUMBERS.get((system, kind))) is None:
                yield None
                continue
            if not differential:
                self._references[component, prn] = _Reference(number, time_ns, ranges)
            elif predicted := self._predicted(component, prn, number, time_ns):
                ranges = _Ranges(*(a + b for a, b in zip(predicted, ranges, strict=True)))
            else:
                self._skipped["RANGECMP4 observations without their reference"] += 1
                continue
            status = CODE_LOCKED | parity * PARITY_KNOWN | half_cycle * HALF_CYCLE_ADDED
            status |= math.isfinite(ranges.phase) * PHASE_LOCKED
            wavelength = SIGNALS[component.signal].wavelength
            values = ranges.code, ranges.phase / wavelength, -ranges.rate / wavelength, cn0 / 20
            yield Reading(component, prn, *values, *_lock_class(lock), status)

    def _predicted(
        self, component: Component, prn: int, number: int, now_ns: int
    ) -> _Ranges | None:
        last = self._references.get((component, prn))
        if not last or last.number != number or not 0 <= now_ns - last.time_ns < _REFERENCE_LIFE_NS:
            return None
        code, phase, rate = last.ranges
        moved = rate * (now_ns - last.time_ns) / 1e9
        return _Ranges(code + moved, phase + moved, rate)


def _whole(bits: _Bits, primary: _Ranges | None) -> _Ranges:
    """A reference block. A satellite's later signals are given against its first."""
    if primary is None:
        steps = bits.unsigned(37)
        code = math.nan if steps == (1 << 37) - 1 else steps / 2000
        return _Ranges(code, code + bits.optional(23) / 1e4, bits.optional(26) / 1e4)
    code = primary.code + bits.optional(20) / 2000
    return _Ranges(code, code + bits.optional(23) / 1e4, primary.rate + bits.optional(14) / 1e4)


def _differences(bits: _Bits, primary: _Ranges | None) -> _Ranges:
    code, phase = bits.optional(19) / 2000, bits.optional(16) / 1e4
    return _Ranges(code, phase, bits.optional(18 if primary is None else 14) / 1e4)


def _lock_class(number: int) -> tuple[float, float]:
    """Each class is twice as long as the one before, and the last has no end."""
    most = 0.016 * 2**number
    return most / 2 if number else 0.0, most if number < 15 else math.inf
