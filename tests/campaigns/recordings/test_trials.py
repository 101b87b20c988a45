"""The trials on a real pair can fail: each notices software with the fault that it is about."""

import dataclasses

import pytest

import nav
from campaigns.judging.recorded import assess_trial
from campaigns.mission import mission_parameters
from campaigns.recordings import trials
from campaigns.recordings.manifest import BUNDLED_MANIFEST, load_manifest
from campaigns.recordings.timeline import read_timeline
from campaigns.recordings.trials import Trial


@pytest.fixture(scope="module")
def entry():
    return next(item for item in load_manifest(BUNDLED_MANIFEST).entries if item.id == "wettzell")


@pytest.fixture(scope="module")
def wettzell(entry, data_folder):
    parameters = mission_parameters()
    return lambda trial, factory=None: assess_trial(entry, data_folder, trial, parameters, factory)


def test_a_screen_that_is_off_is_miscounted(wettzell):
    def lax(delegate, settings):
        return nav.Navigation(delegate, settings.changed(cn0_floor=0, ephemeris_max_age=8000))

    sound, faulty = wettzell(Trial.NOMINAL).findings, wettzell(Trial.NOMINAL, lax).findings
    for name in ("cn0_screen_miscount", "ephemeris_screen_miscount"):
        assert sound.largest(name) == 0
        assert faulty.largest(name) >= 3


def test_a_wrong_integer_is_found_from_the_reference_baseline(wettzell):
    def off_by_one(delegate, settings):
        report = delegate.on_telemetry

        def on_telemetry(telemetry):
            channels = telemetry.channels.copy()
            channels["integer"] += channels["prn"] % 2
            report(dataclasses.replace(telemetry, channels=channels))

        delegate.on_telemetry = on_telemetry
        return nav.Navigation(delegate, settings)

    assert wettzell(Trial.SLIPS).findings.largest("wrong_integers") == 0
    assert wettzell(Trial.SLIPS, off_by_one).findings.largest("wrong_integers") > 80


@pytest.mark.parametrize(
    ("trial", "setting", "value"),
    [
        (Trial.NOISE, "noise_factor", 0.25),
        (Trial.LEVER_ARM, "local_lever_arm_body", (0.1 / 3, -0.05 / 3, 0.1 / 3)),
    ],
)
def test_navigation_really_is_told_the_misstatement(wettzell, trial, setting, value):
    told = []

    def factory(delegate, settings):
        told.append(getattr(settings, setting))
        return nav.Navigation(delegate, settings)

    wettzell(trial, factory)
    assert told == [pytest.approx(value)] * 4


def test_a_recording_with_many_epochs_missing_cannot_pass(wettzell, monkeypatch):
    def with_a_hole(*arguments):
        timeline = read_timeline(*arguments)
        for time_ns in list(timeline.epochs[1])[50:80]:
            del timeline.epochs[1][time_ns]
        return timeline

    assert not wettzell(Trial.OUTAGE).findings.figures["availability"][0].gap
    monkeypatch.setattr(trials, "read_timeline", with_a_hole)
    gap = wettzell(Trial.OUTAGE).findings.figures["availability"][0].gap
    assert gap == "wettzell lacks 30 of 110 settled epochs"


@pytest.mark.parametrize("signals", ["G1 G2 E1", "E1 E5b"])
def test_trials_on_other_signals(entry, data_folder, signals):
    entry = dataclasses.replace(entry, signals=tuple(nav.Signal[name] for name in signals.split()))
    nominal, slips = (
        assess_trial(entry, data_folder, trial, mission_parameters()).findings
        for trial in (Trial.NOMINAL, Trial.SLIPS)
    )
    miscounts = {name: nominal.largest(name) for name in nominal.figures if "miscount" in name}
    assert set(miscounts.values()) == {0}, miscounts
    assert nominal.largest("wrong_integers") == slips.largest("wrong_integers") == 0
