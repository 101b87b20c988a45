"""Integer ambiguity resolution: acceptance tests, partial fixing, and tying channels."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.kalman import scalar_update, symmetrise
from nav.filter.mlambda import integer_least_squares
from nav.filter.state import (
    CHANNELS,
    FIRST_AMBIGUITY,
    MAX_STATES,
    PHASE,
    PRN_LIMIT,
    TIED,
    close_channel,
    count_tied,
)
from nav.filter.stillness import sharpen_if_still
from nav.models.signal import WAVELENGTH
from nav.models.vectors import Integers, Record

TIED_FOR_A_FIX = 4  # three double differences hold the baseline
_TIED_FOR_A_FIRST_FIX = 5  # one more, so that the discrimination test has something to see
_ROUTINE_RISK = 1e-8
_LEAST_NOISE_WEIGHT = 25.0  # degrees of freedom
_WIDEST_DELAY = WAVELENGTH / 7  # the atmosphere has heavy tails, which no success rate sees
_LEAST_AGE = 2  # the channel has passed one test for slips
_WIDEST_VARIANCE = 100.0  # cycles²; keeps hopeless searches from starting


FIXED, UNSURE, CONTRADICTED = 0, 1, 2


@compiled
def resolve_integers(state: Record, tuning: Record) -> bool:
    """Fix the largest set of the most certain float ambiguities that passes the tests.

    True if there is no fix because no integers lie as near as the covariance says they must.
    """
    prns = np.zeros(CHANNELS, np.int64)
    count = _candidates(state, prns)
    tied = count_tied(state)
    if tied < _TIED_FOR_A_FIRST_FIX and tuning.adaptive_noise and not _noise_is_known(state):
        return False
    contradicted = False
    for size in range(count, max(_TIED_FOR_A_FIRST_FIX - tied, 1) - 1, -1):
        outcome = _try_fix(state, prns[:size], tuning)
        if outcome == FIXED:
            return False
        contradicted = contradicted or outcome == CONTRADICTED
    if tied < _TIED_FOR_A_FIRST_FIX:
        return contradicted
    # One channel off by half a cycle must not hold the others back.
    for first in range(1, count):
        _try_fix(state, prns[first : first + 1], tuning)
    return False


@compiled
def _noise_is_known(state: Record) -> bool:
    """The success rate means nothing while the noise scale is still finding its level."""
    return bool(state.noise_weight[PHASE] >= _LEAST_NOISE_WEIGHT)


@compiled
def _candidates(state: Record, prns: Integers) -> int:
    """List the float channels in use, most certain first."""
    variances = np.zeros(CHANNELS)
    count = 0
    for prn in range(PRN_LIMIT):
        slot = state.slot[PHASE, prn]
        if slot < FIRST_AMBIGUITY or state.age[PHASE, prn] < _LEAST_AGE:
            continue
        if state.delay_sigma[prn] > _WIDEST_DELAY:
            continue
        variance = state.covariance[slot, slot]
        if state.unseen[PHASE, prn] > 0 or state.strikes[PHASE, prn] or variance > _WIDEST_VARIANCE:
            continue
        place = count
        while place > 0 and variances[place - 1] > variance:
            variances[place], prns[place] = variances[place - 1], prns[place - 1]
            place -= 1
        variances[place], prns[place] = variance, prn
        count += 1
    return count


@compiled
def judge(
    best: float, second: float, success_rate: float, size: int, risk: float, ratio: float
) -> int:
    """The success-rate test, then the discrimination tests on the two best squared distances."""
    if success_rate < 1.0 - risk:
        return UNSURE
    if best > size + 5 * math.sqrt(2.0 * size) + 8:  # about χ² at 99.99 %
        return CONTRADICTED
    # The success rate speaks of the model. The difference asks the same odds of the data at hand.
    distinct = second >= ratio * best and second - best > -2 * math.log(risk)
    return FIXED if distinct else UNSURE


@compiled
def _try_fix(state: Record, prns: Integers, tuning: Record) -> int:
    size = len(prns)
    floats, covariance = np.zeros(size), np.zeros((size, size))
    slots = np.zeros(size, np.int64)
    for i in range(size):
        slots[i] = state.slot[PHASE, prns[i]]
        floats[i] = state.mean[slots[i]]
        for j in range(i + 1):
            covariance[i, j] = covariance[j, i] = state.covariance[slots[i], slots[j]]
    if tuning.on_ground:
        sharpen_if_still(state, slots, floats, covariance)
    integers, costs, success_rate = integer_least_squares(floats, covariance)
    # Adding to a fix gains little, and happens thousands of times a day, so it must be far surer.
    risk = 1.0 - tuning.success_rate
    if count_tied(state) >= _TIED_FOR_A_FIRST_FIX:
        risk = min(risk, _ROUTINE_RISK)
    outcome = judge(costs[0], costs[1], success_rate, size, risk, tuning.discrimination_ratio)
    if outcome != FIXED:
        return outcome
    row = np.zeros(MAX_STATES)
    for i in range(size):
        prn = prns[i]
        slot = state.slot[PHASE, prn]
        row[slot] = 1.0
        scalar_update(state, row, integers[0, i], 0.0, tuning)
        row[slot] = 0.0
        close_channel(state, PHASE, prn)
        state.slot[PHASE, prn] = TIED
        state.integer[prn] += int(integers[0, i])
        state.success_rate[prn] = success_rate
    symmetrise(state)
    return FIXED
