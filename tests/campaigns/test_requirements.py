"""The bundled requirements and their matrix."""

import collections

import pytest

from campaigns.mission import bundled_folder
from campaigns.testbed import load_scenario
from verification import load_requirements

VISORS = load_requirements(bundled_folder() / "requirements")
# The number of cells in each row of the paper's matrix.
PAPER = {
    **{"T.1.1": 1, "T.2.1": 2, "T.2.2": 2, "T.2.3": 4, "T.3.1": 12, "T.3.2": 16, "T.3.3": 17},
    **{"T.4.1": 14, "T.4.2": 14, "T.4.3": 14, "T.4.4": 14, "T.4.5": 14, "T.4.6": 11, "T.4.7": 13},
    **{"T.5.1": 17, "T.5.2": 17, "T.6.1": 16, "T.7.1": 17, "T.7.2": 20, "T.8.1": 12, "T.8.2": 12},
}


def test_the_matrix_is_the_papers_with_more_cells():
    assert (len(VISORS.requirements), len(PAPER), sum(PAPER.values())) == (23, 21, 259)
    cells = collections.Counter(scenario for _, scenario in VISORS.links)
    assert cells == PAPER | {
        "T.3.4": 16,
        "T.4.8": 3,
        "T.4.9": 14,
        "T.6.1": 18,
        "T.6.2": 4,
        "T.7.3": 4,
        "T.7.4": 4,
    }


def test_every_requirement_is_a_shall_with_a_rationale_and_criteria_in_every_cell():
    for requirement in VISORS.requirements.values():
        assert " shall" in requirement.text
        assert requirement.rationale
    assert all(VISORS.criteria(*key) for key in VISORS.links)


def test_the_limits_are_those_of_visors():
    published = {
        **{"e_abs": 5, "e_abs_rate": 5e-3, "e_float": 0.1, "e_float_rate": 1e-3, "e_fixed": 0.01},
        **{"e_fixed_rate": 1e-4, "e_lon": 0.015, "e_lat": 0.0175, "e_open": 1, "tau_outage": 4},
        **{"antenna_error": 0.05, "m_man": 1, "m_meas": 3, "tau_meas": 10, "tau_update": 10},
        "tau_open": load_scenario("T.3.1").orbit.period,
    }
    assert {name: VISORS.values[name] for name in published} == pytest.approx(published, rel=1e-5)


@pytest.mark.parametrize("scenario", ["T.8.1", "T.8.2"])
def test_the_ground_fix_rate_loosens_no_other_availability(scenario):
    assert VISORS.criteria("R3.1", scenario)["availability"].min == 99
    assert VISORS.criteria("R3.2", scenario)["float_availability"].min == 99
    assert VISORS.criteria("R3.3", scenario)["fixed_availability"].min == 90
