"""Integrating accelerations over a span of time, as sums with weights.

A smooth acceleration is given at Chebyshev nodes. A rough one is given as its mean in each of
a row of cells.
"""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev

from campaigns.record.arrays import Floats

_FEWEST_NODES = 6
_NODE_SPACING = 20.0  # s on average; harmonics of degree 60 pass in 90 s
_CELL = 10.0  # s


@functools.cache
def _unit_rule(count: int) -> tuple[Floats, Floats, Floats]:
    """Nodes within ±1, and the series of the first and second integrals of each one's value."""
    places = chebyshev.chebpts1(count)
    once = chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(places, count - 1)), lbnd=-1)
    return np.asarray(places, np.float64), once, np.asarray(chebyshev.chebint(once, lbnd=-1))


class Quadrature:
    def __init__(self, length: float) -> None:
        places, once, twice = _unit_rule(_FEWEST_NODES + math.ceil(length / _NODE_SPACING))
        self._once, self._twice = once * length / 2, twice * (length / 2) ** 2
        self._length = length
        self.nodes = (places + 1) * length / 2
        self._starts = np.arange(0.0, length, _CELL)
        self.cells = np.diff(self._starts, append=length)  # how long each lasts
        self.middles = self._starts + self.cells / 2
        #: Where accelerations are wanted: the nodes, and then the cells' middles
        self.samples = np.concatenate([self.nodes, self.middles])
        self.sample_weights = self.weights(self.samples)

    def weights(self, times: Floats) -> Floats:
        """(2, times, samples): what each sample adds to position, and to velocity, by each time."""
        angles = np.arccos(np.clip(2 * times / self._length - 1, -1, 1))
        terms = np.cos(np.outer(angles, np.arange(len(self._twice))))
        since = times[:, None] - self._starts
        within = np.clip(since, 0, self.cells)
        position = np.hstack([terms @ self._twice, within * (since - within / 2)])
        velocity = np.hstack([terms[:, :-1] @ self._once, within])
        return np.stack([position, velocity])


quadrature_over = functools.lru_cache(maxsize=32)(Quadrature)
