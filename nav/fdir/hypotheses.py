"""One test among the explanations of an epoch's residuals (R2.9).

- Nothing is wrong, but for single measurements: outliers or slips.
- The antenna has moved, which shifts each residual along its line of sight.
- The noise has stepped up.
- The ionosphere has stepped, by another amount for each satellite.
- Every channel has slipped.

Each adds a covariance to the residuals', and costs −2 ln of its likelihood times its prior odds.
Single measurements may be left out under any of them, at the cost κ of the gate. The cheapest is
believed. Where another is too near to rule out, the verdict allows for both.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.fdir.motion import SHORTEST_SPAN
from nav.filter.batch import misfit
from nav.filter.kalman import inner, project
from nav.filter.state import CODE, MOST_SIGNALS, PHASE
from nav.models.signal import satellite_key
from nav.models.vectors import Array, Record, add_row, dot, padded, vector_at

_NOTHING, _MOTION, _NOISE, _IONOSPHERE, _SLIPS = range(5)
_LADDER = 10.0  # between the sizes that are tried, as variances
_RUNGS = (1, 11, 4, 2, 2)  # by hypothesis
_LEAST_GROUND_MOTION = 0.01  # m
_DISTURBANCE_ODDS = 50.0  # against a step of one σ in the ionosphere, whose tails are heavy
_MISFIT_SIGMAS = 3.0  # a smaller excess of χ² pays for no hypothesis
_LOST_DIGITS = 1e3  # undoing sweeps loses digits, so start afresh once χ² has fallen by this

VERDICT = np.dtype(
    [
        ("moved", "i8"),  # a motion is the best explanation
        ("all_slipped", "i8"),
        ("disturbed", "i8"),  # something has happened that may have come with slips
        ("displacement_variance", "f8"),  # m² per axis, to allow for
        ("noise_factor", "f8"),  # on the white noise's variance
        ("ionosphere_step", "f8"),  # to allow for, as a share of each delay's variance
        ("kept", "i8", MOST_SIGNALS),  # the batch's, which outlasts its being formed again
        ("jump", "f8", MOST_SIGNALS),  # each residual, given all the other kept measurements
        ("jump_variance", "f8", MOST_SIGNALS),
    ]
)


@compiled
def diagnose(verdict: Record, batch: Record, state: Record, kind: int, tuning: Record) -> None:
    """Fill the verdict, and mark the rows that are not to be used."""
    covariance = _innovation_covariance(batch, state, state.noise_scale[kind])
    work = np.zeros((4, len(_RUNGS)))
    costs, chosen, sizes, least = work[0], work[1], work[2], work[3]
    doubted = np.zeros(batch.count)  # the jumps that are slips if nothing else has happened
    for hypothesis in range(len(_RUNGS)):
        costs[hypothesis] = math.inf
    costs[_NOTHING], chi_square = _cost(verdict, batch, covariance, sizes, tuning.gate)
    tested = failed = 0
    for i in range(batch.count):
        tested += batch.tested[i]
        failed += not batch.kept[i]
        if kind != CODE and could_be_slip(verdict, batch, i):
            doubted[i] = verdict.jump[i]
            least[_SLIPS] = max(least[_SLIPS], doubted[i] ** 2 / _LADDER, batch.least_slip[i] ** 2)
        if batch.delay_sigma[i] and not tuning.on_ground:  # it takes an orbit's speed
            least[_IONOSPHERE] = 1.0
    suspect = failed or chi_square > tested + _MISFIT_SIGMAS * math.sqrt(2.0 * tested)
    suspect = suspect and tuning.fault_isolation
    impulse = tuning.unreported_impulse_sigma * max(state.span, SHORTEST_SPAN)
    least[_MOTION] = _LEAST_GROUND_MOTION**2 if tuning.on_ground else impulse * impulse / 3
    least[_MOTION] *= chi_square + tuning.gate * failed > tuning.manoeuvre_gate
    least[_NOISE] = (_LADDER - 1.0) * state.noise_scale[kind] * tuning.adaptive_noise

    best = _NOTHING
    for hypothesis in range(_MOTION, len(_RUNGS) if suspect else 0):
        for rung in range(_RUNGS[hypothesis] if least[hypothesis] else 0):
            sizes[hypothesis] = least[hypothesis] * _LADDER**rung
            cost = _prior_cost(hypothesis, rung, state.failures[kind] > 0, tuning)
            cost += _cost(verdict, batch, covariance, sizes, tuning.gate)[0]
            if cost < costs[hypothesis]:
                costs[hypothesis], chosen[hypothesis] = cost, sizes[hypothesis]
        sizes[hypothesis] = 0.0
        best = hypothesis if costs[hypothesis] < costs[best] else best
    # Ruled out is what has odds under the risk that is allowed for a wrong integer.
    plausible = costs[best] - 2 * math.log(1.0 - tuning.success_rate)
    verdict.moved, verdict.all_slipped = best == _MOTION, costs[_SLIPS] < plausible
    # Noise as large as a slip may as well be slips, unless it is still there an epoch later.
    verdict.all_slipped |= best == _NOISE and least[_SLIPS] > 0.0
    if best == _MOTION or not verdict.all_slipped or (best == _NOISE and state.failures[kind]):
        sizes[best] = chosen[best]
    # A motion that the other kinds leave in doubt, the phases will settle.
    if costs[_MOTION] < plausible and kind == PHASE and (failed or best != _NOTHING):
        sizes[_MOTION] = chosen[_MOTION]
    verdict.displacement_variance, verdict.ionosphere_step = sizes[_MOTION], sizes[_IONOSPHERE]
    verdict.disturbed = best != _NOTHING or failed > 0
    verdict.noise_factor = 1.0 + sizes[_NOISE] / state.noise_scale[kind]
    if suspect:
        _cost(verdict, batch, covariance, sizes, tuning.gate)
    for i in range(batch.count if costs[_NOTHING] < plausible else 0):
        if doubted[i]:
            batch.kept[i], verdict.jump[i] = False, doubted[i]


@compiled
def _prior_cost(hypothesis: int, rung: int, failed_before: bool, tuning: Record) -> float:
    """−2 ln of the prior odds. A fault of ten times the size is mostly ten times as rare."""
    rarity = rung * math.log(_LADDER)
    if hypothesis == _MOTION:
        return 2 * math.log(tuning.manoeuvre_odds) + (0.0 if tuning.on_ground else rarity)
    if hypothesis == _IONOSPHERE:
        return 2 * math.log(_DISTURBANCE_ODDS) + rarity
    # Slips happen once, and noise stays. So a large step in noise is believed at its second epoch.
    if hypothesis == _NOISE:
        return 0.0 if failed_before else tuning.gate + 2 * rarity
    return float(tuning.gate)


@compiled
def could_be_slip(verdict: Record, batch: Record, i: int) -> bool:
    """A rejected measurement that has jumped by more than half of the least slip."""
    return bool(
        batch.tested[i] and not batch.kept[i] and abs(verdict.jump[i]) > batch.least_slip[i] / 2
    )


@compiled
def _innovation_covariance(batch: Record, state: Record, scale: float) -> Array:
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
def _cost(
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
        worst, largest = -1, gate
        for i in range(count):
            ratio = -(table[i, count] ** 2) / table[i, i]
            if batch.kept[i] and ratio > largest:
                worst, largest = i, ratio
        if worst < 0:
            break
        batch.kept[worst] = False
        _sweep(table, worst, -1.0)
        cost -= math.log(table[worst, worst])
    for i in range(count):
        if batch.kept[i]:
            verdict.jump_variance[i] = -1.0 / table[i, i]
            verdict.jump[i] = table[i, count] * verdict.jump_variance[i]
        else:
            verdict.jump[i], verdict.jump_variance[i] = table[i, count], table[i, i]
            # A fault of any size is as likely as one of ten times that size, or a tenth.
            usual = max(4 * batch.least_slip[i] ** 2, 4 * gate * table[i, i])
            cost += gate + math.log(table[i, i] * max(table[i, count] ** 2 / usual, 1.0))
    return cost - table[count, count], -table[count, count]


@compiled
def _fill_table(table: Array, batch: Record, covariance: Array, sizes: Array) -> None:
    count = batch.count
    for i in range(count):
        sight = vector_at(batch.sight_ecef, 3 * i)
        for j in range(count):
            table[i, j] = covariance[i, j]
        for j in range(count if sizes[_MOTION] or sizes[_IONOSPHERE] else 0):
            table[i, j] += sizes[_MOTION] * dot(sight, vector_at(batch.sight_ecef, 3 * j))
            if satellite_key(batch.channel[i]) == satellite_key(batch.channel[j]):
                table[i, j] += sizes[_IONOSPHERE] * batch.delay_sigma[i] * batch.delay_sigma[j]
        table[i, i] += sizes[_NOISE] * (batch.white[i] + batch.multipath[i]) + sizes[_SLIPS]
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
