"""Gravity fields in the ICGEM format, versions 1 and 2."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.formats.gps_time import SECOND_NS, calendar_time
from campaigns.formats.lines import MAX_IDLE_LINES, Lines, quoted
from campaigns.formats.recording import Recording
from campaigns.formats.streams import open_lines
from verification import InputError

MAX_DEGREE = 120  # the highest that navigation can be set to; higher terms are passed over

_BASES = (b"gfc", b"gfct")
_TRENDS = (b"trnd", b"dot")
_WAVES = {b"acos": math.cos, b"asin": math.sin}
_YEAR_NS = 365.25 * 86_400 * SECOND_NS
_DATE = re.compile(rb"(\d{4})(\d\d)(\d\d)(?:\.(\d{0,4})\d*)?")
_OBLATENESS = (-5e-4, -4.7e-4)  # the Earth's C20
_LARGEST_TERM = 1e-5  # of its others

_Header = dict[bytes, tuple[int, bytes]]  # each keyword's line and value


class _Term(NamedTuple):
    number: int  # of its line
    key: bytes
    values: NDArray[np.float64]  # C and S, normalised
    dates_ns: list[int]  # its reference time and, in version 2, its end
    period: float  # in years


def read_gravity(path: Path, time_ns: int) -> tuple[nav.GravityField, list[str]]:
    """The field at a date, fully normalised, and the warnings."""
    recording = Recording(Path(path))
    with open_lines(recording) as lines:
        header = _read_header(lines)
        gm = _constant(header, b"earth_gravity_constant", 3.9e14, 4.1e14, lines)
        radius = _constant(header, b"radius", 6.3e6, 6.4e6, lines)
        degree = int(min(_constant(header, b"max_degree", 2, math.inf, lines), MAX_DEGREE))
        _choice(header, b"product_type", (b"gravity_field",), lines)
        norm = _choice(header, b"norm", (b"fully_normalized", b"unnormalized"), lines)
        terms = _read_terms(lines, degree, norm == b"unnormalized")
        _check_complete(terms, degree, lines)
        coefficients = np.zeros((2, degree + 1, degree + 1))
        coefficients[0, 0, 0] = 1.0
        for (n, m), own in terms.items():
            coefficients[:, n, m] = _at_date(own, time_ns, lines)
    return nav.GravityField(gm, radius, coefficients[0], coefficients[1]), recording.warnings


def _read_header(lines: Lines) -> _Header:
    """Free text comes first, so later lines win."""
    header: _Header = {}
    for line in lines.filled():
        key, *values = line.lower().split()
        if key.startswith(b"end_of_head"):
            return header
        if lines.number > MAX_IDLE_LINES:
            break
        if values:
            header[key] = lines.number, values[0]
    raise InputError(f"{lines.recording.path}: not an ICGEM gravity field: no end_of_head line")


def _constant(header: _Header, key: bytes, low: float, high: float, lines: Lines) -> float:
    if key not in header:
        raise lines.error(f"the header has no {key.decode()}")
    number, text = header[key]
    try:
        value = _number(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise lines.error(f"{key.decode()} {quoted(text)} is not the Earth's, in SI units", number)
    return value


def _choice(header: _Header, key: bytes, allowed: tuple[bytes, ...], lines: Lines) -> bytes:
    number, text = header.get(key, (0, allowed[0]))
    text = text.replace(b"ised", b"ized")
    if text not in allowed:
        names = " or ".join(map(quoted, allowed))
        raise lines.error(f"{key.decode()} is {quoted(text)}, and not {names}", number)
    return text


def _read_terms(
    lines: Lines, degree: int, unnormalised: bool
) -> dict[tuple[int, int], list[_Term]]:
    terms: dict[tuple[int, int], list[_Term]] = defaultdict(list)
    for line in lines.filled():
        key, *words = line.lower().split()
        try:
            n, m = int(words[0]), int(words[1])
            if key not in (*_BASES, *_TRENDS, *_WAVES) or not 0 <= m <= n:
                raise ValueError
            if n <= degree:
                terms[n, m] += [_term(key, n, m, words[2:], unnormalised, lines.number)]
            lines.kept += 1
        except (ValueError, IndexError):
            cause = f"expected `gfc n m C S` of the Earth's size, found {quoted(line)}"
            if words[:2] == [b"2", b"0"]:
                raise lines.error(cause) from None
            lines.skip("term", cause)
    return {place: own for place, own in terms.items() if own}


def _term(key: bytes, n: int, m: int, words: list[bytes], unnormalised: bool, number: int) -> _Term:
    values = np.array([_number(words[0]), _number(words[1])])
    if unnormalised:
        log_ratio = math.lgamma(n + m + 1) - math.lgamma(n - m + 1)
        values *= math.exp(log_ratio / 2) / math.sqrt((2 if m else 1) * (2 * n + 1))
    known = {(0, 0): (0.999, 1.001), (2, 0): _OBLATENESS} if key in _BASES else {}
    low, high = known.get((n, m), (-_LARGEST_TERM, _LARGEST_TERM))
    dates = [date for word in words[2:] if (date := _DATE.fullmatch(word))]
    period = _number(words[-1]) if key in _WAVES else 1.0
    sound = low <= values[0] <= high and abs(values[1]) <= _LARGEST_TERM and period > 0
    if not sound or (key == b"gfct" and not dates):
        raise ValueError
    clocks = [int((date[4] or b"").ljust(4, b"0")) for date in dates]  # hhmm
    dates_ns = [
        calendar_time(int(date[1]), int(date[2]), int(date[3]))
        + (clock // 100 * 60 + clock % 100) * 60 * SECOND_NS
        for date, clock in zip(dates, clocks, strict=True)
    ]
    return _Term(number, key, values, dates_ns, period)


def _check_complete(terms: dict[tuple[int, int], list[_Term]], degree: int, lines: Lines) -> None:
    """A field may be of zonal terms alone. Any other that lacks its last term is cut off."""
    zonal = not any(m for _, m in terms)
    for n, m in ((2, 0), (degree, 0), (degree, 0 if zonal else degree)):
        if (n, m) not in terms:
            raise lines.error(f"the file ends without the term of degree {n} and order {m}")
    due = {(n, m) for n in range(2, degree + 1) for m in range(1 if zonal else n + 1)}
    if absent := due - terms.keys() - {(2, 1)}:
        n, m = min(absent)
        lines.remark(
            f"{len(absent)} terms are absent and taken as zero, from degree {n}, order {m}"
        )


def _at_date(terms: list[_Term], time_ns: int, lines: Lines) -> NDArray[np.float64]:
    """One coefficient's value in the interval that holds the date, with its trend and waves."""

    def distance(term: _Term) -> int:
        start_ns, end_ns = term.dates_ns[:2] if len(term.dates_ns) > 1 else (time_ns, time_ns + 1)
        return max(start_ns - time_ns, time_ns - end_ns + 1, 0)

    bases = [term for term in terms if term.key in _BASES]
    if not bases:
        lines.skip("term", "this varies a term that the file lacks", terms[0].number)
        return np.zeros(2)
    base = min(bases, key=distance)
    if any(term.dates_ns == base.dates_ns and (term.values != base.values).any() for term in bases):
        lines.skip("term", "this term is given twice, with different values", base.number)
        return np.zeros(2)
    if distance(base):
        lines.remark("no interval holds the date, so the nearest one's end is used", base.number)
        time_ns = min(max(time_ns, base.dates_ns[0]), base.dates_ns[1] - 1)
    total = base.values.copy()
    for term in terms:
        if (
            term.key not in _BASES
            and not distance(term)
            and (dates := term.dates_ns or base.dates_ns)
        ):
            years = (time_ns - dates[0]) / _YEAR_NS
            wave = _WAVES.get(term.key)
            total += term.values * (wave(math.tau * years / term.period) if wave else years)
    return total


def _number(text: bytes) -> float:
    value = float(text.replace(b"d", b"e"))
    if not math.isfinite(value):
        raise ValueError
    return value
