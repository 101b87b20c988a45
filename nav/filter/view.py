"""One receiver's epoch: its signals by satellite, and how its antenna is turned."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.state import LEVER_ARM, MOST_SATELLITES
from nav.models.attitude import UNKNOWN_ATTITUDE_ERROR, body_axes_eci
from nav.models.earth import zenith
from nav.models.ephemeris import transmitter
from nav.models.frames import body_position_ecef, eci_to_ecef
from nav.models.orbit import BLOCK, VELOCITY, rtn_axes
from nav.models.signal import (
    DISPERSIONS,
    PRN_LIMIT,
    SATELLITE_KEYS,
    SIGNAL_COUNT,
    SYSTEM_OF,
    WAVELENGTH,
    WAVELENGTHS,
)
from nav.models.vectors import Axes, Record, Records, Vector, cross, norm, plus, unit, vector_at
from nav.models.wind_up import transmitter_axes
from nav.packets import PATTERN_SHAPE, ObservationFlag, Quaternion
from nav.signals import LIGHT_SPEED

_WIND_UP_REACH = WAVELENGTH / math.tau  # m of phase for each rad of turn
_FLAGGED = ObservationFlag.LOSS_OF_LOCK.value | ObservationFlag.HALF_CYCLE.value

_BY_SIGNAL = (MOST_SATELLITES, SIGNAL_COUNT)
VIEW = np.dtype(
    [
        ("spacecraft", "i8"),
        ("pattern", "f8", PATTERN_SHAPE),
        ("has_pattern", "i8"),
        ("wind_up", "f8", SATELLITE_KEYS),  # cycles, followed from epoch to epoch
        ("sight_body", "f8", (SATELLITE_KEYS, 3)),  # likewise
        ("body_to_ecef", "f8", (3, 3)),
        ("attitude_known", "i8"),
        ("lever_arm_error", "f8"),  # m, from the attitude's age
        ("wind_up_error", "f8"),  # likewise
        ("sun_ecef", "f8", 3),
        ("tag_offset", "f8"),  # s, the time tag less the epoch
        ("clock", "f8"),  # m
        ("count", "i8"),
        ("place", "i8", SATELLITE_KEYS),  # a satellite's index below, or -1 if it is not in use
        ("satellite", "i8", MOST_SATELLITES),
        ("first_signal", "i8", MOST_SATELLITES),
        ("table_step", "f8", MOST_SATELLITES),  # s; zero for broadcast elements
        ("table_age", "f8", MOST_SATELLITES),  # s since the table's last sample
        ("offset_known", "i8", MOST_SATELLITES),  # the table places the satellite's antenna
        ("code", "f8", _BY_SIGNAL),  # m, with the satellite's clock removed; NaN if absent
        ("phase", "f8", _BY_SIGNAL),  # m, likewise
        ("cn0", "f8", _BY_SIGNAL),
        ("lock_time", "f8", _BY_SIGNAL),  # zero if the receiver flagged the phase
        ("transmitter_ecef", "f8", 3 * MOST_SATELLITES),
        # Filled by `model_ranges`
        ("range", "f8", MOST_SATELLITES),
        ("range_variance", "f8", MOST_SATELLITES),  # of its linearisation
        ("intercept", "f8", MOST_SATELLITES),  # the range is this plus h x
        ("partials", "f8", (MOST_SATELLITES, 9)),  # by position, velocity and lever arm
        ("sight_ecef", "f8", 3 * MOST_SATELLITES),
        ("sine_elevation", "f8", MOST_SATELLITES),
        # Filled by `model_antenna`
        ("turn", "f8", MOST_SATELLITES),  # rad that the sight has moved in the body
        ("clearness", "f8", MOST_SATELLITES),  # the phase's multipath at the zenith, over its own
        ("code_clearness", "f8", MOST_SATELLITES),  # likewise
        ("pattern_delay", "f8", MOST_SATELLITES),
        ("code_variance", "f8", _BY_SIGNAL),
        ("phase_variance", "f8", _BY_SIGNAL),
        # Filled by `fit_shell`. Only its difference between the views is used.
        ("ionosphere", "f8", MOST_SATELLITES),  # m at L1
    ]
)


@compiled
def load_view(
    view: Record, observations: Records, satellites: Records, tag_ns: int, epoch_ns: int
) -> None:
    """Take in screened observations, and find each satellite when it sent its signals.

    A pseudorange gives that time by the satellite's clock, whatever the receiver's error.
    """
    view.tag_offset = (tag_ns - epoch_ns) * 1e-9
    for key in range(SATELLITE_KEYS):
        view.place[key] = -1
    clocks = np.empty(MOST_SATELLITES)
    view.count = 0
    for k in range(len(observations)):
        observation = observations[k]
        signal = np.int64(observation.signal)
        key = PRN_LIMIT * SYSTEM_OF[signal] + observation.prn
        satellite, i = satellites[key], view.place[key]
        if not satellite.valid_from_ns <= epoch_ns < satellite.valid_until_ns:
            continue
        if i < 0:
            sent = (tag_ns - satellite.reference_ns) * 1e-9 - observation.pseudorange / LIGHT_SPEED
            position_ecef, clock = transmitter(satellite, sent)
            if view.count == MOST_SATELLITES or not math.isfinite(clock + norm(position_ecef)):
                continue
            i = _add_satellite(view, key, satellite, position_ecef, sent)
            clocks[i] = clock
        clock = clocks[i] - (DISPERSIONS[signal] - 1.0) * LIGHT_SPEED * satellite.group_delay
        view.first_signal[i] = min(view.first_signal[i], signal)
        view.code[i, signal] = observation.pseudorange + clock
        if not observation.flags & ObservationFlag.HALF_CYCLE.value:
            view.phase[i, signal] = observation.carrier_phase * WAVELENGTHS[signal] + clock
        view.cn0[i, signal] = observation.cn0
        view.lock_time[i, signal] = 0.0 if observation.flags & _FLAGGED else observation.lock_time


@compiled
def _add_satellite(
    view: Record, key: int, satellite: Record, position_ecef: Vector, sent: float
) -> int:
    i = view.place[key] = view.count
    view.count += 1
    view.satellite[i], view.first_signal[i] = key, SIGNAL_COUNT
    view.table_step[i] = satellite.table_step
    view.ionosphere[i] = 0.0
    for signal in range(SIGNAL_COUNT):
        view.code[i, signal] = view.phase[i, signal] = view.lock_time[i, signal] = math.nan
    if satellite.table_step:
        view.table_age[i] = sent % satellite.table_step
        view.offset_known[i] = norm(vector_at(satellite.antenna_offset_body, 0)) > 0.0
        axes = transmitter_axes(position_ecef, vector_at(view.sun_ecef, 0))
        for axis in range(3):
            position_ecef = plus(position_ecef, axes[axis], satellite.antenna_offset_body[axis])
    for axis in range(3):
        view.transmitter_ecef[3 * i + axis] = position_ecef[axis]
    return int(i)


@compiled
def place_sun(view: Record, seconds: float, sky: Record) -> None:
    sun_ecef = body_position_ecef(sky, seconds, sky.sun_eci)
    for axis in range(3):
        view.sun_ecef[axis] = sun_ecef[axis]


@compiled
def _flip_error(
    position_ecef: Vector, velocity_ecef: Vector, sun_ecef: Vector, age: float
) -> float:
    """With the Sun near the vertical, a body that faces it may roll over with no warning."""
    travelled = age * norm(velocity_ecef) / norm(position_ecef)
    off_vertical = norm(cross(unit(position_ecef), unit(sun_ecef)))
    return min((travelled / max(off_vertical, 1e-9)) ** 2, UNKNOWN_ATTITUDE_ERROR)


@compiled
def orient(
    view: Record,
    state: Record,
    body_to_eci: Quaternion,
    rate_body: Vector,
    attitude_age: float,
    attitude_error: float,
    seconds: float,
    sky: Record,
    tuning: Record,
) -> float:
    """Turn the body to the epoch, and return by how many m that may falsify a phase.

    Without an attitude, body +z is taken to point up and +x along the track.
    """
    given = not tuning.zenith_attitude and attitude_error < UNKNOWN_ATTITUDE_ERROR
    position = vector_at(state.mean, view.spacecraft * BLOCK)
    velocity = vector_at(state.mean, view.spacecraft * BLOCK + VELOCITY)
    if given:
        flip = _flip_error(position, velocity, vector_at(view.sun_ecef, 0), attitude_age)
        attitude_error = max(attitude_error, flip)
        x, y, z = body_axes_eci(body_to_eci, rate_body, attitude_age)
        axes = (
            eci_to_ecef(sky, seconds, x),
            eci_to_ecef(sky, seconds, y),
            eci_to_ecef(sky, seconds, z),
        )
    else:
        up = zenith(position)
        forward = unit(cross(rtn_axes(position, velocity)[2], up))
        axes = forward, cross(up, forward), up
    for axis in range(3):
        for i in range(3):
            view.body_to_ecef[i, axis] = axes[axis][i]
    view.attitude_known = given or tuning.zenith_attitude
    reach = norm(vector_at(tuning.lever_arms_body, 3 * view.spacecraft))
    angle = 0.0 if tuning.zenith_attitude else attitude_error
    # A host that has never sent an attitude does without the wind-up.
    wound = tuning.wind_up and (given or attitude_age != 0.0)
    view.wind_up_error = angle * _WIND_UP_REACH * wound
    view.lever_arm_error = angle * reach + view.wind_up_error
    return float(view.lever_arm_error)


@compiled
def body_axes(view: Record) -> Axes:
    matrix = view.body_to_ecef
    return (
        (matrix[0, 0], matrix[1, 0], matrix[2, 0]),
        (matrix[0, 1], matrix[1, 1], matrix[2, 1]),
        (matrix[0, 2], matrix[1, 2], matrix[2, 2]),
    )


@compiled
def lever_arm_body(state: Record, spacecraft: int, tuning: Record) -> Vector:
    nominal = vector_at(tuning.lever_arms_body, 3 * spacecraft)
    return plus(nominal, vector_at(state.mean, LEVER_ARM + 3 * spacecraft), 1.0)


@compiled
def carrier(view: Record, i: int, signal: int) -> float:
    """A phase in m, less what the antenna adds to it."""
    turns = view.wind_up[view.satellite[i]]
    return float(view.phase[i, signal] - view.pattern_delay[i] - WAVELENGTHS[signal] * turns)


@compiled
def twin(local: Record, remote: Record, i: int) -> int:
    """The remote's index of the local's satellite i, or -1 unless both have it in use."""
    key = local.satellite[i]
    return int(remote.place[key]) if local.place[key] >= 0 else -1
