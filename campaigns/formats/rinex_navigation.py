"""GPS broadcast ephemerides from the body of a RINEX 2, 3 or 4 navigation file."""

import math
from collections.abc import Iterator

import nav
from campaigns.formats.gps_time import WEEK_NS, nearest_time, parse_time
from campaigns.formats.recording import Broadcast
from campaigns.formats.rinex_header import VERSION_LABEL, Header, quoted, read_header_records
from campaigns.formats.streams import MAX_IDLE_LINES, Lines

_WIDTH = 19
_LINES = 8
# The record's numbers in file order, three on the first line and four on each of the others.
_LAYOUT = (
    ("", "af0", "af1", "af2"),
    ("issue", "crs", "mean_motion_offset", "mean_anomaly"),
    ("cuc", "eccentricity", "cus", "sqrt_a"),
    ("toe", "cic", "node_longitude", "cis"),
    ("inclination", "crc", "perigee_argument", "node_rate"),
    ("inclination_rate",),
    ("", "health", "group_delay"),
    ("transmitted",),
)

_Record = list[tuple[int, bytes]]  # numbered lines


def read_navigation(lines: Lines, header: Header) -> None:
    """Add the file's legacy GPS ephemerides to its recording."""
    recording = lines.recording
    margin = 3 if header.version < 3 else 4
    for record, is_last in _records(lines, header):
        start, first = record[0]
        if header.version >= 4:
            words = first[1:].split()
            wanted = words[:1] == [b"EPH"] and words[2:3] == [b"LNAV"] and words[1][:1] == b"G"
            record = record[1:]
        else:
            wanted = header.kind == "N" and (header.version < 3 or first.startswith(b"G"))
        if not wanted:
            recording.skipped["navigation records other than GPS LNAV"] += 1
        elif is_last and (
            len(record) < _LINES or (lines.unterminated and len(record[-1][1]) < margin + _WIDTH)
        ):
            lines.warn_cut_off("ephemeris", start)
        elif len(record) != _LINES:
            raise lines.error(f"a GPS ephemeris has {_LINES} lines, not {len(record)}", start)
        else:
            recording.broadcasts.append(_broadcast(record, margin, lines))


def _records(lines: Lines, header: Header) -> Iterator[tuple[_Record, bool]]:
    """Each record, and whether it ends the file."""
    record: _Record = []
    for line in lines.filled():
        if VERSION_LABEL in line:
            read_header_records(lines, header)
            continue
        starts = line.startswith(b">") if header.version >= 4 else bool(line[:2].strip())
        if starts and record:
            yield record, False
            record = []
        record.append((lines.number, line))
        if len(record) > MAX_IDLE_LINES:
            raise lines.error("this navigation record never ends", record[0][0])
    if record:
        yield record, True


def _broadcast(record: _Record, margin: int, lines: Lines) -> Broadcast:
    start, first = record[0]
    try:
        prn = int(first[margin - 3 : margin - 1])
        toc_ns = parse_time(first[margin - 1 : margin + _WIDTH])
    except ValueError:
        cause = f"expected a satellite and a time, found {quoted(first[: margin + _WIDTH])}"
        raise lines.error(cause, start) from None
    values = {}
    for (number, line), names in zip(record, _LAYOUT, strict=True):
        for index, name in enumerate(names):
            if name:
                text = line[margin + index * _WIDTH :][:_WIDTH]
                values[name] = _number(text, name, number, lines)

    # Writers disagree on the week number (whole, or modulo 1024), so the date decides.
    toe_ns = nearest_time(values.pop("toe"), toc_ns)
    transmitted = values.pop("transmitted")
    known = transmitted != 0 and abs(transmitted) * 1e9 < 2 * WEEK_NS
    issue, health = int(values.pop("issue")), int(values.pop("health"))
    if not (prn > 0 and 0 <= issue < 1024 and 0 <= health < 1024):
        raise lines.error(f"impossible PRN {prn}, issue {issue} or health {health}", start)
    ephemeris = nav.Ephemeris(prn, issue, health, toe_ns, toc_ns, **values)
    return Broadcast(ephemeris, nearest_time(transmitted, toe_ns) if known else None)


def _number(text: bytes, name: str, line_number: int, lines: Lines) -> float:
    try:
        value = float(text.upper().replace(b"D", b"E").strip() or 0)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or abs(value) > 1e12:
        raise lines.error(f"cannot read {quoted(text)} as the ephemeris's {name}", line_number)
    return value
