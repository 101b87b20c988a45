"""A receiver's clock: its frequency wanders, and steering holds it within 1 µs of GPS time."""

import math
from dataclasses import dataclass

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, Integers
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream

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


@dataclass(frozen=True, slots=True, eq=False)
class Readings:
    """A clock at n epochs."""

    offset: Floats  # s ahead of GPS time
    rate: Floats
    phase_lead: Floats  # s by which the carrier's clock is ahead of that


class JumpingClock:
    """A receiver's clock with the scenario's jumps. Each moves the instant of sampling too."""

    def __init__(self, scenario: Scenario, index: int) -> None:
        self._clock = Clock(stream(scenario.seed, "clock", index), scenario.receiver.interval)
        self._start_ns = scenario.start_ns
        self._jumps = [jump for jump in scenario.clock_jumps.values() if index in jump.spacecraft]

    def advance(self, time_ns: Integers) -> Readings:
        offset, rate = self._clock.advance(len(time_ns))
        phase_lead = np.zeros(len(time_ns))
        for jump in self._jumps:
            since = (time_ns - self._start_ns) / SECOND_NS - jump.start
            stepped = (since >= 0) & (since // (jump.every or math.inf) % 2 == 0)
            offset += jump.size * stepped
            phase_lead -= jump.size * stepped * jump.code_only
        return Readings(offset, rate, phase_lead)
