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
from nav.fdir.misfit import (
    DELAY_STEP,
    MOTION,
    NOISE,
    NOTHING,
    SLIPS,
    innovation_covariance,
    misfit_cost,
)
from nav.fdir.motion import SHORTEST_SPAN
from nav.fdir.onsets import covers
from nav.filter.state import CODE, MOST_SIGNALS, PHASE
from nav.models.vectors import Array, Record

_LADDER = 10.0  # between the sizes that are tried, as variances
_RUNGS = (1, 11, 4, 2, 2)  # by hypothesis
_LEAST_GROUND_MOTION = 0.01  # m
_DISTURBANCE_ODDS = 50.0  # against a step of one σ in the ionosphere, whose tails are heavy
_LARGEST_STEP, _LARGEST_LONE_STEP = 100.0**2, 10.0**2  # on the variance of a delay
_MISFIT_SIGMAS = 3.0  # a smaller excess of χ² pays for no hypothesis

VERDICT = np.dtype(
    [
        ("moved", "i8"),  # a motion is the best explanation
        ("all_slipped", "i8"),
        ("disturbed", "i8"),  # something has happened that may have come with slips
        ("displacement_variance", "f8"),  # m² per axis, to allow for
        ("noise_factor", "f8"),  # on the white noise's variance
        ("ionosphere_step", "f8"),  # to allow for, as a share of each delay's variance
        ("step_shown", "i8"),  # nothing else could have made that step
        ("kept", "i8", MOST_SIGNALS),  # the batch's, which outlasts its being formed again
        ("jump", "f8", MOST_SIGNALS),  # each residual, given all the other kept measurements
        ("jump_variance", "f8", MOST_SIGNALS),
        ("slip_power", "f8", MOST_SIGNALS),  # the χ² that a phase's least slip would give
        ("slip_pull", "f8", MOST_SIGNALS),  # less half that, ln of the likelihood ratio for it
    ]
)


@compiled
def diagnose(verdict: Record, batch: Record, state: Record, kind: int, tuning: Record) -> None:
    """Fill the verdict, and mark the rows that are not to be used."""
    covariance = innovation_covariance(batch, state, state.noise_scale[kind])
    work = np.zeros((4, len(_RUNGS)))
    costs, chosen, sizes, least = work[0], work[1], work[2], work[3]
    doubted = np.zeros(batch.count)  # the jumps that are faults if nothing else has happened
    for hypothesis in range(len(_RUNGS)):
        costs[hypothesis] = math.inf
    costs[NOTHING], chi_square = misfit_cost(verdict, batch, covariance, sizes, tuning.gate)
    tested, failed = 0, _failures(batch)
    for i in range(batch.count):
        tested += batch.tested[i]
        if kind != CODE and could_be_slip(verdict, batch, i):
            doubted[i] = verdict.jump[i]
            least[SLIPS] = max(least[SLIPS], doubted[i] ** 2 / _LADDER, batch.least_slip[i] ** 2)
        elif kind == CODE and state.agility and not batch.kept[i]:
            doubted[i] = verdict.jump[i]
        if batch.delay_sigma[i] and not tuning.on_ground:  # it takes an orbit's speed
            least[DELAY_STEP] = 1.0
    suspect = failed or chi_square > tested + _MISFIT_SIGMAS * math.sqrt(2.0 * tested)
    suspect = suspect and tuning.fault_isolation
    impulse = tuning.unreported_impulse_sigma * max(state.span, SHORTEST_SPAN)
    least[MOTION] = _LEAST_GROUND_MOTION**2 if tuning.on_ground else impulse * impulse / 3
    least[MOTION] *= chi_square + tuning.gate * failed > tuning.manoeuvre_gate
    least[NOISE] = (_LADDER - 1.0) * state.noise_scale[kind] * tuning.adaptive_noise

    best, step, two_bands = NOTHING, 0.0, kind == PHASE and state.measured_delay > 0.0
    if suspect and failed and kind == PHASE and least[DELAY_STEP]:
        step = _step_unlike_slips(verdict, batch, covariance, two_bands, tuning.gate)
    for hypothesis in range(MOTION, len(_RUNGS) if suspect else 0):
        for rung in range(_RUNGS[hypothesis] if least[hypothesis] else 0):
            sizes[hypothesis] = least[hypothesis] * _LADDER**rung
            cost = _prior_cost(hypothesis, rung, state.failures[kind] > 0, tuning)
            cost += misfit_cost(verdict, batch, covariance, sizes, tuning.gate)[0]
            if cost < costs[hypothesis]:
                costs[hypothesis], chosen[hypothesis] = cost, sizes[hypothesis]
        sizes[hypothesis] = 0.0
        best = hypothesis if costs[hypothesis] < costs[best] else best
    # Ruled out is what has odds under the risk that is allowed for a wrong integer.
    plausible = costs[best] - 2 * math.log(1.0 - tuning.success_rate)
    verdict.moved, verdict.all_slipped = best == MOTION, costs[SLIPS] < plausible
    # Noise as large as a slip may as well be slips, unless it is still there an epoch later.
    verdict.all_slipped |= best == NOISE and least[SLIPS] > 0.0
    if best == MOTION or not verdict.all_slipped or (best == NOISE and state.failures[kind]):
        sizes[best] = chosen[best]
    # A motion that the other kinds leave in doubt, the phases will settle, unless a moving antenna
    # has lost them too.
    # The onsets weigh a small one at even odds, so they must get the rows that speak for it.
    even = costs[MOTION] - _prior_cost(MOTION, 0, False, tuning) < costs[best]
    possible = costs[MOTION] < plausible or (even and covers(state, chosen[MOTION], tuning))
    if possible and (kind == PHASE or state.agility) and (failed or best != NOTHING):
        sizes[MOTION] = chosen[MOTION]
    verdict.displacement_variance = sizes[MOTION]
    verdict.ionosphere_step = max(sizes[DELAY_STEP], step)
    verdict.step_shown = step > 0.0 or two_bands
    verdict.disturbed = best != NOTHING or failed > 0
    verdict.noise_factor = 1.0 + sizes[NOISE] / state.noise_scale[kind]
    if suspect:
        misfit_cost(verdict, batch, covariance, sizes, tuning.gate)
    for i in range(batch.count if costs[NOTHING] < plausible else 0):
        if doubted[i]:
            batch.kept[i], verdict.jump[i] = False, doubted[i]
    if kind == CODE:
        _share_blame(verdict, batch)


@compiled
def _failures(batch: Record) -> int:
    failed = 0
    for i in range(batch.count):
        failed += not batch.kept[i]
    return failed


@compiled
def _step_unlike_slips(
    verdict: Record, batch: Record, covariance: Array, two_bands: bool, gate: float
) -> float:
    """The step in the ionosphere that explains all the rejected rows where slips would not, or 0.

    Two bands show a step to be dispersive, which few slips are. One band shows only that it is no
    whole number of cycles, so it must also be of a size that the ionosphere makes.
    """
    sizes = np.zeros(len(_RUNGS))
    for i in range(batch.count):
        if batch.delay_sigma[i] and not batch.kept[i]:
            jump, cycle = abs(verdict.jump[i]), batch.cycle[i]
            size = (jump / batch.delay_sigma[i]) ** 2
            fraction = jump - cycle * max(np.rint(jump / cycle), 1.0)
            whole = fraction**2 < _MISFIT_SIGMAS**2 * verdict.jump_variance[i]
            if two_bands or (size < _LARGEST_LONE_STEP and not whole):
                sizes[DELAY_STEP] = max(sizes[DELAY_STEP], size)
    misfit_cost(verdict, batch, covariance, sizes, gate)
    return 0.0 if _failures(batch) else min(sizes[DELAY_STEP], _LARGEST_STEP)


@compiled
def _share_blame(verdict: Record, batch: Record) -> None:
    """An outlier may as well be on a row that the others do not check, so allow for it there."""
    largest = 0.0
    for i in range(batch.count):
        largest = max(largest, 0.0 if batch.kept[i] else verdict.jump[i] ** 2)
    for i in range(batch.count):
        batch.repeated[i] += min(verdict.jump_variance[i], largest)


@compiled
def _prior_cost(hypothesis: int, rung: int, failed_before: bool, tuning: Record) -> float:
    """−2 ln of the prior odds. A fault of ten times the size is mostly ten times as rare."""
    rarity = rung * math.log(_LADDER)
    if hypothesis == MOTION:
        return 2 * math.log(tuning.manoeuvre_odds) + (0.0 if tuning.on_ground else rarity)
    if hypothesis == DELAY_STEP:
        return 2 * math.log(_DISTURBANCE_ODDS) + rarity
    # Slips happen once, and noise stays. So a large step in noise is believed at its second epoch.
    if hypothesis == NOISE:
        return 0.0 if failed_before else tuning.gate + 2 * rarity
    return float(tuning.gate)


@compiled
def could_be_slip(verdict: Record, batch: Record, i: int) -> bool:
    """A rejected measurement that has jumped by more than half of the least slip."""
    return bool(
        batch.tested[i] and not batch.kept[i] and abs(verdict.jump[i]) > batch.least_slip[i] / 2
    )
