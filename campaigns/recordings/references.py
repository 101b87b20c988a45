"""A recording's reference, as Earth-fixed states to compare estimates with."""

import re
from pathlib import Path

import numpy as np

from campaigns.formats.gps_time import parse_time, to_datetime
from campaigns.formats.lines import quoted
from campaigns.formats.recording import Recording
from campaigns.formats.streams import open_lines
from campaigns.record.arrays import Floats, Integers
from campaigns.record.axes import local_axes
from campaigns.recordings.manifest import StaticReference

_ORBIT_TIME = re.compile(rb"(\d\d?)/(\d\d?)/(\d{4}) (\d\d?):(\d\d):([\d.]+)")
_ROW_START = re.compile(rb"\s*\d")
_ORBIT_UNITS = np.array([1e3, 1e3, 1e3, 0.1, 0.1, 0.1])  # km and dm/s, as in SP3


def static_states(reference: StaticReference) -> Floats:
    """The (2, 6) states of the local and the remote antenna."""
    states = np.zeros((2, 6))
    states[:, :3] = reference.position_ecef
    states[1, :3] += local_axes(states, on_ground=True)[0].T @ reference.baseline_enu
    return states


def read_orbit(path: Path) -> dict[int, Floats]:
    """States by time, from rows of day/month/year, GPS time, position in km, velocity in dm/s."""
    states: dict[int, Floats] = {}
    with open_lines(Recording(path)) as lines:
        for line in lines.filled():
            cells = _cells(line)
            if not cells or not (states or _ROW_START.match(cells[0])):
                continue  # an empty row, or a heading
            try:
                match = _ORBIT_TIME.fullmatch(b" ".join(cells[:2]))
                state = np.array([float(cell) for cell in cells[2:]])
                if not match or state.shape != (6,) or not np.isfinite(state).all():
                    raise ValueError
                states[parse_time(b" ".join(match.group(3, 2, 1, 4, 5, 6)))] = state * _ORBIT_UNITS
            except ValueError:
                cause = f"expected day/month/year, a time and six numbers, found {quoted(line)}"
                raise lines.error(cause) from None
    return states


def _cells(line: bytes) -> list[bytes]:
    """A spreadsheet that writes decimal commas separates its cells with something else."""
    if b";" in line or b"\t" in line:
        line = line.replace(b",", b".")
    line = line.rstrip(b',;\t "')
    return [cell.strip(b' "') for cell in re.split(rb"[,;\t]", line)] if line else []


def orbit_text(time_ns: Integers, states_ecef: Floats) -> str:
    """Rows that `read_orbit` reads."""
    return "".join(
        f"{to_datetime(time):%d/%m/%Y,%H:%M:%S.%f}," + ",".join(f"{x:.9f}" for x in state) + "\n"
        for time, state in zip(time_ns.tolist(), (states_ecef / _ORBIT_UNITS).tolist(), strict=True)
    )
