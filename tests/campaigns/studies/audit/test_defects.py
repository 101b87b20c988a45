"""Software with a real defect turns its requirement's own criterion red."""

import dataclasses
import functools

import pytest

import nav
from campaigns.judging.flight import assess
from campaigns.mission import bundled_folder, mission_overrides
from campaigns.testbed import fly, load_scenario
from verification import load_requirements

VISORS = load_requirements(bundled_folder() / "requirements")
# Several impulses for `manoeuvre_shortfall` to fit, and an end before fixing is commanded off.
QUICK = {"duration": "39 min", "settling": "5 min", "probes.start": "6 min", "shadows": None}


def configured(change):
    return lambda delegate, settings: nav.Navigation(delegate, settings.changed(**change(settings)))


class Filtered:
    """Navigation behind a host that alters, or drops, the packets of one type."""

    def __init__(self, delegate, settings, kind, change):
        self.navigation = nav.Navigation(delegate, settings)
        self.wake, self.kind, self.change = self.navigation.wake, kind, change

    def receive(self, frames, now_ns):
        for packet in nav.FrameReader().feed(frames):
            if kept := self.change(packet) if isinstance(packet, self.kind) else packet:
                self.navigation.receive(kept, now_ns)


def filtered(kind, change):
    return lambda delegate, settings: Filtered(delegate, settings, kind, change)


def flipped(settings):
    names = "local_lever_arm_body", "remote_lever_arm_body"
    return {name: tuple(-x for x in getattr(settings, name)) for name in names}


DEFECTS = {
    "stale ephemerides accepted": (
        configured(lambda _: {"ephemeris_max_age": 86400}),
        "R2.3",
        "ephemeris_screen_miscount",
    ),
    "lever arms flipped": (configured(flipped), "R3.6", "fixed_availability", "fixed_position_rms"),
    "gravity cut short": (
        configured(lambda _: {"gravity_degree": 2}),
        "R2.2",
        "unexplained_acceleration",
    ),
    "attitude not propagated": (
        filtered(nav.Attitude, lambda packet: dataclasses.replace(packet, rate_body=(0, 0, 0))),
        "R2.7",
        "local_attitude_error",
    ),
    "manoeuvres dropped": (filtered(nav.Manoeuvre, lambda _: None), "R1.3", "manoeuvre_miscount"),
}


@functools.cache
def findings_of(factory):
    return assess(fly(load_scenario("T.2.3", QUICK), factory), VISORS.values).findings


def failures(factory, requirement):
    findings = findings_of(factory)
    return {
        name
        for name in VISORS.criteria(requirement, "T.3.2")
        for figure in findings.figures.get(name, ())
        if VISORS.judge(requirement, "T.3.2", name, figure.value, figure.unit).verdict == "fail"
    }


@pytest.mark.parametrize("defect", DEFECTS)
def test_a_defect_is_caught(defect):
    factory, requirement, *criteria = DEFECTS[defect]
    assert failures(factory, requirement) & set(criteria)
    assert not failures(nav.Navigation, requirement)


def test_the_missions_thresholds_reach_navigation():
    assert mission_overrides(VISORS.values) == {}
    overrides = mission_overrides({"cn0_floor": 30.0, "ephemeris_age": 5400.0})
    settings = load_scenario("T.3.1", overrides).navigation.settings
    assert settings == {"cn0_floor": 30.0, "ephemeris_max_age": 5400.0}
