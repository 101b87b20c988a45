"""The file that `navrvm calibrate` writes. docs/guidance.md describes it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

import nav
from verification import YamlNode, read_yaml, write_atomically

_FORMAT = 1
_KEYS = "spacecraft_0", "spacecraft_1"
_LARGEST = 0.1  # m, of a value and of the remaining σ
_HEADING = f"""\
# What each antenna adds to the carrier's range. Rows are 0° to 180° from body +z, and columns
# are 0° to 355° from +x towards +y, both in steps of 5°.
format: {_FORMAT}
"""


def write_patterns(path: Path, patterns: Sequence[nav.AntennaPattern]) -> None:
    lines = []
    for pattern in patterns:
        lines.append(f"{_KEYS[pattern.spacecraft]}:")
        lines += [f"  remaining_sigma: {pattern.remaining_sigma * 1e3:.3f} mm", "  phase_mm:"]
        lines += [f"    - [{', '.join(f'{v:.2f}' for v in row)}]" for row in pattern.phase * 1e3]
    write_atomically(path, _HEADING + "\n".join(lines) + "\n")


def read_patterns(path: Path, time_ns: int) -> list[nav.AntennaPattern]:
    """As packets to upload at `time_ns`. Raises one `InputError` with every problem."""
    with read_yaml(path) as root:
        root.check_format(_FORMAT)
    with read_yaml(path) as root:
        nodes = root.fields("format", *_KEYS)
        if not any(nodes[key] for key in _KEYS):
            root.problem(f"expected the pattern of {' or '.join(_KEYS)}")
        return [_pattern(nodes[key], n, time_ns) for n, key in enumerate(_KEYS) if nodes[key]]


def _pattern(node: YamlNode, spacecraft: int, time_ns: int) -> nav.AntennaPattern:
    keys = "remaining_sigma", "phase_mm"
    nodes = node.fields(*keys, required=keys)
    sigma = nodes["remaining_sigma"].quantity("m", 0.0)
    if not 0 <= sigma <= _LARGEST:
        nodes["remaining_sigma"].problem(f"must be from 0 to {_LARGEST} m")
    phase, rows = np.zeros(nav.PATTERN_SHAPE, np.float32), nodes["phase_mm"].items()
    if nodes["phase_mm"] and len(rows) != len(phase):
        nodes["phase_mm"].problem(f"expected {len(phase)} rows, not {len(rows)}")
    for place, row in zip(phase, rows, strict=False):
        values = np.array([item.number(np.nan) for item in row.items()]) / 1e3
        if len(values) == len(place) and (np.abs(values) <= _LARGEST).all():
            place[:] = values
        else:
            row.problem(f"expected {len(place)} numbers, each within ±{_LARGEST * 1e3:g} mm")
    return nav.AntennaPattern(time_ns, spacecraft, phase, sigma)
