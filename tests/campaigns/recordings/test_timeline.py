import numpy as np
import pytest

import nav
from campaigns.recordings.timeline import build_timeline
from verification import InputError

SECOND = 10**9


@pytest.fixture
def timeline(files):
    def build(*texts, ephemerides=None):
        receivers = [files.read(text, f"receiver{n}") for n, text in enumerate(texts)]
        sources = [files.navigation()] if ephemerides is None else ephemerides
        return build_timeline(receivers, [files.read(text, "orbits") for text in sources])

    return build


def seconds(files, times_ns):
    return [(time - files.START_NS) / SECOND for time in times_ns]


def test_different_rates_meet_at_the_slower_and_keep_loss_of_lock(files, timeline):
    def slip(second, satellites):
        if second == 7:
            satellites["G07"][1] = (satellites["G07"][1], 1)

    fast = files.observations(seconds=range(-5, 70), edit=slip)
    result = timeline(fast, files.observations(seconds=(0, 30, 60)))
    assert result.interval_ns == 30 * SECOND
    assert seconds(files, result.epochs[0]) == [0, 30, 60]
    flags = [epoch.observations["flags"].tolist() for epoch in result.epochs[0].values()]
    assert flags == [[0] * 5, [0, 1, 0, 0, 0], [0] * 5]


def test_a_gap_in_one_file_leaves_the_others_epoch(files, timeline):
    result = timeline(
        files.observations(seconds=range(6)), files.observations(seconds=(0, 1, 2, 4, 5))
    )
    assert [len(epochs) for epochs in result.epochs] == [6, 5]


@pytest.mark.parametrize(
    ("local", "remote", "interval", "step"),
    [(-0.004, 0.005, 1, 1), (0, 0, 0.2, 0.2), (0.5, 0.501, 1, 0.5), (0.3, 0, 1, 1)],
)
def test_tags_off_the_second_are_paired_and_left_as_they_are(
    files, timeline, local, remote, interval, step
):
    texts = [files.observations(seconds=np.arange(5) * interval + off) for off in (local, remote)]
    result = timeline(*texts)
    assert (result.step_ns, result.interval_ns) == (step * SECOND, interval * SECOND)
    assert result.epochs[0].keys() == result.epochs[1].keys()
    tags = seconds(files, (epoch.time_ns for epoch in result.epochs[0].values()))
    assert tags == pytest.approx(np.arange(5) * interval + local)


@pytest.mark.parametrize(("code_ms", "phase_ms"), [(1, 0), (0, -1), (1, 1)])
def test_phase_follows_code_through_a_clock_jump(files, timeline, code_ms, phase_ms):
    def jump(second, satellites):
        for values in satellites.values():
            values[0] += (second >= 60) * code_ms * 299_792.458
            values[1] += (second >= 60) * phase_ms * 1_575_420

    for epoch in timeline(files.observations(edit=jump)).epochs[0].values():
        rows = epoch.observations
        assert abs(rows["pseudorange"] - rows["carrier_phase"] * 0.190293672798).max() < 0.01


def test_each_ephemeris_comes_when_broadcast_and_none_is_stale(files, timeline):
    text = files.observations(seconds=range(0, 3 * 3600, 600))
    result = timeline(text, ephemerides=[files.navigation(hours=range(-6, 10, 2))])
    feed = [(item.time_ns, item.packet) for item in result.others if item.packet.prn == 3]
    assert [packet.issue for _, packet in feed] == [0, 2, 4]
    assert seconds(files, (time for time, _ in feed)) == [0, 60, 7260]
    assert isinstance(result.deliveries()[0].packet, nav.Ephemeris)


def test_a_late_reception_is_kept_while_the_last_issue_lasts(files, timeline):
    sources = [files.navigation(), files.navigation(hours=(2,), transmitted=900)]
    result = timeline(files.observations(seconds=range(0, 3600, 600)), ephemerides=sources)
    assert sorted(set(seconds(files, (item.time_ns for item in result.others)))) == [0, 960]


def test_sp3_windows_slide_across_files(files, timeline):
    sources = [files.sp3(range(12)), files.sp3(range(-12, 0))]
    result = timeline(files.observations(seconds=range(0, 1200, 300)), ephemerides=sources)
    feed = [item for item in result.others if item.packet.prn == 3]
    assert seconds(files, (item.time_ns for item in feed)) == [0, 60]
    for item, first in zip(feed, (-5, -4), strict=True):
        assert item.packet.start_ns == files.START_NS + (60 + 900 * first) * SECOND
        assert item.packet.positions_ecef[:, 0] == pytest.approx(
            1e3 * (20_000 + first + np.arange(10)), abs=1e-6
        )
        assert item.packet.clock_offsets == pytest.approx([12.5e-6] * 10)


def test_one_sp3_file_serves_from_its_first_sample(files, timeline):
    result = timeline(files.observations(), ephemerides=[files.sp3(range(12))])
    assert set(seconds(files, (item.time_ns for item in result.others))) == {60}
    assert "valid ephemeris at 2 of 4 epochs" in result.warnings[-1]


def test_files_that_do_not_fit_together_name_the_cause(files, timeline):
    text = files.observations()
    with pytest.raises(InputError, match=r"share no epochs: .* covers 2021-03-06 23:59:00 to"):
        timeline(text, files.observations(seconds=(3600, 3630)))
    with pytest.raises(InputError, match=r"no ephemeris is valid .*orbits covers 2021-03-09"):
        timeline(text, ephemerides=[files.navigation(hours=(48,))])
    with pytest.raises(InputError, match="no GPS ephemeris: name"):
        timeline(text, ephemerides=[])
    with pytest.raises(InputError, match="only ephemerides: give it with --ephemeris"):
        timeline(files.navigation())
    with pytest.raises(InputError, match="observation file holds no GPS or Galileo ephemeris"):
        timeline(text, ephemerides=[text])
    with pytest.raises(InputError, match="more than the limit of 1,000,000 epochs"):
        timeline(files.observations(seconds=(0, 1, 2, 86_400 * 20, 86_400 * 20 + 1)))
