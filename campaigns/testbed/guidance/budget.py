"""The most that guidance may spend, which is also what navigation is told to expect of it."""

import math
from dataclasses import dataclass

from campaigns.record.arrays import SECOND_NS
from campaigns.testbed.scenario import Scenario

SLOTS = 45  # chances to burn, in an orbit or on the way to an observation
_BURST_IMPULSES = 5


@dataclass(frozen=True, slots=True)
class Allowance:
    """In any time t, one spacecraft's plans add up to at most burst + escape + t × acceleration."""

    burst: float
    escape: float
    acceleration: float


def allowance(scenario: Scenario, index: int) -> Allowance:
    """The largest impulse in every slot, as far as the thruster can, and a few more at once."""
    guidance = scenario.guidance
    escapes = any(phase.mode == "escape" for phase in guidance.phases.values())
    steady = guidance.largest_impulse * SLOTS / scenario.orbit.period
    return Allowance(
        burst=_BURST_IMPULSES * guidance.largest_impulse,
        escape=guidance.escape_delta_v * escapes,
        acceleration=min(steady, scenario.bodies[index].acceleration),
    )


class Budget:
    """Holds one spacecraft to its allowance, as a bucket that refills at a steady rate."""

    def __init__(self, limit: Allowance) -> None:
        self._limit = limit
        self._level = limit.burst
        self._time_ns = -math.inf

    def grant(self, time_ns: int, delta_v: float, escaping: bool) -> float:
        """How much of a burn may be flown, which is then spent. Times must not fall."""
        limit = self._limit
        refill = limit.acceleration * max(time_ns - self._time_ns, 0) / SECOND_NS
        self._level, self._time_ns = min(self._level + refill, limit.burst), time_ns
        granted = min(delta_v, max(self._level + limit.escape * escaping, 0.0))
        self._level -= granted
        return granted
