"""Atmospheric drag with the Harris-Priester density."""

import math

import numpy as np

from nav._compile import compiled
from nav.models.earth import ellipsoid_height
from nav.models.vectors import Vector, dot, norm, scaled, turned_about_z

# Height in km, then night and day density in kg/m³, at mean solar activity.
# Montenbruck and Gill, Satellite Orbits.
_TABLE = np.array(
    [
        (100, 4.974e-07, 4.974e-07),
        (120, 2.490e-08, 2.490e-08),
        (130, 8.377e-09, 8.710e-09),
        (140, 3.899e-09, 4.059e-09),
        (150, 2.122e-09, 2.215e-09),
        (160, 1.263e-09, 1.344e-09),
        (170, 8.008e-10, 8.758e-10),
        (180, 5.283e-10, 6.010e-10),
        (190, 3.617e-10, 4.297e-10),
        (200, 2.557e-10, 3.162e-10),
        (210, 1.839e-10, 2.396e-10),
        (220, 1.341e-10, 1.853e-10),
        (230, 9.949e-11, 1.455e-10),
        (240, 7.488e-11, 1.157e-10),
        (250, 5.709e-11, 9.308e-11),
        (260, 4.403e-11, 7.555e-11),
        (270, 3.430e-11, 6.182e-11),
        (280, 2.697e-11, 5.095e-11),
        (290, 2.139e-11, 4.226e-11),
        (300, 1.708e-11, 3.526e-11),
        (320, 1.099e-11, 2.511e-11),
        (340, 7.214e-12, 1.819e-11),
        (360, 4.824e-12, 1.337e-11),
        (380, 3.274e-12, 9.955e-12),
        (400, 2.249e-12, 7.492e-12),
        (420, 1.558e-12, 5.684e-12),
        (440, 1.091e-12, 4.355e-12),
        (460, 7.701e-13, 3.362e-12),
        (480, 5.474e-13, 2.612e-12),
        (500, 3.916e-13, 2.042e-12),
        (520, 2.819e-13, 1.605e-12),
        (540, 2.042e-13, 1.267e-12),
        (560, 1.488e-13, 1.005e-12),
        (580, 1.092e-13, 7.997e-13),
        (600, 8.070e-14, 6.390e-13),
        (620, 6.012e-14, 5.123e-13),
        (640, 4.519e-14, 4.121e-13),
        (660, 3.430e-14, 3.325e-13),
        (680, 2.632e-14, 2.691e-13),
        (700, 2.043e-14, 2.185e-13),
        (720, 1.607e-14, 1.779e-13),
        (740, 1.281e-14, 1.452e-13),
        (760, 1.036e-14, 1.190e-13),
        (780, 8.496e-15, 9.776e-14),
        (800, 7.069e-15, 8.059e-14),
        (840, 4.680e-15, 5.741e-14),
        (880, 3.200e-15, 4.210e-14),
        (920, 2.210e-15, 3.130e-14),
        (960, 1.560e-15, 2.360e-14),
        (1000, 1.150e-15, 1.810e-14),
    ]
)
_HEIGHTS = _TABLE[:, 0] * 1e3
_LOG_DENSITIES = np.log(_TABLE[:, 1:])
_BULGE_LAG = math.radians(30)


@compiled
def _night_and_day(position_ecef: Vector) -> tuple[float, float]:
    height = ellipsoid_height(position_ecef)
    if not _HEIGHTS[0] <= height < _HEIGHTS[-1]:
        return 0.0, 0.0
    row = 0
    while _HEIGHTS[row + 1] <= height:
        row += 1
    part = (height - _HEIGHTS[row]) / (_HEIGHTS[row + 1] - _HEIGHTS[row])
    night = math.exp((1 - part) * _LOG_DENSITIES[row, 0] + part * _LOG_DENSITIES[row + 1, 0])
    day = math.exp((1 - part) * _LOG_DENSITIES[row, 1] + part * _LOG_DENSITIES[row + 1, 1])
    return night, day


@compiled
def mean_density(position_ecef: Vector) -> float:
    """The mean of `density` over the globe at this height, where the bulge's share is a third."""
    night, day = _night_and_day(position_ecef)
    return night + (day - night) / 3


@compiled
def density(position_ecef: Vector, sun_ecef: Vector) -> float:
    """Density in kg/m³, and zero outside the table's 100 to 1,000 km."""
    night, day = _night_and_day(position_ecef)
    bulge_ecef = turned_about_z(sun_ecef, _BULGE_LAG)
    half_angle_squared = 0.5 + 0.5 * dot(position_ecef, bulge_ecef) / (
        norm(position_ecef) * norm(bulge_ecef)
    )
    return night + (day - night) * half_angle_squared * half_angle_squared


@compiled
def drag_acceleration(
    position_ecef: Vector, velocity_ecef: Vector, sun_ecef: Vector, drag_area_per_mass: float
) -> Vector:
    """Drag in an atmosphere that turns with the Earth."""
    pressure_per_speed = 0.5 * density(position_ecef, sun_ecef) * norm(velocity_ecef)
    return scaled(velocity_ecef, -drag_area_per_mass * pressure_per_speed)
