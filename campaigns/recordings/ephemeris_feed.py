"""When each ephemeris reaches navigation in a replay."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import nav
from campaigns.formats.gps_time import SECOND_NS, describe_span
from campaigns.formats.recording import Broadcast, OrbitSample, Recording
from verification import InputError

_LEAD_NS = 7200 * SECOND_NS  # an issue is broadcast from this long before its reference time
_WINDOW = 10
_SAMPLES_BEFORE = 4  # the middle interval of a window starts at this sample


class Feed(NamedTuple):
    """An ephemeris, when it is handed over, and until when it serves."""

    time_ns: int
    until_ns: int
    packet: nav.Ephemeris | nav.TabulatedEphemeris


def ephemeris_feed(
    sources: Sequence[Recording], start_ns: int, end_ns: int, max_age: float
) -> list[Feed]:
    """Precise orbits where they cover the span at all, else broadcast ones, in time order."""
    feed = list(_tabulated(sources, start_ns, end_ns))
    feed = feed or list(_broadcast(sources, start_ns, end_ns, round(max_age * SECOND_NS)))
    if not feed:
        raise InputError(_explain_absence(sources, start_ns, end_ns))
    return sorted(feed, key=lambda item: item.time_ns)


def _explain_absence(sources: Sequence[Recording], start_ns: int, end_ns: int) -> str:
    spans = []
    for source in sources:
        times = [item.ephemeris.toe_ns for item in source.broadcasts]
        times += [time for samples in source.orbits.values() for time in samples]
        if times:
            spans.append(f"{source.path} covers {describe_span(min(times), max(times))}")
    if not spans:
        return "no GPS ephemeris: name a RINEX navigation or SP3 file with --ephemeris"
    return (
        f"no ephemeris is valid for the observations of {describe_span(start_ns, end_ns)}: "
        + "; ".join(spans)
    )


def _broadcast(
    sources: Sequence[Recording], start_ns: int, end_ns: int, max_age_ns: int
) -> Iterator[Feed]:
    issues: dict[tuple[int, int, int], Broadcast] = {}
    for source in sources:
        for item in source.broadcasts:
            ephemeris = item.ephemeris
            issues.setdefault((ephemeris.prn, ephemeris.toe_ns, ephemeris.issue), item)
    for _, keys in itertools.groupby(sorted(issues), key=lambda key: key[0]):
        feed = []
        covered_until = start_ns
        for ephemeris, received_ns in (issues[key] for key in keys):
            # A file's reception time is some other station's. Where that station had not yet seen
            # the satellite rise, a receiver that tracks it has the ephemeris all the same.
            time_ns = min(received_ns or 0, covered_until)
            time_ns = max(time_ns, ephemeris.toe_ns - min(_LEAD_NS, max_age_ns), start_ns)
            until_ns = ephemeris.toe_ns + max_age_ns
            if time_ns <= end_ns and time_ns < until_ns:
                feed.append(Feed(time_ns, until_ns, ephemeris))
                covered_until = until_ns
        # Issues that were replaced before the recording began are never heard.
        yield from {item.time_ns: item for item in feed}.values()


def _tabulated(sources: Sequence[Recording], start_ns: int, end_ns: int) -> Iterator[Feed]:
    orbits: dict[int, dict[int, OrbitSample]] = {}
    for source in sources:
        for prn, samples in source.orbits.items():
            merged = orbits.setdefault(prn, {})
            for time, sample in samples.items():
                # A day's file may end with the next day's first epoch, without its clock.
                if time not in merged or np.isnan(merged[time].clock_offset):
                    merged[time] = sample
    for prn, samples in orbits.items():
        for times in _even_runs(sorted(samples)):
            yield from _windows(prn, times, samples, start_ns, end_ns)


def _even_runs(times: list[int]) -> Iterator[list[int]]:
    """Stretches of evenly spaced samples that are long enough for a window."""
    first = 0
    for _, gaps in itertools.groupby(np.diff(times).tolist()):
        last = first + len(list(gaps))
        if last - first + 1 >= _WINDOW:
            yield times[first : last + 1]
        first = last


def _windows(
    prn: int, times: list[int], samples: dict[int, OrbitSample], start_ns: int, end_ns: int
) -> Iterator[Feed]:
    """Each window serves its middle interval; the first and last also serve the run's ends."""
    last = len(times) - _WINDOW
    for first in range(last + 1):
        window = times[first : first + _WINDOW]
        from_ns = window[_SAMPLES_BEFORE if first else 0]
        until_ns = window[_SAMPLES_BEFORE + 1 if first < last else -1]
        if from_ns <= end_ns and until_ns > start_ns:
            packet = nav.TabulatedEphemeris(
                prn,
                window[0],
                (window[1] - window[0]) / SECOND_NS,
                np.array([samples[time].position_ecef for time in window]),
                np.array([samples[time].clock_offset for time in window]),
            )
            yield Feed(max(from_ns, start_ns), until_ns, packet)
