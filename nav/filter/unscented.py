"""A range by the unscented transform, for the hybrid filter of DiGiTaL v1.

The sigma points' mean, regression slope and remainder make the Kalman update that follows equal
to an unscented one.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.models.vectors import Array, Vector, norm, plus, vector_at

_SPREAD = math.sqrt(3.0)  # in σ; matches a Gaussian's fourth moment


@compiled
def unscented_range(path: Vector, covariance: Array, first: int) -> tuple[float, Vector, float]:
    """Mean, line of sight and unexplained variance. The position's states start at `first`."""
    root = np.zeros((3, 3))  # row k is column k of the Cholesky factor
    for k in range(3):
        for i in range(k, 3):
            entry = covariance[first + i, first + k]
            for j in range(k):
                entry -= root[j, i] * root[j, k]
            root[k, i] = math.sqrt(entry) if i == k else entry / root[k, k]
    centre, slopes = norm(path), np.zeros(3)
    excess = squares = 0.0
    for k in range(3):
        step = vector_at(root[k], 0)
        further, nearer = norm(plus(path, step, _SPREAD)), norm(plus(path, step, -_SPREAD))
        slopes[k] = (further - nearer) / (2 * _SPREAD)
        bend = 0.5 * ((further - centre) + (nearer - centre))
        excess += bend / 3
        squares += bend * bend / 3
    for k in range(2, -1, -1):
        for i in range(k + 1, 3):
            slopes[k] -= root[k, i] * slopes[i]
        slopes[k] /= root[k, k]
    return centre + excess, vector_at(slopes, 0), max(squares - excess * excess, 0.0)
