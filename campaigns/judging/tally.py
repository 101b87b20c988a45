"""Statistics that are gathered chunk by chunk, in memory that does not grow with the run.

A run gives the same figures however it is cut. A figure with no samples has no value, only the
reason for that, so that nothing passes for want of evidence.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from campaigns.record.arrays import SECOND_NS, Booleans, Floats, Integers

_State = TypeVar("_State")
_DURATION_BINS = np.geomspace(1e-6, 1e4, 2001)  # s; each 1.2 % above the last


@dataclass(frozen=True)
class Figure:
    """One measured value. With a `gap`, which says what it misses, it can fail but not pass."""

    value: float
    unit: str
    note: str = ""
    gap: str = ""


@dataclass
class _Sum:
    total: float = 0.0
    count: int = 0


@dataclass
class _Waits:
    longest_ns: int = 0
    pending_ns: int | None = None
    started: int = 0
    ever_met: bool = False


class Tally:
    """One instance's figures so far. Each statistic's first argument is its name."""

    def __init__(self) -> None:
        self.figures: dict[str, Figure] = {}
        self.reasons: dict[str, str] = {}
        self.gaps: dict[str, str] = {}
        self._states: dict[str, Any] = {}

    def unless_measured(self, reason: str, *names: str) -> None:
        """Say why these figures would be missing."""
        self.reasons.update(dict.fromkeys(names, reason))

    def withheld(self, what: str, missing: Booleans, *names: str) -> None:
        """Note the epochs that these figures miss, because the software left `what` out."""
        if total := self._summed(f"without {what}", missing).total:
            self.gaps.update(dict.fromkeys(names, f"no {what} at {total:.0f} epochs"))

    def put(self, name: str, value: float, unit: str = "", note: str = "") -> None:
        self.figures[name] = Figure(float(value), unit, note)

    def state(self, key: str, initial: Callable[[], _State]) -> _State:
        """A mutable object that lasts from chunk to chunk."""
        if key not in self._states:
            self._states[key] = initial()
        return cast(_State, self._states[key])

    def mean(self, key: str, values: NDArray[Any]) -> float | None:
        """The mean of these and all earlier values. It makes no figure."""
        running = self._summed(key, values)
        return running.total / running.count if running.count else None

    def rms(self, name: str, squares: Floats, unit: str) -> None:
        running = self._summed(name, squares)
        if running.count:
            value = math.sqrt(running.total / running.count)
            self.put(name, value, unit, f"{running.count} epochs")

    def share(self, name: str, met: Booleans) -> None:
        running = self._summed(name, met)
        if running.count:
            note = f"{running.total:.0f} of {running.count} epochs"
            self.put(name, 100 * running.total / running.count, "%", note)

    def count(self, name: str, faults: NDArray[Any], of: str) -> None:
        """The sum of `faults`, which has an entry for each thing that was examined."""
        running = self._summed(name, faults)
        if running.count:
            self.put(name, running.total, "", f"in {running.count} {of}")

    def largest(self, name: str, values: NDArray[Any] | Sequence[float], unit: str) -> None:
        self._extreme(name, values, unit, np.max)

    def least(self, name: str, values: NDArray[Any] | Sequence[float], unit: str) -> None:
        self._extreme(name, values, unit, np.min)

    def percentile(self, name: str, seconds: Floats, share: float) -> None:
        """The duration that this share of the values stays within, rounded up to a bin's edge."""
        counts = self.state(name, lambda: np.zeros(len(_DURATION_BINS) + 1, np.int64))
        counts += np.bincount(np.searchsorted(_DURATION_BINS, seconds), minlength=len(counts))
        if counts.any():
            index = np.searchsorted(np.cumsum(counts), share * counts.sum())
            self.put(name, np.append(_DURATION_BINS, np.inf)[index], "s")

    def previous(self, key: str, column: NDArray[Any], first: float) -> NDArray[Any]:
        """The column one epoch earlier, with `first` before the run's start."""
        last = self._states.get(key, np.full_like(column[:1], first))
        self._states[key] = column[-1:].copy()
        return np.concatenate([last, column[:-1]])

    def age(self, key: str, time_ns: Integers, events_ns: Integers | Sequence[int]) -> Floats:
        """Seconds from the latest event to each time: zero at one, infinite before the first."""
        events = np.sort(np.append(self._states.get(key, events_ns[:0]), events_ns)).astype(
            np.int64
        )
        if not len(events):
            return np.full(len(time_ns), np.inf)
        latest = np.searchsorted(events, time_ns, side="right") - 1
        self._states[key] = events[max(latest[-1], 0) :].copy()
        return np.where(latest >= 0, (time_ns - events[latest]) / SECOND_NS, np.inf)

    def interval(
        self, name: str, time_ns: Integers, met: Booleans, excused: Booleans, step: float
    ) -> None:
        """The longest time between epochs that meet a condition, or are excused from it."""
        before_start = [] if name in self._states else [time_ns[0] - round(step * SECOND_NS)]
        events = np.concatenate([np.array(before_start, np.int64), time_ns[met | excused]])
        self.largest(name, self.age(name, time_ns, events)[~excused] + step, "s")

    def wait(
        self,
        name: str,
        time_ns: Integers,
        start: Booleans,
        met: Booleans,
        void: Booleans,
        patience: float = 0.0,
    ) -> None:
        """The longest time from a start until a condition is met, or the wait is made void.

        A wait that the run's end cuts short counts as far as it got. If no wait ever ends with the
        condition met, the figure is infinite, or absent if none lasted `patience` seconds.
        """
        waits = self.state(name, _Waits)
        waits.started += int(start.sum())
        starts = time_ns[start]
        if waits.pending_ns is not None:
            starts = np.insert(starts, 0, waits.pending_ns)
        if not len(starts):
            return
        ends = np.flatnonzero(met | void)
        following = np.searchsorted(time_ns[ends], starts)
        ended = following < len(ends)
        end_rows = np.append(ends, len(time_ns) - 1)[following]
        waits.longest_ns = max(waits.longest_ns, int((time_ns[end_rows] - starts).max()))
        waits.pending_ns = None if ended.all() else int(starts[~ended][0])
        waits.ever_met |= bool(met[end_rows[ended]].any())
        value = waits.longest_ns / SECOND_NS if waits.ever_met else math.inf
        if waits.ever_met or waits.longest_ns >= patience * SECOND_NS:
            self.put(name, value, "s", f"longest of {waits.started}")

    def time_until(self, name: str, met: Booleans, counted: Booleans, step: float) -> None:
        """The time until a condition is first met, of the counted epochs. Infinite if never."""
        if name in self.figures and math.isfinite(self.figures[name].value):
            return
        first = int(np.argmax(met)) if met.any() else len(met)
        running = self._summed(name, counted[:first])
        self.put(name, running.total * step if met.any() else math.inf, "s")

    def _summed(self, key: str, values: NDArray[Any]) -> _Sum:
        running = self.state(key, _Sum)
        running.total += float(values.sum())
        running.count += values.size
        return running

    def _extreme(
        self,
        name: str,
        values: NDArray[Any] | Sequence[float],
        unit: str,
        pick: Callable[[Any], Any],
    ) -> None:
        if len(values):
            earlier = [self.figures[name].value] if name in self.figures else []
            self.put(name, pick(np.append(values, earlier)), unit)
