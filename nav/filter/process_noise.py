"""The two spacecraft's correlated process noise, as the integral of the noise's response.

The empirical accelerations stand for what the force models miss, so they grow with each force.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.models.drag import density, mean_density
from nav.models.earth import ROTATION_RATE
from nav.models.orbit import BLOCK, DRAG_SCALE, EMPIRICAL, POSITION, THRUST_SCALE, VELOCITY
from nav.models.radiation import SOLAR_PRESSURE
from nav.models.vectors import Array, Record, Vector, add_row, dot, norm, plus, vector_at

# Three-point Gauss-Legendre on [0, 1] is exact for the t⁴ of the position variance.
_NODES = (0.5 - math.sqrt(0.15), 0.5, 0.5 + math.sqrt(0.15))
_WEIGHTS = (5 / 18, 8 / 18, 5 / 18)
# A scale's random walk covers its prior σ in this time.
_SHARED_DRAG_TIME = 2 * 86400.0
_OWN_SCALE_TIME = 10 * 86400.0
# `empirical_sigma_rtn` is for this radius. Below it, gravity past degree 60 grows as r⁻⁶⁰.
_REFERENCE_RADIUS = 6878e3
_GRAVITY_CELL = 300e3  # m; half a wavelength at that degree
_WIDTH = 16  # of a spacecraft's nine noisy states, padded
_AREA_KNOWLEDGE = 0.05  # radiation pressure has no scale state to learn the area


@compiled
def separation_correlation(separation: float, tuning: Record) -> float:
    """β: the share of the unmodelled gravity that two spacecraft have in common."""
    return math.exp(-separation / tuning.correlation_length - (separation / _GRAVITY_CELL) ** 2)


@compiled
def densest_air(scale: float, variance: float) -> float:
    """How many times the model's drag may be acting. A storm is far out in the tail: hence 3σ."""
    return math.hypot(1.0 + max(scale, 0.0), 3.0 * math.sqrt(variance))


@compiled
def add_process_noise(
    state: Record, axes: Array, step: float, sun_ecef: Vector, tuning: Record
) -> None:
    """Add one step's noise. `axes` is indexed by spacecraft, start or end, axis and component."""
    count, mean, covariance = axes.shape[0], state.mean, state.covariance
    separation = norm(plus(vector_at(mean, BLOCK), vector_at(mean, 0), -1.0))
    beta = separation_correlation(separation, tuning)
    depth = min(max(_REFERENCE_RADIUS / norm(vector_at(mean, 0)), 1.0), 1.05) ** 60
    # A change of density acts on the whole of the difference in drag that has been learnt.
    least_scale = min(mean[DRAG_SCALE], mean[(count - 1) * BLOCK + DRAG_SCALE])
    drags, radiations = np.zeros(2), np.zeros(2)
    for s in range(count):
        position, velocity = vector_at(mean, s * BLOCK), vector_at(mean, s * BLOCK + VELOCITY)
        area = tuning.drag_coefficient * tuning.area_per_mass[s]
        # A storm fills the night side too, where the model's air may be fifteen times too thin.
        air = max(density(position, sun_ecef), mean_density(position))
        scale = s * BLOCK + DRAG_SCALE
        air *= densest_air(least_scale, covariance[scale, scale]) + mean[scale] - least_scale
        drags[s] = 0.5 * air * area * dot(velocity, velocity)
        radiations[s] = SOLAR_PRESSURE * tuning.reflectivity * tuning.area_per_mass[s]
    response, noise = np.zeros((count, _WIDTH)), np.zeros((count * count * DRAG_SCALE, _WIDTH))
    for node in range(3):
        weight = _WEIGHTS[node] * step * 2 / tuning.empirical_time
        for axis in range(3):
            _fill_response(response, axes, axis, _NODES[node], step, tuning)
            gravity = (depth * tuning.empirical_sigma_rtn[axis]) ** 2
            # Drag is along the track, but for the tenth of it that winds turn aside.
            lean = 1.0 if axis == 1 else 0.1
            for a in range(count):
                own = tuning.empirical_own_sigma**2 + (lean * tuning.area_variation * drags[a]) ** 2
                own += radiations[a] ** 2 * (tuning.area_variation**2 + _AREA_KNOWLEDGE**2)
                for b in range(count):
                    shared = gravity + (lean * tuning.density_variation) ** 2 * drags[a] * drags[b]
                    power = weight * (shared + own if a == b else beta * shared)
                    for i in range(DRAG_SCALE if b <= a else 0):
                        place = (a * count + b) * DRAG_SCALE + i
                        add_row(noise, place, response, b, power * response[a, i], DRAG_SCALE)
    for a in range(count):
        for b in range(a + 1):
            for i in range(DRAG_SCALE):
                row = a * BLOCK + i
                for j in range(DRAG_SCALE if b < a else i + 1):
                    if tuning.correlated_noise or (a == b and i == j):
                        column = b * BLOCK + j
                        covariance[row, column] += noise[(a * count + b) * DRAG_SCALE + i, j]
                        covariance[column, row] = covariance[row, column]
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
    coriolis = ROTATION_RATE * age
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
