"""The Klobuchar delay of IS-GPS-200, with the paper's coefficients."""

import numpy as np

from campaigns.record.arrays import Floats
from campaigns.testbed.signals.ephemeris import LIGHT_SPEED

ALPHA = (2.794e-8, -7.451e-9, -1.192e-7, 1.788e-7)
BETA = (137200.0, -98300.0, 65540.0, -393200.0)
_DAYTIME_ENDS = 1.5925  # where the series for the cosine reaches zero


def klobuchar_delay(
    second_of_day: Floats, latitude: Floats, longitude: Floats, azimuth: Floats, elevation: Floats
) -> Floats:
    """The L1 code delay in m. Angles are in rad.

    The model has a pole below the horizon, so signals from there get the horizon's delay. Its
    daytime term is followed down to zero, not cut off at 1.57 rad, which would be a step in phase.
    """
    height = np.maximum(elevation, 0.0) / np.pi  # semicircles, as are the next four
    reach = 0.0137 / (height + 0.11) - 0.022
    north = np.clip(latitude / np.pi + reach * np.cos(azimuth), -0.416, 0.416)
    east = longitude / np.pi + reach * np.sin(azimuth) / np.cos(np.pi * north)
    magnetic = north + 0.064 * np.cos(np.pi * (east - 1.617))

    amplitude = np.maximum(np.polyval(ALPHA[::-1], magnetic), 0.0)
    period = np.maximum(np.polyval(BETA[::-1], magnetic), 72000.0)
    phase = 2 * np.pi * ((43200 * east + second_of_day) % 86400 - 50400) / period
    square = np.minimum(phase * phase, _DAYTIME_ENDS**2)
    daytime = amplitude * np.maximum(1 - square / 2 + square * square / 24, 0.0)
    slant = 1 + 16 * (0.53 - height) * (0.53 - height) * (0.53 - height)
    return np.asarray(LIGHT_SPEED * slant * (5e-9 + daytime))
