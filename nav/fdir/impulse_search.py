"""Finds an unreported impulse too small to fail the gate, and tells its time and size.

Each of the last few epochs keeps a hypothesis: that the relative motion was as estimated until
then, and that an impulse followed before the next. Every epoch's phase residuals, reduced to a
displacement, add to each hypothesis's likelihood. When together they are far likelier than no
impulse, the state takes their weighted mean and spread.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.fdir.gating import displacement_evidence
from nav.fdir.isolation import report_manoeuvre
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Array, Record, cross, dot, scaled, vector_at

_HYPOTHESES = 16
_SPACING = 9.5  # s between hypotheses at least, whatever the data rate
_LONGEST_AGE = 200.0  # s; relative motion is a straight line for so long
_ONSETS = 4  # times tried within each hypothesis's span
_SIZES = (0.3, 1.0)  # priors tried, as shares of `unreported_impulse_sigma`
_WIDENING = 2.0  # on the spread, as the filter goes on to use this epoch again

#: With t the time since a hypothesis's first epoch, g the pull and M its information:
SEARCH = np.dtype(
    [
        ("newest", "i8"),
        ("lead", "f8", _HYPOTHESES),  # s from the epoch before to its first; zero if unused
        ("age", "f8", _HYPOTHESES),  # t now
        ("absorbed", "f8", (_HYPOTHESES, 6)),  # what the filter has corrected since, carried on
        ("log_odds", "f8", _HYPOTHESES),  # for an impulse of zero
        ("pulls", "f8", (_HYPOTHESES, 2, 3)),  # Σ g and Σ t g
        ("information", "f8", (_HYPOTHESES, 3, 9)),  # Σ M, Σ t M and Σ t² M
    ]
)


@compiled
def abandon_search(search: Record) -> None:
    for h in range(_HYPOTHESES):
        search.lead[h] = 0.0


@compiled
def note_correction(search: Record, correction: Array) -> None:
    """Tell the hypotheses how an update has moved the relative position and velocity."""
    for h in range(_HYPOTHESES):
        for k in range(6):
            search.absorbed[h, k] += correction[k]


@compiled
def find_impulse(search: Record, batch: Record, state: Record, tuning: Record) -> bool:
    """Weigh one more epoch of gated single differences. True if that changed the state."""
    pull, information = np.zeros(3), np.zeros(9)
    displacement_evidence(batch, pull, information)
    _accumulate(search, min(state.since_differences, 2 * _LONGEST_AGE), pull, information)
    mean, spread = np.zeros(6), np.zeros((6, 6))
    if not _weigh(search, tuning, mean, spread) > math.log(tuning.manoeuvre_odds):
        return False
    # Either spacecraft may have fired: each takes half, and their common motion the doubt.
    for a in range(2):
        for i in range(6):
            state.mean[a * BLOCK + i] += (a - 0.5) * mean[i]
            for b in range(2):
                for j in range(6):
                    relative = _WIDENING * spread[i, j] if a == b else -_WIDENING * spread[i, j]
                    common = _WIDENING * spread[i, j] + mean[i] * mean[j]
                    state.covariance[a * BLOCK + i, b * BLOCK + j] += 0.25 * (common + relative)
    abandon_search(search)
    report_manoeuvre(state)
    return True


@compiled
def _accumulate(search: Record, span: float, pull: Array, information: Array) -> None:
    for h in range(_HYPOTHESES):
        search.age[h] += span
        for k in range(3):
            search.absorbed[h, k] += span * search.absorbed[h, VELOCITY + k]
        if search.age[h] > _LONGEST_AGE:
            search.lead[h] = 0.0
    newest = search.newest
    if 0.0 < span < _LONGEST_AGE and (search.lead[newest] == 0.0 or search.age[newest] > _SPACING):
        newest = search.newest = (newest + 1) % _HYPOTHESES
        search.lead[newest], search.age[newest], search.log_odds[newest] = span, 0.0, 0.0
        for k in range(6):
            search.absorbed[newest, k] = search.pulls[newest, k // 3, k % 3] = 0.0
        for k in range(27):
            search.information[newest, k // 9, k % 9] = 0.0
    for h in range(_HYPOTHESES):
        age, absorbed = search.age[h], vector_at(search.absorbed[h], 0)
        for i in range(3):
            restored = dot(vector_at(information, 3 * i), absorbed)
            search.log_odds[h] -= absorbed[i] * (pull[i] + 0.5 * restored)
            search.pulls[h, 0, i] += pull[i] + restored
            search.pulls[h, 1, i] += age * (pull[i] + restored)
        for k in range(9):
            search.information[h, 0, k] += information[k]
            search.information[h, 1, k] += age * information[k]
            search.information[h, 2, k] += age * age * information[k]


@compiled
def _weigh(search: Record, tuning: Record, mean: Array, spread: Array) -> float:
    """The log of the odds for an impulse, and the mean and covariance of the state's correction."""
    normal, pull, shift = np.zeros(9), np.zeros(3), np.zeros(6)
    total, reference = 0.0, 0.0  # the sum of the odds is total · exp(reference)
    for h in range(_HYPOTHESES):
        for trial in range(_ONSETS * len(_SIZES) if search.lead[h] > 0.0 else 0):
            early = search.lead[h] * (trial % _ONSETS + 0.5) / _ONSETS
            prior = (_SIZES[trial // _ONSETS] * tuning.unreported_impulse_sigma) ** 2
            sums = search.information[h]
            for k in range(9):
                normal[k] = early * (early * sums[0, k] + 2 * sums[1, k]) + sums[2, k]
            for i in range(3):
                normal[4 * i] += 1.0 / prior
                pull[i] = early * search.pulls[h, 0, i] + search.pulls[h, 1, i]
            x, y, z = vector_at(normal, 0), vector_at(normal, 3), vector_at(normal, 6)
            determinant = dot(x, cross(y, z))
            adjugate = cross(y, z), cross(z, x), cross(x, y)
            since = early + search.age[h]
            log_odds = search.log_odds[h] - 0.5 * math.log(determinant * prior * prior * prior)
            for i in range(3):
                delta_v = dot(scaled(adjugate[i], 1.0 / determinant), vector_at(pull, 0))
                log_odds += 0.5 * delta_v * pull[i]
                shift[i] = since * delta_v - search.absorbed[h, i]
                shift[VELOCITY + i] = delta_v - search.absorbed[h, VELOCITY + i]
            if not log_odds > reference:
                if not log_odds > 0.0:
                    continue
                kept, weight = 1.0, math.exp(log_odds - reference)
            else:
                kept, weight, reference = math.exp(reference - log_odds), 1.0, log_odds
            total = kept * total + weight
            for i in range(6):
                mean[i] = kept * mean[i] + weight * shift[i]
                for j in range(6):
                    lever = (since if i < 3 else 1.0) * (since if j < 3 else 1.0)
                    doubt = lever * adjugate[i % 3][j % 3] / determinant
                    spread[i, j] = kept * spread[i, j] + weight * (doubt + shift[i] * shift[j])
    if total == 0.0:
        return -math.inf
    for i in range(6):
        mean[i] /= total
    for i in range(6):
        for j in range(i + 1):
            spread[i, j] = spread[j, i] = spread[i, j] / total - mean[i] * mean[j]
    return reference + math.log(total / (_ONSETS * len(_SIZES)))
