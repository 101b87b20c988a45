"""Against brahe, and against the scatter of estimates drawn from their own covariance."""

import dataclasses
import math

import numpy as np
import pytest

import nav
from campaigns.testbed import load_scenario
from campaigns.testbed.truth.earth import earth_orientation, frames_at
from campaigns.testbed.truth.library import brahe

RADIANS = brahe.AngleFormat.RADIANS
SCENARIO = load_scenario("T.3.1")
SETTINGS = nav.Settings(**earth_orientation(SCENARIO.start_ns))
CONVERSIONS = nav.inertial_state, nav.relative_rtn, nav.relative_elements


def pair(eccentricity=0.001, inclination=1.7, node=0.4, size=200.0):
    """Both spacecraft's inertial states, and an estimate of them."""
    axis = 7.0e6 / (1 - eccentricity)
    elements = np.array([axis, eccentricity, inclination, node, 1.0, 2.14159])
    local = np.array(brahe.state_koe_to_eci(elements, RADIANS))
    apart = size * np.array([0.01, 1.0, 0.3, -0.4, 0.2, 0.5]) / axis
    states = np.array([local, brahe.state_roe_to_eci(local, apart, RADIANS)])
    first, second = frames_at(np.array([SCENARIO.start_ns])).to_ecef(states[None])[0]
    roots = np.random.default_rng(1).normal(size=(2, 6, 6)) * np.repeat([1, 1e-3], 3)[:, None]
    absolute, relative = roots @ roots.transpose(0, 2, 1)
    values = first, absolute, second - first, relative * 1e-5
    return states, nav.Estimate(SCENARIO.start_ns, nav.Status.FIXED, nav.Flag(0), *values)


def test_inertial_states_are_those_of_the_testbeds_own_frames():
    (local, remote), estimate = pair()
    error = nav.inertial_state(estimate, SETTINGS).value - local
    assert np.abs(error[:3]).max() < 0.05
    assert np.abs(error[3:]).max() < 2e-4
    relative = nav.relative_inertial_state(estimate, SETTINGS).value
    assert relative == pytest.approx(remote - local, abs=1e-5)


@pytest.mark.parametrize("about_remote", [False, True])
@pytest.mark.parametrize("orbit", [{}, {"eccentricity": 0.2}, {"node": math.pi}, {"size": 2e5}])
def test_relative_states_agree_with_brahe(orbit, about_remote):
    states, estimate = pair(**orbit)
    reference, other = states[::-1] if about_remote else states
    tolerance = 1e-7 * orbit.get("size", 200)
    rtn = nav.relative_rtn(estimate, SETTINGS, about_remote=about_remote).value
    expected = brahe.state_eci_to_rtn(reference, other)
    assert rtn[:3] == pytest.approx(expected[:3], abs=tolerance)
    assert rtn[3:] == pytest.approx(expected[3:], abs=tolerance / 500)
    elements = nav.relative_elements(estimate, SETTINGS, about_remote=about_remote).value
    angles = (brahe.state_eci_to_roe(reference, other, RADIANS) + math.pi) % math.tau - math.pi
    axis = brahe.state_eci_to_koe(reference, RADIANS)[0]
    assert elements == pytest.approx(axis * angles, abs=3 * tolerance)


def test_elements_about_a_circular_orbit():
    """brahe rounds small eccentricities to zero, so this is against the elements asked for."""
    _, estimate = pair(eccentricity=0.0)
    elements = nav.relative_elements(estimate, SETTINGS).value
    assert elements == pytest.approx([2, 200, 60, -80, 40, 100], abs=1e-4)


@pytest.mark.parametrize("convert", CONVERSIONS)
@pytest.mark.parametrize("size", [200, 2e5])
def test_each_covariance_is_that_of_the_values(convert, size):
    """Errors of one σ along each axis of a covariance add up to exactly that covariance."""
    _, estimate = pair(size=size)
    state, errors = convert(estimate, SETTINGS), []
    for part in ("absolute", "relative"):
        for error in np.linalg.cholesky(getattr(estimate, f"{part}_covariance")).T:
            moved = {f"{part}_ecef": getattr(estimate, f"{part}_ecef") + error}
            errors.append(convert(dataclasses.replace(estimate, **moved), SETTINGS).value)
    whitened = np.linalg.solve(np.linalg.cholesky(state.covariance), (errors - state.value).T)
    assert whitened @ whitened.T == pytest.approx(np.eye(6), abs=1e-3)


def test_what_cannot_be_given_is_refused():
    alone = dataclasses.replace(pair()[1], relative_ecef=None, relative_covariance=None)
    with pytest.raises(ValueError, match="no relative state"):
        nav.relative_rtn(alone, SETTINGS)
    with pytest.raises(ValueError, match="equatorial"):
        nav.relative_elements(pair(inclination=0.0)[1], SETTINGS)
