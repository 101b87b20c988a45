"""One spacecraft's motion in the Earth-fixed frame, and its variational equations.

A spacecraft's block of states is laid out by the constants below.
"""

import math

import numpy as np

from nav._compile import compiled
from nav._lanes import LANES
from nav.models.drag import drag_acceleration
from nav.models.earth import GM, ROTATION_RATE
from nav.models.frames import body_position_ecef, eci_to_ecef
from nav.models.gravity import (
    GM_MOON,
    GM_SUN,
    central_acceleration,
    gravity_gradient,
    harmonic_accelerations,
    third_body_acceleration,
)
from nav.models.radiation import radiation_acceleration
from nav.models.tides import tide_acceleration
from nav.models.vectors import (
    Array,
    Axes,
    Record,
    Vector,
    add_row,
    cross,
    dot,
    plus,
    unit,
    vector_at,
)

POSITION = 0
VELOCITY = 3
EMPIRICAL = 6  # accelerations along the radial, transverse and normal axes
DRAG_SCALE = 9  # the fraction by which drag exceeds the model
THRUST_SCALE = 10  # the fraction by which burns exceed their plans
BLOCK = 11

_WIDTH = 16  # BLOCK + 1, padded
_STAGE_TIMES = (0.0, 0.5, 0.5, 1.0)
_STAGE_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
_SPIN = (0.0, 0.0, ROTATION_RATE)


@compiled
def rtn_axes(position_ecef: Vector, velocity_ecef: Vector) -> Axes:
    radial = unit(position_ecef)
    inertial_velocity = plus(velocity_ecef, cross(_SPIN, position_ecef), 1.0)
    normal = unit(cross(position_ecef, inertial_velocity))
    return radial, cross(normal, radial), normal


@compiled
def frame_acceleration(spin: Vector, position_ecef: Vector, velocity_ecef: Vector) -> Vector:
    """Coriolis and centrifugal."""
    return cross(plus(cross(spin, position_ecef), velocity_ecef, 2.0), spin)


@compiled
def rough_acceleration(position_ecef: Vector, velocity_ecef: Vector) -> Vector:
    """Good to 0.2 %, which bridges the moment between an epoch and a signal's reception."""
    turning = frame_acceleration(_SPIN, position_ecef, velocity_ecef)
    return plus(central_acceleration(position_ecef, GM), turning, 1.0)


@compiled
def _forces(
    block: Array,
    partials: Array,
    seconds: float,
    bodies: tuple[Vector, Vector],
    area_per_mass: float,
    thrust_eci: Vector,
    sky: Record,
    tuning: Record,
) -> Vector:
    """The acceleration but for the Earth's field. Also fills most of the partials."""
    position, velocity = vector_at(block, POSITION), vector_at(block, VELOCITY)
    sun, moon = bodies
    drag = drag_acceleration(position, velocity, sun, tuning.drag_coefficient * area_per_mass)
    radiation = radiation_acceleration(position, sun, tuning.reflectivity * area_per_mass)
    thrust = eci_to_ecef(sky, seconds, thrust_eci) if dot(thrust_eci, thrust_eci) else thrust_eci
    turning = frame_acceleration(vector_at(sky.spin_ecef, 0), position, velocity)
    acceleration = plus(plus(turning, radiation, 1.0), drag, 1.0 + block[DRAG_SCALE])
    acceleration = plus(acceleration, thrust, 1.0 + block[THRUST_SCALE])
    if tuning.third_bodies:
        for body, gm in ((sun, GM_SUN), (moon, GM_MOON)):
            acceleration = plus(acceleration, third_body_acceleration(position, body, gm), 1.0)
            if tuning.tides:
                acceleration = plus(acceleration, tide_acceleration(position, body, gm), 1.0)
    gravity_gradient(position, partials)
    partials[0, VELOCITY + 1] = 2 * ROTATION_RATE
    partials[1, VELOCITY] = -2 * ROTATION_RATE
    axes = rtn_axes(position, velocity)
    for i in range(3):
        acceleration = plus(acceleration, axes[i], block[EMPIRICAL + i])
        partials[i, DRAG_SCALE], partials[i, THRUST_SCALE] = drag[i], thrust[i]
        for axis in range(3):
            partials[i, EMPIRICAL + axis] = axes[axis][i]
    return acceleration


@compiled
def propagate(
    block: Array,
    seconds: float,
    step: float,
    area_per_mass: float,
    thrust_eci: Vector,
    gravity: Array,
    sky: Record,
    tuning: Record,
) -> Array:
    """Advance the block in place by one RK4 step, and return its transition matrix.

    In the arrays, row i is state i: first its derivatives by the initial states, then its value.
    """
    work = np.zeros((5, BLOCK, _WIDTH))
    start, stage, rate, total, partials = work[0], work[1], work[2], work[3], work[4]
    places, pulls, slight = _sample_field(block, step, gravity)
    # The Sun and Moon turn by 0.02° in half a step, which leaves their mean pull as it is.
    bodies = (
        body_position_ecef(sky, seconds + step / 2, sky.sun_eci),
        body_position_ecef(sky, seconds + step / 2, sky.moon_eci),
    )
    for i in range(BLOCK):
        start[i, i], start[i, BLOCK] = 1.0, block[i]
    for k in range(4):
        lead = _STAGE_TIMES[k] * step
        _advance(start, rate, lead, tuning.empirical_time, stage, block)
        acceleration = _forces(
            block, partials, seconds + lead, bodies, area_per_mass, thrust_eci, sky, tuning
        )
        for i in range(3):
            for j in range(_WIDTH):
                rate[POSITION + i, j], rate[VELOCITY + i, j] = stage[VELOCITY + i, j], 0.0
            pull = pulls[i, k]
            for j in range(3):
                pull += (partials[i, j] + slight[i, j]) * (block[j] - places[j, k])
                partials[i, j] += slight[i, j] + (i == j < 2) * ROTATION_RATE * ROTATION_RATE
            for j in range(BLOCK):
                add_row(rate, VELOCITY + i, stage, j, partials[i, j], _WIDTH)
            rate[VELOCITY + i, BLOCK] = acceleration[i] + pull
        for i in range(EMPIRICAL):
            add_row(total, i, rate, i, _STAGE_WEIGHTS[k], _WIDTH)
    _advance(start, total, step, tuning.empirical_time, stage, block)
    transition: Array = stage[:, :BLOCK]
    return transition


@compiled
def _sample_field(block: Array, step: float, gravity: Array) -> tuple[Array, Array, Array]:
    """The Earth's pull within a metre of each RK4 stage, and what it adds to `gravity_gradient`."""
    position, velocity = vector_at(block, POSITION), vector_at(block, VELOCITY)
    places, slight = np.empty((3, LANES)), np.zeros((3, 3))
    middle = plus(position, velocity, step / 2)
    first, second = rough_acceleration(position, velocity), rough_acceleration(middle, velocity)
    for i in range(3):
        for lane in range(LANES):  # the spare lanes are 1 m off the middle, for the gradient
            places[i, lane] = middle[i] + (lane == 4 + i)
        places[i, 0] = position[i]
        places[i, 2] += first[i] * step * step / 4
        places[i, 3] = position[i] + (velocity[i] + second[i] * step / 2) * step
    pulls = harmonic_accelerations(gravity, places)
    gravity_gradient(middle, slight)
    for i in range(3):
        for j in range(3):
            slight[i, j] = pulls[i, 4 + j] - pulls[i, 1] - slight[i, j]
    return places, pulls, slight


@compiled
def _advance(
    start: Array, rate: Array, lead: float, empirical_time: float, out: Array, block: Array
) -> None:
    """An Euler step, but with the exact decay, which stays stable for any correlation time."""
    decay = math.exp(-lead / empirical_time)
    for i in range(BLOCK):
        kept = decay if EMPIRICAL <= i < EMPIRICAL + 3 else 1.0
        for j in range(_WIDTH):
            out[i, j] = kept * start[i, j] + lead * rate[i, j]
        block[i] = out[i, BLOCK]
