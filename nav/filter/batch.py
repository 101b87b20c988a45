"""One epoch's measurements of one kind, each as value = h x + noise."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.kalman import inner
from nav.filter.state import (
    CHANNELS,
    CLOCK,
    CLOSED,
    CODE,
    DELAY,
    DIFFUSE_VARIANCE,
    FIRST_AMBIGUITY,
    GRAPHIC,
    JITTER,
    MAX_STATES,
    PHASE,
    PHASE_BIAS,
    PRN_LIMIT,
    TIED,
    VERTICAL_DELAY,
    change_datum,
    count_tied,
    open_channel,
    reset_state,
)
from nav.filter.view import fill_partials
from nav.models.orbit import BLOCK
from nav.models.signal import WAVELENGTH, ionosphere_obliquity
from nav.models.vectors import Record, median, norm, plus, vector_at

_NEW_PHASE_VARIANCE = (100.0 / WAVELENGTH) ** 2
_CLOCK_JUMP = 100.0  # m between the code's clock and GRAPHIC's; the ionosphere stays below it
_JUMP_VARIANCE = 0.1**2
_DELAY_SHARE = 0.25  # of the noise; a smaller atmospheric error is not worth a state

BATCH = np.dtype(
    [
        ("count", "i8"),
        ("prn", "i8", CHANNELS),
        ("rows", "f8", (CHANNELS, MAX_STATES)),
        ("value", "f8", CHANNELS),
        ("variance", "f8", CHANNELS),
        ("lasting_variance", "f8", CHANNELS),  # the part that fast sampling does not average out
        ("residual", "f8", CHANNELS),
        ("sight_ecef", "f8", 3 * CHANNELS),
        # Filled by nav.fdir
        ("innovation_covariance", "f8", (CHANNELS, CHANNELS)),
        ("ambiguous", "?"),  # between a large manoeuvre and slips on every channel
        ("kept", "i8", CHANNELS),
        ("jump", "f8", CHANNELS),  # the residual, given all other kept measurements
        ("jump_variance", "f8", CHANNELS),
    ],
    align=True,
)


@compiled
def fill_batch(
    batch: Record, state: Record, kind: int, local: Record, remote: Record, tuning: Record
) -> None:
    """Form the measurements, open channels for new ones, and renew the states that have no memory.

    Clocks and the phase bias are centred afresh at each epoch, so no clock jump can upset them.
    """
    _combine(batch, state, kind, local, remote, tuning)
    bias = CLOCK if kind == GRAPHIC else PHASE_BIAS if kind == PHASE else CLOCK + 1
    reset_state(state, bias, 0.0, DIFFUSE_VARIANCE)
    if kind == PHASE:
        noise = tuning.phase_centre_sigma * tuning.noise_factor
        jitter = 2 * noise * noise * max(state.noise_scale[PHASE], 1.0)
        jitter += local.lever_arm_error * local.lever_arm_error
        jitter += remote.lever_arm_error * remote.lever_arm_error
        for k in range(3):
            reset_state(state, JITTER + k, 0.0, jitter)

    known = np.zeros(CHANNELS)
    count = 0
    for i in range(batch.count):
        batch.rows[i, bias] = 1.0
        batch.residual[i] = batch.value[i] - inner(batch.rows[i], state.mean, state.size)
        if kind == CODE or state.slot[kind, batch.prn[i]] != CLOSED:
            known[count] = batch.residual[i] - _ambiguity(state, kind, batch.prn[i])
            count += 1
    state.mean[bias] = median(known, count)
    if kind == GRAPHIC:
        _follow_code_clock(state, local.clock, count)
        _open_graphic_channels(batch, state, local, tuning)
    elif kind == PHASE:
        _open_phase_channels(batch, state)

    for i in range(batch.count):
        if kind != CODE:
            slot = state.slot[kind, batch.prn[i]]
            if kind == PHASE:
                batch.value[i] -= WAVELENGTH * state.integer[batch.prn[i]]
                if state.slot[DELAY, batch.prn[i]] != CLOSED:
                    batch.rows[i, state.slot[DELAY, batch.prn[i]]] = state.delay_sigma[batch.prn[i]]
                else:
                    batch.variance[i] += state.delay_sigma[batch.prn[i]] ** 2
            if slot >= FIRST_AMBIGUITY:
                batch.rows[i, slot] = WAVELENGTH if kind == PHASE else 1.0
        batch.residual[i] = batch.value[i] - inner(batch.rows[i], state.mean, state.size)


@compiled
def _combine(
    batch: Record, state: Record, kind: int, local: Record, remote: Record, tuning: Record
) -> None:
    scale = state.noise_scale[kind] * tuning.noise_factor * tuning.noise_factor
    baseline = norm(plus(vector_at(state.mean, BLOCK), vector_at(state.mean, 0), -1.0))
    count = 0
    for i in range(local.count):
        prn = local.prn[i]
        j = 0 if kind == GRAPHIC else remote.place[prn]
        if local.place[prn] < 0 or j < 0:
            continue
        code_multipath = tuning.code_multipath * local.multipath_gain[i]
        phase_multipath = tuning.phase_multipath * local.multipath_gain[i]
        if kind == GRAPHIC:
            value = 0.5 * (local.code[i] + local.phase[i]) - local.intercept[i]
            white = 0.25 * (local.code_variance[i] + local.phase_variance[i])
            lasting = 0.25 * code_multipath * code_multipath
        elif kind == PHASE:
            value = (remote.phase[j] - remote.intercept[j]) - (local.phase[i] - local.intercept[i])
            value += remote.ionosphere[j] - local.ionosphere[i]
            white = remote.phase_variance[j] + local.phase_variance[i]
            lasting = 2 * phase_multipath * phase_multipath
        else:
            value = (remote.code[j] - remote.intercept[j]) - (local.code[i] - local.intercept[i])
            value -= remote.ionosphere[j] - local.ionosphere[i]
            white = remote.code_variance[j] + local.code_variance[i]
            lasting = 2 * code_multipath * code_multipath
        if math.isnan(value):
            continue
        row = batch.rows[count]
        for k in range(MAX_STATES):
            row[k] = 0.0
        fill_partials(row, local, i, 1.0 if kind == GRAPHIC else -1.0, tuning)
        if kind != GRAPHIC:
            fill_partials(row, remote, j, 1.0, tuning)
        for k in range(3):
            batch.sight_ecef[3 * count + k] = local.sight_ecef[3 * i + k]
            row[JITTER + k] = row[BLOCK + k] if kind == PHASE else 0.0
        batch.prn[count], batch.value[count] = prn, value
        batch.variance[count] = scale * (white + lasting)
        batch.lasting_variance[count] = scale * lasting
        obliquity = ionosphere_obliquity(local.sine_elevation[i])
        state.delay_sigma[prn] = tuning.atmosphere_gradient * baseline * obliquity
        if kind != CODE:
            state.unseen[kind, prn] = 0.0
        count += 1
    batch.count = count


@compiled
def _ambiguity(state: Record, kind: int, prn: int) -> float:
    """An open channel's whole ambiguity, in m."""
    if kind == CODE:
        return 0.0
    slot = state.slot[kind, prn]
    value = state.mean[slot] if slot >= FIRST_AMBIGUITY else 0.0
    return float(WAVELENGTH * (state.integer[prn] + value) if kind == PHASE else value)


@compiled
def _follow_code_clock(state: Record, code_clock: float, open_count: int) -> None:
    """Where a receiver has stepped its code but not its phase, move the step to the ambiguities."""
    step = state.mean[CLOCK] - code_clock
    if open_count and abs(step) < _CLOCK_JUMP:
        return
    state.mean[CLOCK] = code_clock
    for prn in range(PRN_LIMIT):
        slot = state.slot[GRAPHIC, prn]
        if slot != CLOSED:
            state.mean[slot] += step
            state.covariance[slot, slot] += _JUMP_VARIANCE


@compiled
def _open_graphic_channels(batch: Record, state: Record, local: Record, tuning: Record) -> None:
    """Half of phase minus code is the ambiguity less the ionosphere's delay."""
    for i in range(batch.count):
        prn = batch.prn[i]
        if state.slot[GRAPHIC, prn] == CLOSED:
            k = local.place[prn]
            obliquity = ionosphere_obliquity(local.sine_elevation[k])
            delay = (tuning.ionosphere_delay + state.mean[VERTICAL_DELAY]) * obliquity
            value = 0.5 * (local.phase[k] - local.code[k]) + delay
            own = tuning.ionosphere_spread * tuning.ionosphere_delay * obliquity
            open_channel(state, GRAPHIC, prn, value, own * own + 4 * batch.variance[i])
            slot, covariance = state.size - 1, state.covariance
            for j in range(slot):
                covariance[slot, j] = covariance[j, slot] = (
                    obliquity * covariance[VERTICAL_DELAY, j]
                )
            covariance[slot, slot] += obliquity * covariance[slot, VERTICAL_DELAY]


@compiled
def _open_phase_channels(batch: Record, state: Record) -> None:
    """Open what is new. Until there is a fix, count from a strong signal."""
    best, tied_variance = 0, math.inf
    for i in range(batch.count):
        prn = batch.prn[i]
        if state.slot[PHASE, prn] == CLOSED:
            cycles = (batch.residual[i] - state.mean[PHASE_BIAS]) / WAVELENGTH
            state.integer[prn] = int(np.rint(cycles))
            open_channel(state, PHASE, prn, cycles - state.integer[prn], _NEW_PHASE_VARIANCE)
        if state.delay_sigma[prn] ** 2 > _DELAY_SHARE * batch.variance[i]:
            state.unseen[DELAY, prn] = 0.0
            if state.slot[DELAY, prn] == CLOSED:
                open_channel(state, DELAY, prn, 0.0, 1.0)
        if state.slot[PHASE, prn] == TIED:
            tied_variance = batch.variance[i]
        if batch.variance[i] < batch.variance[best]:
            best = i
    if batch.count and count_tied(state) < 2 and tied_variance > 2 * batch.variance[best]:
        state.mean[PHASE_BIAS] += WAVELENGTH * state.mean[state.slot[PHASE, batch.prn[best]]]
        change_datum(state, batch.prn[best])
