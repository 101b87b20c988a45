import numpy as np
import pytest

import nav
from campaigns.built_in.memory import filter_memory
from nav.fdir.guards import is_sound
from nav.filter.state import MAX_STATES


def state_with(eigenvalues, seed):
    """A state whose covariance has these eigenvalues, before its states get unlike units."""
    random = np.random.default_rng(seed)
    size = len(eigenvalues)
    axes = np.linalg.qr(random.normal(size=(size, size)))[0]
    axes *= 10.0 ** random.uniform(-6, 3, (size, 1))
    state = filter_memory(nav.Settings())["state"]
    state["size"] = size
    state["covariance"][:size, :size] = axes * eigenvalues @ axes.T
    return state


@pytest.mark.parametrize("size", [39, 40, 41, 97])
@pytest.mark.parametrize("least", [1e-6, -1e-6])
def test_the_least_eigenvalue_decides_whether_a_covariance_is_sound(size, least):
    for seed in range(10):
        state = state_with(np.linspace(least, 1.0, size), seed)
        assert is_sound(state, MAX_STATES) == (least > 0)


def test_a_state_known_exactly_is_sound_only_if_it_correlates_with_nothing():
    state = state_with(np.linspace(0.1, 1.0, 40), seed=0)
    covariance = state["covariance"]
    covariance[20, :] = covariance[:, 20] = 0.0
    assert is_sound(state, MAX_STATES)
    for other in (5, 30):
        covariance[20, other] = covariance[other, 20] = 1e-9
        assert not is_sound(state, MAX_STATES)
        covariance[20, other] = covariance[other, 20] = 0.0
