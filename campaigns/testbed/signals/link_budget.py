"""Signal strength and thermal noise of a NovAtel OEM628 with an ANTCOM antenna, by the paper."""

import math

import numpy as np

from campaigns.record.arrays import Floats
from campaigns.testbed.signals.ephemeris import LIGHT_SPEED

WAVELENGTH = LIGHT_SPEED / 1575.42e6
_CHIP_LENGTH = LIGHT_SPEED / 1.023e6
_PLL_BANDWIDTH = 15.0
_DLL_BANDWIDTH = 0.0076
_ELEVATIONS = np.radians([-90.0, 0.0, 60.0, 90.0])
_GAINS = (-15.0, -10.9, -0.6, 1.7)
_ISOTROPIC_CN0 = 40.0  # dB-Hz with no antenna gain, at the reference range
_REFERENCE_RANGE = 20_000e3
_DOPPLER_SPAN = 0.05  # s over which the receiver differences its phase


def carrier_to_noise(antenna_elevation: Floats, distance: Floats) -> Floats:
    """C/N0 in dB-Hz."""
    gain = np.interp(antenna_elevation, _ELEVATIONS, _GAINS)
    return np.asarray(_ISOTROPIC_CN0 + gain - 20 * np.log10(distance / _REFERENCE_RANGE))


def thermal_sigmas(cn0: Floats) -> Floats:
    """σ of pseudorange (m), carrier phase (m) and range rate (m/s), along a new last axis."""
    code = _CHIP_LENGTH * math.sqrt(_DLL_BANDWIDTH / 2)
    phase = WAVELENGTH / math.tau * math.sqrt(_PLL_BANDWIDTH / 2)
    at_unit_ratio = np.array([code, phase, math.sqrt(2) * phase / _DOPPLER_SPAN])
    return np.asarray(10 ** (-cn0[..., None] / 20) * at_unit_ratio)
