"""Numerical guards on the state and its covariance (R2.1, R2.8)."""

import math

import numpy as np

from nav._compile import compiled
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Record, norm, vector_at

LOWEST_RADIUS, HIGHEST_RADIUS = 6.3e6, 2.0e7
HIGHEST_SPEED = 12e3
_LEAST_PIVOT = 1e-15  # of its own variance: less than this is rounding


@compiled
def is_sound(state: Record) -> bool:
    """Finite, physically possible, and positive definite over the states in use."""
    size = state.size
    for s in range(state.spacecraft_count):
        radius = norm(vector_at(state.mean, s * BLOCK))
        speed = norm(vector_at(state.mean, s * BLOCK + VELOCITY))
        if not (LOWEST_RADIUS < radius < HIGHEST_RADIUS and speed < HIGHEST_SPEED):
            return False
    reduced = np.empty((size, size))
    for i in range(size):
        for j in range(size):
            reduced[i, j] = state.covariance[i, j]
    for k in range(size):
        variance, pivot = state.covariance[k, k], reduced[k, k]
        if not math.isfinite(state.mean[k]):
            return False
        if variance == 0.0 and pivot == 0.0:
            continue
        if not _LEAST_PIVOT * abs(variance) < pivot < math.inf:
            return False
        pivot_row = reduced[k]
        for i in range(k + 1, size):
            factor, row = pivot_row[i] / pivot, reduced[i]
            for j in range(size):
                row[j] -= factor * pivot_row[j]
    return True
