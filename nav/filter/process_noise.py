"""The two spacecraft's correlated process noise, as the integral of the noise's response."""

import math

import numpy as np

from nav._compile import compiled
from nav.models.earth import ROTATION_RATE
from nav.models.orbit import BLOCK, DRAG_SCALE, EMPIRICAL, POSITION, THRUST_SCALE, VELOCITY
from nav.models.vectors import Array, Record

# Three-point Gauss-Legendre on [0, 1] is exact for the t⁴ of the position variance.
_NODES = (0.5 - math.sqrt(0.15), 0.5, 0.5 + math.sqrt(0.15))
_WEIGHTS = (5 / 18, 8 / 18, 5 / 18)
# A scale's random walk covers its prior σ in this time.
_SHARED_DRAG_TIME = 2 * 86400.0
_OWN_SCALE_TIME = 10 * 86400.0


@compiled
def add_process_noise(
    covariance: Array, axes: Array, step: float, separation: float, tuning: Record
) -> None:
    """Add one step's noise. `axes` is indexed by spacecraft, start or end, axis and component."""
    count = axes.shape[0]
    beta = math.exp(-separation / tuning.correlation_length)
    response = np.zeros((count, DRAG_SCALE))
    own = tuning.empirical_own_sigma * tuning.empirical_own_sigma
    for node in range(3):
        weight = _WEIGHTS[node] * step * 2 / tuning.empirical_time
        for axis in range(3):
            _fill_response(response, axes, axis, _NODES[node], step, tuning)
            shared = tuning.empirical_sigma_rtn[axis] * tuning.empirical_sigma_rtn[axis]
            for a in range(count):
                for b in range(count):
                    density = weight * (shared + own if a == b else beta * shared)
                    for i in range(DRAG_SCALE):
                        for j in range(DRAG_SCALE):
                            if tuning.correlated_noise or (a == b and i == j):
                                term = density * (response[a, i] * response[b, j])
                                covariance[a * BLOCK + i, b * BLOCK + j] += term
    for a in range(count):
        drag, thrust = a * BLOCK + DRAG_SCALE, a * BLOCK + THRUST_SCALE
        for b in range(count):
            covariance[drag, b * BLOCK + DRAG_SCALE] += (
                tuning.density_sigma * tuning.density_sigma * step / _SHARED_DRAG_TIME
            )
        covariance[drag, drag] += tuning.drag_sigma * tuning.drag_sigma * step / _OWN_SCALE_TIME
        # Thrust is seen only in burns, and must not grow less certain than at the start.
        room = tuning.thrust_sigma * tuning.thrust_sigma - covariance[thrust, thrust]
        covariance[thrust, thrust] += max(room, 0.0) * step / _OWN_SCALE_TIME


@compiled
def _fill_response(
    response: Array, axes: Array, axis: int, part: float, step: float, tuning: Record
) -> None:
    """What a unit kick to one empirical acceleration, `part` of a step ago, has become."""
    age, time = part * step, tuning.empirical_time
    lost = -math.expm1(-age / time)
    speed, distance = time * lost, time * (age - time * lost)
    coriolis = 0.0 if tuning.on_ground else ROTATION_RATE * age
    for s in range(axes.shape[0]):
        for i in range(3):
            end = axes[s, 1, axis, i]
            turn = (end - axes[s, 0, axis, i]) * part
            response[s, POSITION + i] = distance * (end - turn * 2 / 3)
            response[s, VELOCITY + i] = speed * (end - turn / 2)
            response[s, EMPIRICAL + i] = 1.0 - lost if i == axis else 0.0
        for i in range(2):
            sideways = coriolis * (1 - 2 * i) * axes[s, 1, axis, 1 - i]
            response[s, POSITION + i] += distance * sideways * 2 / 3
            response[s, VELOCITY + i] += speed * sideways
