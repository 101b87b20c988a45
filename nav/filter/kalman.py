"""Scalar updates of the consider Kalman filter, with the regularised gain."""

import numpy as np

from nav._compile import compiled, compiled_sums
from nav.filter.state import LEVER_ARM
from nav.models.vectors import Array, Record


@compiled_sums
def inner(a: Array, b: Array, size: int) -> float:
    total = 0.0
    for i in range(size):
        total += a[i] * b[i]
    return total


@compiled
def project(state: Record, row: Array, out: Array) -> None:
    """out ← h Σ. Most of h is zero."""
    covariance, size = state.covariance, state.size
    for j in range(size):
        out[j] = 0.0
    for k in range(size):
        factor = row[k]
        if factor != 0.0:
            for j in range(size):
                out[j] += factor * covariance[k, j]


@compiled
def regulariser(state: Record, row: Array, projected: Array) -> float:
    """V̄: what cancels a negative cross term between the states and the considered lever arms."""
    cross = 0.0
    for i in range(LEVER_ARM, LEVER_ARM + 6):
        cross += row[i] * projected[i]
        for j in range(LEVER_ARM, LEVER_ARM + 6):
            cross -= row[i] * state.covariance[i, j] * row[j]
    return max(0.0, -2.0 * cross)


@compiled
def scalar_update(state: Record, row: Array, value: float, variance: float, tuning: Record) -> None:
    """Apply the measurement `value` = h x + noise. Without noise it is a constraint, met exactly.

    The gain is not the optimal one, so both forms evaluate (I − K h) Σ (I − K h)ᵀ + K R Kᵀ.
    """
    covariance, mean, size = state.covariance, state.mean, state.size
    work = np.empty((3, size))
    projected, gain, second = work[0], work[1], work[2]
    project(state, row, projected)
    innovation_variance = inner(row, projected, size) + variance
    considered = not tuning.lever_arms_estimated
    divisor = innovation_variance
    if considered and tuning.regularised_gain and variance > 0.0:
        divisor += regulariser(state, row, projected)
    for i in range(size):
        gain[i] = projected[i] / divisor
    if considered:
        for i in range(LEVER_ARM, LEVER_ARM + 6):
            gain[i] = 0.0
    innovation = value - inner(row, mean, size)
    for i in range(size):
        mean[i] += gain[i] * innovation

    # Σ ← A − (A hᵀ − K R) Kᵀ, with A = Σ − K (h Σ): two rank-one corrections.
    if tuning.joseph_form:
        # A hᵀ is taken from A's own rounded elements, so the second correction mends the first.
        for i in range(size):
            second[i] = -gain[i] * variance
        for k in range(size):
            if row[k] != 0.0:
                for i in range(size):
                    second[i] += (covariance[i, k] - gain[i] * projected[k]) * row[k]
    else:
        for i in range(size):
            second[i] = projected[i] - gain[i] * innovation_variance
    for i in range(size):
        first_factor, second_factor = gain[i], second[i]
        for j in range(size):
            covariance[i, j] = (
                covariance[i, j] - first_factor * projected[j] - second_factor * gain[j]
            )


@compiled
def symmetrise(state: Record) -> None:
    covariance = state.covariance
    for i in range(state.size):
        for j in range(i):
            covariance[i, j] = covariance[j, i] = 0.5 * (covariance[i, j] + covariance[j, i])
