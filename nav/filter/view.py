"""One receiver's epoch, beside what the state predicts for it."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.state import CHANNELS, LEVER_ARM, PRN_LIMIT
from nav.models.attitude import UNKNOWN_ATTITUDE_ERROR, body_axes_eci
from nav.models.earth import ellipsoid_height, zenith
from nav.models.ephemeris import transmitter
from nav.models.frames import eci_to_ecef
from nav.models.orbit import BLOCK, VELOCITY, rough_acceleration, rtn_axes
from nav.models.signal import (
    LIGHT_SPEED,
    WAVELENGTH,
    pattern_cn0,
    signal_path,
    thermal_variances,
    troposphere_delay,
)
from nav.models.vectors import (
    Array,
    Record,
    Records,
    Vector,
    cross,
    dot,
    median,
    norm,
    plus,
    scaled,
    transformed,
    unit,
    vector_at,
)
from nav.packets import ObservationFlag, Quaternion

_LOWEST_SINE = 0.1  # multipath stops growing below this elevation

VIEW = np.dtype(
    [
        ("spacecraft", "i8"),
        ("body_to_ecef", "f8", (3, 3)),
        ("lever_arm_error", "f8"),  # m, from the attitude's age
        ("tag_offset", "f8"),  # s, the time tag less the epoch
        ("clock", "f8"),  # m
        ("count", "i8"),
        ("place", "i8", PRN_LIMIT),  # a PRN's index below, or -1
        ("prn", "i8", CHANNELS),
        ("code", "f8", CHANNELS),  # m, with the satellite's clock removed
        ("phase", "f8", CHANNELS),  # m, likewise; NaN if unusable
        ("cn0", "f8", CHANNELS),
        ("lock_time", "f8", CHANNELS),  # zero if the receiver flagged the phase
        ("transmitter_ecef", "f8", 3 * CHANNELS),
        # Filled by `predict`
        ("range", "f8", CHANNELS),
        ("intercept", "f8", CHANNELS),  # the range is this plus h x
        ("sight_ecef", "f8", 3 * CHANNELS),
        ("sine_elevation", "f8", CHANNELS),
        ("ionosphere", "f8", CHANNELS),  # m; only its difference between the views is used
        ("code_variance", "f8", CHANNELS),
        ("phase_variance", "f8", CHANNELS),
        ("multipath_gain", "f8", CHANNELS),
    ]
)


@compiled
def load_view(
    view: Record, observations: Records, satellites: Records, tag_ns: int, epoch_ns: int
) -> None:
    """Take in screened observations, and find each satellite when it sent the signal.

    The pseudorange gives that time by the satellite's clock, whatever the receiver's error.
    """
    view.tag_offset = (tag_ns - epoch_ns) * 1e-9
    for prn in range(PRN_LIMIT):
        view.place[prn] = -1
    count = 0
    for k in range(len(observations)):
        observation = observations[k]
        satellite = satellites[observation.prn]
        if not satellite.valid_from_ns <= epoch_ns < satellite.valid_until_ns:
            continue
        sent = (tag_ns - satellite.reference_ns) * 1e-9 - observation.pseudorange / LIGHT_SPEED
        position_ecef, clock = transmitter(satellite, sent)
        if not math.isfinite(clock + norm(position_ecef)):
            continue
        view.place[observation.prn] = count
        view.prn[count] = observation.prn
        view.code[count] = observation.pseudorange + clock
        view.phase[count] = observation.carrier_phase * WAVELENGTH + clock
        if observation.flags & ObservationFlag.HALF_CYCLE.value:
            view.phase[count] = math.nan
        view.ionosphere[count] = 0.0
        view.cn0[count] = observation.cn0
        flagged = ObservationFlag.LOSS_OF_LOCK.value | ObservationFlag.HALF_CYCLE.value
        view.lock_time[count] = 0.0 if observation.flags & flagged else observation.lock_time
        for i in range(3):
            view.transmitter_ecef[3 * count + i] = position_ecef[i]
        count += 1
    view.count = count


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
    """Turn the body to the epoch, and return how far that may misplace the antenna.

    Without an attitude, body +z is taken to point up and +x along the track.
    """
    if tuning.zenith_attitude or attitude_error >= UNKNOWN_ATTITUDE_ERROR:
        position = vector_at(state.mean, view.spacecraft * BLOCK)
        velocity = vector_at(state.mean, view.spacecraft * BLOCK + VELOCITY)
        up = zenith(position)
        forward = unit(cross(rtn_axes(position, velocity)[2], up))
        axes = forward, cross(up, forward), up
    else:
        x, y, z = body_axes_eci(body_to_eci, rate_body, attitude_age)
        axes = (
            eci_to_ecef(sky, seconds, x),
            eci_to_ecef(sky, seconds, y),
            eci_to_ecef(sky, seconds, z),
        )
    for axis in range(3):
        for i in range(3):
            view.body_to_ecef[i, axis] = axes[axis][i]
    reach = norm(vector_at(tuning.lever_arms_body, 3 * view.spacecraft))
    view.lever_arm_error = 0.0 if tuning.zenith_attitude else attitude_error * reach
    return float(view.lever_arm_error)


@compiled
def lever_arm_body(state: Record, spacecraft: int, tuning: Record) -> Vector:
    nominal = vector_at(tuning.lever_arms_body, 3 * spacecraft)
    return plus(nominal, vector_at(state.mean, LEVER_ARM + 3 * spacecraft), 1.0)


@compiled
def predict(view: Record, local: Record, state: Record, tuning: Record) -> None:
    """Model each signal at the receiver's own true time of reception.

    That time needs the receiver's clock, which the pseudoranges give. The remote's comes from
    differences against the local view, as each nanosecond between the two is 8 µm of baseline.
    """
    first = view.spacecraft * BLOCK
    position, velocity = vector_at(state.mean, first), vector_at(state.mean, first + VELOCITY)
    acceleration = (0.0, 0.0, 0.0) if tuning.on_ground else rough_acceleration(position, velocity)
    lever_arm = transformed(view.body_to_ecef, lever_arm_body(state, view.spacecraft, tuning))
    up, height = zenith(position), ellipsoid_height(position)
    boresight = (view.body_to_ecef[0, 2], view.body_to_ecef[1, 2], view.body_to_ecef[2, 2])
    clocks = np.zeros(CHANNELS)
    shared = 0
    if view.spacecraft:
        for i in range(view.count):
            shared += local.place[view.prn[i]] >= 0
    for remaining in range(2, -1, -1):
        lead = view.tag_offset - view.clock / LIGHT_SPEED
        antenna = plus(plus(position, lever_arm, 1.0), plus(velocity, acceleration, lead / 2), lead)
        count = 0
        for i in range(view.count):
            path = signal_path(vector_at(view.transmitter_ecef, 3 * i), antenna)
            view.range[i] = norm(path)
            sight = scaled(path, 1.0 / view.range[i])
            view.sine_elevation[i] = dot(sight, up)
            if tuning.on_ground:
                view.range[i] += troposphere_delay(height, view.sine_elevation[i])
            for k in range(3):
                view.sight_ecef[3 * i + k] = sight[k]
            clocks[count] = view.code[i] - view.range[i]
            twin = local.place[view.prn[i]]
            if shared and twin >= 0:
                clocks[count] -= local.code[twin] - local.range[twin] - local.clock
            count += not shared or twin >= 0
        clock = median(clocks, count)
        if not remaining or abs(clock - view.clock) < 0.01:
            break
        view.clock = clock

    row = np.zeros(LEVER_ARM + 6)
    for i in range(view.count):
        fill_partials(row, view, i, 1.0, tuning)
        view.intercept[i] = view.range[i]
        for k in range(len(row)):
            view.intercept[i] -= row[k] * state.mean[k]
        cn0 = view.cn0[i]
        if math.isnan(cn0):
            cn0 = pattern_cn0(dot(vector_at(view.sight_ecef, 3 * i), boresight))
        view.code_variance[i], view.phase_variance[i] = thermal_variances(cn0)
        view.multipath_gain[i] = 1.0 / max(view.sine_elevation[i], _LOWEST_SINE)
        if view.sine_elevation[i] < math.sin(tuning.elevation_mask):
            view.place[view.prn[i]] = -1


@compiled
def fill_partials(row: Array, view: Record, i: int, sign: float, tuning: Record) -> None:
    """Write one range's derivatives by its spacecraft's states, times `sign`."""
    first = view.spacecraft * BLOCK
    lead = view.tag_offset - view.clock / LIGHT_SPEED
    away = scaled(vector_at(view.sight_ecef, 3 * i), -sign)
    for k in range(3):
        row[first + k] = away[k]
        row[first + VELOCITY + k] = away[k] * lead
        if not tuning.lever_arms_ignored:
            axis = (view.body_to_ecef[0, k], view.body_to_ecef[1, k], view.body_to_ecef[2, k])
            row[LEVER_ARM + 3 * view.spacecraft + k] = dot(away, axis)
