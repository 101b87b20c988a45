"""The compiled updates against the paper's equations as dense matrices, misprints corrected."""

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import nav
from campaigns.built_in.memory import filter_memory, measure
from nav.filter import state as s
from nav.filter.kalman import _mirror
from nav.filter.time_update import apply_impulse, time_update
from nav.models import orbit
from nav.models.gravity import default_field, gravity_table

N = s.FIRST_CHANNEL
ARMS = slice(s.LEVER_ARM, s.LEVER_ARM + 6)
GRAVITY = gravity_table(default_field(), 4)


def random_memory(**settings):
    memory = filter_memory(nav.Settings(**settings))
    root = np.random.default_rng(1).normal(size=(N, N))
    memory["state"]["covariance"][:N, :N] = root @ root.T
    return memory


def covariance_of(memory):
    return memory["state"]["covariance"][:N, :N]


@pytest.mark.parametrize("joseph_form", [True, False])
@pytest.mark.parametrize("mode", ["considered", "estimated"])
@pytest.mark.parametrize("sign", [1, -1])
def test_measurement_update(joseph_form, mode, sign):
    memory = random_memory(joseph_form=joseph_form, lever_arm_mode=mode, regularised_gain=True)
    state, before = memory["state"], covariance_of(memory).copy()
    h_x, h_w = np.zeros((2, N))
    h_x[:3], h_w[ARMS] = (0.6, -0.8, 0.1), sign * np.arange(1.0, 7.0)
    h, variance = h_x + h_w, 0.3
    regulariser = max(0.0, -2 * h_x @ before @ h_w) if mode == "considered" else 0.0
    gain = before @ h / (h @ before @ h + variance + regulariser)
    if mode == "considered":
        gain[ARMS] = 0
    u = np.eye(N) - np.outer(gain, h)
    mean = state["mean"][:N] + 2.0 * gain

    measure(memory, h, h @ state["mean"][:N] + 2.0, variance)
    assert state["mean"][:N] == pytest.approx(mean, abs=1e-8)
    assert np.allclose(covariance_of(memory), u @ before @ u.T + variance * np.outer(gain, gain))


def advance(memory, *spans):
    seconds = 0.0
    for span in spans:
        time_update(memory["state"], seconds, span, GRAVITY, memory["sky"], memory["tuning"])
        seconds += span
    return covariance_of(memory)


def test_time_update_is_phi_sigma_phi_transposed():
    memory = random_memory(ionosphere_sigma=0)
    blocks = memory["state"]["mean"][: 2 * orbit.BLOCK].reshape(2, -1).copy()
    areas, sky, tuning = memory["tuning"]["area_per_mass"], memory["sky"], memory["tuning"]
    phis = [
        orbit.propagate(block, 0.0, 10.0, area, (0.0, 0.0, 0.0), GRAVITY, sky, tuning)
        for block, area in zip(blocks, areas, strict=True)
    ]
    phi = block_diag(*phis, np.eye(N - 2 * orbit.BLOCK))
    phi[s.VERTICAL_DELAY, s.VERTICAL_DELAY] = np.exp(-10 / (4 * 3600))
    expected = phi @ covariance_of(memory) @ phi.T
    assert np.allclose(advance(memory, 10.0), expected, atol=1e-3)


def noise_after(*spans, **settings):
    memory = filter_memory(nav.Settings(local_area=0, remote_area=0, **settings))
    memory["state"]["covariance"] = 0.0
    return advance(memory, *spans)


def assert_same_noise(ours, expected, tolerance):
    sigmas = np.sqrt(np.diag(expected))
    assert (np.abs(ours - expected) <= tolerance * np.outer(sigmas, sigmas)).all()


def test_two_half_steps_equal_one_whole_step():
    used = np.ix_(*[[*range(9), *range(orbit.BLOCK, orbit.BLOCK + 9)]] * 2)
    shape = {"empirical_sigma_rtn": (1e-6, 3e-6, 2e-6)}
    # The noise itself grows by 0.1 % as the orbit sinks for 5 s.
    assert_same_noise(noise_after(5.0, 5.0, **shape)[used], noise_after(10.0, **shape)[used], 2e-3)


def test_process_noise_is_van_loans_integral():
    sigma, time, step = 1e-3, 60.0, 10.0
    noise = noise_after(step, empirical_own_sigma=sigma, empirical_time=time)
    # Along the orbit's normal, the axes do not turn.
    state = filter_memory(nav.Settings())["state"]["mean"]
    normal = orbit.rtn_axes(tuple(state[:3]), tuple(state[3:6]))[2]
    pick = block_diag(normal, normal, [0, 0, 1])
    drift, density = np.array([[0, 1, 0], [0, 0, 1], [0, 0, -1 / time]]), np.zeros((3, 3))
    density[2, 2] = 2 * sigma**2 / time
    joint = expm(step * np.block([[-drift, density], [np.zeros((3, 3)), drift.T]]))
    assert_same_noise(pick @ noise[:9, :9] @ pick.T, joint[3:, 3:].T @ joint[:3, 3:], 1e-4)


@pytest.mark.parametrize(("correlated", "beta"), [(True, np.exp(-200 / 500)), (False, 0.0)])
def test_correlation_between_the_spacecraft(correlated, beta):
    noise = noise_after(
        10.0, correlation_length=500, empirical_own_sigma=1e-12, correlated_noise=correlated
    )
    assert noise[3, orbit.BLOCK + 3] / noise[3, 3] == pytest.approx(beta, abs=1e-3)


def test_an_impulse_brings_its_own_uncertainty():
    memory = filter_memory(nav.Settings(impulse_direction_sigma=0.01))
    state = memory["state"]
    state["covariance"] = 0.0
    state["covariance"][orbit.THRUST_SCALE, orbit.THRUST_SCALE] = 0.1**2
    before = state["mean"][3:6].copy()
    apply_impulse(state, 0, (0.0, 2.0, 0.0), 0.0, memory["sky"], memory["tuning"])
    assert np.linalg.norm(state["mean"][3:6] - before) == pytest.approx(2.0)
    shares = np.linalg.eigvalsh(state["covariance"][3:6, 3:6]) / 2.0**2
    assert shares == pytest.approx([0.01**2, 0.01**2, 0.01**2 + 0.05**2 + 0.1**2])


@pytest.mark.parametrize("averaged", [False, True])
def test_a_covariance_of_any_size_is_left_symmetric(averaged):
    for size in range(1, 34):
        matrix = np.random.default_rng(size).standard_normal((40, 40))
        used = matrix[:size, :size]
        expected = (used + used.T) / 2 if averaged else np.tril(used) + np.tril(used, -1).T
        _mirror(matrix, size, averaged)
        assert np.array_equal(used, expected)
