"""The time update: propagation, and planned impulses."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.process_noise import add_process_noise
from nav.filter.state import CLOSED, DELAY, GRAPHIC, PRN_LIMIT, VERTICAL_DELAY, close_channel
from nav.models.frames import eci_to_ecef
from nav.models.orbit import BLOCK, THRUST_SCALE, VELOCITY, empirical_axes, propagate
from nav.models.vectors import Array, Record, Vector, dot, norm, plus, vector_at

_LONGEST_STEP = 10.0
_VERTICAL_DELAY_TIME = 4 * 3600.0


@compiled
def time_update(
    state: Record, seconds: float, span: float, gravity: Array, sky: Record, tuning: Record
) -> None:
    """Advance by `span`, from `seconds` after the sky's reference time."""
    steps = math.ceil(span / _LONGEST_STEP)
    count = state.spacecraft_count
    axes = np.zeros((count, 2, 3, 3))
    for done in range(steps):
        step = span / steps
        for s in range(count):
            block = state.mean[s * BLOCK : (s + 1) * BLOCK]
            _store_axes(axes[s, 0], block, tuning.on_ground)
            drag = tuning.drag_area_per_mass[s]
            transition = propagate(block, seconds + done * step, step, drag, gravity, sky, tuning)
            _store_axes(axes[s, 1], block, tuning.on_ground)
            _transform(state, s * BLOCK, transition)
        separation = norm(plus(vector_at(state.mean, BLOCK), vector_at(state.mean, 0), -1.0))
        add_process_noise(state.covariance, axes, step, separation, tuning)
        for s in range(count):
            state.unmeasured[s] += step
    state.since_differences += span
    _age_channels(state, span, tuning)
    shared = tuning.ionosphere_delay**2 * (1.0 - tuning.ionosphere_spread**2)
    _fade(state, VERTICAL_DELAY, math.exp(-span / _VERTICAL_DELAY_TIME), shared)


@compiled
def apply_impulse(
    state: Record, spacecraft: int, delta_v_eci: Vector, seconds: float, sky: Record, tuning: Record
) -> None:
    """Add a planned impulse, with the doubt about its size and direction."""
    first = spacecraft * BLOCK
    delta_v = eci_to_ecef(sky, seconds, delta_v_eci)
    transition = np.zeros((BLOCK, BLOCK))
    for i in range(BLOCK):
        transition[i, i] = 1.0
    for i in range(3):
        state.mean[first + VELOCITY + i] += delta_v[i] * (1.0 + state.mean[first + THRUST_SCALE])
        transition[VELOCITY + i, THRUST_SCALE] = delta_v[i]
    _transform(state, first, transition)
    along = tuning.impulse_size_sigma * tuning.impulse_size_sigma
    across = tuning.impulse_direction_sigma * tuning.impulse_direction_sigma
    for i in range(3):
        row = first + VELOCITY + i
        state.covariance[row, row] += across * dot(delta_v, delta_v)
        for j in range(3):
            state.covariance[row, first + VELOCITY + j] += along * (delta_v[i] * delta_v[j])


@compiled
def _store_axes(out: Array, block: Array, on_ground: bool) -> None:
    axes = empirical_axes(block, on_ground)
    for axis in range(3):
        for i in range(3):
            out[axis, i] = axes[axis][i]


@compiled
def _transform(state: Record, first: int, transition: Array) -> None:
    """Σ ← Φ Σ Φᵀ, where Φ is the identity outside one spacecraft's block."""
    covariance, size = state.covariance, state.size
    rows = np.zeros((BLOCK, size))
    for i in range(BLOCK):
        for k in range(BLOCK):
            factor = transition[i, k]
            if factor != 0.0:
                for j in range(size):
                    rows[i, j] += factor * covariance[first + k, j]
    for i in range(BLOCK):
        for j in range(size):
            covariance[first + i, j] = covariance[j, first + i] = rows[i, j]
    for i in range(BLOCK):
        for j in range(i + 1):
            total = 0.0
            for k in range(BLOCK):
                total += rows[i, first + k] * transition[j, k]
            covariance[first + i, first + j] = covariance[first + j, first + i] = total


@compiled
def _age_channels(state: Record, span: float, tuning: Record) -> None:
    # GRAPHIC's ambiguities also carry the ephemeris error, so they wander.
    wander = tuning.ephemeris_wander * tuning.ephemeris_wander * span
    decay = math.exp(-span / tuning.atmosphere_time)
    for kind in range(3):
        for prn in range(PRN_LIMIT):
            slot = state.slot[kind, prn]
            if slot == CLOSED:
                continue
            state.unseen[kind, prn] += span
            if state.unseen[kind, prn] > tuning.channel_timeout:
                close_channel(state, kind, prn)
            elif kind == GRAPHIC:
                state.covariance[slot, slot] += wander
            elif kind == DELAY:
                _fade(state, slot, decay, 1.0)


@compiled
def _fade(state: Record, index: int, decay: float, variance: float) -> None:
    """One step of a Gauss-Markov state with this steady variance."""
    state.mean[index] *= decay
    for other in range(state.size):
        state.covariance[index, other] *= decay
        state.covariance[other, index] *= decay
    state.covariance[index, index] += variance * (1.0 - decay * decay)
