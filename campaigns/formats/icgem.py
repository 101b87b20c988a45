"""Gravity fields in the ICGEM format."""

import math
from contextlib import closing
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.formats.recording import Recording
from campaigns.formats.rinex_header import quoted
from campaigns.formats.streams import MAX_IDLE_LINES, Lines, read_chunks
from verification import InputError

MAX_DEGREE = 120  # the highest that navigation can be set to; higher terms are passed over

_STATIC_KEYS = (b"gfc", b"gfct")
_VARIABLE_KEYS = (b"trnd", b"dot", b"acos", b"asin")


def read_gravity(path: Path) -> nav.GravityField:
    """The static field, fully normalised. Trends and periodic terms are left out."""
    recording = Recording(Path(path))
    with closing(read_chunks(recording)) as chunks:
        lines = Lines(chunks, recording)
        header = _read_header(lines)
        gm = _constant(header, b"earth_gravity_constant", 3.9e14, 4.1e14, lines)
        radius = _constant(header, b"radius", 6.3e6, 6.4e6, lines)
        degree = int(min(_constant(header, b"max_degree", 2, math.inf, lines), MAX_DEGREE))
        coefficients = _read_coefficients(lines, degree)
    if header.get(b"norm", (0, b""))[1].lower() == b"unnormalized":
        for n, m in zip(*np.tril_indices(degree + 1), strict=True):
            log_ratio = math.lgamma(n + m + 1) - math.lgamma(n - m + 1)
            coefficients[:, n, m] *= math.exp(log_ratio / 2) / math.sqrt(
                (2 if m else 1) * (2 * n + 1)
            )
    return nav.GravityField(gm, radius, coefficients[0], coefficients[1])


def _read_header(lines: Lines) -> dict[bytes, tuple[int, bytes]]:
    """Each keyword's line and value. Free text comes first, so later lines win."""
    header: dict[bytes, tuple[int, bytes]] = {}
    for line in lines.filled():
        key, *values = line.lower().split()
        if key.startswith(b"end_of_head"):
            return header
        if lines.number > MAX_IDLE_LINES:
            break
        if values:
            header[key] = lines.number, values[0]
    raise InputError(f"{lines.recording.path}: not an ICGEM gravity field: no end_of_head line")


def _constant(
    header: dict[bytes, tuple[int, bytes]], key: bytes, low: float, high: float, lines: Lines
) -> float:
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


def _read_coefficients(lines: Lines, degree: int) -> NDArray[np.float64]:
    coefficients = np.zeros((2, degree + 1, degree + 1))
    coefficients[0, 0, 0] = 1.0
    seen = set()
    for line in lines.filled():
        key, *words = line.lower().split()
        if key in _VARIABLE_KEYS:
            continue
        try:
            n, m = int(words[0]), int(words[1])
            if key not in _STATIC_KEYS or not 0 <= m <= n:
                raise ValueError
            if n <= degree:
                coefficients[:, n, m] = _number(words[2]), _number(words[3])
                seen.add((n, m))
        except (ValueError, IndexError):
            raise lines.error(f"expected `gfc n m C S`, found {quoted(line)}") from None
    for n, m in ((2, 0), (degree, 0), (degree, degree)):
        if (n, m) not in seen:
            raise lines.error(f"the file ends without the term of degree {n} and order {m}")
    return coefficients


def _number(text: bytes) -> float:
    value = float(text.replace(b"d", b"e"))
    if not math.isfinite(value):
        raise ValueError
    return value
