"""Ways to open the covariance of the spacecraft's motion, when it proves too small."""

import math

import numpy as np

from nav._compile import compiled, compiled_sums
from nav.filter.state import LEVER_ARM
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Array, Record

# m. An error that is only considered stays in the residuals, and above this passes for a manoeuvre.
_TOLERABLE_LEVER_ARM = 0.004


@compiled
def allow_impulse(state: Record, first: int, last: int, variance: float, span: float) -> None:
    """Allow for one change of velocity in these spacecraft together, at any time in the span."""
    for a in range(first * BLOCK, last * BLOCK + 1, BLOCK):
        for b in range(first * BLOCK, last * BLOCK + 1, BLOCK):
            for k in range(3):
                state.covariance[a + k, b + k] += variance * span * span / 3
                state.covariance[a + k, b + VELOCITY + k] += variance * span / 2
                state.covariance[a + VELOCITY + k, b + k] += variance * span / 2
                state.covariance[a + VELOCITY + k, b + VELOCITY + k] += variance


@compiled
def _lever_arm_row(local: Record, remote: Record, k: int) -> Array:
    """What the lever arms add to one component of the antennas' baseline."""
    row = np.zeros(LEVER_ARM + 6)
    for axis in range(3):
        row[LEVER_ARM + axis] = -local.body_to_ecef[k, axis]
        row[LEVER_ARM + 3 + axis] = remote.body_to_ecef[k, axis]
    return row


@compiled
def lever_arm_exposure(state: Record, local: Record, remote: Record) -> float:
    """The variance, per axis, that the lever arms' errors give that baseline in these attitudes."""
    total = 0.0
    for k in range(3):
        row = _lever_arm_row(local, remote, k)
        for i in range(LEVER_ARM, LEVER_ARM + 6):
            for j in range(LEVER_ARM, LEVER_ARM + 6):
                total += row[i] * state.covariance[i, j] * row[j]
    return total / 3


@compiled
def lever_arms_show(state: Record, local: Record, remote: Record, tuning: Record) -> bool:
    """Whether their errors are large, or the attitudes lift the shared one above the noise."""
    if lever_arm_exposure(state, local, remote) > _TOLERABLE_LEVER_ARM**2:
        return True
    turn = 0.0
    for k in range(3):
        for axis in range(3):
            turn += (remote.body_to_ecef[k, axis] - local.body_to_ecef[k, axis]) ** 2 / 3
    return bool(turn * tuning.lever_arm_shared_sigma**2 > tuning.phase_centre_sigma**2)


@compiled_sums
def widen_baseline(state: Record, local: Record, remote: Record, factor: float) -> None:
    """Multiply the variance of the antennas' baseline, and keep all else as it is given that."""
    size, covariance = state.size, state.covariance
    columns = np.empty((3, size))
    for k in range(3):
        row = _lever_arm_row(local, remote, k)
        row[BLOCK + k], row[k] = 1.0, -1.0
        # Each column is the covariance with this component, given those before it.
        column = columns[k]
        for j in range(size):
            column[j] = 0.0
            for i in range(len(row)):
                column[j] += row[i] * covariance[j, i]
        for earlier in range(k + 1):
            overlap = 0.0
            for i in range(len(row)):
                overlap += row[i] * columns[earlier, i]
            for j in range(size):
                if earlier < k:
                    column[j] -= overlap * columns[earlier, j]
                else:
                    column[j] = column[j] / math.sqrt(overlap) if overlap > 0.0 else 0.0
    for k in range(3):
        for i in range(LEVER_ARM, LEVER_ARM + 6):  # if only considered, they would never recover
            columns[k, i] = 0.0
        for i in range(size):
            for j in range(size):
                covariance[i, j] += (factor - 1.0) * (columns[k, i] * columns[k, j])


@compiled_sums
def add_doubt(doubts: Record, signatures: Record, covariance: Record) -> None:
    """Add what the motions that are still undecided mean for quantities with these signatures."""
    count = len(signatures)
    weighted = np.empty(signatures.shape[1])
    for i in range(count):
        for first in range(0, len(weighted), 6):
            for column in range(first, first + 6):
                total = 0.0
                for k in range(6):
                    total += doubts[np.uint64(column), k] * signatures[i, np.uint64(first + k)]
                weighted[np.uint64(column)] = total
        for j in range(i + 1):
            total = covariance[i, j]
            for column in range(len(weighted)):
                total += weighted[column] * signatures[j, column]
            covariance[i, j] = covariance[j, i] = total
