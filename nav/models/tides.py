"""The pull of the solid Earth's tide of degree two (IERS Conventions, 6.2), without its lag."""

from nav._compile import compiled
from nav.models.earth import RADIUS
from nav.models.vectors import Vector, dot, norm, plus, scaled, unit

_LOVE_NUMBER = 0.30


@compiled
def tide_acceleration(position: Vector, body: Vector, gm: float) -> Vector:
    """Of the bulge that the Sun or the Moon raises."""
    up, towards = unit(position), unit(body)
    cosine = dot(up, towards)
    size = 1.5 * _LOVE_NUMBER * gm * RADIUS**5 / (norm(body) ** 3 * norm(position) ** 4)
    return plus(scaled(up, size * (1 - 5 * cosine * cosine)), towards, 2 * size * cosine)
