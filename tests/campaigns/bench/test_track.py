import numpy as np

from campaigns.bench.track import Track
from campaigns.record.arrays import rotate
from campaigns.record.happenings import Burn
from campaigns.testbed import load_scenario
from campaigns.testbed.truth.motion import Trajectory


def test_samples_follow_a_finer_integration_through_a_burn():
    coarse, fine = (load_scenario("T.7.1", {"receiver.interval": f"{s} s"}) for s in (10, 1))
    impulse = np.array([0.02, -0.01, 0.03])
    burns = [Burn(coarse.start_ns + 16 * 10**9, 1, impulse, impulse, True)]
    trajectory = Trajectory(coarse)
    track = Track(coarse, trajectory.advance(4, burns), trajectory, burns)
    motion = Trajectory(fine).advance(40, burns)
    samples = track.samples(motion.time_ns)

    antennas = motion.states_ecef.copy()
    arms = np.array([one.lever_arm_body for one in trajectory.spacecraft])
    antennas[..., :3] += rotate(motion.body_to_ecef, arms)
    error = samples.states_ecef - antennas
    assert np.abs(error).max() < 1e-3
    assert np.abs(error[:, 1] - error[:, 0]).max() < 2e-5
    np.testing.assert_allclose(samples.body_to_ecef, motion.body_to_ecef, atol=1e-8)
    change = np.gradient(motion.states_ecef[:, 0, 3:], axis=0)
    np.testing.assert_allclose(samples.accelerations_ecef[1:-1, 0], change[1:-1], atol=2e-4)
