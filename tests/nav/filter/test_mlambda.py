import itertools
import json

import numpy as np
import pytest

import nav
from campaigns.built_in.memory import filter_memory
from nav.filter import acceptance
from nav.filter.mlambda import integer_least_squares


def test_agrees_with_rtklib(data_folder):
    cases = json.loads((data_folder / "models/lambda_golden.json").read_text())["cases"]
    assert cases
    for case in cases:
        found, costs, _ = integer_least_squares(
            np.array(case["a"], float), np.array(case["Q"]), 0.0
        )
        assert costs == pytest.approx(case["lambda_residuals"], rel=1e-5), case["name"]
        assert found.tolist() == case["lambda_fixed"], case["name"]


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed):
    draw = np.random.default_rng(seed)
    size = 1 + seed % 5
    root = draw.normal(size=(size, size))
    covariance = 0.3 * root @ root.T + 0.01 * np.eye(size)
    floats = draw.uniform(-1e6, 1e6, size)
    found, costs, _ = integer_least_squares(floats, covariance, 0.0)
    # Nothing as near as the second candidate lies outside this box.
    reach = np.sqrt(costs[1] * np.diag(covariance))
    sides = [range(int(a - r) - 1, int(a + r) + 2) for a, r in zip(floats, reach, strict=True)]
    grid = np.array(list(itertools.product(*sides)))
    distances = np.einsum("ni,ij,nj->n", grid - floats, np.linalg.inv(covariance), grid - floats)
    nearest = np.argsort(distances)[:2]
    assert found.tolist() == grid[nearest].tolist()
    assert costs == pytest.approx(distances[nearest])


def test_success_rate_is_a_close_lower_bound():
    draw = np.random.default_rng(0)
    covariance = 0.02 * np.eye(4) + 0.5
    samples = draw.multivariate_normal(np.zeros(4), covariance, 2000)
    right = np.mean([not integer_least_squares(s, covariance, 0.0)[0][0].any() for s in samples])
    assert integer_least_squares(samples[0], covariance, 0.0)[2] == pytest.approx(right, abs=0.03)


@pytest.mark.parametrize(
    ("best", "second", "rate", "outcome"),
    [
        (5, 100, 0.9999, acceptance.FIXED),
        (5, 100, 0.98, acceptance.UNSURE),
        (20, 50, 0.9999, acceptance.UNSURE),
        (1, 6, 0.9999, acceptance.UNSURE),
        (90, 900, 0.9999, acceptance.CONTRADICTED),
    ],
)
def test_each_acceptance_test_can_refuse(best, second, rate, outcome):
    tuning = filter_memory(nav.Settings(success_rate=0.99))["tuning"]
    assert acceptance.judge(float(best), float(second), rate, 6, 0.01, tuning) == outcome
