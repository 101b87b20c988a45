"""The area that a box-shaped spacecraft turns to the air and to the Sun."""

import math

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, cross, norm, unit
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.truth.attitude import body_to_eci

_SAMPLES = (np.arange(6) + 0.5) / 6
_AIR_SPIN = np.array([0.0, 0.0, 7.292115e-5])


def area_variation(shape: tuple[float, ...]) -> float:
    """The σ of a box's area over all directions, as a share of its mean."""
    total, squares = sum(shape), sum(face * face for face in shape)
    if not total:
        return 0.0
    # Over the unit sphere, x² has a mean of 1/3, and |xy| of 2/3π.
    mean_square = squares / 3 + (total**2 - squares) * 2 / (3 * math.pi)
    return math.sqrt(mean_square / (total / 2) ** 2 - 1)


def area_shares(
    scenario: Scenario, index: int, state_eci: Floats, span_ns: tuple[int, int], sun_eci: Floats
) -> tuple[float, float]:
    """The areas for drag and for radiation pressure, over the mean area, during a short span.

    `state_eci` is that at its start, and is carried on as if the orbit were a circle.
    """
    shape = np.array(scenario.bodies[index].shape)
    if not shape.any():
        return 1.0, 1.0
    since = _SAMPLES * (span_ns[1] - span_ns[0]) / SECOND_NS
    position, velocity = state_eci[:3], state_eci[3:]
    motion = norm(velocity) / norm(position)
    cosine, sine = np.cos(motion * since)[:, None], np.sin(motion * since)[:, None]
    positions = position * cosine + velocity / motion * sine
    velocities = velocity * cosine - position * motion * sine
    elapsed = (span_ns[0] - scenario.start_ns) / SECOND_NS + since
    suns = np.broadcast_to(sun_eci, positions.shape)
    attitude = body_to_eci(scenario, index, elapsed, np.hstack([positions, velocities]), suns)
    towards = np.stack([unit(velocities - cross(_AIR_SPIN, positions)), suns], axis=1)
    # Over all directions, a convex body shows a quarter of its surface (Cauchy).
    drag, radiation = (np.abs(towards @ attitude) @ shape).mean(axis=0) / (shape.sum() / 2)
    return float(drag), float(radiation)
