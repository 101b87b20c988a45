"""When each ephemeris reaches navigation in a replay."""

from collections.abc import Iterable, Sequence

import nav
from campaigns.formats.antex import Antennas
from campaigns.formats.gps_time import SECOND_NS, describe_span
from campaigns.formats.recording import Recording
from campaigns.recordings.broadcast_feed import broadcast_feed
from campaigns.recordings.feed import Feed, Span, listed
from campaigns.recordings.precise_feed import precise_feed

_NAMES = {nav.System.GPS: "GPS", nav.System.GALILEO: "Galileo"}


def ephemeris_feed(
    sources: Sequence[Recording],
    systems: Iterable[nav.System],
    span: Span,
    max_age: float,
    antennas: Antennas | None = None,
) -> tuple[list[Feed], list[str]]:
    """The ephemerides in time order, and warnings.

    A system has precise orbits where they serve any of the span, and else its broadcast ones.
    """
    feed, warnings = [], []
    for system in systems:
        precise, notes = precise_feed(sources, system, span, antennas)
        broadcast, remarks = broadcast_feed(sources, system, span, round(max_age * SECOND_NS))
        clocked = {item.satellite for item in precise if item.serves}
        clockless = {item.satellite for item in precise} - clocked
        if len(clocked) > len(clockless) or (clocked and not broadcast):
            feed += precise
            warnings += notes
            if clockless:
                warnings.append(f"SP3 has no clocks of {listed(clockless)}, which are not used")
        else:
            feed += broadcast
            warnings += remarks
            if precise:
                instead = ", so broadcast ephemerides are used" * bool(broadcast)
                warnings.append(
                    f"SP3 lacks the clocks of {len(clockless)} {_NAMES[system]} satellites{instead}"
                )
    return sorted(feed, key=lambda item: item.time_ns), warnings


def explain_absence(sources: Sequence[Recording], systems: Sequence[nav.System], span: Span) -> str:
    """Why no ephemeris of these systems serves the span, as far as dates can say."""
    spans = []
    for source in sources:
        times = [
            item.ephemeris.toe_ns for item in source.broadcasts if item.ephemeris.system in systems
        ]
        times += [
            t for each, orbit in source.orbits.items() if each.system in systems for t in orbit
        ]
        if times:
            spans.append(f"{source.path} covers {describe_span(min(times), max(times))}")
    if not spans:
        names = " or ".join(_NAMES[system] for system in systems)
        return f"no {names} ephemeris: name a RINEX navigation or SP3 file with --ephemeris"
    return f"no ephemeris is valid for the observations of {describe_span(*span)}: " + "; ".join(
        spans
    )
