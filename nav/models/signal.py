"""The GPS L1 C/A signal: its path, its delays and its thermal noise."""

import math

from nav._compile import compiled
from nav.models.earth import ROTATION_RATE
from nav.models.vectors import Vector, norm, plus

LIGHT_SPEED = 299_792_458.0
WAVELENGTH = LIGHT_SPEED / 1575.42e6
_CHIP_LENGTH = LIGHT_SPEED / 1.023e6

# The paper's receiver and antenna: loop bandwidths in Hz, and gain in dB by elevation in degrees.
_PHASE_BANDWIDTH = 15.0
_CODE_BANDWIDTH = 0.0076
_ELEVATIONS = (-90.0, 0.0, 60.0, 90.0)
_GAINS = (-15.0, -10.9, -0.6, 1.7)
_ISOTROPIC_CN0 = 40.0


@compiled
def signal_path(transmitter_ecef: Vector, receiver_ecef: Vector) -> Vector:
    """From receiver to transmitter, allowing for the Earth's turn while the signal flies."""
    x, y, z = transmitter_ecef
    path = plus(transmitter_ecef, receiver_ecef, -1.0)
    for _ in range(2):
        angle = ROTATION_RATE * norm(path) / LIGHT_SPEED
        cosine = 1 - 0.5 * angle * angle
        path = plus((cosine * x + angle * y, cosine * y - angle * x, z), receiver_ecef, -1.0)
    return path


@compiled
def pattern_cn0(sine_elevation: float) -> float:
    """The link budget's C/N0 in dB-Hz, by elevation above the antenna's plane."""
    elevation = math.degrees(math.asin(min(max(sine_elevation, -1.0), 1.0)))
    row = 0
    while row < 2 and elevation > _ELEVATIONS[row + 1]:
        row += 1
    part = (elevation - _ELEVATIONS[row]) / (_ELEVATIONS[row + 1] - _ELEVATIONS[row])
    return _ISOTROPIC_CN0 + _GAINS[row] + part * (_GAINS[row + 1] - _GAINS[row])


@compiled
def thermal_variances(cn0: float) -> tuple[float, float]:
    """Of the pseudorange and of the carrier phase, in m²."""
    half_noise = 0.5 * math.exp(-cn0 * math.log(10.0) / 10)
    radian = WAVELENGTH / (2 * math.pi)
    return (
        _CHIP_LENGTH * _CHIP_LENGTH * _CODE_BANDWIDTH * half_noise,
        radian * radian * _PHASE_BANDWIDTH * half_noise,
    )


@compiled
def troposphere_delay(height: float, sine_elevation: float) -> float:
    """Saastamoinen's zenith delay in a standard atmosphere, with Black and Eisner's mapping."""
    height = min(max(height, -500.0), 40e3)
    pressure_hpa = 1013.25 * math.pow(1 - 2.2557e-5 * height, 5.2568)
    zenith = 0.002277 * pressure_hpa + 0.1 * math.exp(-height / 2000)
    return zenith * 1.001 / math.sqrt(0.002001 + sine_elevation * sine_elevation)


@compiled
def ionosphere_obliquity(sine_elevation: float) -> float:
    """Slant delay over vertical delay, by Lear's mapping."""
    sine = max(sine_elevation, 0.0)
    return 2.037 / (sine + math.sqrt(sine * sine + 0.076))
