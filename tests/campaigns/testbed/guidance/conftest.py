import numpy as np
import pytest

import nav
from campaigns.record.happenings import Burn
from campaigns.testbed.alignment import judge_observation
from campaigns.testbed.guidance.pilot import Pilot
from campaigns.testbed.guidance.timeline import Timeline
from campaigns.testbed.truth.motion import Trajectory
from campaigns.testbed.truth.spacecraft import Thruster


def _steer_on_truth(scenario):
    """The burns and observations of guidance whose navigation makes no error."""
    trajectory, thruster = Trajectory(scenario), Thruster(scenario)
    pilot = Pilot(scenario, Timeline(scenario))
    burns, observations, observation_ns = [], [], None
    while True:
        epochs = (pilot.next_decision_ns - trajectory.next_ns) // scenario.interval_ns
        motion = trajectory.advance(epochs, burns)
        for row in np.flatnonzero(motion.time_ns == observation_ns):
            goal, dynamics = scenario.guidance, trajectory.dynamics
            observations.append(judge_observation(goal, dynamics, motion, row, burns))
        if trajectory.next_ns > scenario.last_epoch_ns:
            return burns, observations
        time_ns, states = int(motion.time_ns[-1]), motion.states_ecef[-1]
        estimates = [
            nav.Estimate(time_ns, nav.Status.FIXED, nav.Flag(0), own, None, other - own)
            for own, other in (states, states[::-1])
        ]
        plans, observation_ns = pilot.decide(estimates)
        for plan in plans:
            planned, executed = plan.delta_v_eci, thruster.execute(plan.delta_v_eci)
            burns.append(
                Burn(plan.time_ns, plan.spacecraft, planned, executed, True, plan.duration)
            )


@pytest.fixture
def steer_on_truth():
    return _steer_on_truth
