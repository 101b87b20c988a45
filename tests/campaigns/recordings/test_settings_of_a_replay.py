import numpy as np

from campaigns.recordings.replay import replay
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.timeline import read_timeline


def test_a_lone_spacecrafts_antenna_height_is_found_unless_given(data_folder):
    folder = data_folder / "grace-b"
    timeline = read_timeline([folder / "GRCB2080.10D"], sorted(folder.glob("COD*")))
    (outputs,) = replay(timeline, replay_settings(timeline, ground=False))
    assert np.isclose(outputs.telemetry.lever_arms_body[-1, 0, 2], 0.45, atol=0.15)

    (given,) = replay_settings(timeline, ground=False, local_lever_arm_body=(0, 0, 0.45))
    assert given.lever_arm_mode == "considered"
