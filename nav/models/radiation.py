"""Solar radiation pressure on a sphere, with a cylindrical shadow (Montenbruck and Gill, 3.4)."""

from nav._compile import compiled
from nav.models.earth import RADIUS
from nav.models.vectors import Vector, dot, norm, scaled

SOLAR_PRESSURE = 4.56e-6  # Pa at one astronomical unit
_ASTRONOMICAL_UNIT = 1.495978707e11


@compiled
def radiation_acceleration(position: Vector, sun: Vector, lit_area_per_mass: float) -> Vector:
    """The area includes the coefficient of reflectivity."""
    distance = norm(sun)
    sunward = dot(position, sun) / distance
    if sunward < 0.0 and dot(position, position) - sunward * sunward < RADIUS * RADIUS:
        return 0.0, 0.0, 0.0
    nearness = _ASTRONOMICAL_UNIT / distance
    return scaled(sun, -SOLAR_PRESSURE * nearness * nearness * lit_area_per_mass / distance)
