"""The difference in ionospheric delay between the two receivers, which is parts per million.

The local receiver's slant delays are known but for a shared offset: from two codes, or from code
minus carrier with GRAPHIC's ambiguities. A thin shell with a vertical delay and a gradient is
fitted to them at each epoch, and then evaluated for both receivers.
"""

import numpy as np

from nav._compile import compiled
from nav.filter.state import CARRIER
from nav.filter.view import carrier
from nav.models.ionosphere import pierce_shell
from nav.models.orbit import BLOCK
from nav.models.signal import DISPERSIONS, PRN_LIMIT, SYSTEM_COUNT
from nav.models.vectors import Array, Record, norm, plus, unit, vector_at

# The vertical delay, its Earth-fixed gradient, and an offset for each system
_PRIOR_SIGMAS = (20.0, 5e-6, 5e-6, 5e-6, *[100.0] * SYSTEM_COUNT)
_SHELL_TERMS, _TERMS = 4, len(_PRIOR_SIGMAS)
_STRENGTH_TIME = 100.0  # s; smooths the vertical delay that scales the errors
_FIT_SIGMA = 0.5  # m at the zenith; code noise, or the ephemeris error that the ambiguities carry


@compiled
def fit_shell(local: Record, remote: Record, state: Record) -> None:
    """Set each view's `ionosphere`, the code's slant delay."""
    work = np.zeros((3 + _TERMS, _TERMS))
    fit, row, projected, covariance = work[0], work[1], work[2], work[3:]
    for k in range(_TERMS):
        covariance[k, k] = _PRIOR_SIGMAS[k] * _PRIOR_SIGMAS[k]
    for i in range(local.count):
        key = local.satellite[i]
        slot, system = state.slot[CARRIER, key], key // PRN_LIMIT
        if not slot or state.seen[CARRIER, key] < state.time or state.strikes[CARRIER, key]:
            continue
        first, second = state.combination[system, 0], state.combination[system, 1]
        if first == second:
            miss = 0.5 * (local.code[i, first] - carrier(local, i, first)) + state.mean[slot]
            miss /= DISPERSIONS[first]
        else:
            miss = local.code[i, second] - local.code[i, first]
            miss /= DISPERSIONS[second] - DISPERSIONS[first]
        _fill_row(row, local, i, state)
        for k in range(SYSTEM_COUNT):
            row[_SHELL_TERMS + k] = k == system
        variance = (_FIT_SIGMA * row[0]) ** 2
        for k in range(_TERMS):
            miss -= row[k] * fit[k]
            projected[k] = 0.0
            for j in range(_TERMS):
                projected[k] += covariance[k, j] * row[j]
            variance += row[k] * projected[k]
        for k in range(_TERMS):
            fit[k] += projected[k] * miss / variance
            for j in range(_TERMS):
                covariance[k, j] -= projected[k] * projected[j] / variance
    memory = min(state.span / _STRENGTH_TIME, 1.0) if state.vertical_delay else 1.0
    state.vertical_delay += memory * (fit[0] - state.vertical_delay)
    for view in (local, remote):
        for i in range(view.count):
            _fill_row(row, view, i, state)
            view.ionosphere[i] = 0.0
            for k in range(_SHELL_TERMS):
                view.ionosphere[i] += row[k] * fit[k]


@compiled
def _fill_row(row: Array, view: Record, i: int, state: Record) -> None:
    position, origin = vector_at(state.mean, view.spacecraft * BLOCK), vector_at(state.mean, 0)
    pierce, obliquity = pierce_shell(position, vector_at(view.sight_ecef, 3 * i))
    offset = plus(pierce, unit(origin), -1.0)
    row[0] = obliquity
    for k in range(3):
        row[1 + k] = offset[k] * norm(origin) * obliquity
