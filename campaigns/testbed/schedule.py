"""When scheduled things happen."""

import heapq
import itertools
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from campaigns.record.arrays import nanoseconds
from campaigns.testbed.scenario import Scheduled

_What = TypeVar("_What")


def occurrences(event: Scheduled, start_ns: int) -> Iterator[int]:
    first_ns = start_ns + nanoseconds(event.start)
    if event.every is None:
        return iter([first_ns])
    return itertools.count(first_ns, nanoseconds(event.every))


class Agenda(Generic[_What]):
    """Hands out (time, what) pairs, in rising order and perhaps endless, as their times come."""

    def __init__(self, entries: Iterable[tuple[int, _What]]) -> None:
        self._entries = iter(entries)
        self._next = next(self._entries, None)

    def due(self, time_ns: int) -> list[tuple[int, _What]]:
        """Those up to and at this time that have not been handed out."""
        found = []
        while self._next is not None and self._next[0] <= time_ns:
            found.append(self._next)
            self._next = next(self._entries, None)
        return found


def agenda(events: Iterable[tuple[Scheduled, _What]], start_ns: int) -> Agenda[_What]:
    series = [zip(occurrences(event, start_ns), itertools.repeat(what)) for event, what in events]
    return Agenda(heapq.merge(*series, key=lambda entry: entry[0]))
