"""Scalar updates of the consider Kalman filter, with the regularised gain.

The gain is not the optimal one, so both forms evaluate (I − K h) Σ (I − K h)ᵀ + K R Kᵀ. That is
A − (A hᵀ − K R) Kᵀ with A = Σ − K (h Σ): two rank-one corrections. The Joseph form makes them at
once, and takes A hᵀ from A's own rounded elements, so that the second mends the first. The sparse
form takes A hᵀ from Σ hᵀ, and makes a whole batch's corrections in one pass.
"""

import numpy as np

from nav._compile import compiled, compiled_sums
from nav.filter.batch import misfit
from nav.filter.state import LEVER_ARM, ONSETS
from nav.models.vectors import Array, Record


@compiled_sums
def project(batch: Record, row: int, matrix: Array, out: Array) -> None:
    """out ← h M, for as many columns as `out` has."""
    for j in range(len(out)):
        out[j] = 0.0
    for term in range(batch.length[row]):
        factor, source = batch.factor[row, term], matrix[batch.index[row, term]]
        for j in range(len(out)):
            out[j] += factor * source[j]


@compiled
def inner(batch: Record, row: int, vector: Array) -> float:
    total = 0.0
    for term in range(batch.length[row]):
        total += batch.factor[row, term] * vector[batch.index[row, term]]
    return total


@compiled
def _regulariser(batch: Record, row: int, state: Record, projected: Array) -> float:
    """V̄: what cancels a negative cross term between the states and the considered lever arms."""
    cross = 0.0
    for a in range(batch.length[row]):
        i = batch.index[row, a]
        if LEVER_ARM <= i < LEVER_ARM + 6:
            cross += batch.factor[row, a] * projected[i]
            for b in range(batch.length[row]):
                j = batch.index[row, b]
                if LEVER_ARM <= j < LEVER_ARM + 6:
                    cross -= batch.factor[row, a] * state.covariance[i, j] * batch.factor[row, b]
    return max(0.0, -2.0 * cross)


@compiled_sums
def update(batch: Record, state: Record, scale: float, watch_onsets: bool, tuning: Record) -> None:
    """Apply each kept row in turn. One without noise is a constraint, and is met exactly."""
    covariance, size = state.covariance, state.size
    considered = not tuning.lever_arms_estimated
    # Σ is short of the corrections left[t] right[t]ᵀ, for t under `pending`.
    left, right = np.empty((2 * batch.count + 4, size)), np.empty((2 * batch.count + 4, size))
    pending = 0
    for row in range(batch.count):
        if not batch.kept[row]:
            continue
        gain, projected, second = left[pending], right[pending], left[pending + 1]
        project(batch, row, covariance, projected)
        for t in range(pending):
            factor = inner(batch, row, left[t])
            for j in range(size):
                projected[j] -= factor * right[t, j]
        variance = scale * batch.white[row] + batch.rest[row] + batch.repeated[row]
        divisor = innovation_variance = inner(batch, row, projected) + variance
        if considered and tuning.regularised_gain and variance > 0.0:
            divisor += _regulariser(batch, row, state, projected)
        for i in range(size):
            gain[i] = projected[i] / divisor
        for i in range(LEVER_ARM, LEVER_ARM + 6 * considered):
            gain[i] = 0.0
        innovation = misfit(batch, row, state)
        for i in range(size):
            state.mean[i] += gain[i] * innovation
        if watch_onsets:
            _update_signatures(batch, row, state, gain, innovation, innovation_variance)
        if tuning.joseph_form:
            _joseph(batch, row, state, gain, projected, second, variance)
        elif considered:
            for i in range(size):
                second[i] = projected[i] - gain[i] * innovation_variance
                right[pending + 1, i] = gain[i]
            pending += 2
        else:
            pending += 1
    _correct(covariance, left, right, pending)


@compiled
def _joseph(
    batch: Record,
    row: int,
    state: Record,
    gain: Array,
    projected: Array,
    second: Array,
    variance: float,
) -> None:
    covariance, size = state.covariance, state.size
    for i in range(size):
        second[i] = -gain[i] * variance
    for term in range(batch.length[row]):
        k, factor = batch.index[row, term], batch.factor[row, term]
        for i in range(size):
            second[i] += (covariance[i, k] - gain[i] * projected[k]) * factor
    for i in range(size):
        first_factor, second_factor = gain[i], second[i]
        for j in range(size):
            covariance[i, j] = (
                covariance[i, j] - first_factor * projected[j] - second_factor * gain[j]
            )


@compiled_sums
def _correct(covariance: Array, left: Array, right: Array, pending: int) -> None:
    """Make the pending corrections, four at a time, and leave the covariance symmetric."""
    size = left.shape[1]
    for t in range(pending, pending + 3):
        for i in range(size):
            left[t, i] = right[t, i] = 0.0
    for i in range(size):
        target = covariance[i]
        if target[i] == 0.0:
            continue
        for t in range(0, pending, 4):
            a, b, c, d = left[t, i], left[t + 1, i], left[t + 2, i], left[t + 3, i]
            for j in range(i + 1):
                target[j] -= (
                    a * right[t, j]
                    + b * right[t + 1, j]
                    + c * right[t + 2, j]
                    + d * right[t + 3, j]
                )
        for j in range(i):
            if not pending:
                target[j] = 0.5 * (target[j] + covariance[j, i])
            covariance[j, i] = target[j]


@compiled_sums
def _update_signatures(
    batch: Record, row: int, state: Record, gain: Array, innovation: float, variance: float
) -> None:
    """Add the row's evidence for a motion at each onset, and follow what the filter absorbs."""
    expected = np.empty(6 * ONSETS)
    project(batch, row, state.signatures, expected)
    for column in range(6 * ONSETS):
        weighted, first = expected[column] / variance, column - column % 6
        state.pulls[column] += weighted * innovation
        for k in range(6):
            state.information[column, k] += weighted * expected[first + k]
    for i in range(state.size):
        factor = gain[i]
        if factor != 0.0:
            for column in range(6 * ONSETS):
                state.signatures[i, column] -= factor * expected[column]
