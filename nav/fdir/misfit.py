"""How badly a batch's residuals fit a hypothesis, once its faulty measurements are left out.

Each measurement is judged given all the others, so an unknown clock hides nothing.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.batch import misfit
from nav.filter.kalman import inner, project
from nav.models.signal import SIGNAL_COUNT, satellite_key
from nav.models.vectors import Array, Record, add_row, dot, padded, vector_at

#: The hypotheses. Each has a size, which is zero unless it is supposed.
NOTHING, MOTION, NOISE, DELAY_STEP, SLIPS = range(5)
_LOST_DIGITS = 1e3  # undoing sweeps loses digits, so start afresh once χ² has fallen by this
_FURTHER_SIGNAL = 3.5  # on the gate, for each more degree of freedom at the same false-alarm rate


@compiled
def innovation_covariance(batch: Record, state: Record, scale: float) -> Array:
    """V = H Σ Hᵀ + R, without the gain's regulariser."""
    covariance, projected = np.empty((batch.count, batch.count)), np.empty((1, padded(state.size)))
    for i in range(batch.count):
        project(batch, i, state.covariance, projected, 0, state.size)
        for j in range(i + 1):
            covariance[i, j] = covariance[j, i] = inner(batch, j, projected, 0)
        covariance[i, i] += scale * batch.white[i] + batch.rest[i]
        batch.residual[i] = misfit(batch, i, state)
    return covariance


@compiled
def misfit_cost(
    verdict: Record, batch: Record, covariance: Array, sizes: Array, gate: float
) -> tuple[float, float]:
    """Leave out the worst measurement until all pass. Returns the cost, and the χ² of the rest.

    Sweeping [V r; rᵀ 0] on the kept measurements leaves −V⁻¹ and V⁻¹ r for them, and for the
    others the variance and residual given them.
    """
    count = batch.count
    table = np.zeros((count + 1, padded(count + 1)))
    for i in range(count):
        batch.kept[i] = True
    cost, fresh_chi_square = 0.0, math.inf
    for _ in range(count + 1):
        if not fresh_chi_square < -_LOST_DIGITS * table[count, count]:
            _fill_table(table, batch, covariance, sizes)
            cost = 0.0
            for k in range(count):
                if batch.kept[k]:
                    cost += math.log(table[k, k])
                    _sweep(table, k, 1.0)
            fresh_chi_square = -table[count, count]
        first, end = _worst_rows(table, batch, gate)
        if first == end:
            break
        for i in range(first, end):
            if batch.kept[i]:
                batch.kept[i] = False
                _sweep(table, i, -1.0)
                cost -= math.log(table[i, i])
    faulty = -1
    for i in range(count):
        if batch.kept[i]:
            verdict.jump_variance[i] = -1.0 / table[i, i]
            verdict.jump[i] = table[i, count] * verdict.jump_variance[i]
        else:
            verdict.jump[i], verdict.jump_variance[i] = table[i, count], table[i, i]
            # A fault of any size is as likely as one of ten times that size, or a tenth.
            usual = max(4 * batch.least_slip[i] ** 2, 4 * gate * table[i, i])
            cost += math.log(table[i, i] * max(table[i, count] ** 2 / usual, 1.0))
            cost += _FURTHER_SIGNAL if satellite_key(batch.channel[i]) == faulty else gate
            faulty = satellite_key(batch.channel[i])
    _weigh_least_slips(verdict, table, batch)
    return cost - table[count, count], -table[count, count]


@compiled
def _satellite_end(batch: Record, first: int) -> int:
    """One past the last row of the satellite whose rows begin here."""
    end, satellite = first + 1, satellite_key(batch.channel[first])
    while end < batch.count and satellite_key(batch.channel[end]) == satellite:
        end += 1
    return end


@compiled
def _weigh_least_slips(verdict: Record, table: Array, batch: Record) -> None:
    """Weigh each row's least visible slip: a cycle of its own, or one on all its satellite's.

    The ionosphere can take most of the second.
    """
    count, first = batch.count, 0
    while first < count and batch.cycle[first]:
        end, joint_power, joint_pull = _satellite_end(batch, first), 0.0, 0.0
        for i in range(first, end):
            cycle = batch.cycle[i] * batch.kept[i]
            joint_pull += cycle * table[i, count]
            for j in range(first, end):
                joint_power -= cycle * table[i, j] * batch.cycle[j] * batch.kept[j]
        for i in range(first, end):
            weighted = batch.cycle[i] / verdict.jump_variance[i]
            power, pull = weighted * batch.cycle[i], weighted * verdict.jump[i]
            if batch.kept[i] and joint_power < power:
                power, pull = joint_power, joint_pull
            verdict.slip_power[i], verdict.slip_pull[i] = power, pull
        first = end


@compiled
def _worst_rows(table: Array, batch: Record, gate: float) -> tuple[int, int]:
    """The one signal or whole satellite that fails by most, as a range of rows, if any fails.

    A satellite's signals share the ionosphere, so if they slip together, each vouches for the rest.
    """
    count = batch.count
    worst, largest = (0, 0), gate
    block = np.zeros((SIGNAL_COUNT, SIGNAL_COUNT + 1))
    first = 0
    while first < count and -table[count, count] > gate:
        end = _satellite_end(batch, first)
        for i in range(first, end):
            for j in range(first, end):
                block[i - first, j - first] = -table[i, j]
            block[i - first, SIGNAL_COUNT] = table[i, count]
        together = _FURTHER_SIGNAL
        for k in range(end - first):
            if not batch.kept[first + k]:
                continue
            alone = -(table[first + k, count] ** 2) / table[first + k, first + k]
            if alone > largest:
                worst, largest = (first + k, first + k + 1), alone
            together += block[k, SIGNAL_COUNT] ** 2 / block[k, k] - _FURTHER_SIGNAL
            for i in range(k + 1, end - first):
                factor = block[i, k] / block[k, k]
                for j in range(SIGNAL_COUNT + 1):
                    block[i, j] -= factor * block[k, j]
        if together > largest:
            worst, largest = (first, end), together
        first = end
    return worst


@compiled
def _fill_table(table: Array, batch: Record, covariance: Array, sizes: Array) -> None:
    count = batch.count
    for i in range(count):
        sight = vector_at(batch.sight_ecef, 3 * i)
        for j in range(count):
            table[i, j] = covariance[i, j]
        for j in range(count if sizes[MOTION] or sizes[DELAY_STEP] else 0):
            table[i, j] += sizes[MOTION] * dot(sight, vector_at(batch.sight_ecef, 3 * j))
            if satellite_key(batch.channel[i]) == satellite_key(batch.channel[j]):
                table[i, j] += sizes[DELAY_STEP] * batch.delay_sigma[i] * batch.delay_sigma[j]
        table[i, i] += sizes[NOISE] * (batch.white[i] + batch.multipath[i]) + sizes[SLIPS]
        table[i, count] = table[count, i] = batch.residual[i]
    table[count, count] = 0.0


@compiled
def _sweep(table: Array, k: int, sign: float) -> None:
    """Goodnight's sweep on one pivot. The sign −1 undoes it."""
    size, inverse = len(table), 1.0 / table[k, k]
    for i in range(size):
        if i != k:
            factor = table[i, k] * inverse
            add_row(table, i, table, k, -factor, size)
            table[i, k] = sign * factor
    for j in range(size):
        table[k, j] = table[j, k]
    table[k, k] = -inverse
