"""A receiver's clock: its frequency wanders, and steering holds it within 1 µs of GPS time."""

import math

import numpy as np

from campaigns.record.arrays import Floats

LIMIT = 1e-6
_SIGMA = 0.35e-6  # of the steering loop's error
_STEERING_TIME = 300.0


class Clock:
    """A critically damped loop, driven by a random walk in frequency."""

    def __init__(self, random: np.random.Generator, interval: float) -> None:
        self._random = random
        self._interval = interval
        self._offset, self._rate = random.standard_normal(2) * (_SIGMA, _SIGMA / _STEERING_TIME)

    def advance(self, epochs: int) -> tuple[Floats, Floats]:
        """How far ahead of GPS time it is at each epoch, and its rate."""
        step, gain = self._interval, 1 / _STEERING_TIME
        decay = math.exp(-gain * step)
        kicks = 2 * _SIGMA * math.sqrt(gain**3 * step) * self._random.standard_normal(epochs)
        offset, rate = float(self._offset), float(self._rate)
        history = []
        for kick in kicks.tolist():
            history.append((offset, rate))
            shift = (rate + gain * offset) * step
            offset, rate = decay * (offset + shift), decay * (rate - gain * shift) + kick
        self._offset, self._rate = offset, rate
        offsets, rates = np.array(history).T
        limited = np.tanh(offsets / LIMIT)
        return LIMIT * limited, rates * (1 - limited**2)
