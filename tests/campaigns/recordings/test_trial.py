import numpy as np
import pytest

import nav
from campaigns.recordings import faults
from campaigns.recordings.integers import implied_integers
from campaigns.recordings.manifest import BUNDLED_MANIFEST, load_manifest
from campaigns.recordings.references import static_states
from campaigns.recordings.settings import parse_settings, replay_settings
from campaigns.recordings.timeline import build_timeline, read_timeline
from campaigns.recordings.trial import run_trial
from verification import InputError


@pytest.fixture
def timeline(files):
    """A minute at 1 Hz. The local receiver misses an epoch."""
    seconds = [second for second in range(60) if second != 45], range(60)
    receivers = [files.read(files.observations(seconds=each)) for each in seconds]
    return build_timeline(receivers, [files.read(files.navigation())])


def test_settings_follow_the_data_and_are_mirrored_for_the_remote(timeline):
    changes = parse_settings(["local_lever_arm_body=[0, 0, 0.5]", "joseph_form=no"])
    local, remote = replay_settings(timeline, False, **changes)
    assert (local.update_interval, local.attitude_source, local.leap_seconds) == (1, "zenith", 18)
    assert local.local_lever_arm_body == remote.remote_lever_arm_body == (0, 0, 0.5)
    assert (remote.spacecraft, remote.joseph_form, remote.local_lever_arm_body[2]) == (1, False, 0)


@pytest.mark.parametrize("kind", ["probes", "outage"])
def test_navigation_counts_exactly_what_the_ledger_says_was_sent(timeline, kind):
    if kind == "probes":
        injected = faults.with_probes(timeline, timeline.start_ns, nav.Settings())
    else:
        injected = faults.with_outage(timeline, timeline.start_ns)
    for instance in run_trial(injected, replay_settings(timeline, True)):
        reference = instance.reference
        assert instance.outputs.time_ns.tolist() == reference.time_ns.tolist()
        counted = instance.outputs.telemetry.counters[-1]
        for counter, expected in reference.expected_counts.items():
            assert not expected or counted[counter] == expected, counter.name
        if kind == "probes":
            assert counted[nav.Counter.FRAME_REJECTED] == 6
            assert counted[nav.Counter.CN0_REJECTED] == 3
        else:
            assert counted[nav.Counter.REMOTE_MEASUREMENTS_ACCEPTED] == 54 - reference.spacecraft


def test_slips_are_whole_unflagged_lasting_and_as_recorded(timeline):
    injected = faults.with_slips(timeline, timeline.start_ns)
    assert [len(slip.prns) for slip in injected.slips] == [1, 1, 1, 1, 5]
    for spacecraft, epochs in enumerate(injected.timeline.epochs):
        for time_ns, epoch in epochs.items():
            expected = np.zeros(33)
            for slip in injected.slips:
                if slip.spacecraft == spacecraft and slip.time_ns <= time_ns:
                    expected[list(slip.prns)] += slip.cycles
            rows, before = epoch.observations, timeline.epochs[spacecraft][time_ns].observations
            added = rows["carrier_phase"] - before["carrier_phase"]
            assert added == pytest.approx(expected[rows["prn"]], abs=1e-6)
            assert not rows["flags"].any()


def test_a_recording_that_ends_while_settling_is_refused(timeline):
    with pytest.raises(InputError, match="only 0 epochs follow the settling time"):
        faults.with_slips(timeline, timeline.end_ns)


def test_the_reference_baseline_implies_steady_integers_and_a_wrong_one_does_not(data_folder):
    entry = load_manifest(BUNDLED_MANIFEST).entries[0]
    timeline = read_timeline(*entry.inputs(data_folder))
    antennas = static_states(entry.reference)[:, :3]

    def changes(antennas):
        integers = implied_integers(timeline, antennas, np.array(timeline.shared_epochs()))
        double_differences = integers[:, [7, 19, 20, 24, 28]] - integers[:, [11]]
        return np.count_nonzero(np.diff(double_differences, axis=0))  # NaN counts

    assert changes(antennas) == 0
    assert changes(antennas + np.array([[0, 0, 0], [0.5, 0, 0]])) > 20
