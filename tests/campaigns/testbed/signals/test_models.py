import numpy as np
import pytest

from campaigns.testbed import Scenario
from campaigns.testbed.signals.clock import Clock
from campaigns.testbed.signals.ionosphere import klobuchar_delay
from campaigns.testbed.signals.link_budget import carrier_to_noise, thermal_sigmas


def test_link_budget_gives_the_papers_table():
    cn0 = carrier_to_noise(np.radians([90.0, 60.0, 0.0, -90.0]), np.full(4, 20_000e3))
    code, phase, _ = thermal_sigmas(cn0).T
    assert cn0 == pytest.approx([41.7, 39.4, 29.1, 25.0])
    assert code == pytest.approx([0.149, 0.194, 0.634, 1.016], rel=0.005)
    assert 1e3 * phase == pytest.approx([0.682, 0.887, 2.909, 4.664], rel=0.005)


def test_twice_the_range_costs_six_decibels():
    near, far = carrier_to_noise(np.zeros(2), np.array([15e6, 30e6]))
    assert near - far == pytest.approx(6.02, abs=0.01)


def test_klobuchar_matches_rtklib_but_for_the_step_at_dusk(rtklib):
    random = np.random.default_rng(1)
    seconds = random.integers(86400, size=500)
    angles = random.uniform([-1.55, -3.14, 0, 0.01], [1.55, 3.14, 6.28, 1.57], (500, 4))
    expected = [
        rtklib.klobuchar(Scenario().start_ns + int(second) * 10**9, *row)
        for second, row in zip(seconds, angles, strict=True)
    ]
    errors = np.abs(klobuchar_delay(seconds, *angles.T) - expected)
    assert np.mean(errors < 1e-9) > 0.98
    assert errors.max() < 0.6


def test_klobuchar_has_no_step_in_time_and_no_pole_below_the_horizon():
    zero = np.zeros(1)
    assert np.abs(np.diff(klobuchar_delay(np.arange(86400.0), zero, zero, zero, zero))).max() < 0.01
    low = klobuchar_delay(zero, zero, zero, zero, np.radians([0.0, -10.0, -19.8]))
    assert low == pytest.approx(low[0])


def test_the_clock_wanders_within_a_microsecond_at_its_stated_rate():
    offsets, rates = Clock(np.random.default_rng(0), 10.0).advance(20_000)
    assert 0.5e-6 < np.abs(offsets).max() < 1e-6
    assert np.polyfit(rates[:-1], np.diff(offsets) / 10, 1)[0] == pytest.approx(1.0, abs=0.1)
