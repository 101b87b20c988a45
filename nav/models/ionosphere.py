"""The ionosphere's geometry: slant delay over vertical delay, and where a signal crosses it."""

import math

from nav._compile import compiled
from nav.models.vectors import Vector, dot, norm, plus, unit

_SHELL_RATIO = 0.95  # the receiver's radius over the shell's: 350 km above it


@compiled
def ionosphere_obliquity(sine_elevation: float) -> float:
    """Lear's mapping for receivers in low orbit."""
    sine = max(sine_elevation, 0.0)
    return 2.037 / (sine + math.sqrt(sine * sine + 0.076))


@compiled
def pierce_shell(position_ecef: Vector, sight_ecef: Vector) -> tuple[Vector, float]:
    """The direction of the point where a signal crosses a thin shell, and its obliquity there."""
    up = unit(position_ecef)
    sine = dot(sight_ecef, up)
    lifted = plus(sight_ecef, up, max(-sine, 0.0))  # below the horizon, take the horizon's path
    sine = max(sine, 0.0)
    slant = math.sqrt(1 - _SHELL_RATIO * _SHELL_RATIO * (1 - sine * sine))
    reach = norm(position_ecef) * (slant / _SHELL_RATIO - sine)
    return unit(plus(position_ecef, lifted, reach)), 1.0 / slant
