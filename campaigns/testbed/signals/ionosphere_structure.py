"""Irregularities of the ionosphere, on top of Klobuchar's smooth delay.

Two thin layers above the orbit each hold a field of drifting plane waves. Their power falls with
the square of the wavenumber, from travelling disturbances of 1,000 km down to patches of 15 km.
"""

import math

import numpy as np

from campaigns.record.arrays import Floats, dot, unit
from campaigns.testbed.scenario import EARTH_RADIUS, Scenario
from campaigns.testbed.seeds import stream

_DELAY_PER_TECU = 40.3e16 / 1575.42e6**2  # m
_HEIGHTS = (200e3, 600e3)  # above the highest that either spacecraft flies
_WAVELENGTHS = np.geomspace(15e3, 1000e3, 32)
_DRIFT = 100.0  # m/s


class IonosphereStructure:
    def __init__(self, scenario: Scenario) -> None:
        random, orbit = stream(scenario.seed, "ionosphere structure"), scenario.orbit
        shape = (len(_HEIGHTS), len(_WAVELENGTHS))
        wavenumbers = math.tau / _WAVELENGTHS
        self._wave_vectors = unit(random.standard_normal((*shape, 3))) * wavenumbers[:, None]
        self._phases = random.uniform(0, math.tau, shape)
        self._rates = _DRIFT * wavenumbers
        rms = _DELAY_PER_TECU * scenario.environment.ionosphere_structure
        self._amplitudes = rms * np.sqrt(2 * _WAVELENGTHS / _WAVELENGTHS.sum() / len(_HEIGHTS))
        above, _, *eccentricity, _, _ = scenario.formation.initial
        apogee = (EARTH_RADIUS + orbit.altitude) * (1 + orbit.eccentricity)
        self._radii = apogee + max(above + math.hypot(*eccentricity), 0.0) + np.array(_HEIGHTS)

    def delay(self, elapsed: Floats, position_ecef: Floats, direction_ecef: Floats) -> Floats:
        """The (n, s) code delay at 1575.42 MHz in m, from n places in s directions each."""
        position = position_ecef[:, None]
        rise = dot(direction_ecef, position)
        total = np.zeros(rise.shape)
        for radius, waves, phases in zip(
            self._radii, self._wave_vectors, self._phases, strict=True
        ):
            # The layer's radius times the cosine of the zenith angle at which it is pierced.
            steepness = np.sqrt(np.maximum(rise**2 + radius**2 - dot(position, position), 1.0))
            pierced = position + (steepness - rise)[..., None] * direction_ecef
            angles = pierced @ waves.T + (phases - elapsed[:, None] * self._rates)[:, None]
            total += np.cos(angles) @ self._amplitudes * radius / steepness
        return total
