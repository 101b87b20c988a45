"""Software with a real defect turns its requirement's own criterion red."""

import functools

import pytest

import nav
from campaigns.judging.flight import assess
from campaigns.mission import bundled_folder, mission_overrides
from campaigns.studies.audit.defect import configured
from campaigns.studies.audit.defects.functions import AttitudeNotPropagated
from campaigns.studies.audit.defects.interfaces import ManoeuvresDropped
from campaigns.studies.audit.defects.performance import LeverArmsReversed
from campaigns.testbed import fly, load_scenario
from verification import load_requirements

VISORS = load_requirements(bundled_folder() / "requirements")
# Several impulses for `manoeuvre_shortfall` to fit, and an end before fixing is commanded off.
QUICK = {"duration": "39 min", "settling": "5 min", "probes.start": "6 min", "shadows": None}
DEFECTS = {
    "stale ephemerides accepted": (
        configured(ephemeris_max_age=86400),
        "R2.3",
        "ephemeris_screen_miscount",
    ),
    "lever arms flipped": (LeverArmsReversed, "R3.6", "fixed_availability", "fixed_position_rms"),
    "gravity cut short": (configured(gravity_degree=2), "R2.2", "unexplained_acceleration"),
    "attitude not propagated": (AttitudeNotPropagated, "R2.7", "local_attitude_error"),
    "manoeuvres dropped": (ManoeuvresDropped, "R1.3", "manoeuvre_miscount"),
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
