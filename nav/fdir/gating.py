"""The innovation gate, with each measurement judged against all the others of its epoch."""

import numpy as np

from nav._compile import compiled
from nav.filter.kalman import inner, project
from nav.models.vectors import Array, Record, dot, plus, vector_at


@compiled
def fill_innovation_covariance(batch: Record, state: Record) -> None:
    """V = H Σ Hᵀ + R, without the gain's regulariser."""
    projected = np.empty(state.size)
    for i in range(batch.count):
        project(state, batch.rows[i], projected)
        for j in range(i + 1):
            entry = inner(projected, batch.rows[j], state.size)
            batch.innovation_covariance[i, j] = batch.innovation_covariance[j, i] = entry
        batch.innovation_covariance[i, i] += batch.variance[i]


@compiled
def gate(batch: Record, displacement_variance: float, threshold: float) -> tuple[float, int]:
    """Drop the worst measurement until all pass. Returns the χ² of the rest, and how many went.

    `displacement_variance` supposes that the antenna has also moved, by this much per axis.
    """
    count = batch.count
    table = np.empty((count + 1, count + 1))
    for i in range(count):
        batch.kept[i] = True
    dropped = 0
    while True:
        _regress(batch, displacement_variance, table)
        worst, largest = -1, threshold
        for i in range(count):
            if batch.kept[i]:
                batch.jump_variance[i] = -1.0 / table[i, i]
                batch.jump[i] = table[i, count] * batch.jump_variance[i]
                ratio = batch.jump[i] * table[i, count]
                if ratio > largest:
                    worst, largest = i, ratio
            else:
                batch.jump[i], batch.jump_variance[i] = table[i, count], table[i, i]
        if worst < 0:
            return -table[count, count], dropped
        batch.kept[worst] = False
        dropped += 1


@compiled
def displacement_evidence(batch: Record, pull: Array, information: Array) -> None:
    """Add Gᵀ V⁻¹ r and Gᵀ V⁻¹ G of the kept measurements, for G their slope by a displacement."""
    count = batch.count
    table = np.empty((count + 1, count + 1))
    _regress(batch, 0.0, table)
    for i in range(count):
        if not batch.kept[i]:
            continue
        weighted = (0.0, 0.0, 0.0)
        for j in range(count):
            if batch.kept[j]:
                weighted = plus(weighted, vector_at(batch.sight_ecef, 3 * j), -table[i, j])
        for a in range(3):
            pull[a] -= batch.sight_ecef[3 * i + a] * table[i, count]
            for b in range(3):
                information[3 * a + b] += batch.sight_ecef[3 * i + a] * weighted[b]


@compiled
def _regress(batch: Record, displacement_variance: float, table: Array) -> None:
    """Sweep [V r; rᵀ 0] on the kept measurements.

    That leaves −V⁻¹ and V⁻¹ r for them, and for the others the variance and residual given them.
    """
    count = batch.count
    for i in range(count):
        sight = vector_at(batch.sight_ecef, 3 * i)
        for j in range(count):
            moved = displacement_variance * dot(sight, vector_at(batch.sight_ecef, 3 * j))
            table[i, j] = batch.innovation_covariance[i, j] + moved
        table[i, count] = table[count, i] = batch.residual[i]
    table[count, count] = 0.0
    for k in range(count):
        if not batch.kept[k]:
            continue
        pivot = table[k, k]
        for i in range(count + 1):
            if i != k:
                factor = table[i, k] / pivot
                for j in range(count + 1):
                    table[i, j] -= factor * table[k, j]
                table[i, k] = factor
        for j in range(count + 1):
            table[k, j] = table[j, k]
        table[k, k] = -1.0 / pivot
