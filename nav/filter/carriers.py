"""The local receiver's own measurements: carriers combined so that the ionosphere drops out.

With two frequencies that is the ionosphere-free phase. With one it is GRAPHIC, half the sum of
code and phase. The ambiguities also carry the ephemeris error, so they wander.
"""

import math

from nav._compile import compiled
from nav.filter.batch import add_bias, add_range, add_term, begin_row, centre
from nav.filter.lasting import antenna_variance, orbit_errors
from nav.filter.state import (
    CARRIER,
    CLOCK_ERROR,
    CLOSED,
    CODE_ERROR,
    ORBIT_ERROR,
    VERTICAL_DELAY,
    add_state,
    append_state,
    close_channel,
    drop_passing,
    open_channel,
)
from nav.filter.view import carrier
from nav.models.ionosphere import ionosphere_obliquity
from nav.models.signal import (
    DISPERSIONS,
    PRN_LIMIT,
    SATELLITE_KEYS,
    SIGNAL_COUNT,
    SYSTEM_COUNT,
    SYSTEM_OF,
    channel_key,
)
from nav.models.vectors import Record, dot, vector_at

_CLOCK_JUMP = 100.0  # m between the code's clock and the carrier's; the ionosphere stays below it
_JUMP_SIGMA = 30.0  # m; the code's clock, which sizes a jump, holds the ionosphere too
_LEAST_SPACING = 0.3  # in dispersion; closer frequencies amplify the noise too much
_PAIR_WORTH = 1.5  # a satellite on two frequencies, against one on a single one
_WORTH_A_CHANGE = 1.3
_UNTESTED_CODE = 4.0**2  # with two frequencies, no residual shows the local code's noise
_ATTITUDE_REPEATS = 30.0  # a stale attitude misplaces the antenna for every signal, epoch on epoch
_EPHEMERIS_SIGMA = 1.5  # m; of a broadcast range, with the biases between its codes
# m/√s: 3 cm in a pass for a precise orbit and the antennas' patterns, or 10 cm without the offset
_TABLE_WANDER, _MASS_CENTRE_WANDER = 7e-4, 2e-3
_LEAST_GRAPHIC_SLIP = 15.0  # m; poor code jumps by metres


@compiled
def choose_combinations(state: Record, local: Record) -> None:
    """Take for each system the signal, or the pair, that serves the most satellites."""
    for system in range(SYSTEM_COUNT):
        held = state.combination[system]
        first, second = held[0], held[1]
        best = _WORTH_A_CHANGE * _worth(local, system, first, second)
        for a in range(SIGNAL_COUNT):
            for b in range(a, SIGNAL_COUNT):
                usable = a == b or DISPERSIONS[b] - DISPERSIONS[a] > _LEAST_SPACING
                if usable and SYSTEM_OF[a] == SYSTEM_OF[b] == system:
                    worth = _worth(local, system, a, b)
                    if worth > best:
                        first, second, best = a, b, worth
        if first != held[0] or second != held[1]:
            held[0], held[1] = first, second
            for key in range(system * PRN_LIMIT, (system + 1) * PRN_LIMIT):
                close_channel(state, CARRIER, key)


@compiled
def _worth(local: Record, system: int, first: int, second: int) -> float:
    total = 0.0
    for i in range(local.count):
        if local.satellite[i] // PRN_LIMIT == system:
            total += not math.isnan(local.phase[i, first] + local.phase[i, second])
    return total if first == second else _PAIR_WORTH * total


@compiled
def fill_carriers(batch: Record, state: Record, local: Record, tuning: Record) -> None:
    drop_passing(state)
    batch.count = 0
    for i in range(local.count):
        key = local.satellite[i]
        first, second = state.combination[key // PRN_LIMIT]
        if local.place[key] < 0 or math.isnan(local.phase[i, first] + local.phase[i, second]):
            continue
        code, share = antenna_variance(
            tuning.code_multipath, tuning.code_pattern_sigma, local.code_clearness[i], tuning
        )
        code *= state.noise_scale[CODE_ERROR]
        row = begin_row(batch, 0.0)
        batch.key[row], batch.group[row] = key, key // PRN_LIMIT
        batch.channel[row] = channel_key(key, first)
        if first == second:
            _graphic(batch, row, local, i, first, code)
        else:
            _ionosphere_free(batch, row, local, i, first, second, tuning)
        batch.white[row] *= tuning.noise_factor**2
        followed = not tuning.on_ground and _follow_orbit(state, local, i, tuning)
        if state.slot[CARRIER, key] == CLOSED:
            _open(batch.value[row], state, local, i, code, tuning)
        else:
            wander = tuning.precise_wander if followed else tuning.ephemeris_wander
            if local.table_step[i]:
                wander = _TABLE_WANDER if local.offset_known[i] else _MASS_CENTRE_WANDER
            slot, elapsed = state.slot[CARRIER, key], state.time - state.seen[CARRIER, key]
            state.covariance[slot, slot] += wander * wander * elapsed
            state.seen[CARRIER, key] = state.time
        if local.table_step[i]:
            _follow_clock(state, key, local.table_step[i], local.table_age[i], tuning)
        batch.tested[row] = state.age[CARRIER, key] > 0
        if batch.tested[row]:
            # So weighted, the epochs tell as much of a constant as a Gauss-Markov error lets them.
            change = share * state.span / max(tuning.multipath_time, 1e-3)
            change += (1.0 - share) * local.turn[i] / tuning.pattern_angle
            batch.repeated[row] = batch.rest[row] * 2 / math.expm1(min(max(change, 1e-3), 50.0))
        batch.rest[row] += local.lever_arm_error**2
        batch.repeated[row] += _ATTITUDE_REPEATS * local.lever_arm_error**2
        add_range(batch, row, local, i, 1.0)
    for row in range(batch.count):
        add_term(batch, row, state.slot[CARRIER, batch.key[row]], 1.0)
        if state.slot[CLOCK_ERROR, batch.key[row]] != CLOSED:
            add_term(batch, row, state.slot[CLOCK_ERROR, batch.key[row]], 1.0)
    for system in range(SYSTEM_COUNT):
        add_bias(batch, state, system, _clock(batch, state, system, local.clock))


@compiled
def _follow_orbit(state: Record, local: Record, i: int, tuning: Record) -> bool:
    """Move the ambiguity as the turning line of sight meets the orbit's error, if that has states.

    A pass shows that error thirty times as large as a baseline of 200 km does. Only the clock's
    wander is then left.
    """
    key, followed = local.satellite[i], False
    for axis, error_ecef in enumerate(orbit_errors(local, i, tuning)):
        axis_key = key + axis * SATELLITE_KEYS
        reach = dot(vector_at(local.sight_ecef, 3 * i), error_ecef)
        ambiguity, error = state.slot[CARRIER, key], state.slot[ORBIT_ERROR, axis_key]
        if followed := ambiguity != CLOSED and error != CLOSED:
            add_state(state, ambiguity, error, reach - state.orbit_reach[axis_key])
        state.orbit_reach[axis_key] = reach
    return followed


@compiled
def _follow_clock(state: Record, key: int, step: float, age: float, tuning: Record) -> None:
    """An interpolated clock's error is a random walk that is tied to zero at each sample."""
    if state.slot[CLOCK_ERROR, key] == CLOSED:
        open_channel(state, CLOCK_ERROR, key, 0.0, 0.0)
        elapsed = age
    else:
        elapsed = state.time - state.seen[CLOCK_ERROR, key]
    state.seen[CLOCK_ERROR, key] = state.time
    slot, walked = state.slot[CLOCK_ERROR, key], min(elapsed, age)
    kept = (step - age) / (step - age + walked)
    add_state(state, slot, slot, (kept if elapsed <= age else 0.0) - 1.0)
    state.covariance[slot, slot] += tuning.precise_wander**2 * (walked * kept + 0.01 * elapsed)


@compiled
def _graphic(batch: Record, row: int, local: Record, i: int, signal: int, lasting: float) -> None:
    batch.value[row] = 0.5 * (local.code[i, signal] + carrier(local, i, signal))
    batch.white[row] = 0.25 * (local.code_variance[i, signal] + local.phase_variance[i, signal])
    batch.rest[row], batch.least_slip[row] = 0.25 * lasting, _LEAST_GRAPHIC_SLIP


@compiled
def _weights(first: int, second: int) -> tuple[float, float]:
    spacing = DISPERSIONS[second] - DISPERSIONS[first]
    return DISPERSIONS[second] / spacing, -DISPERSIONS[first] / spacing


@compiled
def _ionosphere_free(
    batch: Record, row: int, local: Record, i: int, first: int, second: int, tuning: Record
) -> None:
    a, b = _weights(first, second)
    batch.value[row] = a * carrier(local, i, first) + b * carrier(local, i, second)
    variances = local.phase_variance[i]
    batch.white[row] = a * a * variances[first] + b * b * variances[second]
    lasting, _ = antenna_variance(
        tuning.phase_multipath, tuning.phase_pattern_sigma, local.clearness[i], tuning
    )
    batch.rest[row], batch.least_slip[row] = (a * a + b * b) * lasting, 0.0


@compiled
def _open(value: float, state: Record, local: Record, i: int, code: float, tuning: Record) -> None:
    """The ambiguity is the combination less the code, once that is rid of the ionosphere."""
    key = local.satellite[i]
    first, second = state.combination[key // PRN_LIMIT]
    variance = local.code_variance[i, first] * state.noise_scale[CARRIER] + code
    if first != second:
        a, b = _weights(first, second)
        value -= a * local.code[i, first] + b * local.code[i, second]
        thermal = a * a * local.code_variance[i, first] + b * b * local.code_variance[i, second]
        variance = thermal * _UNTESTED_CODE + (a * a + b * b) * code
        open_channel(state, CARRIER, key, value, variance + _EPHEMERIS_SIGMA**2)
        return
    slant = DISPERSIONS[first] * ionosphere_obliquity(local.sine_elevation[i])
    value += slant * tuning.ionosphere_delay - local.code[i, first]
    own = tuning.ionosphere_spread * max(tuning.ionosphere_delay, state.vertical_delay) * slant
    open_channel(state, CARRIER, key, value, variance + own * own)
    add_state(state, state.slot[CARRIER, key], VERTICAL_DELAY, slant)


@compiled
def _clock(batch: Record, state: Record, system: int, code_clock: float) -> float:
    """Where a receiver has stepped its code but not its phase, move the step to the ambiguities."""
    step = centre(batch, state, system) - code_clock
    if abs(step) < _CLOCK_JUMP:
        return code_clock + step
    jump = append_state(state, step, _JUMP_SIGMA**2)
    for key in range(system * PRN_LIMIT, (system + 1) * PRN_LIMIT):
        slot = state.slot[CARRIER, key]
        if slot != CLOSED and state.age[CARRIER, key] and not math.isnan(step):
            add_state(state, slot, jump, 1.0)
    state.size -= 1
    return code_clock
