"""GPS orbits and clocks from SP3 files, versions a to d."""

import math

from campaigns.formats.gps_time import is_known_scale, parse_time
from campaigns.formats.recording import OrbitSample
from campaigns.formats.rinex_header import quoted
from campaigns.formats.streams import Lines

_RECORD_WIDTH = 60
_UNKNOWN_CLOCK_US = 999_999.0


def read_sp3(lines: Lines) -> None:
    """Add the file's GPS samples to its recording."""
    recording = lines.recording
    version = next(lines.filled())[1:2].decode().lower()
    recording.format = f"SP3-{version}"
    if version > "d":
        raise lines.error(f"SP3-{version} is not supported: versions a to d are")
    scale = ""
    time_ns = None
    for line in lines.filled():
        if line.startswith(b"EOF"):
            return
        if lines.unterminated and len(line) < _RECORD_WIDTH:
            break
        try:
            if line.startswith(b"%c") and not scale:
                scale = line[9:12].decode("latin-1").replace("ccc", "GPS")
                if not is_known_scale(scale):
                    raise lines.error(f"unknown time system {scale!r}")
            elif line.startswith(b"*"):
                time_ns = parse_time(line[1:31], scale or "GPS")
            elif line.startswith(b"P") and time_ns is not None:
                if line[1:2] not in b"G ":
                    recording.skipped["orbit samples of other constellations"] += 1
                elif not line[2:4].strip().isdigit():
                    raise ValueError
                elif (sample := _sample(line)) is None:
                    recording.skipped["orbit samples without a position"] += 1
                else:
                    recording.orbits.setdefault(int(line[2:4]), {})[time_ns] = sample
        except ValueError:
            raise lines.error(f"cannot read the record {quoted(line)}") from None
    recording.warnings.append(f"{recording.path}, line {lines.number}: cut off before its EOF line")


def _sample(line: bytes) -> OrbitSample | None:
    x, y, z = (float(line[start : start + 14]) * 1e3 for start in (4, 18, 32))
    if not math.isfinite(x + y + z):
        raise ValueError
    if x == y == z == 0:
        return None
    clock_us = float(line[46:_RECORD_WIDTH].strip() or "nan")
    return OrbitSample((x, y, z), clock_us * 1e-6 if clock_us < _UNKNOWN_CLOCK_US else math.nan)
