"""What an antenna adds to a range, by the signal's direction in the body.

A seeded pattern is a sum of fringes, as reflections from the spacecraft make: a surface d from the
antenna gives one whose phase changes by 2π d/λ for each radian. Each frequency has its own.
"""

import math

import numpy as np

import nav
from campaigns.record.arrays import Floats, unit
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream

_REFLECTORS = np.geomspace(0.04, 0.3, 24)  # m, on a small spacecraft
_SKY_POINTS = 2000


def sky(aperture: float) -> Floats:
    """Directions spread evenly over what an antenna sees, and over at least half the sky."""
    steps = np.arange(_SKY_POINTS) + 0.5
    z = 1 - steps / _SKY_POINTS * (1 - min(math.cos(aperture / 2), 0.0))
    azimuths = steps * math.pi * (3 - math.sqrt(5))
    level = np.sqrt(1 - z * z)
    return np.stack([level * np.cos(azimuths), level * np.sin(azimuths), z], axis=-1)


class SeededPattern:
    """With no mean over the antenna's sky, and exactly the RMS asked for."""

    def __init__(
        self, scenario: Scenario, index: int, signal: nav.Signal, name: str, rms: float
    ) -> None:
        row = nav.SIGNALS[signal]
        random = stream(scenario.seed, name, index, round(row.frequency))
        reflectors = _REFLECTORS[:, None] * unit(random.standard_normal((len(_REFLECTORS), 3)))
        self._fringes = math.tau / row.wavelength * reflectors.T
        self._phases = random.uniform(0, math.tau, len(_REFLECTORS))
        samples = self._sum(sky(scenario.receiver.aperture))
        self._mean, self._scale = float(samples.mean()), rms / float(samples.std())

    def __call__(self, sight_body: Floats) -> Floats:
        return self._scale * (self._sum(sight_body) - self._mean)

    def _sum(self, sight_body: Floats) -> Floats:
        return np.asarray(np.cos(sight_body @ self._fringes + self._phases).sum(axis=-1))
