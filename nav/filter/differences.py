"""Single differences of code and of phase, remote less local, for every signal that both have."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.batch import add_bias, add_passing, add_range, add_term, begin_row, centre, misfit
from nav.filter.state import (
    ANTENNA_OFFSET,
    BAND_OFFSETS,
    CLOSED,
    CODE_ERROR,
    CODE_OFFSETS,
    FIRST_CHANNEL,
    IONOSPHERE,
    ORBIT_ERROR,
    PHASE,
    PHASE_ERROR,
    RIPPLE,
    SHIFT,
    TIED,
    TROPOSPHERE,
    change_datum,
    count_tied,
    drop_passing,
    open_channel,
)
from nav.filter.view import carrier, twin
from nav.models.orbit import VELOCITY, rtn_axes
from nav.models.signal import (
    DISPERSIONS,
    SATELLITE_KEYS,
    SIGNAL_COUNT,
    WAVELENGTH,
    WAVELENGTHS,
    channel_key,
    is_lower_band,
)
from nav.models.vectors import Record, dot, vector_at

_NEW_AMBIGUITY_SIGMA = 100.0  # m


@compiled
def fill_differences(
    batch: Record, state: Record, kind: int, local: Record, remote: Record, tuning: Record
) -> None:
    drop_passing(state)
    if kind == PHASE:
        _open_ambiguities(state, local, remote)
    batch.count = present = 0
    for i in range(local.count):
        j = twin(local, remote, i)
        for signal in range(SIGNAL_COUNT if j >= 0 else 0):
            if kind == PHASE:
                value = carrier(remote, j, signal) - carrier(local, i, signal)
                white = remote.phase_variance[j, signal] + local.phase_variance[i, signal]
            else:
                value = remote.code[j, signal] - local.code[i, signal]
                white = remote.code_variance[j, signal] + local.code_variance[i, signal]
            if math.isnan(value):
                continue
            row, present = begin_row(batch, value), present | 1 << signal
            batch.key[row] = batch.channel[row] = channel_key(local.satellite[i], signal)
            batch.white[row], batch.group[row] = white * tuning.noise_factor**2, signal
            batch.tested[row] = kind != PHASE or state.age[PHASE, batch.key[row]] > 0
            add_range(batch, row, remote, j, 1.0)
            add_range(batch, row, local, i, -1.0)
            modelled = remote.ionosphere[j] - local.ionosphere[i]
            _add_delays(batch, row, state, kind, local.satellite[i], modelled)
            if kind == PHASE:
                _add_ambiguity(batch, row, state)
                batch.rest[row] += local.wind_up_error**2 + remote.wind_up_error**2
                _note_noise_shares(batch, row, state, local.satellite[i], tuning)
            if kind != PHASE or is_lower_band(signal):
                first = BAND_OFFSETS if kind == PHASE else CODE_OFFSETS
                _add_offsets(batch, row, state, first, local, local.satellite[i])
                _add_offsets(batch, row, state, first, remote, local.satellite[i])
    for signal in range(SIGNAL_COUNT):
        if present >> signal & 1:
            bias = centre(batch, state, signal)
            if kind == PHASE:
                bias = _count_new_cycles(batch, state, signal, bias)
            add_bias(batch, state, signal, bias)
    if kind == PHASE:
        _add_phase_centres(batch, state, local, remote, tuning)


@compiled
def _open_ambiguities(state: Record, local: Record, remote: Record) -> None:
    """Open what is new. Until a signal has a fix, count from one of its strong channels."""
    for signal in range(SIGNAL_COUNT):
        best, least, datum_variance = -1, math.inf, math.inf
        for i in range(local.count):
            j = twin(local, remote, i)
            if j < 0 or math.isnan(local.phase[i, signal] + remote.phase[j, signal]):
                continue
            key = channel_key(local.satellite[i], signal)
            if state.slot[PHASE, key] == CLOSED:
                sigma = _NEW_AMBIGUITY_SIGMA / WAVELENGTHS[signal]
                open_channel(state, PHASE, key, 0.0, sigma * sigma)
            state.seen[PHASE, key] = state.time
            variance = local.phase_variance[i, signal] + remote.phase_variance[j, signal]
            variance += state.sigma[PHASE_ERROR, key] ** 2
            if not state.age[PHASE, key]:
                variance *= 1e3  # its cycles are not counted yet
            if state.slot[PHASE, key] == TIED:
                datum_variance = variance
            if variance < least:
                best, least = key, variance
        if best >= 0 and datum_variance > 2 * least and count_tied(state, signal) < 2:
            change_datum(state, best)


@compiled
def _add_lasting(
    batch: Record, row: int, state: Record, kind: int, key: int, factor: float
) -> None:
    factor *= state.sigma[kind, key]
    if state.slot[kind, key] == CLOSED:
        batch.rest[row] += factor * factor
    else:
        add_term(batch, row, state.slot[kind, key], factor)


@compiled
def _add_offsets(
    batch: Record, row: int, state: Record, first: int, view: Record, satellite: int
) -> None:
    for axis in range(3):
        key, along = first + 3 * view.spacecraft + axis, view.sight_body[satellite, axis]
        _add_lasting(batch, row, state, ANTENNA_OFFSET, key, along)


@compiled
def _add_delays(
    batch: Record, row: int, state: Record, kind: int, satellite: int, modelled: float
) -> None:
    """The ionosphere delays the code, and advances the phase by as much."""
    dispersion = DISPERSIONS[batch.group[row]] * (-1.0 if kind == PHASE else 1.0)
    batch.value[row] -= dispersion * modelled
    own = PHASE_ERROR if kind == PHASE else CODE_ERROR
    _add_lasting(batch, row, state, own, batch.key[row], 1.0)
    _add_lasting(batch, row, state, IONOSPHERE, satellite, dispersion)
    if state.slot[IONOSPHERE, satellite] != CLOSED:
        batch.delay_sigma[row] = dispersion * state.sigma[IONOSPHERE, satellite]
    _add_lasting(batch, row, state, RIPPLE, satellite, dispersion)
    _add_lasting(batch, row, state, TROPOSPHERE, satellite, 1.0)
    for axis_key in (satellite, satellite + SATELLITE_KEYS):
        _add_lasting(batch, row, state, ORBIT_ERROR, axis_key, 1.0)
    if state.slot[SHIFT, 0] != CLOSED:
        axes = rtn_axes(vector_at(state.mean, 0), vector_at(state.mean, VELOCITY))
        for axis in range(3):
            along = dot(axes[axis], vector_at(batch.sight_ecef, 3 * row))
            _add_lasting(batch, row, state, SHIFT, axis, dispersion * along)


@compiled
def _add_ambiguity(batch: Record, row: int, state: Record) -> None:
    key, wavelength = batch.key[row], WAVELENGTHS[batch.group[row]]
    batch.value[row] -= wavelength * state.integer[key]
    batch.cycle[row], batch.least_slip[row] = wavelength, wavelength / 2
    # Where the ionosphere is free to take the rest, a cycle on each of two frequencies leaves this.
    if abs(batch.delay_sigma[row]) > wavelength / 2:
        batch.least_slip[row] = DISPERSIONS[batch.group[row]] * WAVELENGTH / 8
    if state.slot[PHASE, key] >= FIRST_CHANNEL:
        add_term(batch, row, state.slot[PHASE, key], wavelength)


@compiled
def _note_noise_shares(
    batch: Record, row: int, state: Record, satellite: int, tuning: Record
) -> None:
    """What else, beside the white noise, makes one epoch's residual differ from the last."""
    if state.slot[RIPPLE, satellite] == CLOSED:
        batch.ripple[row] = (DISPERSIONS[batch.group[row]] * state.sigma[RIPPLE, satellite]) ** 2
    key = batch.key[row]
    if tuning.on_ground and state.slot[PHASE_ERROR, key] != CLOSED:
        renewed = 1.0 - (1.0 - state.freshness[PHASE_ERROR, key]) ** 2
        variance = state.sigma[PHASE_ERROR, key] ** 2 / state.applied_scale[PHASE_ERROR]
        batch.multipath[row] = renewed * variance


@compiled
def _count_new_cycles(batch: Record, state: Record, signal: int, bias: float) -> float:
    """Take whole cycles off each new channel, so that its ambiguity is small. Returns the bias."""
    bias = 0.0 if math.isnan(bias) else bias
    for row in range(batch.count):
        if batch.group[row] == signal and not batch.tested[row]:
            cycles = np.rint((misfit(batch, row, state) - bias) / WAVELENGTHS[signal])
            state.integer[batch.key[row]] += int(cycles)
            batch.value[row] -= WAVELENGTHS[signal] * cycles
    return bias


@compiled
def _add_phase_centres(
    batch: Record, state: Record, local: Record, remote: Record, tuning: Record
) -> None:
    """This epoch's noise in the antennas' places."""
    noise = tuning.phase_centre_sigma * tuning.noise_factor
    variance = 2 * noise * noise * max(state.noise_scale[PHASE], 1.0)
    variance += local.lever_arm_error**2 + remote.lever_arm_error**2
    for axis in range(3 if variance > 0.0 else 0):
        index = add_passing(state, 0.0, variance)
        for row in range(batch.count):
            add_term(batch, row, index, batch.sight_ecef[3 * row + axis])
