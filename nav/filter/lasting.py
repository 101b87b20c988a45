"""The errors of the single differences that last from one epoch to the next.

Each is a Gauss-Markov process of unit variance, which enters the measurements times its σ. One
that is small beside the white noise gets no state, and counts as white. An antenna's always has a
state: the white noise averages out over a pass, and leaves it.
"""

import math

import numpy as np

from nav._compile import compiled
from nav._lanes import LANES, load, store
from nav.filter.state import (
    ANTENNA_OFFSET,
    BAND_OFFSETS,
    CLOSED,
    CODE_ERROR,
    CODE_OFFSETS,
    FIRST_CHANNEL,
    IONOSPHERE,
    KINDS,
    ONSETS,
    ORBIT_ERROR,
    PHASE,
    PHASE_ERROR,
    RIPPLE,
    SHIFT,
    TIED,
    TROPOSPHERE,
    add_state,
    append_state,
    count_tied,
    open_channel,
)
from nav.filter.view import twin
from nav.models.antenna import PATTERN_OFFSET
from nav.models.ionosphere import ionosphere_obliquity
from nav.models.orbit import BLOCK
from nav.models.signal import (
    DISPERSIONS,
    PRN_LIMIT,
    SATELLITE_KEYS,
    SIGNAL_COUNT,
    SYSTEM_COUNT,
    WAVELENGTH,
    WAVELENGTHS,
    channel_key,
    is_lower_band,
    satellite_key,
)
from nav.models.troposphere import troposphere_obliquity
from nav.models.vectors import (
    Record,
    Vector,
    add_row,
    cross,
    dot,
    norm,
    padded,
    plus,
    scaled,
    unit,
    vector_at,
)

#: The ionosphere has heavy tails. Past this σ, its model cannot vouch for an integer.
WIDEST_TRUSTED_DELAY = WAVELENGTH / 7
DELAY_TAIL = 3.0  # on its σ, where it cannot be trusted
_WORTH_A_STATE = 0.25  # of the white noise's variance
_USUAL_DELAY = 10.0  # m; `atmosphere_gradient` is for a vertical delay of up to this
_TROPOSPHERE_TIME = 1500.0  # s
_ORBIT_TIME = 6 * 3600.0  # half a GNSS orbit
_PRECISE_SIGMA = 0.05  # m; of a tabulated orbit
_SHIFT_TIME = 3000.0
_RIPPLE_REACH = 20e3  # m; receivers further apart see unrelated structure
_POLAR_CAP = math.cos(math.radians(70.0))
_STEEPEST_AT_POLE = 100.0
_ORBITAL_RATE = 1.1e-3  # rad/s


@compiled
def antenna_variance(
    multipath: float, pattern: float, clearness: float, tuning: Record
) -> tuple[float, float]:
    """One antenna's lasting variance, and multipath's share of it."""
    reflected = (multipath / clearness) ** 2
    total = reflected + pattern * pattern
    return total * tuning.noise_factor**2, reflected / total if total > 0.0 else 0.0


@compiled
def has_wild_ionosphere(state: Record, satellite: int, tuning: Record) -> bool:
    """Whether its delay may step by a cycle. An orbit can cross that much between two epochs."""
    return bool(state.slot[IONOSPHERE, satellite] != CLOSED and not tuning.on_ground)


@compiled
def orbit_errors(local: Record, i: int, tuning: Record) -> tuple[Vector, Vector]:
    """One σ of a satellite's position to its east, and to its north."""
    up = unit(vector_at(local.transmitter_ecef, 3 * i))
    sigma = _PRECISE_SIGMA if local.table_step[i] else tuning.ephemeris_sigma
    east = scaled(unit(cross((0.0, 0.0, 1.0), up)), sigma)
    return east, cross(up, east)


@compiled
def _polar_steepening(position_ecef: Vector) -> float:
    """The delay varies with local time, whose hours crowd together towards the poles."""
    cosine = math.hypot(position_ecef[0], position_ecef[1]) / norm(position_ecef)
    return max(_POLAR_CAP / max(cosine, _POLAR_CAP / _STEEPEST_AT_POLE), 1.0)


@compiled
def renew_errors(state: Record, local: Record, remote: Record, tuning: Record) -> None:
    """Find each lasting error's σ at this epoch, open those that matter, and age the rest."""
    baseline = norm(plus(vector_at(state.mean, BLOCK), vector_at(state.mean, 0), -1.0))
    strength = max(state.vertical_delay / _USUAL_DELAY, 1.0)
    gradient = tuning.atmosphere_gradient * strength
    wide = gradient * baseline > WIDEST_TRUSTED_DELAY and not tuning.on_ground
    # What was measured before an outage has gone with its states.
    unmeasured = wide and not (state.measured_delay and state.slot[IONOSPHERE].any())
    for system in range(SYSTEM_COUNT if unmeasured else 0):
        # Until two bands have measured a wide delay, nothing shows that it is not disturbed.
        if tuning.adaptive_noise and state.combination[system, 0] != state.combination[system, 1]:
            state.noise_scale[IONOSPHERE] = max(state.noise_scale[IONOSPHERE], DELAY_TAIL**2)
    polar = _polar_steepening(vector_at(state.mean, 0))
    # Passing a pole, an orbit sweeps through those hours as much faster.
    sweep = 0.0 if tuning.on_ground else (polar - 1.0) * _ORBITAL_RATE / _POLAR_CAP
    least_white, bands = math.inf, 0
    for i in range(local.count):
        j, key, sine = twin(local, remote, i), local.satellite[i], local.sine_elevation[i]
        if j < 0:
            continue
        turn = max(local.turn[i], remote.turn[j]) / tuning.pattern_angle
        clear, code_clear = (
            local.clearness[i],
            min(local.code_clearness[i], remote.code_clearness[j]),
        )
        signals, quietest = 0, math.inf
        for signal in range(SIGNAL_COUNT):
            if math.isnan(local.code[i, signal] + remote.code[j, signal]):
                continue
            channel, signals = channel_key(key, signal), signals + 1
            white = local.phase_variance[i, signal] + remote.phase_variance[j, signal]
            quietest, bands = min(quietest, white), bands | 1 << int(is_lower_band(signal))
            multipath = tuning.phase_multipath * WAVELENGTHS[signal] / WAVELENGTH
            own, share = antenna_variance(multipath, tuning.phase_pattern_sigma, clear, tuning)
            rate, change = share / max(tuning.multipath_time, 1e-3), (1.0 - share) * turn
            _renew(state, PHASE_ERROR, channel, 2 * own, 0.0, rate, change, tuning)
            own, share = antenna_variance(
                tuning.code_multipath, tuning.code_pattern_sigma, code_clear, tuning
            )
            rate, change = share / max(tuning.multipath_time, 1e-3), (1.0 - share) * turn
            _renew(state, CODE_ERROR, channel, 2 * own, 0.0, rate, change, tuning)
        least_white = min(least_white, quietest)
        slant = polar * gradient * ionosphere_obliquity(sine)
        rate = 1.0 / tuning.atmosphere_time + sweep
        _renew(state, IONOSPHERE, key, (slant * baseline) ** 2, quietest, rate, 0.0, tuning)
        # The ripple is white, so it needs a state only where two signals share it.
        ripple = 0.0 if tuning.on_ground else slant / strength * min(baseline, _RIPPLE_REACH)
        white = quietest if signals > 1 else math.inf
        _renew(state, RIPPLE, key, ripple**2, white, 0.0, math.inf, tuning)
        delay = tuning.troposphere_gradient * baseline * troposphere_obliquity(sine)
        _renew(state, TROPOSPHERE, key, delay**2, quietest, 1.0 / _TROPOSPHERE_TIME, 0.0, tuning)
        # The receivers see an orbit's error from two directions. So this σ has a sign.
        parallax = plus(
            vector_at(remote.sight_ecef, 3 * j), vector_at(local.sight_ecef, 3 * i), -1.0
        )
        for axis, error_ecef in enumerate(orbit_errors(local, i, tuning)):
            axis_key, most = key + axis * SATELLITE_KEYS, (norm(error_ecef) * norm(parallax)) ** 2
            _renew(state, ORBIT_ERROR, axis_key, most, quietest, 1.0 / _ORBIT_TIME, 0.0, tuning)
            state.sigma[ORBIT_ERROR, axis_key] = dot(parallax, error_ecef)
    state.measured_delay = gradient * baseline if bands == 3 else 0.0
    shift = tuning.atmosphere_bias * polar * gradient * baseline
    rate = 1.0 / _SHIFT_TIME + sweep
    for axis in range(3):
        _renew(state, SHIFT, axis, shift * shift, least_white, rate, 0.0, tuning)
    # The baseline is that of the upper band's phase. Each other signal has a pattern of its own.
    band = tuning.band_offset_sigma**2 / 2 + 2 * (PATTERN_OFFSET * tuning.phase_pattern_sigma) ** 2
    code = (PATTERN_OFFSET * tuning.code_pattern_sigma) ** 2
    for k in range(6):
        _renew(state, ANTENNA_OFFSET, CODE_OFFSETS + k, code, 0.0, 0.0, 0.0, tuning)
        if bands == 3:
            _renew(state, ANTENNA_OFFSET, BAND_OFFSETS + k, band, 0.0, 0.0, 0.0, tuning)
    _fade(state)


@compiled
def _renew(
    state: Record,
    kind: int,
    key: int,
    variance: float,
    white: float,
    rate: float,
    change: float,
    tuning: Record,
) -> None:
    """It loses its memory at `rate` per second, and by `change` besides."""
    variance *= state.noise_scale[kind]
    state.sigma[kind, key] = math.sqrt(variance)
    if state.slot[kind, key] != CLOSED:
        elapsed = state.time - state.seen[kind, key]
        state.freshness[kind, key] = -math.expm1(-rate * elapsed - change)
        state.seen[kind, key] = state.time
    elif variance > _WORTH_A_STATE * white * tuning.noise_factor**2:
        open_channel(state, kind, key, 0.0, 1.0)
        state.freshness[kind, key] = 1.0


@compiled
def _fade(state: Record) -> None:
    """One Gauss-Markov step. A new scale changes a state's unit, not the error that it holds."""
    covariance, factors = state.covariance, np.ones((2, padded(state.size)))
    fading = False
    for slot in range(FIRST_CHANNEL, state.size):
        kind, key = state.owner[slot, 0], state.owner[slot, 1]
        if PHASE_ERROR <= kind <= ANTENNA_OFFSET:
            fading = True
            if state.seen[kind, key] == state.time:
                factors[1, slot] = 1.0 - state.freshness[kind, key]
            rescaling = math.sqrt(state.applied_scale[kind] / state.noise_scale[kind])
            factors[0, slot] = factors[1, slot] * rescaling
    missed = 1.0 - state.applied_scale[PHASE_ERROR] / state.noise_scale[PHASE_ERROR]
    for kind in range(KINDS):
        state.applied_scale[kind] = state.noise_scale[kind]
    for i in range(state.size if fading else 0):
        factor = factors[0, i]
        for j in range(0, state.size, LANES):
            store(covariance, (i, j), load(covariance, (i, j)) * (factor * load(factors, (0, j))))
        covariance[i, i] += 1.0 - factors[1, i] ** 2
        if factor != 1.0:
            state.mean[i] *= factor
            add_row(state.signatures, i, state.signatures, i, factor - 1.0, 6 * ONSETS)
    for slot in range(FIRST_CHANNEL, state.size if missed > 0.0 else 0):
        if state.owner[slot, 0] == PHASE_ERROR:
            hide_in_ambiguities(state, slot, missed * factors[1, slot] ** 2)


@compiled
def hide_in_ambiguities(state: Record, slot: int, variance: float) -> None:
    """Add to a phase's error, or to a satellite's delay, what has been there all along.

    It went unseen because float ambiguities took it, so a fixed one rules it out.
    """
    kind, key = state.owner[slot, 0], state.owner[slot, 1]
    cycles, prn = np.zeros(SIGNAL_COUNT), key % PRN_LIMIT
    for signal in range(SIGNAL_COUNT):
        channel = signal * PRN_LIMIT + prn
        own = state.slot[PHASE, channel]
        if own == CLOSED or key != (satellite_key(channel) if kind == IONOSPHERE else channel):
            continue
        if own == TIED and count_tied(state, signal) > 1:
            return
        factor = -DISPERSIONS[signal] if kind == IONOSPHERE else 1.0
        cycles[signal] = factor * state.sigma[kind, key] / WAVELENGTHS[signal]
    if not cycles.any():
        return
    source = append_state(state, 0.0, variance)
    add_state(state, slot, source, 1.0)
    for signal in range(SIGNAL_COUNT):
        first = signal * PRN_LIMIT
        datum = state.slot[PHASE, first + prn] == TIED
        for other in range(first, first + PRN_LIMIT if cycles[signal] else 0):
            if state.slot[PHASE, other] >= FIRST_CHANNEL and (datum or other == first + prn):
                shift = cycles[signal] if datum else -cycles[signal]
                add_state(state, state.slot[PHASE, other], source, shift)
    state.size -= 1
