"""Guidance on perfect estimates: when it burns, for how long, and how much."""

import itertools

import numpy as np
import pytest

from campaigns.testbed import load_scenario
from campaigns.testbed.configuration import starting_settings
from campaigns.testbed.guidance import hill
from campaigns.testbed.guidance.arcs import Arcs
from campaigns.testbed.guidance.budget import Allowance, Budget
from campaigns.testbed.truth.motion import Trajectory

SECOND = 10**9


def campaign(**overrides):
    return load_scenario("T.6.1", {"duration": "6 orbits", **overrides}, shortened=True)


def worst_excess(burns, acceleration):
    """The most Δv that any run of burns planned beyond a steady acceleration."""
    sizes = np.cumsum([0.0] + [np.linalg.norm(burn.planned_eci) for burn in burns])
    return max(
        sizes[j + 1] - sizes[i] - acceleration * (burns[j].end_ns - burns[i].time_ns) / SECOND
        for i, j in itertools.combinations_with_replacement(range(len(burns)), 2)
    )


@pytest.mark.parametrize(
    "overrides",
    [
        {"scale.actuation": 2},
        {"spacecraft_1.thrust": "5 mN"},
        {"spacecraft_1.thrust": "0.22 mN"},
    ],
    ids=str,
)
def test_the_deputy_aligns_with_burns_that_fit_its_thruster(steer_on_truth, overrides):
    scenario = campaign(**overrides)
    burns, observations = steer_on_truth(scenario)
    assert observations[-1].success
    assert all(one.end_ns <= then.time_ns for one, then in itertools.pairwise(burns))
    sizes = np.linalg.norm([burn.planned_eci for burn in burns], axis=1)
    durations = [burn.duration for burn in burns]
    assert durations == pytest.approx(sizes / scenario.spacecraft_1.acceleration)
    tenths = {burn.time_ns % scenario.interval_ns // SECOND for burn in burns}
    assert len(tenths) >= 8


def test_a_dead_thruster_cannot_drive_guidance_past_what_navigation_is_told(steer_on_truth):
    scenario = load_scenario("T.5.1", {"scale.actuation": 0, "duration": "3.4 orbits"})
    burns, _ = steer_on_truth(scenario)
    told = starting_settings(scenario)["flight"][0]
    excess = worst_excess(burns, told.thrust_acceleration)
    assert 0.8 * told.thrust_burst < excess <= told.thrust_burst * (1 + 1e-9)


def test_only_an_escape_may_overdraw_the_budget():
    budget = Budget(Allowance(burst=3.0, escape=2.0, acceleration=1.0))
    assert [budget.grant(0, 2.0, escaping=False) for _ in range(3)] == [2.0, 1.0, 0.0]
    assert budget.grant(0, 5.0, escaping=True) == 2.0
    assert budget.grant(3 * SECOND, 5.0, escaping=False) == 1.0
    assert budget.grant(100 * SECOND, 5.0, escaping=False) == 3.0


def test_a_thrust_arc_follows_the_orbits_axes_without_a_gap():
    arc = {"start": "100 s", "duration": "1000 s", "acceleration": ["0", "1e-5 m/s^2", "0"]}
    scenario = load_scenario("T.3.1", {"thrust_arcs.raise": arc})
    trajectory = Trajectory(scenario)
    plans = Arcs(scenario).due(
        scenario.last_epoch_ns, scenario.start_ns, trajectory.next_states_eci
    )
    motion = trajectory.advance(120)
    assert plans[0].time_ns == scenario.start_ns + 100 * SECOND
    assert all(one.end_ns == then.time_ns for one, then in itertools.pairwise(plans))
    assert sum(plan.duration for plan in plans) == 1000
    for plan in plans:
        state = motion.states_eci[np.searchsorted(motion.time_ns, plan.middle_ns), 1]
        acceleration_rtn = hill.eci_to_rtn(state) @ plan.delta_v_eci / plan.duration
        assert acceleration_rtn == pytest.approx([0, 1e-5, 0], abs=1e-8)
