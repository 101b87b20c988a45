"""The tests that a set of integers must pass."""

import math

import numpy as np

from nav._compile import compiled
from nav.models.vectors import Array, Record

UNSURE, CONTRADICTED, FIXED = 0, 1, 2
_FIT_SIGMAS = 3.7  # chance fails the test of fit once in 10,000


@compiled
def chi_square_limit(freedom: int) -> float:
    """By Wilson and Hilferty's approximation."""
    spread = 2.0 / (9.0 * freedom)
    return freedom * (1.0 - spread + _FIT_SIGMAS * math.sqrt(spread)) ** 3


@compiled
def judge(
    best: float, second: float, success_rate: float, size: int, risk: float, tuning: Record
) -> int:
    """The success-rate test, then the tests of fit and discrimination on the squared distances."""
    if success_rate < tuning.success_rate:
        return UNSURE
    if best > chi_square_limit(size):
        return CONTRADICTED
    # The success rate speaks of the model. The odds are those of the data at hand, and shrink
    # where the best fit shows the model to be too sure.
    log_odds = 0.5 * (second - best) / max(best / size, 1.0)
    # With many ambiguities, one that differs cannot multiply the sum over all of them.
    ratio = 1.0 + (tuning.discrimination_ratio - 1.0) * min(6.0 / size, 1.0)
    return FIXED if second >= ratio * best and log_odds > -math.log(risk) else UNSURE


@compiled
def solve(covariance: Array, misses: Array) -> tuple[Array, int]:
    """Q⁻¹ m for the leading block Q, and the miss that is furthest out given all the others."""
    size = len(misses)
    inverse = np.empty((size, size))
    for i in range(size):
        for j in range(size):
            inverse[i, j] = covariance[i, j]
    for k in range(size):
        pivot, inverse[k, k] = inverse[k, k], 1.0
        for j in range(size):
            inverse[k, j] /= pivot
        for i in range(size):
            if i != k:
                factor, inverse[i, k] = inverse[i, k], 0.0
                for j in range(size):
                    inverse[i, j] -= factor * inverse[k, j]
    weighted, worst = np.zeros(size), 0
    for i in range(size):
        for j in range(size):
            weighted[i] += inverse[i, j] * misses[j]
        if weighted[i] ** 2 / inverse[i, i] > weighted[worst] ** 2 / inverse[worst, worst]:
            worst = i
    return weighted, worst
