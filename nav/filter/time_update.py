"""The time update: propagation, planned burns, and the ageing of channels."""

import math

import numpy as np

from nav._compile import compiled
from nav._lanes import LANES, load, store
from nav.filter.baseline import allow_impulse
from nav.filter.process_noise import add_process_noise
from nav.filter.state import (
    FIRST_CHANNEL,
    ONSETS,
    PHASE,
    TIED,
    VERTICAL_DELAY,
    add_state,
    close_channel,
)
from nav.models.frames import body_position_ecef, eci_to_ecef
from nav.models.orbit import BLOCK, THRUST_SCALE, VELOCITY, propagate, rtn_axes
from nav.models.signal import CHANNEL_KEYS
from nav.models.vectors import Array, Record, Vector, add_row, dot, padded, vector_at

_LONGEST_STEP = 10.0
_VERTICAL_DELAY_TIME = 4 * 3600.0


@compiled
def time_update(
    state: Record, seconds: float, span: float, gravity: Array, sky: Record, tuning: Record
) -> None:
    """Advance by `span`, from `seconds` after the sky's reference time."""
    if tuning.on_ground:
        _coast(state, span)
    else:
        steps = math.ceil(span / _LONGEST_STEP)
        for done in range(steps):
            _orbit(state, seconds + done * span / steps, span / steps, gravity, sky, tuning)
    state.time += span
    for s in range(state.spacecraft_count):
        state.unmeasured[s] += span
    _close_stale_channels(state, state.time - tuning.channel_timeout)
    decay = math.exp(-span / _VERTICAL_DELAY_TIME)
    add_state(state, VERTICAL_DELAY, VERTICAL_DELAY, decay - 1.0)
    renewed = tuning.ionosphere_sigma**2 * (1.0 - decay * decay)
    state.covariance[VERTICAL_DELAY, VERTICAL_DELAY] += renewed


@compiled
def _coast(state: Record, span: float) -> None:
    """On the ground: a steady velocity, and white acceleration unless the antennas are still."""
    for s in range(state.spacecraft_count):
        for k in range(s * BLOCK, s * BLOCK + 3):
            add_state(state, k, k + VELOCITY, span)
        allow_impulse(state, s, s, state.agility * span, span)


@compiled
def _orbit(
    state: Record, seconds: float, step: float, gravity: Array, sky: Record, tuning: Record
) -> None:
    axes = np.empty((state.spacecraft_count, 2, 3, 3))
    for s in range(state.spacecraft_count):
        block, thrust_eci = (
            state.mean[s * BLOCK : (s + 1) * BLOCK],
            vector_at(state.thrust_eci[s], 0),
        )
        _store_axes(axes[s, 0], block)
        area = tuning.area_per_mass[s]
        transition = propagate(block, seconds, step, area, thrust_eci, gravity, sky, tuning)
        _store_axes(axes[s, 1], block)
        _transform(state, s * BLOCK, transition)
        if state.thrust_duration[s] > 0.0:
            # White noise that adds up, over the whole arc, to the error of its Δv
            thrust = eci_to_ecef(sky, seconds, thrust_eci)
            _add_burn_noise(state, s * BLOCK, thrust, state.thrust_duration[s] * step, step, tuning)
    add_process_noise(state, axes, step, body_position_ecef(sky, seconds, sky.sun_eci), tuning)


@compiled
def apply_impulse(
    state: Record, spacecraft: int, delta_v_eci: Vector, seconds: float, sky: Record, tuning: Record
) -> None:
    """Add a planned impulse, with the doubt about its size and direction."""
    first = spacecraft * BLOCK
    delta_v = eci_to_ecef(sky, seconds, delta_v_eci)
    for i in range(3):
        state.mean[first + VELOCITY + i] += delta_v[i]
        add_state(state, first + VELOCITY + i, first + THRUST_SCALE, delta_v[i])
    _add_burn_noise(state, first, delta_v, 1.0, 0.0, tuning)


@compiled
def _add_burn_noise(
    state: Record, first: int, burn: Vector, weight: float, span: float, tuning: Record
) -> None:
    along, across = tuning.impulse_size_sigma**2, tuning.impulse_direction_sigma**2
    for i in range(3):
        for j in range(3):
            entry = weight * (along * (burn[i] * burn[j]) + (i == j) * across * dot(burn, burn))
            state.covariance[first + i, first + j] += entry * span * span / 3
            state.covariance[first + i, first + VELOCITY + j] += entry * span / 2
            state.covariance[first + VELOCITY + j, first + i] += entry * span / 2
            state.covariance[first + VELOCITY + i, first + VELOCITY + j] += entry


@compiled
def _store_axes(out: Array, block: Array) -> None:
    axes = rtn_axes(vector_at(block, 0), vector_at(block, VELOCITY))
    for axis in range(3):
        for i in range(3):
            out[axis, i] = axes[axis][i]


@compiled
def _transform(state: Record, first: int, transition: Array) -> None:
    """Σ ← Φ Σ Φᵀ, where Φ is the identity outside one spacecraft's block."""
    covariance, size = state.covariance, state.size
    rows, signatures = np.zeros((BLOCK, padded(size))), np.zeros((BLOCK, 6 * ONSETS))
    for i in range(BLOCK):
        for k in range(BLOCK):
            factor = transition[i, k]
            if factor != 0.0:
                add_row(rows, i, covariance, first + k, factor, size)
                add_row(signatures, i, state.signatures, first + k, factor, 6 * ONSETS)
    for i in range(BLOCK):
        for j in range(size):
            covariance[first + i, j] = covariance[j, first + i] = rows[i, j]
        for j in range(0, 6 * ONSETS, LANES):
            store(state.signatures, (first + i, j), load(signatures, (i, j)))
    for i in range(BLOCK):
        for j in range(i + 1):
            total = 0.0
            for k in range(BLOCK):
                total += rows[i, first + k] * transition[j, k]
            covariance[first + i, first + j] = covariance[first + j, first + i] = total


@compiled
def _close_stale_channels(state: Record, earliest: float) -> None:
    for slot in range(state.size - 1, FIRST_CHANNEL - 1, -1):
        kind, key = state.owner[slot, 0], state.owner[slot, 1]
        if state.seen[kind, key] < earliest:
            close_channel(state, kind, key)
    for key in range(CHANNEL_KEYS):
        if state.slot[PHASE, key] == TIED and state.seen[PHASE, key] < earliest:
            close_channel(state, PHASE, key)
