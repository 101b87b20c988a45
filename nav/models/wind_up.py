"""Carrier-phase wind-up, after Wu, Wu, Hajj, Bertiger and Lichten (1993).

A circularly polarised carrier gains a cycle for each turn of one antenna against the other.
"""

import math

from nav._compile import compiled
from nav.models.vectors import Axes, Vector, cross, dot, plus, scaled, unit


@compiled
def transmitter_axes(position_ecef: Vector, sun_ecef: Vector) -> Axes:
    """Nominal yaw: +z at the Earth's centre, and +x on the Sun's side."""
    down = scaled(unit(position_ecef), -1.0)
    panel = unit(cross(down, plus(sun_ecef, position_ecef, -1.0)))
    return cross(panel, down), panel, down


@compiled
def wind_up(sight: Vector, transmitter: Axes, receiver: Axes, previous: float) -> float:
    """The cycles added to the phase, within half a cycle of `previous`. Boresights are +z."""
    travel = scaled(sight, -1.0)
    sent = _dipole(travel, transmitter, -1.0)
    received = _dipole(travel, receiver, 1.0)
    cycles = math.atan2(dot(travel, cross(sent, received)), dot(sent, received)) / math.tau
    return cycles + math.floor(previous - cycles + 0.5)


@compiled
def _dipole(travel: Vector, axes: Axes, hand: float) -> Vector:
    across = plus(axes[0], travel, -dot(travel, axes[0]))
    return plus(across, cross(travel, axes[1]), hand)
