"""GPS LNAV and Galileo I/NAV and F/NAV ephemerides, from a RINEX 2, 3 or 4 navigation file."""

import math
import re

import nav
from campaigns.formats.gps_time import SECOND_NS, WEEK_NS, nearest_time, parse_time
from campaigns.formats.lines import Lines, quoted
from campaigns.formats.recording import SYSTEM_OF_LETTER, WORST_ACCURACY, Broadcast, Satellite
from campaigns.formats.rinex_header import Header, blocks

WIDTH = 19
#: The record's numbers in file order, three on the first line and four on each of the others.
#: GPS keeps other things than Galileo in the places of `sources` and `delay_e5b`.
LAYOUT = (
    ("", "af0", "af1", "af2"),
    ("issue", "crs", "mean_motion_offset", "mean_anomaly"),
    ("cuc", "eccentricity", "cus", "sqrt_a"),
    ("toe", "cic", "node_longitude", "cis"),
    ("inclination", "crc", "perigee_argument", "node_rate"),
    ("inclination_rate", "sources", "week"),
    ("accuracy", "health", "group_delay", "delay_e5b"),
    ("transmitted",),
)

_MAY_BE_BLANK = ("af2", "sources", "week", "accuracy", "group_delay", "delay_e5b", "transmitted")
# What the messages have the bits for. A value beyond has been damaged, or is on the wrong line.
_BOUNDS = {
    **dict.fromkeys(("mean_anomaly", "node_longitude", "perigee_argument"), (-7.0, 7.0)),
    **dict.fromkeys(("cuc", "cus", "cic", "cis"), (-(2**-14), 2**-14)),
    **dict.fromkeys(("crc", "crs"), (-1024.0, 1024.0)),
    **dict.fromkeys(("issue", "health"), (0.0, 1023.0)),
    "af1": (-(2**-26), 2**-26),
    "af2": (-1e-14, 1e-14),
    "mean_motion_offset": (-1.2e-8, 1.2e-8),
    "inclination": (0.0, math.pi),
    "inclination_rate": (-3e-9, 3e-9),
    "node_rate": (-1e-6, 1e-6),
    "toe": (0.0, 604_800.0),
    "accuracy": (-1.0, 32_768.0),
    "group_delay": (-1.2e-7, 1.2e-7),
}
_CLOCK_TO_ORBIT_NS = 7200 * SECOND_NS  # their reference times are the same in practice
_OTHER_RECORDS, _OTHER_MESSAGES = (b"STO", b"EOP", b"ION"), (b"CNAV", b"CNV2")  # of version 4
_FNAV, _CLOCK_OF_E5A, _CLOCK_OF_E5B = 0x002, 0x100, 0x200  # bits of Galileo's data sources
_WITHHELD = 63  # the health of a satellite that is not to be used
_OTHER_LETTERS = b"RSCJI"
_STARTS = {2: re.compile(rb"\S| \S"), 3: re.compile(rb"\S"), 4: re.compile(rb">")}
_HEADING = re.compile(rb"> +EPH +(\S{3}) +[LIF]NAV(?: .*)?")
_NUMBER = re.compile(rb" *[-+]?\d*\.\d+(?:[DEde][-+]\d{2,3})?")
_ZERO = re.compile(rb" *[-+]?(?:0+\.?0*|\.0+)(?:[DEde][-+]?0+)? *")
_UNDERFLOW = re.compile(rb" *[-+]?\d*\.\d+-\d{3}")  # Fortran drops the letter to make room
_TO_PYTHON = bytes.maketrans(b"Dd", b"ee")


class _Damage(Exception):
    """Its arguments are the cause, and the line counted from the record's first."""


def read_navigation(lines: Lines, header: Header) -> None:
    """Add the ephemerides that follow a header to the recording."""
    margin = 3 if header.version < 3 else 4
    for number, block, is_last in blocks(lines, _STARTS[int(header.version)]):
        while block and (not block[-1] or block[-1].endswith(b"COMMENT")):
            if len(block) == len(LAYOUT) + (header.version >= 4):
                break
            block.pop()
            is_last = is_last and lines.unterminated
        letter = _letter(block, header) if block else None
        if letter is None:
            lines.recording.skipped["navigation records of other systems or messages"] += 1
            continue
        if header.version >= 4:
            heading, *block = block
            if block and not ((named := _HEADING.fullmatch(heading)) and named[1] == block[0][:3]):
                lines.skip("ephemeris", f"{quoted(heading)} does not head the lines below", number)
                continue
            number += 1
        try:
            broadcast = _read_record(block, number, letter, margin, is_last, lines)
        except _Damage as damage:
            cause, offset = damage.args
            if is_last and offset >= len(block) - lines.unterminated:
                lines.warn_cut_off("ephemeris", number)
            else:
                lines.skip("ephemeris", cause, number + min(offset, max(len(block) - 1, 0)))
        else:
            lines.recording.broadcasts.append(broadcast)
            lines.kept += 1
            if any(block[len(LAYOUT) :]):
                found = quoted(block[len(LAYOUT)])
                cause = f"expected the start of a record, found {found}"
                lines.skip("ephemeris", cause, number + len(LAYOUT))


def _letter(block: list[bytes], header: Header) -> bytes | None:
    """The record's system, or None if it is sound and of no use."""
    if header.version < 3:
        letter = {"N": header.system, "E": b"E", "L": b"E"}.get(header.kind)
        return letter if letter in SYSTEM_OF_LETTER else None
    if header.version < 4:
        letter = block[0][:1]
    else:
        words = block[0][1:].split()
        letter = words[1][:1] if len(words) > 1 else b""
        if len(words) > 2 and (words[0] in _OTHER_RECORDS or words[2] in _OTHER_MESSAGES):
            return None
    return None if letter and letter in _OTHER_LETTERS else letter


def _read_record(
    block: list[bytes], number: int, letter: bytes, margin: int, is_last: bool, lines: Lines
) -> Broadcast:
    if not block:
        raise _Damage("this ephemeris has no lines", 0)
    satellite, toc_ns = _read_start(block[0], letter, margin)
    values = _read_numbers(block, margin, number, lines)
    # A last line may be blank, and then lost from the end of a file. A second record's worth of
    # lines is one whose first line is damaged or lost.
    surplus = len(block) - len(LAYOUT)
    if surplus not in (-is_last, 0) and surplus < len(LAYOUT) - 1:
        raise _Damage(
            f"an ephemeris has {len(LAYOUT)} lines, not {len(block)}", len(block) * (surplus < 0)
        )
    _check(values, satellite.system)

    # Writers disagree on the week number (whole, or modulo 1024), so the date decides.
    toe_ns = nearest_time(values["toe"], toc_ns)
    if abs(toe_ns - toc_ns) > _CLOCK_TO_ORBIT_NS:
        raise _Damage("the date is at odds with the orbit's reference time", 0)
    transmitted = values["transmitted"]
    known = transmitted != 0 and abs(transmitted) * 1e9 < 2 * WEEK_NS
    health = int(values["health"])
    if not health and not 0 <= values["accuracy"] <= WORST_ACCURACY:
        health = _WITHHELD
        stated = f"of {values['accuracy']:g} m" if values["accuracy"] > 0 else "that is unknown"
        cause = f"{satellite} states an accuracy {stated}, so this ephemeris is withheld"
        lines.remark(cause, number + 6, "accuracy")

    secondary, precise_delay = False, None
    if satellite.system == nav.System.GALILEO:
        sources = int(values["sources"])
        secondary = bool(
            sources & _CLOCK_OF_E5A or (sources & _FNAV and not sources & _CLOCK_OF_E5B)
        )
        precise_delay = values["group_delay"]  # precise clocks are of E1 and E5a, like F/NAV's
        values["group_delay"] = values["group_delay" if secondary else "delay_e5b"]
    names = nav.Ephemeris.__dataclass_fields__.keys() & values.keys() - {"issue", "health"}
    ephemeris = nav.Ephemeris(
        satellite.prn,
        int(values["issue"]),
        health,
        toe_ns,
        toc_ns,
        system=satellite.system,
        **{name: values[name] for name in names},
    )
    received_ns = nearest_time(transmitted, toe_ns) if known else None
    return Broadcast(ephemeris, received_ns, secondary, precise_delay)


def _read_start(line: bytes, letter: bytes, margin: int) -> tuple[Satellite, int]:
    try:
        prn, date = int(line[margin - 3 : margin - 1]), line[margin - 1 : margin + WIDTH]
        if prn < 1 or line[: margin - 3] not in (b"", letter) or date.strip(b" .0123456789"):
            raise ValueError
        return Satellite(SYSTEM_OF_LETTER[letter], prn), parse_time(date)
    except (ValueError, KeyError):
        found = quoted(line[: margin + WIDTH])
        raise _Damage(f"expected a satellite and a time, found {found}", 0) from None


def _read_numbers(block: list[bytes], margin: int, number: int, lines: Lines) -> dict[str, float]:
    values = {"transmitted": 0.0}
    for offset, (line, names) in enumerate(zip(block, LAYOUT, strict=False)):
        spare = line[margin + len(names) * WIDTH :].translate(None, b" 0123456789.+-DEde")
        if spare or len(line) > margin + 4 * WIDTH + 1 or (offset and line[:margin].strip()):
            raise _Damage(f"cannot read {quoted(line)} as a line of an ephemeris", offset)
        for index, name in enumerate(names):
            text = line[margin + index * WIDTH :][:WIDTH]
            if len(text) == WIDTH and name and _NUMBER.fullmatch(text):
                values[name] = float(text.translate(_TO_PYTHON))
            elif _ZERO.fullmatch(text) or (not text.strip() and name in _MAY_BE_BLANK):
                values[name] = 0.0
            elif _UNDERFLOW.fullmatch(text):
                values[name] = 0.0
                cause = f"{quoted(text)} lacks the letter of its exponent, and is read as zero"
                lines.remark(cause, number + offset, "underflow")
            elif name:
                raise _Damage(f"cannot read {quoted(text)} as the ephemeris's {name}", offset)
        if offset == 6 and len(line) < margin + 3 * WIDTH:
            raise _Damage("the line ends before the group delay", offset)
    return values


def _check(values: dict[str, float], system: nav.System) -> None:
    row = nav.SYSTEMS[system]
    bounds = _BOUNDS | {
        "sqrt_a": row.sqrt_a_bounds,
        "eccentricity": (0.0, row.largest_eccentricity),
        "af0": (-row.largest_clock_offset, row.largest_clock_offset),
    }
    if system == nav.System.GALILEO:
        bounds |= {"delay_e5b": bounds["group_delay"], "sources": bounds["issue"]}
    for name, (low, high) in bounds.items():
        if not low <= values[name] <= high or (name in ("issue", "health") and values[name] % 1):
            offset = next(place for place, names in enumerate(LAYOUT) if name in names)
            raise _Damage(f"{values[name]:g} is impossible as the ephemeris's {name}", offset)
