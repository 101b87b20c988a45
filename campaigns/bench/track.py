"""The antennas' true motion between a block's epochs, for the signal simulator."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from campaigns.bench.simulator import Samples
from campaigns.record.arrays import SECOND_NS, Floats, Integers, rotate
from campaigns.record.happenings import Burn
from campaigns.testbed import Scenario
from campaigns.testbed.scenario import BOTH
from campaigns.testbed.truth.attitude import body_to_eci
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.motion import Motion, Trajectory
from campaigns.testbed.truth.orbits import share_flown


class Track:
    """From a block's first epoch until the next block's, which `trajectory` has just reached.

    It is exact at the epochs, and within a millimetre between epochs 10 s apart.
    """

    def __init__(
        self, scenario: Scenario, motion: Motion, trajectory: Trajectory, burns: Sequence[Burn]
    ) -> None:
        self.motion = motion
        self.end_ns = trajectory.next_ns
        self._scenario = scenario
        self._lever_arms_body = np.array([one.lever_arm_body for one in trajectory.spacecraft])
        self._impulses = [
            (burn, frames_at(np.array([burn.time_ns])).eci_to_ecef[0] @ burn.executed_eci)
            for burn in burns
            if motion.time_ns[0] < burn.end_ns and burn.time_ns <= self.end_ns
        ]
        time_ns = np.append(motion.time_ns, self.end_ns)
        last = frames_at(time_ns[-1:]).to_ecef(trajectory.next_states_eci[None])
        # With the burns taken out, what remains is smooth enough for a cubic.
        smooth = np.concatenate([motion.states_ecef, last]) - self._thrust(time_ns)
        self._spline = CubicHermiteSpline(self._elapsed(time_ns), smooth[..., :3], smooth[..., 3:])

    def samples(self, time_ns: Integers) -> Samples:
        elapsed, axes = self._elapsed(time_ns), frames_at(time_ns)
        states_ecef = np.concatenate([self._spline(elapsed), self._spline(elapsed, 1)], axis=-1)
        states_ecef += self._thrust(time_ns)
        states_eci = axes.to_eci(states_ecef)
        attitudes = [
            body_to_eci(self._scenario, index, elapsed, states_eci[:, index], axes.sun_eci)
            for index in BOTH
        ]
        body_to_ecef = axes.eci_to_ecef[:, None] @ np.stack(attitudes, axis=1)
        states_ecef[..., :3] += rotate(body_to_ecef, self._lever_arms_body)
        return Samples(time_ns, states_ecef, self._spline(elapsed, 2), body_to_ecef)

    def _elapsed(self, time_ns: Integers) -> Floats:
        return (time_ns - self._scenario.start_ns) / SECOND_NS

    def _thrust(self, time_ns: Integers) -> Floats:
        """What the burns would add to the (n, 2, 6) states, without gravity."""
        added = np.zeros((len(time_ns), 2, 6))
        for burn, delta_v_ecef in self._impulses:
            since, share = (time_ns - burn.time_ns) / SECOND_NS, share_flown(burn, time_ns)
            reach = share * (since - share * burn.duration / 2)
            added[:, burn.spacecraft, :3] += reach[:, None] * delta_v_ecef
            added[:, burn.spacecraft, 3:] += share[:, None] * delta_v_ecef
        return added
