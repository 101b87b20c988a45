"""On the ground: the position of an antenna that shows no motion.

The filter estimates a free velocity, so its position is the end of a fitted line, which doubles
the effect of multipath. Where that velocity is no more than noise and multipath explain, the
position given that the antenna is still is put out instead: the mean over all epochs. The
velocity is put out as estimated, and the filter's own state is not touched. The integer search
is helped in the same way.
"""

import numpy as np

from nav._compile import compiled
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Array, Integers, Record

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
    misfit = _given_no_velocity(given)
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


@compiled
def sharpen_if_still(state: Record, slots: Integers, floats: Array, covariance: Array) -> None:
    """Condition these float ambiguities on a still baseline, unless it is seen to move."""
    size = len(slots)
    given = np.zeros((size + 4, size + 3))
    for k in range(3):
        local, remote = VELOCITY + k, BLOCK + VELOCITY + k
        given[0, size + k] = state.mean[remote] - state.mean[local]
        for j in range(size + 3):
            if j < size:
                entry = state.covariance[remote, slots[j]] - state.covariance[local, slots[j]]
            else:
                ours = VELOCITY + j - size
                entry = state.covariance[remote, BLOCK + ours] - state.covariance[remote, ours]
                entry -= state.covariance[local, BLOCK + ours] - state.covariance[local, ours]
            given[1 + size + k, j] = given[1 + j, size + k] = entry
    if not _given_no_velocity(given) < _NOISE_LIMIT:
        return
    for i in range(size):
        floats[i] += given[0, i]
        for j in range(size):
            covariance[i, j] += given[1 + i, j]


@compiled
def _given_no_velocity(rows: Array) -> float:
    """Condition a mean (row 0) and covariance on their last three states being zero. Returns χ²."""
    size = rows.shape[1]
    misfit = 0.0
    for k in range(size - 3, size):
        pivot = rows[1 + k, k]
        misfit += rows[0, k] * rows[0, k] / pivot
        for i in range(1 + size):
            if i != 1 + k:
                factor = rows[i, k] / pivot
                for j in range(size):
                    rows[i, j] -= factor * rows[1 + k, j]
    return misfit
