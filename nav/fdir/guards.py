"""Numerical guards on the state and its covariance (R2.1, R2.8)."""

import math

import numpy as np

from nav._compile import compiled_sums
from nav.models.earth import HIGHEST_RADIUS, HIGHEST_SPEED, LOWEST_RADIUS
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Record, norm, vector_at

_LEAST_PIVOT = 1e-15  # of its own variance: less than this is rounding


@compiled_sums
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
    root = np.zeros((size, size))  # Cholesky's
    for i in range(size):
        for j in range(i + 1):
            rest = state.covariance[i, j]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            if rest == 0.0 and (j < i or state.covariance[i, i] == 0.0):
                continue
            if j < i:
                root[i, j] = rest / root[j, j]
            elif rest > _LEAST_PIVOT * state.covariance[i, i]:
                root[i, i] = math.sqrt(rest)
            else:
                return False
    return True
