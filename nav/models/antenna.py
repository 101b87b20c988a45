"""An antenna's phase pattern, interpolated on the grid of `AntennaPattern`."""

import math

from nav._compile import compiled
from nav.models.vectors import Array, Vector
from nav.packets import PATTERN_SHAPE

_ROWS, _COLUMNS = PATTERN_SHAPE

#: The offset of the antenna that a pattern mimics over half the sky, per axis and over its RMS
PATTERN_OFFSET = 0.7


@compiled
def pattern_delay(pattern: Array, sight_body: Vector) -> float:
    x, y, z = sight_body
    down = math.atan2(math.hypot(x, y), z) / math.pi * (_ROWS - 1)
    around = (math.atan2(y, x) / math.tau + 1.0) * _COLUMNS
    if not math.isfinite(down + around):
        return math.nan
    row, column = min(int(down), _ROWS - 2), int(around)
    lower, further = down - row, around - column
    left, right = column % _COLUMNS, (column + 1) % _COLUMNS
    above = (1 - further) * pattern[row, left] + further * pattern[row, right]
    below = (1 - further) * pattern[row + 1, left] + further * pattern[row + 1, right]
    return float((1 - lower) * above + lower * below)
