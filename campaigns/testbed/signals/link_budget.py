"""Signal strength and thermal noise of a NovAtel OEM628 with an ANTCOM antenna.

GPS L1 is as in the paper. The other signals' strengths and the gain from a faster code are this
project's assumptions.
"""

import math

import numpy as np

import nav
from campaigns.record.arrays import Floats
from campaigns.testbed.signals.ephemeris import LIGHT_SPEED

_L1_CHIP_RATE = 1.023e6
_PLL_BANDWIDTH = 15.0
_DLL_BANDWIDTH = 0.0076
_ELEVATIONS = np.radians([-90.0, 0.0, 60.0, 90.0])
_GAINS = (-15.0, -10.9, -0.6, 1.7)
_ISOTROPIC_CN0 = 40.0  # dB-Hz with no antenna gain, at the reference range
_REFERENCE_RANGES = {nav.System.GPS: 20_000e3, nav.System.GALILEO: 23_000e3}
_STRENGTHS = {"1": 0.0, "2": -1.5, "5": 0.5, "7": 0.5}  # dB over GPS L1, by band
_DOPPLER_SPAN = 0.05  # s over which the receiver differences its phase


def carrier_to_noise(
    antenna_elevation: Floats, distance: Floats, signal: nav.Signal = nav.Signal.G1
) -> Floats:
    """C/N0 in dB-Hz."""
    row = nav.SIGNALS[signal]
    gain = np.interp(antenna_elevation, _ELEVATIONS, _GAINS) + _STRENGTHS[row.band]
    loss = 20 * np.log10(distance / _REFERENCE_RANGES[row.system])
    return np.asarray(_ISOTROPIC_CN0 + gain - loss)


def thermal_sigmas(cn0: Floats, signal: nav.Signal = nav.Signal.G1) -> Floats:
    """σ of pseudorange (m), carrier phase (m) and range rate (m/s), along a new last axis."""
    row = nav.SIGNALS[signal]
    # A narrow correlator has already won L1 much of what a faster code would.
    code = LIGHT_SPEED / math.sqrt(_L1_CHIP_RATE * row.chip_rate) * math.sqrt(_DLL_BANDWIDTH / 2)
    phase = row.wavelength / math.tau * math.sqrt(_PLL_BANDWIDTH / 2)
    at_unit_ratio = np.array([code, phase, math.sqrt(2) * phase / _DOPPLER_SPAN])
    return np.asarray(10 ** (-cn0[..., None] / 20) * at_unit_ratio)
