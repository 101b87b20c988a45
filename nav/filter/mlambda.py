"""Integer least squares by MLAMBDA (Chang, Yang and Zhou, 2005)."""

import math

import numpy as np

from nav._compile import compiled
from nav.models.vectors import Array

_SEARCH_STEPS = 100_000
_SWAP_MARGIN = 1 - 1e-9  # keeps rounding from swapping a pair for ever


@compiled
def integer_least_squares(
    floats: Array, covariance: Array, least_rate: float
) -> tuple[Array, Array, float]:
    """The two nearest integer vectors, their squared distances, and the bootstrapped success rate.

    The rate is zero if the covariance is not positive definite or the search is cut short. Under
    `least_rate` there is no search.
    """
    n = len(floats)
    candidates, costs = np.zeros((2, n)), np.zeros(2)
    lower, variances = np.zeros((n, n)), np.zeros(n)
    if not _factorise(covariance, lower, variances):
        return candidates, costs, 0.0
    # No transform does better than equal variances with the same product.
    even = 0.0
    for i in range(n):
        even += math.log(variances[i]) / n
    if math.erf(1 / math.sqrt(8 * math.exp(even))) ** n < least_rate:
        return candidates, costs, 0.0
    fractions, back = np.zeros(n), np.zeros((n, n))
    for i in range(n):
        fractions[i] = floats[i] - np.rint(floats[i])
        back[i, i] = 1.0
    _decorrelate(lower, variances, fractions, back)
    found, success_rate = np.zeros((2, n)), 1.0
    for i in range(n):
        success_rate *= math.erf(1 / math.sqrt(8 * variances[i]))
    if success_rate < least_rate or not _search(lower, variances, fractions, found, costs):
        return candidates, costs, 0.0
    for i in range(n):
        for rank in range(2):
            candidates[rank, i] = np.rint(floats[i])
            for j in range(n):
                candidates[rank, i] += back[i, j] * found[rank, j]
    return candidates, costs, success_rate


@compiled
def _factorise(covariance: Array, lower: Array, variances: Array) -> bool:
    """Q = Lᵀ D L, where D holds each variance given all later ambiguities."""
    n = len(variances)
    for i in range(n):
        for j in range(i + 1):
            lower[i, j] = covariance[i, j]
    for i in range(n - 1, -1, -1):
        variances[i] = lower[i, i]
        if not 0.0 < variances[i] < math.inf:
            return False
        for j in range(i + 1):
            lower[i, j] /= variances[i]
        for j in range(i):
            for k in range(j + 1):
                lower[j, k] -= lower[i, j] * lower[i, k] * variances[i]
    return True


@compiled
def _decorrelate(lower: Array, variances: Array, floats: Array, back: Array) -> None:
    """The Z-transform, in place. `back` takes transformed integers to the original ones."""
    n = len(variances)
    k = n - 2
    while k >= 0:
        for i in range(k + 1, n):
            multiple = np.rint(lower[i, k])
            if multiple != 0.0:
                floats[k] -= multiple * floats[i]
                for j in range(i, n):
                    lower[j, k] -= multiple * lower[j, i]
                for j in range(n):
                    back[j, i] += multiple * back[j, k]
        link = lower[k + 1, k]
        swapped = variances[k] + link * link * variances[k + 1]
        if swapped < _SWAP_MARGIN * variances[k + 1]:
            kept, new_link = variances[k] / swapped, variances[k + 1] * link / swapped
            variances[k], variances[k + 1] = kept * variances[k + 1], swapped
            for j in range(k):
                upper, under = lower[k, j], lower[k + 1, j]
                lower[k, j], lower[k + 1, j] = under - link * upper, kept * upper + new_link * under
            lower[k + 1, k] = new_link
            for j in range(k + 2, n):
                lower[j, k], lower[j, k + 1] = lower[j, k + 1], lower[j, k]
            for j in range(n):
                back[j, k], back[j, k + 1] = back[j, k + 1], back[j, k]
            floats[k], floats[k + 1] = floats[k + 1], floats[k]
            k = min(k + 1, n - 2)
        else:
            k -= 1


@compiled
def _search(lower: Array, variances: Array, floats: Array, found: Array, costs: Array) -> bool:
    """Depth first from the last ambiguity, outward from each centre, in a shrinking ellipsoid."""
    n = len(variances)
    centre, trial, stride, above = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    costs[0] = costs[1] = math.inf
    level, entering = n - 1, True
    for _ in range(_SEARCH_STEPS):
        if entering:
            centre[level] = floats[level]
            for j in range(level + 1, n):
                centre[level] += lower[j, level] * (trial[j] - centre[j])
            trial[level] = np.rint(centre[level])
            stride[level] = 1.0 if centre[level] > trial[level] else -1.0
        miss = trial[level] - centre[level]
        cost = above[level] + miss * miss / variances[level]
        entering = cost < costs[1] and level > 0
        if entering:
            level -= 1
            above[level] = cost
            continue
        if cost < costs[1]:
            rank = 0 if cost < costs[0] else 1
            for j in range(n):
                found[1, j] = found[0, j]
                found[rank, j] = trial[j]
            costs[1] = costs[0]
            costs[rank] = cost
        elif level == n - 1:
            return True
        else:
            level += 1
        trial[level] += stride[level]
        stride[level] = -stride[level] - math.copysign(1.0, stride[level])
    return False
