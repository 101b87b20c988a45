"""Serves SP3 orbits as ten-sample windows, none of which reaches across a gap or a manoeuvre."""

import dataclasses
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

import nav
from campaigns.formats.antex import Antenna, Antennas
from campaigns.formats.gps_time import SECOND_NS, WEEK_NS
from campaigns.formats.recording import Broadcast, OrbitSample, Recording, Satellite
from campaigns.formats.sp3 import add_sample
from campaigns.recordings.feed import Feed, Span, listed

_WINDOW = 10
_SAMPLES_BEFORE = 4  # the middle interval of a window starts at this sample
#: Precise clocks are those of the ionosphere-free combination of these signals.
_CLOCK_SIGNALS = {
    nav.System.GPS: (nav.Signal.G1, nav.Signal.G2),
    nav.System.GALILEO: (nav.Signal.E1, nav.Signal.E5a),
}

_Orbit = dict[int, OrbitSample]


def precise_feed(
    sources: Sequence[Recording], system: nav.System, span: Span, antennas: Antennas | None
) -> tuple[list[Feed], list[str]]:
    """One system's windows for a span, with group delays and antenna offsets, and warnings."""
    orbits: dict[Satellite, _Orbit] = defaultdict(dict)
    broadcasts: dict[Satellite, list[Broadcast]] = defaultdict(list)
    for source in sources:
        for satellite, samples in source.orbits.items():
            if satellite.system == system:
                for time_ns, sample in samples.items():
                    add_sample(orbits[satellite], time_ns, sample)
        for item in source.broadcasts:
            broadcasts[item.satellite].append(item)
    feed, undelayed, unknown = [], set(), set()
    for satellite, orbit in sorted(orbits.items()):
        delay = _group_delay(broadcasts[satellite], span.start_ns)
        for entry in (
            each for run in _runs(orbit) for each in _windows(satellite, run, orbit, span)
        ):
            antenna = antennas and antennas.satellite(*satellite, entry.time_ns)
            offset = _antenna_offset(antenna, system) if antenna else (0.0, 0.0, 0.0)
            assert isinstance(entry.packet, nav.TabulatedEphemeris)
            packet = dataclasses.replace(
                entry.packet, group_delay=delay or 0.0, antenna_offset_body=offset
            )
            feed.append(entry._replace(packet=packet))
            if delay is None:
                undelayed.add(satellite)
            if not antenna:
                unknown.add(satellite)
    warnings = []
    if undelayed:
        warnings.append(
            f"SP3 clocks lack the group delays of {listed(undelayed)}, which are metres on one "
            "frequency: a navigation file, given with --ephemeris too, supplies them"
        )
    if unknown:
        lack = f"{antennas.path} has no" if antennas else "without --antennas there is no"
        warnings.append(f"SP3 gives centres of mass, and {lack} offset for {listed(unknown)}")
    return feed, warnings


def _group_delay(broadcasts: list[Broadcast], time_ns: int) -> float | None:
    nearest = min(broadcasts, key=lambda item: abs(item.ephemeris.toe_ns - time_ns), default=None)
    if nearest is None or abs(nearest.ephemeris.toe_ns - time_ns) > WEEK_NS:
        return None
    own = nearest.precise_group_delay
    return nearest.ephemeris.group_delay if own is None else own


def _antenna_offset(antenna: Antenna, system: nav.System) -> tuple[float, float, float]:
    first, second = _CLOCK_SIGNALS[system]
    ratio = nav.SIGNALS[second].dispersion / nav.SIGNALS[first].dispersion
    offset = ratio * antenna.calibration(first).offset - antenna.calibration(second).offset
    x, y, z = (offset / (ratio - 1)).tolist()
    return x, y, z


def _runs(orbit: _Orbit) -> Iterator[list[int]]:
    """Stretches of evenly spaced samples, free of manoeuvres, that are long enough for a window."""
    times = sorted(orbit)
    steps = [
        0 if orbit[end].manoeuvred else end - start for start, end in itertools.pairwise(times)
    ]
    first = 0
    for step, same in itertools.groupby(steps):
        last = first + len(list(same))
        if step and last - first + 1 >= _WINDOW:
            yield times[first : last + 1]
        first = last


def _windows(satellite: Satellite, times: list[int], orbit: _Orbit, span: Span) -> Iterator[Feed]:
    """Each interval is served by the window that has it nearest its middle."""
    for index, (from_ns, until_ns) in enumerate(itertools.pairwise(times)):
        if from_ns > span.end_ns or until_ns < span.start_ns + (until_ns != times[-1]):
            continue
        first = min(max(index - _SAMPLES_BEFORE, 0), len(times) - _WINDOW)
        samples = [orbit[time_ns] for time_ns in times[first : first + _WINDOW]]
        clocks = np.array([sample.clock_offset for sample in samples])
        if orbit[until_ns].clock_jumped:
            clocks[index - first + 1] = np.nan
        positions = np.array([sample.position_ecef for sample in samples])
        step = (until_ns - from_ns) / SECOND_NS
        packet = nav.TabulatedEphemeris(
            satellite.prn, times[first], step, positions, clocks, satellite.system
        )
        from_ns = max(from_ns, span.start_ns)
        has_clock = np.isfinite(clocks[index - first : index - first + 2]).all()
        yield Feed(from_ns, max(until_ns, from_ns + 1) if has_clock else from_ns, packet)
