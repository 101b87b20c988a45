import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import nav
from campaigns.testbed import Scenario, load_scenario
from campaigns.testbed.attitude_sensor import AttitudeSensor
from campaigns.testbed.scenario import Scale, Uncertainty
from campaigns.testbed.truth.motion import Trajectory
from campaigns.testbed.truth.spacecraft import Thruster, draw_spacecraft
from campaigns.testbed.truth.surfaces import area_variation

ARCSECOND = np.radians(1 / 3600)


@pytest.mark.parametrize("factor", [1.0, 3.0])
def test_dispersions_follow_the_uncertainty_table(factor):
    scenarios = [Scenario(seed=seed, scale=Scale(dynamics_noise=factor)) for seed in range(400)]
    drawn = [draw_spacecraft(scenario, 0) for scenario in scenarios]
    assert np.std([one.mass for one in drawn]) == pytest.approx(0.04 * factor, rel=0.15)
    assert np.std([one.area for one in drawn]) == pytest.approx(0.005 * factor, rel=0.15)
    assert 0.0029 < np.abs([one.mass_centre_error_body for one in drawn]).max() <= 0.003
    assert np.linalg.norm([one.antenna_bias_body for one in drawn], axis=1) == pytest.approx(0.05)
    tilts = [one.boresight_body[:2] for one in drawn]
    assert np.std(tilts) == pytest.approx(30 * ARCSECOND, rel=0.15)


@pytest.mark.parametrize("common", [True, False])
def test_only_the_antenna_bias_can_be_common(common):
    scenario = Scenario(uncertainty=Uncertainty(common_antenna_bias=common))
    first, second = draw_spacecraft(scenario, 0), draw_spacecraft(scenario, 1)
    assert np.array_equal(first.antenna_bias_body, second.antenna_bias_body) == common
    assert (first.mass_centre_error_body != second.mass_centre_error_body).all()


def test_impulses_scatter_about_the_scaled_plan():
    thruster = Thruster(Scenario(scale=Scale(actuation=2.0, manoeuvre_noise=3.0)))
    executed = np.array([thruster.execute(np.array([0.002, 0, 0])) for _ in range(1000)])
    assert executed[:, 0].mean() == pytest.approx(0.004, rel=0.02)
    assert executed[:, 0].std() == pytest.approx(0.004 * 0.15, rel=0.1)
    assert (executed[:, 1:] / executed[:, :1]).std() == pytest.approx(180 * ARCSECOND, rel=0.1)


def test_x_points_at_the_sun_and_the_antenna_as_high_as_it_can():
    motion = Trajectory(Scenario()).advance(300)
    attitude = motion.frames.eci_to_ecef.mT @ motion.body_to_ecef[:, 0]
    assert np.linalg.det(attitude) == pytest.approx(1.0)
    assert attitude[:, :, 0] == pytest.approx(motion.frames.sun_eci)
    up_body = np.einsum("nij,ni->nj", attitude, motion.states_eci[:, 0, :3])
    assert up_body[:, 1] == pytest.approx(0, abs=1e-6)
    assert (up_body[:, 2] > 0).all()


@pytest.mark.parametrize("axis", "xyz")
def test_a_slew_turns_one_spacecraft_about_its_axis_and_back(axis):
    slew = {"axis": axis, "angle": "30 deg", "duration": "200 s", "swings": 2, "spacecraft": 1}
    slewed = Trajectory(load_scenario("T.3.1", {"slews.test": slew})).advance(25).body_to_ecef
    turns = Trajectory(Scenario()).advance(25).body_to_ecef.mT @ slewed
    angles = Rotation.from_matrix(turns[:, 1]).as_rotvec(degrees=True)
    assert angles[[0, 5, 15, 24]] == pytest.approx(
        np.outer([0, 30, -30, 0], np.eye(3)["xyz".index(axis)]), abs=1e-6
    )
    assert turns[:, 0] == pytest.approx(np.tile(np.eye(3), (25, 1, 1)))


def test_reported_attitude_is_right_at_the_epoch_only_once_propagated():
    motion = Trajectory(Scenario()).advance(300)
    reports = AttitudeSensor(Scenario(), nav.Settings()).observe(motion)
    true = Rotation.from_matrix(motion.frames.eci_to_ecef.mT @ motion.body_to_ecef[:, 0])
    reported = Rotation.from_quat(reports.body_to_eci[:, [1, 2, 3, 0]])
    propagated = reported * Rotation.from_rotvec(5 * reports.rate_body)
    assert (motion.time_ns - reports.time_ns == 5 * 10**9).all()
    assert (true.inv() * propagated).as_rotvec().std() == pytest.approx(20 * ARCSECOND, rel=0.1)
    assert (true.inv() * reported).magnitude().min() > 400 * ARCSECOND


def attitude_of(pointing, epochs=20):
    motion = Trajectory(load_scenario("T.3.1", {"spacecraft_1.attitude": pointing})).advance(epochs)
    return motion.frames.eci_to_ecef.mT @ motion.body_to_ecef[:, 1], motion.states_eci[:, 1]


def test_nadir_pointing_has_the_antenna_up_and_x_ahead():
    attitude, states = attitude_of({"law": "nadir"})
    position, velocity = np.einsum("nij,nki->knj", attitude, states.reshape(-1, 2, 3))
    assert position[:, :2] == pytest.approx(0, abs=1e-6)
    assert velocity[:, 1] == pytest.approx(0, abs=1e-9)
    assert (position[:, 2] > 0).all()
    assert (velocity[:, 0] > 7000).all()


def test_an_offset_and_then_a_spin_turn_the_body_about_its_own_axes():
    pointing = {"law": "inertial", "offset": ["45 deg", "20 deg", "-30 deg"], "spin": "1 deg/s"}
    angles = [[45, 20, -30 + 10 * epoch] for epoch in range(20)]
    expected = Rotation.from_euler("XYZ", angles, degrees=True).as_matrix()
    assert attitude_of(pointing)[0] == pytest.approx(expected)


def test_gyro_noise_is_in_the_rates_alone():
    motion = Trajectory(Scenario()).advance(300)
    clean, noisy = (
        AttitudeSensor(Scenario(uncertainty=Uncertainty(gyro=gyro)), nav.Settings()).observe(motion)
        for gyro in (0.0, 1e-4)
    )
    assert np.array_equal(clean.body_to_eci, noisy.body_to_eci)
    assert (noisy.rate_body - clean.rate_body).std() == pytest.approx(1e-4, rel=0.1)


def test_the_area_variation_is_that_of_a_box_seen_from_everywhere():
    sights = np.random.default_rng(0).standard_normal((50_000, 3))
    areas = np.abs(sights / np.linalg.norm(sights, axis=1, keepdims=True)) @ [6, 2, 3]
    assert area_variation((6, 2, 3)) == pytest.approx(areas.std() / areas.mean(), rel=0.02)
