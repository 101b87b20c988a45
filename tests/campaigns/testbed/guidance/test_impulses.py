import numpy as np
import pytest
from scipy.linalg import expm

from campaigns.testbed.guidance import hill
from campaigns.testbed.guidance.impulses import escape_direction, least_fuel

MOTION = 1.1e-3
PERIOD = 2 * np.pi / MOTION
TIGHT = np.repeat([1e-2, 1e-8], 3)
EFFECTS = hill.transition(MOTION, np.linspace(PERIOD, 0, 45))[..., 3:]


def test_transition_solves_hills_equations():
    system = np.zeros((6, 6))
    system[:3, 3:] = np.eye(3)
    system[3, 0], system[5, 2] = 3 * MOTION**2, -(MOTION**2)
    system[3, 4], system[4, 3] = 2 * MOTION, -2 * MOTION
    assert hill.transition(MOTION, np.array([4000.0]))[0] == pytest.approx(expm(4000 * system))


def test_a_plane_change_costs_the_textbook_delta_v_in_bounded_impulses():
    miss = np.array([0, 0, 10.0, 0, 0, 0])
    impulses = least_fuel(EFFECTS, miss, TIGHT, 0.002)
    sizes = np.linalg.norm(impulses, axis=1)
    assert np.einsum("kij,kj->i", EFFECTS, impulses) == pytest.approx(miss, abs=0.01)
    assert sizes.max() <= 0.002 + 1e-12
    assert sizes.sum() == pytest.approx(10 * MOTION, rel=0.05)
    assert np.count_nonzero(sizes > 2e-5) <= 8


@pytest.mark.parametrize("size", [0.0, 1e5])
def test_no_miss_and_a_hopeless_one_both_give_bounded_impulses(size):
    impulses = least_fuel(EFFECTS, np.array([size, 0, 0, 0, 0, 0]), TIGHT, 0.002)
    assert np.linalg.norm(impulses, axis=1).max() == pytest.approx(0.002 * bool(size))


def test_an_escape_from_a_collision_course_opens_the_distance():
    state = np.array([0, 40.0, 0, 0, 0.002, 0])
    matrices = hill.transition(MOTION, np.linspace(0, 3 * PERIOD, 600))
    assert np.linalg.norm((matrices @ state)[:, :3], axis=1).min() < 5
    state[3:] += 0.01 * escape_direction(state, MOTION, 0.01)
    distance = np.linalg.norm((matrices @ state)[:, :3], axis=1)
    assert distance.min() > 30
    assert distance[-1] > 200
