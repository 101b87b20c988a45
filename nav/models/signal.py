"""A signal's path and thermal noise, and the table of signals as compiled code reads it."""

import math

import numpy as np

from nav._compile import compiled
from nav.models.earth import ROTATION_RATE
from nav.models.vectors import Vector, norm, plus
from nav.signals import LIGHT_SPEED, SIGNALS, SYSTEMS, Signal

WAVELENGTH = SIGNALS[Signal.G1].wavelength
_CHIP_LENGTH = LIGHT_SPEED / SIGNALS[Signal.G1].chip_rate

SIGNAL_COUNT, SYSTEM_COUNT = len(SIGNALS), len(SYSTEMS)
WAVELENGTHS = np.array([row.wavelength for row in SIGNALS.values()])
DISPERSIONS = np.array([row.dispersion for row in SIGNALS.values()])
SYSTEM_OF = np.array([row.system for row in SIGNALS.values()], np.int64)
#: On L1 C/A's code variance. Theory has this squared, which receivers' front ends do not reach.
CHIP_RATIOS = np.array([LIGHT_SPEED / row.chip_rate / _CHIP_LENGTH for row in SIGNALS.values()])
#: In dB. A loop that is aided by another signal's works at a C/N0 lower by this much.
AIDING = np.array([row.aiding for row in SIGNALS.values()])

# A satellite's key is PRN_LIMIT × system + PRN, and a channel's is PRN_LIMIT × signal + PRN.
PRN_LIMIT = 64
SATELLITE_KEYS, CHANNEL_KEYS = PRN_LIMIT * SYSTEM_COUNT, PRN_LIMIT * SIGNAL_COUNT

# The paper's receiver and antenna: loop bandwidths in Hz, and gain in dB by elevation in degrees.
_PHASE_BANDWIDTH = 15.0
_CODE_BANDWIDTH = 0.0076
_ELEVATIONS = (-90.0, 0.0, 60.0, 90.0)
_GAINS = (-15.0, -10.9, -0.6, 1.7)
_ISOTROPIC_CN0 = 40.0


@compiled
def channel_key(satellite: int, signal: int) -> int:
    return PRN_LIMIT * signal + satellite % PRN_LIMIT


@compiled
def satellite_key(channel: int) -> int:
    return int(PRN_LIMIT * SYSTEM_OF[channel // PRN_LIMIT] + channel % PRN_LIMIT)


@compiled
def is_lower_band(signal: int) -> bool:
    """An antenna has one phase centre near 1.6 GHz, and another near 1.2 GHz."""
    return bool(DISPERSIONS[signal] > 1.3)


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
    """Of GPS L1 C/A: the pseudorange's and the carrier phase's, in m²."""
    half_noise = 0.5 * math.exp(-cn0 * math.log(10.0) / 10)
    radian = WAVELENGTH / (2 * math.pi)
    return (
        _CHIP_LENGTH * _CHIP_LENGTH * _CODE_BANDWIDTH * half_noise,
        radian * radian * _PHASE_BANDWIDTH * half_noise,
    )
