"""What navigation is told of a scenario."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import nav
from campaigns.testbed import load_scenario
from campaigns.testbed.attitude_sensor import AttitudeSensor
from campaigns.testbed.configuration import starting_settings
from campaigns.testbed.truth.motion import Trajectory


def told(name="T.3.1", pair="flight", **overrides):
    return starting_settings(load_scenario(name, overrides))[pair]


@pytest.mark.parametrize(
    ("name", "overrides", "policies"),
    [
        ("T.3.1", {}, ["never", "never"]),
        ("T.3.2", {}, ["never", "deputy"]),
        ("T.5.2", {}, ["always", "always"]),
        ("T.3.1", {"thrust_arcs.x.spacecraft": 0}, ["always", "never"]),
    ],
)
def test_only_a_spacecraft_that_will_burn_says_that_it_may(name, overrides, policies):
    assert [settings.thrust_policy for settings in told(name, **overrides).values()] == policies


def test_lever_arms_are_as_uncertain_as_the_design_says():
    own = told(**{"uncertainty.common_antenna_bias": False})[0]
    assert (own.lever_arm_sigma, own.lever_arm_shared_sigma) == (pytest.approx(0.029, abs=1e-3), 0)
    common = told()[0]
    assert common.lever_arm_sigma == 0.002
    assert common.lever_arm_shared_sigma == pytest.approx(0.029, abs=1e-3)


def test_nothing_depends_on_the_draws_the_ionosphere_or_the_scale():
    hidden = {
        "seed": 2,
        "environment": {"ionosphere": 3, "ionosphere_structure": "5 TECU"},
        "scale": {"measurement_noise": 3, "actuation": 2, "dynamics_noise": 2},
    }
    assert told("T.3.4", **hidden) == told("T.3.4")
    assert (told("T.3.4")[0].wind_up, told("T.3.4")[0].phase_pattern_sigma) == (True, 0.003)
    assert not told()[0].wind_up


def test_a_profile_and_the_scenarios_own_settings_win():
    assert (
        told("T.4.1", "paper")[0].lever_arm_sigma == nav.Settings.profile("paper").lever_arm_sigma
    )
    assert told("T.4.8")[0].lever_arm_sigma == 0.05


@pytest.mark.parametrize(
    ("attitude", "law"),
    [
        ({"offset": ["45 deg", "20 deg", "-30 deg"]}, "sun"),
        ({"spin": ["1 deg/s", 0, 0]}, "sun"),
        ({"spin": "1 deg/s"}, "none"),
        ({"law": "nadir", "offset": [0, "15 deg", 0]}, "nadir"),
        ({"law": "nadir", "spin": "1 deg/s"}, "nadir"),
        ({"law": "inertial", "offset": [0, "70 deg", 0], "spin": [0, "1 deg/s", 0]}, "inertial"),
    ],
)
def test_the_attitude_flown_keeps_the_law_and_the_acceleration_told(attitude, law):
    slew = {"start": "40 min", "duration": "10 min", "swings": 2, "axis": "z"}
    overrides = {"spacecraft_1.attitude": attitude, "slews.off_sun": slew}
    scenario = load_scenario("T.3.1", overrides | {"uncertainty.attitude": 0})
    settings = starting_settings(scenario)["flight"][1]
    motion = Trajectory(scenario).advance(300)
    reports = AttitudeSensor(scenario, settings).observe(motion)
    assert settings.pointing_law == law
    assert reports.off_law[:240].max() < 1e-5
    turned = Rotation.from_quat(reports.body_to_eci[:, [1, 2, 3, 0]])
    rates_eci = turned.apply(reports.rate_body)
    fastest = np.linalg.norm(np.diff(rates_eci, axis=0), axis=1).max() / 10
    assert 0.4 * settings.angular_acceleration < fastest < settings.angular_acceleration
