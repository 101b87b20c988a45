"""How strong the thruster really is, as far as the estimates show."""

from collections.abc import Sequence

import numpy as np

from campaigns.record.arrays import norm
from campaigns.testbed.guidance.prediction import Belief, Plan

_LEAST_DELTA_V = 0.003  # below this, drag hides what the burns did
_GAINS = (0.25, 4.0)


class ThrustGauge:
    """Least squares for achieved over planned Δv. Without it, double thrust is unstable."""

    def __init__(self) -> None:
        self._achieved = self._planned = _LEAST_DELTA_V**2  # a weak prior of 1

    @property
    def gain(self) -> float:
        return float(np.clip(self._achieved / self._planned, *_GAINS))

    def learn(self, earlier: Belief, later: Belief, flown: Sequence[Plan]) -> None:
        if sum(norm(plan.delta_v_eci) for plan in flown) < _LEAST_DELTA_V:
            return
        as_speeds = np.repeat([earlier.motion, 1.0], 3)
        planned = as_speeds * earlier.effect(flown, later.time_ns)
        achieved = as_speeds * (later.relative_hill - earlier.at(later.time_ns).relative_hill)
        self._achieved += float(planned @ achieved)
        self._planned += float(planned @ planned)
