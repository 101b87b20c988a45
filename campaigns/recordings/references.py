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

_ORBIT_TIME = re.compile(rb"\s*(\d\d?)/(\d\d?)/(\d{4})\s*,\s*(\d\d?):(\d\d):([\d.]+)\s*,")
_ORBIT_UNITS = np.array([1e3, 1e3, 1e3, 0.1, 0.1, 0.1])  # km and dm/s, as in SP3


def static_states(reference: StaticReference) -> Floats:
    """The (2, 6) states of the local and the remote antenna."""
    states = np.zeros((2, 6))
    states[:, :3] = reference.position_ecef
    states[1, :3] += local_axes(states, on_ground=True)[0].T @ reference.baseline_enu
    return states


def read_orbit(path: Path) -> dict[int, Floats]:
    """States by time, from rows of day/month/year, GPS time, position in km, velocity in dm/s."""
    recording = Recording(path)
    states = {}
    with open_lines(recording) as lines:
        for line in lines.filled():
            try:
                if not (match := _ORBIT_TIME.match(line)):
                    raise ValueError
                time_ns = parse_time(b" ".join(match.group(3, 2, 1, 4, 5, 6)))
                state = np.array([float(word) for word in line[match.end() :].split(b",")])
                if state.shape != (6,) or not np.isfinite(state).all():
                    raise ValueError
            except ValueError:
                cause = f"expected day/month/year, a time and six numbers, found {quoted(line)}"
                raise lines.error(cause) from None
            states[time_ns] = state * _ORBIT_UNITS
    return states


def orbit_text(time_ns: Integers, states_ecef: Floats) -> str:
    """Rows that `read_orbit` reads."""
    return "".join(
        f"{to_datetime(time):%d/%m/%Y,%H:%M:%S.%f}," + ",".join(f"{x:.9f}" for x in state) + "\n"
        for time, state in zip(time_ns.tolist(), (states_ecef / _ORBIT_UNITS).tolist(), strict=True)
    )
