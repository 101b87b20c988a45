"""Numerical guards on the state and its covariance (R2.1, R2.8)."""

import math

import numpy as np

from nav._compile import compiled
from nav._lanes import LANES, load, store
from nav.models.earth import HIGHEST_RADIUS, HIGHEST_SPEED, LOWEST_RADIUS
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Record, add_row, norm, padded, vector_at

_LEAST_PIVOT = 1e-15  # of its own variance: less than this is rounding


@compiled
def is_sound(state: Record, leading: int) -> bool:
    """Finite, physically possible, and positive definite over the `leading` states in use."""
    for s in range(state.spacecraft_count):
        radius = norm(vector_at(state.mean, s * BLOCK))
        speed = norm(vector_at(state.mean, s * BLOCK + VELOCITY))
        if not (LOWEST_RADIUS < radius < HIGHEST_RADIUS and speed < HIGHEST_SPEED):
            return False
    for k in range(state.size):
        if not (math.isfinite(state.mean[k]) and 0.0 <= state.covariance[k, k] < math.inf):
            return False
    size = min(leading, state.size)
    # Gaussian elimination on the lower triangle, whose pivots are the squares of Cholesky's
    rest = np.empty((size, padded(size)))
    for i in range(size):
        for j in range(0, i + 1, LANES):
            store(rest, (i, j), load(state.covariance, (i, j)))
    for i in range(size - 1, -1, -1):
        pivot, variance = rest[i, i], state.covariance[i, i]
        if not (pivot > _LEAST_PIVOT * variance or pivot == variance == 0.0):
            return False
        for k in range(i):
            if rest[i, k] != 0.0:
                add_row(rest, k, rest, i, -rest[i, k] / pivot, k + 1)
    return True
