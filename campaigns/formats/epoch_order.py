"""Tells which of a file's dates cannot be right, from the dates around them."""

import bisect

import numpy as np
from numpy.typing import NDArray

from campaigns.formats.gps_time import SECOND_NS

_JITTER_NS = 5_000_000  # receivers step their clocks by a millisecond or two
_FAR_INTERVALS, _FAR_NS = 100, 600 * SECOND_NS

Integers = NDArray[np.int64]


def usual_interval(times_ns: Integers) -> int | None:
    """The median step forward, or None if there is no step."""
    steps = np.diff(times_ns)
    steps = np.sort(steps[steps > 0])
    return int(steps[(len(steps) - 1) // 2]) if len(steps) else None


def stray_dates(times_ns: Integers) -> NDArray[np.bool_]:
    """Dates that miss the one place that their neighbours leave, or lie far off at either end."""
    stray = np.zeros(len(times_ns), np.bool_)
    interval = usual_interval(times_ns)
    if interval is None or len(times_ns) < 4:
        return stray
    steps = np.diff(times_ns)
    one_place = np.abs(steps[:-1] + steps[1:] - 2 * interval) < _JITTER_NS / 2
    stray[1:-1] = one_place & (np.abs(steps[:-1] - interval) > _JITTER_NS)
    steady = np.abs(steps[~(stray[:-1] | stray[1:])] - interval) < _JITTER_NS
    stray &= 2 * steady.sum() > len(steady)  # irregular epochs have no place to miss
    far = np.abs(steps) > max(_FAR_INTERVALS * interval, _FAR_NS)
    stray[0], stray[-1] = far[0] and not far[1], far[-1] and not far[-2]
    return stray


def before_gaps(times_ns: Integers) -> NDArray[np.bool_]:
    """Dates that the next one does not follow in the usual time, and the last of several.

    A stretch of the file may be lost there, so that lines after a damaged one are a later epoch's.
    """
    interval = usual_interval(times_ns)
    if interval is None:
        return np.zeros(len(times_ns), np.bool_)
    return np.append(np.diff(times_ns) > 1.5 * interval, True)


def in_order(times_ns: Integers) -> NDArray[np.bool_]:
    """The most dates that rise throughout. Of two that are equal, it is the first."""
    if (np.diff(times_ns) > 0).all():
        return np.ones(len(times_ns), np.bool_)
    ends: list[int] = []  # the least last date of a rising run of each length
    end_places: list[int] = []
    before = {}
    for place, time in enumerate(times_ns.tolist()):
        length = bisect.bisect_left(ends, time)
        if ends[length : length + 1] != [time]:
            before[place] = end_places[length - 1] if length else -1
            ends[length : length + 1], end_places[length : length + 1] = [time], [place]
    kept = np.zeros(len(times_ns), np.bool_)
    place = end_places[-1]
    while place >= 0:
        kept[place] = True
        place = before[place]
    return kept
