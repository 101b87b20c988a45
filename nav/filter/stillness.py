"""On the ground: the position of an antenna that shows no motion.

The filter estimates a free velocity, so its position is the end of a fitted line, which doubles
the effect of multipath. Where that velocity is no more than noise and multipath explain, the
position given that the antenna is still is put out instead: the mean over all epochs. The
velocity is put out as estimated, and the filter's own state is not touched.
"""

import numpy as np

from nav._compile import compiled
from nav.models.vectors import Array

_NOISE_LIMIT = 21.0  # χ² of three degrees of freedom at 99.99 %
_MULTIPATH_LIMIT = 0.02  # m between the line's end and the mean
# Multipath lasts minutes, not one epoch, so a slope is less certain than the filter finds it.
_SLOW_MULTIPATH = 3.0**2


@compiled
def settle_if_still(rows: Array) -> None:
    """Act in place on a state (row 0) and its covariance (rows 1 to 6)."""
    given = np.empty((7, 6))
    for i in range(7):
        for j in range(6):
            given[i, j] = rows[i, j]
    misfit = 0.0
    for k in range(3, 6):
        pivot = given[1 + k, k]
        misfit += given[0, k] * given[0, k] / pivot
        for i in range(7):
            if i != 1 + k:
                factor = given[i, k] / pivot
                for j in range(6):
                    given[i, j] -= factor * given[1 + k, j]
    for i in range(3, 6):
        for j in range(3, 6):
            rows[1 + i, j] *= _SLOW_MULTIPATH
    shift_squared = 0.0
    for j in range(3):
        shift_squared += (given[0, j] - rows[0, j]) ** 2
    if not (misfit < _NOISE_LIMIT * _SLOW_MULTIPATH or shift_squared < _MULTIPATH_LIMIT**2):
        return
    for i in range(3):
        rows[0, i] = given[0, i]
        for j in range(3):
            rows[1 + i, j] = given[1 + max(i, j), min(i, j)]
            rows[1 + i, 3 + j] = rows[4 + j, i] = 0.0
