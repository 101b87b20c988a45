"""Ephemerides as a replay hands them over, and which measurements they serve."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

import nav
from campaigns.formats.recording import Satellite
from campaigns.formats.tracks import Rows
from campaigns.record.arrays import SECOND_NS, Booleans, Floats, Integers
from campaigns.testbed.signals.ephemeris import satellite_states

SYSTEM_OF_SIGNAL = np.array([nav.SIGNALS[signal].system for signal in nav.Signal])

_MOST_LISTED = 8


class Span(NamedTuple):
    start_ns: int
    end_ns: int


class Feed(NamedTuple):
    """An ephemeris, when it is handed over, and until when it serves if no other follows."""

    time_ns: int
    until_ns: int
    packet: nav.Ephemeris | nav.TabulatedEphemeris

    @property
    def satellite(self) -> Satellite:
        return Satellite(self.packet.system, self.packet.prn)

    @property
    def serves(self) -> bool:
        """False for one that only takes its satellite out of use."""
        return self.until_ns > self.time_ns


def served_rows(feed: Sequence[Feed], rows: Rows) -> Iterator[tuple[Feed, Integers]]:
    """Each ephemeris in use, with the places of the rows that it serves. Those are of `TRACK`."""
    by_satellite: dict[Satellite, list[Feed]] = defaultdict(list)
    for item in feed:
        by_satellite[item.satellite].append(item)
    systems, prns = SYSTEM_OF_SIGNAL[rows["signal"]], rows["prn"].copy()
    for (system, prn), items in by_satellite.items():
        places = np.flatnonzero((systems == system) & (prns == prn))
        times_ns = rows["time_ns"][places]
        latest = np.searchsorted([item.time_ns for item in items], times_ns, "right") - 1
        for index in np.unique(latest[latest >= 0]).tolist():
            if items[index].serves:
                yield items[index], places[(latest == index) & (times_ns <= items[index].until_ns)]


def has_ephemeris(feed: Sequence[Feed], rows: Rows) -> Booleans:
    served = np.zeros(len(rows), np.bool_)
    for _, places in served_rows(feed, rows):
        served[places] = True
    return served


def satellite_positions(
    packet: nav.Ephemeris | nav.TabulatedEphemeris, time_ns: Integers
) -> Floats:
    """Earth-fixed, by models that are not navigation's. NaN is beyond a table's ends."""
    if isinstance(packet, nav.Ephemeris):
        return satellite_states([packet], time_ns).position_ecef[:, 0]
    last = len(packet.positions_ecef) - 1
    places = 2 * (time_ns - packet.start_ns) / (SECOND_NS * packet.step * last) - 1
    series = chebyshev.chebfit(np.linspace(-1, 1, last + 1), packet.positions_ecef, last)
    return np.asarray(chebyshev.chebval(np.where(abs(places) < 1.001, places, np.nan), series).T)


def satellite_keys(rows: Rows, times_ns: Integers) -> Integers:
    """One number for each satellite that the rows have at each of these epochs."""
    epochs = np.searchsorted(times_ns, rows["time_ns"])
    return np.unique(epochs << 24 | SYSTEM_OF_SIGNAL[rows["signal"]] << 16 | rows["prn"])


def count_satellites(keys: Integers, epochs: int) -> Integers:
    """At each epoch."""
    return np.bincount(keys >> 24, minlength=epochs)


def listed(satellites: Iterable[Satellite]) -> str:
    """For a message."""
    names = [str(satellite) for satellite in sorted(satellites)]
    rest = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + rest
