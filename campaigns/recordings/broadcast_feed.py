"""Serves each satellite's broadcast ephemerides in the order in which they were on the air."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.formats.recording import Broadcast, Recording, Satellite
from campaigns.recordings.feed import Feed, Span, listed

_HOUR_NS = 3600 * SECOND_NS
# How long before its reference time an issue may be used. GPS's is fitted about that time, and
# Galileo's from it onwards, so that it is metres out an hour before.
_LEADS_NS = {nav.System.GPS: 2 * _HOUR_NS, nav.System.GALILEO: _HOUR_NS // 2}
_UPLOAD_NS = 900 * SECOND_NS  # a fresh upload's reference time may be this much before the last


def broadcast_feed(
    sources: Sequence[Recording], system: nav.System, span: Span, max_age_ns: int
) -> tuple[list[Feed], list[str]]:
    """One system's ephemerides for a span, and warnings."""
    by_satellite: dict[Satellite, list[Broadcast]] = defaultdict(list)
    for source in sources:
        for item in source.broadcasts:
            if item.ephemeris.system == system:
                by_satellite[item.satellite].append(item)
    feed, unhealthy = [], set()
    for satellite, items in sorted(by_satellite.items()):
        in_use = False
        for entry in _schedule(_as_broadcast(_one_message(items)), span, max_age_ns):
            if not entry.serves:
                unhealthy.add(satellite)
            if entry.serves or in_use:
                feed.append(entry)
            in_use = entry.serves
    tracked = {
        Satellite(system, prn)
        for source in sources
        for component, rows in source.tracks.items()
        if unhealthy and nav.SIGNALS[component.signal].system == system
        for prn in set(rows["prn"].tolist())
    }
    names = listed(unhealthy & tracked)
    return feed, [f"not used while unhealthy or of poor accuracy: {names}"] if names else []


def _issue(item: Broadcast) -> tuple[int, int]:
    return item.ephemeris.toe_ns, item.ephemeris.issue


def _one_message(items: list[Broadcast]) -> Iterator[Broadcast]:
    """I/NAV where there is both, with the health of all signals."""
    primary = {_issue(item) for item in items if not item.secondary}
    health = {_issue(item): item.ephemeris.health for item in items if item.secondary}
    for item in items:
        if not item.secondary and (faults := health.get(_issue(item))):
            ephemeris = dataclasses.replace(item.ephemeris, health=item.ephemeris.health | faults)
            yield item._replace(ephemeris=ephemeris)
        elif not item.secondary or _issue(item) not in primary:
            yield item


def _on_air(item: Broadcast) -> int:
    """When it was received, or failing that, the earliest that it can have been."""
    toe_ns = item.ephemeris.toe_ns
    if item.received_ns is not None:
        return item.received_ns
    if item.ephemeris.system != nav.System.GPS:
        return toe_ns
    # An upload is marked by a reference time just short of the hour, and replaces that hour's.
    short_ns = -toe_ns % _HOUR_NS
    return toe_ns + (short_ns + 1 if 0 < short_ns <= _UPLOAD_NS else 0) - _LEADS_NS[nav.System.GPS]


def _as_broadcast(items: Iterator[Broadcast]) -> Iterator[Broadcast]:
    """Each new issue and each change of health, without late repeats of what was replaced."""
    seen = set()
    current: Broadcast | None = None
    for item in sorted(items, key=lambda item: (_on_air(item), item.ephemeris.toe_ns)):
        health = item.ephemeris.health
        outdated = current and item.ephemeris.toe_ns < current.ephemeris.toe_ns - _UPLOAD_NS
        if current is None or not (outdated or _issue(item) in seen):
            current = item
        elif health != current.ephemeris.health and (health or _issue(item) == _issue(current)):
            # A fault is heeded whichever issue tells of it.
            ephemeris = dataclasses.replace(current.ephemeris, health=health)
            current = current._replace(ephemeris=ephemeris, received_ns=_on_air(item))
        else:
            continue
        seen.add(_issue(item))
        yield current


def _schedule(items: Iterator[Broadcast], span: Span, max_age_ns: int) -> list[Feed]:
    feed: dict[int, Feed] = {}
    earliest_ns = covered_until = span.start_ns
    for item in items:
        ephemeris = item.ephemeris
        # A file's reception time is some other station's. Where that station had not yet seen
        # the satellite rise, a receiver that tracks it has the ephemeris all the same.
        time_ns = min(_on_air(item), covered_until)
        lead_ns = min(_LEADS_NS[ephemeris.system], max_age_ns)
        time_ns = max(time_ns, ephemeris.toe_ns - lead_ns, earliest_ns)
        until_ns = ephemeris.toe_ns + max_age_ns
        if time_ns <= span.end_ns and time_ns < until_ns:
            # Of those due at one time, such as the recording's start, only the last is heard.
            feed[time_ns] = Feed(time_ns, time_ns if ephemeris.health else until_ns, ephemeris)
            earliest_ns, covered_until = time_ns, until_ns
    return list(feed.values())
