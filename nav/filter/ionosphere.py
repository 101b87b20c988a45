"""The difference in ionospheric delay between the two receivers, which is parts per million.

Code minus carrier, with GRAPHIC's ambiguities, gives the local receiver's slant delays but for a
shared offset. A thin shell with a vertical delay and a gradient is fitted to them at each epoch,
and then evaluated for both receivers.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.state import GRAPHIC
from nav.models.orbit import BLOCK
from nav.models.vectors import Array, Record, dot, norm, plus, unit, vector_at

_SHELL_RATIO = 0.95  # the receiver's radius over the shell's: 350 km above it
_PRIOR_SIGMAS = (100.0, 20.0, 5e-6, 5e-6, 5e-6)  # offset, vertical delay, Earth-fixed gradient
_FIT_SIGMA = 0.5  # m at the zenith; mostly the ephemeris error that the ambiguities carry
_TERMS = len(_PRIOR_SIGMAS)


@compiled
def fill_delays(local: Record, remote: Record, state: Record) -> None:
    """Set each view's `ionosphere`, the code's slant delay."""
    fit, row, projected = np.zeros(_TERMS), np.zeros(_TERMS), np.zeros(_TERMS)
    covariance = np.zeros((_TERMS, _TERMS))
    for k in range(_TERMS):
        covariance[k, k] = _PRIOR_SIGMAS[k] * _PRIOR_SIGMAS[k]
    for i in range(local.count):
        prn = local.prn[i]
        if (
            not state.slot[GRAPHIC, prn]
            or state.unseen[GRAPHIC, prn]
            or state.strikes[GRAPHIC, prn]
        ):
            continue
        _fill_row(row, local, i, state)
        miss = 0.5 * (local.code[i] - local.phase[i]) + state.mean[state.slot[GRAPHIC, prn]]
        variance = (_FIT_SIGMA * row[1]) ** 2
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
    for view in (local, remote):
        for i in range(view.count):
            _fill_row(row, view, i, state)
            view.ionosphere[i] = 0.0
            for k in range(1, _TERMS):
                view.ionosphere[i] += row[k] * fit[k]


@compiled
def _fill_row(row: Array, view: Record, i: int, state: Record) -> None:
    position, sight = (
        vector_at(state.mean, view.spacecraft * BLOCK),
        vector_at(view.sight_ecef, 3 * i),
    )
    up = unit(position)
    sine = dot(sight, up)
    lifted = plus(sight, up, max(-sine, 0.0))  # from below the horizon, take the horizon's path
    sine = max(sine, 0.0)
    slant = math.sqrt(1 - _SHELL_RATIO * _SHELL_RATIO * (1 - sine * sine))
    pierce = plus(position, lifted, norm(position) * (slant / _SHELL_RATIO - sine))
    origin = vector_at(state.mean, 0)
    offset = plus(unit(pierce), unit(origin), -1.0)
    row[0], row[1] = 1.0, 1.0 / slant
    for k in range(3):
        row[2 + k] = offset[k] * norm(origin) / slant
