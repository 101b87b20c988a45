"""The Earth's figure (WGS 84)."""

import math

from nav._compile import compiled
from nav.models.vectors import Vector, norm, unit

GM = 3.986004415e14
RADIUS = 6378137.0
J2 = 1.0826267e-3
ROTATION_RATE = 7.292115146706979e-5
# No receiver that navigation can serve is outside these.
LOWEST_RADIUS, HIGHEST_RADIUS, HIGHEST_SPEED = 6.3e6, 2.0e7, 12e3
_FLATTENING = 1 / 298.257223563


@compiled
def ellipsoid_height(position_ecef: Vector) -> float:
    """Height above the ellipsoid, good to 0.1 m on the ground and 3 m in low orbit."""
    distance = norm(position_ecef)
    sine = position_ecef[2] / distance
    stretch = 1 / ((1 - _FLATTENING) * (1 - _FLATTENING)) - 1
    return distance - RADIUS / math.sqrt(1 + stretch * sine * sine)


@compiled
def zenith(position_ecef: Vector) -> Vector:
    """The ellipsoid's normal, exact at its surface."""
    squash = (1 - _FLATTENING) * (1 - _FLATTENING)
    return unit((position_ecef[0], position_ecef[1], position_ecef[2] / squash))
