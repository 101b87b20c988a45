"""Scalar updates of the consider Kalman filter, with the regularised gain.

The gain is not the optimal one, so both forms evaluate (I − K h) Σ (I − K h)ᵀ + K R Kᵀ. That is
A − (A hᵀ − K R) Kᵀ with A = Σ − K (h Σ): two rank-one corrections. The Joseph form makes them at
once, and takes A hᵀ from A's own rounded elements, so that the second mends the first. The sparse
form takes A hᵀ from Σ hᵀ, and makes a whole batch's corrections in one pass.
"""

import numpy as np

from nav._compile import compiled
from nav._lanes import LANES, columns, load, spread, store
from nav.filter.batch import misfit
from nav.filter.state import LEVER_ARM, ONSETS
from nav.models.vectors import Array, Record, add_row, padded


@compiled
def project(batch: Record, row: int, matrix: Array, out: Array, place: int, size: int) -> None:
    """out[place] ← h M, over `size` columns. Their padding is zero."""
    for j in range(0, size, LANES):
        total = spread(0.0)
        for term in range(batch.length[row]):
            total = total + batch.factor[row, term] * load(matrix, (batch.index[row, term], j))
        store(out, (place, j), total)
    for j in range(size, padded(size)):
        out[place, j] = 0.0


@compiled
def inner(batch: Record, row: int, vectors: Array, place: int) -> float:
    total = 0.0
    for term in range(batch.length[row]):
        total += batch.factor[row, term] * vectors[place, np.uint64(batch.index[row, term])]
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


@compiled
def update(batch: Record, state: Record, scale: float, watch_onsets: bool, tuning: Record) -> None:
    """Apply each kept row in turn. One without noise is a constraint, and is met exactly."""
    covariance, size = state.covariance, state.size
    considered = not (tuning.lever_arms_estimated or state.lever_arms_exposed)
    # Σ is short of the corrections left[t] right[t]ᵀ, for t under `pending`. The first of a
    # row's two is K (h Σ).
    work = np.empty((2, 2 * batch.count + 1, padded(max(size, 6 * ONSETS))))
    left, right = work[0], work[1]
    pending = 0
    for row in range(batch.count):
        if not batch.kept[row]:
            continue
        project(batch, row, covariance, right, pending, size)
        for t in range(pending):
            add_row(right, pending, right, t, -inner(batch, row, left, t), size)
        variance = scale * batch.white[row] + batch.rest[row] + batch.repeated[row]
        divisor = innovation_variance = inner(batch, row, right, pending) + variance
        if considered and tuning.regularised_gain and variance > 0.0:
            divisor += _regulariser(batch, row, state, right[pending])
        for j in range(0, size, LANES):
            store(left, (pending, j), (1.0 / divisor) * load(right, (pending, j)))
        for i in range(LEVER_ARM, LEVER_ARM + 6 * considered):
            left[pending, i] = 0.0
        innovation = misfit(batch, row, state)
        for j in range(0, size, LANES):
            store(state.mean, j, load(state.mean, j) + innovation * load(left, (pending, j)))
        if watch_onsets:
            project(batch, row, state.signatures, right, pending + 1, 6 * ONSETS)
            _follow_onsets(state, left, right, pending, innovation, innovation_variance)
        if tuning.joseph_form:
            _joseph(batch, row, state, left, right, variance)
        elif considered:
            for j in range(0, size, LANES):
                gain = load(left, (pending, j))
                store(
                    left, (pending + 1, j), load(right, (pending, j)) - innovation_variance * gain
                )
                store(right, (pending + 1, j), gain)
            pending += 2
        else:
            pending += 1
    _correct(covariance, left, right, pending, size)


@compiled
def _joseph(
    batch: Record, row: int, state: Record, gain: Array, projected: Array, variance: float
) -> None:
    """From the first rows of `gain` and `projected`. Transposed, so that all work is along rows."""
    covariance, size = state.covariance, state.size
    for j in range(0, size, LANES):
        gains = load(gain, (0, j))
        second = -variance * gains
        for term in range(batch.length[row]):
            k = np.uint64(batch.index[row, term])
            rounded = load(covariance, (k, j)) - projected[0, k] * gains
            second = second + batch.factor[row, term] * rounded
        for i in range(size):
            rounded = load(covariance, (i, j)) - projected[0, i] * gains
            store(covariance, (i, j), rounded - gain[0, i] * second)


@compiled
def _correct(covariance: Array, left: Array, right: Array, pending: int, size: int) -> None:
    """Make the pending corrections, four rows at a time, and leave the covariance symmetric."""
    for i in range(0, size if pending else 0, 4):
        for j in range(0, i + 4, LANES):
            a, b = load(covariance, (i, j)), load(covariance, (i + 1, j))
            c, d = load(covariance, (i + 2, j)), load(covariance, (i + 3, j))
            for t in range(pending):
                lanes = load(right, (t, j))
                a, b = a - left[t, i] * lanes, b - left[t, i + 1] * lanes
                c, d = c - left[t, i + 2] * lanes, d - left[t, i + 3] * lanes
            for k, rows in enumerate((a, b, c, d)):
                store(covariance, (i + k, j), rows)
    _mirror(covariance, size, not pending)


@compiled
def _mirror(matrix: Array, size: int, averaged: bool) -> None:
    """Copy the lower triangle to the upper, or the mean of the two to both."""
    for first in range(0, size, LANES):
        for j in range(0, first, LANES):
            if averaged:
                for k, upper in enumerate(columns(matrix, (j, first))):
                    store(matrix, (first + k, j), 0.5 * (load(matrix, (first + k, j)) + upper))
            for k, lower in enumerate(columns(matrix, (first, j))):
                store(matrix, (j + k, first), lower)
        for i in range(first, min(first + LANES, size)):
            for j in range(first, i):
                if averaged:
                    matrix[i, j] = 0.5 * (matrix[i, j] + matrix[j, i])
                matrix[j, i] = matrix[i, j]


@compiled
def _follow_onsets(
    state: Record, gain: Array, expected: Array, place: int, innovation: float, variance: float
) -> None:
    """Add a row's evidence for a motion at each onset, and follow what the filter absorbs.

    The gain is in row `place`, and the residuals that the motions would give in the next.
    """
    for first in range(0, 6 * ONSETS, 6):
        for column in range(first, first + 6):
            weighted = expected[place + 1, column] * (1.0 / variance)
            state.pulls[column] += weighted * innovation
            for k in range(6):
                state.information[column, k] += weighted * expected[place + 1, first + k]
    for j in range(0, 6 * ONSETS, LANES):
        lanes = load(expected, (place + 1, j))
        for i in range(state.size):
            store(state.signatures, (i, j), load(state.signatures, (i, j)) - gain[place, i] * lanes)
