"""Epochs from range logs: one component of each signal, with its losses of lock."""

import math
from collections import Counter
from collections.abc import Collection

import numpy as np

from nav.interface.novatel.compression import Rangecmp4Reader, read_rangecmp, read_rangecmp2
from nav.interface.novatel.logs import Fields, Log
from nav.interface.novatel.readings import (
    CODE_LOCKED,
    HALF_CYCLE_ADDED,
    LAST_PRN,
    PARITY_KNOWN,
    PHASE_LOCKED,
    Reading,
    read_range,
)
from nav.packets import OBSERVATION, SIGNAL_OBSERVATION, GnssMeasurements, ObservationFlag
from nav.signals import SIGNALS, Signal

_PHASE_STATE = PHASE_LOCKED | PARITY_KNOWN | HALF_CYCLE_ADDED
_ROLLOVER_CYCLES = 1 << 23
_LOCK_TIME_TOLERANCE = 0.05  # s


class RangeReader:
    """Remembers each signal's last reading, to tell a loss of lock between two logs."""

    def __init__(self, signals: Collection[Signal], skipped: Counter[str]) -> None:
        #: The RINEX attribute of the component that is given for each signal.
        self.components: dict[Signal, str] = {}
        self._signals = signals
        self._skipped = skipped
        self._rangecmp4 = Rangecmp4Reader(skipped)
        self._last: dict[tuple[Signal, int], tuple[int, Reading]] = {}
        self._last_time_ns = 0

    def read(self, log: Log, time_ns: int) -> GnssMeasurements | None:
        """The epoch, or None if another log has already given it."""
        readings = self._readings(log, time_ns)
        if time_ns == self._last_time_ns:
            self._skipped["epochs logged twice"] += 1
            return None
        self._last_time_ns = time_ns
        rows = {}
        for reading in self._of_one_component(self._usable(readings)):
            if (key := (reading.component.signal, reading.prn)) in rows:
                self._skipped["observations repeated"] += 1
            else:
                rows[key] = self._observation(reading, time_ns, rolls_over=log.name == "RANGECMP")
        l1 = [row for (signal, _), row in rows.items() if signal is Signal.G1]
        others = [(*row, signal) for (signal, _), row in rows.items() if signal is not Signal.G1]
        return GnssMeasurements(
            time_ns, np.array(l1, OBSERVATION), np.array(others, SIGNAL_OBSERVATION)
        )

    def _readings(self, log: Log, time_ns: int) -> list[Reading | None]:
        match log.name:
            case "RANGECMP":
                return [read_rangecmp(record) for (record,) in log.records]
            case "RANGECMP2":
                return list(read_rangecmp2(log.fields[0]))
            case "RANGECMP4":
                return list(self._rangecmp4.read(log.fields[0], time_ns))
        return [read_range(record) for record in log.records]

    def _usable(self, readings: list[Reading | None]) -> list[Reading]:
        usable = []
        for reading in readings:
            if (
                reading is None
                or (signal := reading.component.signal) not in self._signals
                or not 1 <= reading.prn <= LAST_PRN[SIGNALS[signal].system]
            ):
                self._skipped["observations of other signals"] += 1
            elif reading.status & CODE_LOCKED and 0 < reading.pseudorange < math.inf:
                usable.append(reading)
            elif signal is Signal.G1:
                self._skipped["GPS observations without an L1 C/A pseudorange"] += 1
            else:
                self._skipped[f"{signal.name} observations without a pseudorange"] += 1
        return usable

    def _of_one_component(self, readings: list[Reading]) -> list[Reading]:
        """The one that most satellites send, of all that the receiver has given so far.

        Components differ by biases that would not cancel between satellites.
        """
        for signal, attribute, *_ in {reading.component for reading in readings}:
            held = self.components.get(signal, attribute)
            self.components[signal] = min(held, attribute, key=SIGNALS[signal].components.index)
        chosen = [
            r for r in readings if self.components[r.component.signal] == r.component.attribute
        ]
        if passed_over := len(readings) - len(chosen):
            self._skipped["observations of a signal's other components"] += passed_over
        return chosen

    def _observation(self, reading: Reading, time_ns: int, rolls_over: bool) -> Fields:
        key = reading.component.signal, reading.prn
        last_ns, last = self._last.get(key, (0, None))
        elapsed = (time_ns - last_ns) / 1e9
        broken = last is not None and _lock_broke(last, reading, elapsed)
        unbroken = None if broken else last
        if unbroken and reading.most_lock > reading.least_lock:
            least = max(reading.least_lock, unbroken.least_lock + elapsed)
            reading = reading._replace(least_lock=least)
        if rolls_over:
            reading = _unrolled(reading, unbroken)
        self._last[key] = time_ns, reading

        flags = ObservationFlag.LOSS_OF_LOCK if broken else 0
        if not reading.status & PARITY_KNOWN:
            flags |= ObservationFlag.HALF_CYCLE
        return (
            reading.pseudorange,
            reading.phase if reading.status & PHASE_LOCKED else math.nan,
            reading.doppler,
            reading.cn0,
            reading.least_lock,
            reading.prn,
            flags,
        )


def _unrolled(reading: Reading, last: Reading | None) -> Reading:
    """The phase nearest to the pseudorange, keeping the offset between them while lock holds.

    Without that memory, an offset near half a rollover would jump back and forth with code noise.
    """
    wavelength = SIGNALS[reading.component.signal].wavelength
    expected = reading.pseudorange / wavelength
    if last is not None and math.isfinite(offset := last.phase - last.pseudorange / wavelength):
        expected += offset
    rolls = round((expected - reading.phase) / _ROLLOVER_CYCLES)
    return reading._replace(phase=reading.phase + rolls * _ROLLOVER_CYCLES)


def _lock_broke(last: Reading, reading: Reading, elapsed: float) -> bool:
    """Unless the lock time proves that it held."""
    # Finding the parity, or adding a half cycle, may move the phase by half a cycle.
    if last.component != reading.component or (last.status ^ reading.status) & _PHASE_STATE:
        return True
    needed = elapsed - _LOCK_TIME_TOLERANCE
    return not (reading.least_lock >= needed and reading.most_lock >= last.least_lock + needed)
