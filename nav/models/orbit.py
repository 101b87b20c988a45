"""One spacecraft's motion in the Earth-fixed frame, and its variational equations.

A spacecraft's block of states is laid out by the constants below.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.models.drag import drag_acceleration
from nav.models.earth import GM, ROTATION_RATE
from nav.models.frames import body_position_ecef, eci_to_ecef
from nav.models.gravity import (
    GM_MOON,
    GM_SUN,
    central_acceleration,
    gravity_gradient,
    harmonic_acceleration,
    harmonic_gradient,
    third_body_acceleration,
)
from nav.models.radiation import radiation_acceleration
from nav.models.vectors import Array, Axes, Record, Vector, cross, plus, unit, vector_at

POSITION = 0
VELOCITY = 3
EMPIRICAL = 6  # accelerations along the radial, transverse and normal axes
DRAG_SCALE = 9  # the fraction by which drag exceeds the model
THRUST_SCALE = 10  # the fraction by which burns exceed their plans
BLOCK = 11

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
    area_per_mass: float,
    thrust_eci: Vector,
    gravity: Array,
    sky: Record,
    tuning: Record,
) -> Vector:
    """The acceleration. Also fills its partials by the block."""
    position, velocity = vector_at(block, POSITION), vector_at(block, VELOCITY)
    sun = body_position_ecef(sky, seconds, sky.sun_eci)
    drag = drag_acceleration(position, velocity, sun, tuning.drag_coefficient * area_per_mass)
    radiation = radiation_acceleration(position, sun, tuning.reflectivity * area_per_mass)
    thrust = eci_to_ecef(sky, seconds, thrust_eci)
    turning = frame_acceleration(vector_at(sky.spin_ecef, 0), position, velocity)
    acceleration = plus(harmonic_acceleration(gravity, position, len(gravity)), turning, 1.0)
    acceleration = plus(plus(acceleration, radiation, 1.0), drag, 1.0 + block[DRAG_SCALE])
    acceleration = plus(acceleration, thrust, 1.0 + block[THRUST_SCALE])
    if tuning.third_bodies:
        moon = body_position_ecef(sky, seconds, sky.moon_eci)
        acceleration = plus(acceleration, third_body_acceleration(position, sun, GM_SUN), 1.0)
        acceleration = plus(acceleration, third_body_acceleration(position, moon, GM_MOON), 1.0)
    gravity_gradient(position, partials)
    partials[0, 0] += ROTATION_RATE * ROTATION_RATE
    partials[1, 1] += ROTATION_RATE * ROTATION_RATE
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

    Row 0 of the arrays is the state, and row 1 + j its derivative by the initial state j.
    """
    work = np.zeros((5, 1 + BLOCK, BLOCK))
    start, stage, rate, total, partials = work[0], work[1], work[2], work[3], work[4]
    midpoint = plus(vector_at(block, POSITION), vector_at(block, VELOCITY), step / 2)
    slight = harmonic_gradient(gravity, midpoint)
    for i in range(BLOCK):
        start[0, i] = block[i]
        start[1 + i, i] = 1.0
    for k in range(4):
        lead = _STAGE_TIMES[k] * step
        _advance(start, rate, lead, tuning.empirical_time, stage)
        acceleration = _forces(
            stage[0], partials, seconds + lead, area_per_mass, thrust_eci, gravity, sky, tuning
        )
        for i in range(3):
            rate[0, POSITION + i], rate[0, VELOCITY + i] = stage[0, VELOCITY + i], acceleration[i]
            for j in range(3):
                partials[i, POSITION + j] += slight[i, j]
        for row in range(1, 1 + BLOCK):
            for i in range(3):
                derivative = 0.0
                for j in range(BLOCK):
                    derivative += partials[i, j] * stage[row, j]
                rate[row, POSITION + i] = stage[row, VELOCITY + i]
                rate[row, VELOCITY + i] = derivative
        for row in range(1 + BLOCK):
            for i in range(EMPIRICAL):
                total[row, i] += _STAGE_WEIGHTS[k] * rate[row, i]
    _advance(start, total, step, tuning.empirical_time, stage)
    transition = np.zeros((BLOCK, BLOCK))
    for i in range(BLOCK):
        block[i] = stage[0, i]
        for j in range(BLOCK):
            transition[i, j] = stage[1 + j, i]
    return transition


@compiled
def _advance(start: Array, rate: Array, lead: float, empirical_time: float, out: Array) -> None:
    """An Euler step, but with the exact decay, which stays stable for any correlation time."""
    decay = math.exp(-lead / empirical_time)
    for row in range(1 + BLOCK):
        for i in range(BLOCK):
            out[row, i] = start[row, i] + lead * rate[row, i]
        for i in range(EMPIRICAL, EMPIRICAL + 3):
            out[row, i] *= decay
