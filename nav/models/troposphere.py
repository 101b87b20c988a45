"""Saastamoinen's zenith delay in a standard atmosphere, with Black and Eisner's mapping."""

import math

from nav._compile import compiled

SCALE_HEIGHT = 7500.0  # m in which the whole delay falls by a factor of e


@compiled
def zenith_delay(height: float) -> float:
    height = min(max(height, -500.0), 40e3)
    pressure_hpa = 1013.25 * math.pow(1 - 2.2557e-5 * height, 5.2568)
    return 0.002277 * pressure_hpa + 0.1 * math.exp(-height / 2000)


@compiled
def troposphere_obliquity(sine_elevation: float) -> float:
    return 1.001 / math.sqrt(0.002001 + sine_elevation * sine_elevation)
