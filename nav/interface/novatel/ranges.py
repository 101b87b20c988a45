"""GPS L1 C/A measurements from RANGE and RANGECMP logs."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from nav.interface.novatel.logs import Fields, Log
from nav.packets import OBSERVATION, GnssMeasurements, ObservationFlag

_WAVELENGTH = 299_792_458.0 / 1_575_420_000

# Bits of the channel tracking status
_PHASE_LOCKED = 1 << 10
_PARITY_KNOWN = 1 << 11
_CODE_LOCKED = 1 << 12
_HALF_CYCLE_ADDED = 1 << 28
_SYSTEM_AND_SIGNAL = 0x7 << 16 | 0x1F << 21  # all zero for GPS L1 C/A
_PHASE_STATE = _PHASE_LOCKED | _PARITY_KNOWN | _HALF_CYCLE_ADDED

_ROLLOVER_CYCLES = 1 << 23
_LONGEST_COMPRESSED_LOCK = ((1 << 21) - 1) / 32  # s; the count stops here
_LOCK_TIME_TOLERANCE = 0.05  # s


class _Signal(NamedTuple):
    prn: int
    pseudorange: float
    phase: float  # cycles, growing with range: the accumulated Doppler, negated
    doppler: float
    cn0: float
    lock_time: float
    status: int


class RangeReader:
    """Remembers each satellite's last signal, to tell a loss of lock between two logs."""

    def __init__(self, skipped: Counter[str]) -> None:
        self._skipped = skipped
        self._last: dict[int, tuple[int, _Signal]] = {}
        self._last_time_ns = 0

    def read(self, log: Log, time_ns: int) -> GnssMeasurements | None:
        """The epoch, or None if another log has already given it."""
        if time_ns == self._last_time_ns:
            self._skipped["epochs logged twice"] += 1
            return None
        self._last_time_ns = time_ns
        compressed = log.name == "RANGECMP"
        rows = {}
        for record in log.records:
            signal = _expand(record[0]) if compressed else _plain(record)
            if signal.status & _SYSTEM_AND_SIGNAL or not 1 <= signal.prn <= 32:
                self._skipped["observations of other signals"] += 1
            elif not signal.status & _CODE_LOCKED or not 0 < signal.pseudorange < math.inf:
                self._skipped["GPS observations without an L1 C/A pseudorange"] += 1
            elif signal.prn in rows:
                self._skipped["observations repeated"] += 1
            else:
                rows[signal.prn] = self._observation(signal, time_ns, compressed)
        return GnssMeasurements(time_ns, np.array(list(rows.values()), dtype=OBSERVATION))

    def _observation(self, signal: _Signal, time_ns: int, compressed: bool) -> Fields:
        last_ns, last = self._last.get(signal.prn, (0, None))
        broken = last is not None and _lock_broke(last, signal, (time_ns - last_ns) / 1e9)
        if compressed:
            signal = _unrolled(signal, None if broken else last)
        self._last[signal.prn] = time_ns, signal

        flags = ObservationFlag.LOSS_OF_LOCK if broken else 0
        if not signal.status & _PARITY_KNOWN:
            flags |= ObservationFlag.HALF_CYCLE
        locked = signal.status & _PHASE_LOCKED
        return (
            signal.pseudorange,
            signal.phase if locked else math.nan,
            signal.doppler,
            signal.cn0,
            signal.lock_time,
            signal.prn,
            flags,
        )


def _plain(record: Fields) -> _Signal:
    prn, _, pseudorange, _, accumulated_doppler, _, doppler, cn0, lock_time, status = record
    return _Signal(prn, pseudorange, -accumulated_doppler, doppler, cn0, lock_time, status)


def _expand(record: bytes) -> _Signal:
    bits = int.from_bytes(record, "little")

    def unsigned(start: int, width: int) -> int:
        return bits >> start & (1 << width) - 1

    def signed(start: int, width: int) -> int:
        return unsigned(start, width) - (unsigned(start + width - 1, 1) << width)

    return _Signal(
        prn=unsigned(136, 8),
        pseudorange=unsigned(60, 36) / 128,
        phase=-signed(96, 32) / 256,
        doppler=signed(32, 28) / 256,
        cn0=unsigned(165, 5) + 20,
        lock_time=unsigned(144, 21) / 32,
        status=unsigned(0, 32),
    )


def _unrolled(signal: _Signal, last: _Signal | None) -> _Signal:
    """The phase nearest to the pseudorange, keeping the offset between them while lock holds.

    Without that memory, an offset near half a rollover would jump back and forth with code noise.
    """
    expected = signal.pseudorange / _WAVELENGTH
    if last is not None and math.isfinite(offset := last.phase - last.pseudorange / _WAVELENGTH):
        expected += offset
    rolls = round((expected - signal.phase) / _ROLLOVER_CYCLES)
    return signal._replace(phase=signal.phase + rolls * _ROLLOVER_CYCLES)


def _lock_broke(last: _Signal, signal: _Signal, elapsed: float) -> bool:
    # Finding the parity, or adding a half cycle, may move the phase by half a cycle.
    if (last.status ^ signal.status) & _PHASE_STATE:
        return True
    expected = min(last.lock_time + elapsed, _LONGEST_COMPRESSED_LOCK)
    return not signal.lock_time >= expected - _LOCK_TIME_TOLERANCE
