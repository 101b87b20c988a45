"""The search itself, on a stand-in for flying whose figures are a known function of the case."""

import dataclasses
import statistics

import pytest

from campaigns.judging.assessment import Findings
from campaigns.judging.tally import Figure
from campaigns.mission import specification_with
from campaigns.software.interface import own_software
from campaigns.studies.cases import worst
from campaigns.studies.falsify.envelope import BUNDLED_ENVELOPE, load_envelope
from campaigns.studies.falsify.results import findings_of, write_scenario
from campaigns.studies.falsify.search import Search
from campaigns.studies.falsify.shrinking import shrink
from campaigns.studies.job import Outcome
from campaigns.testbed import load_scenario
from verification import load_requirements

ENVELOPE, VISORS = load_envelope(BUNDLED_ENVELOPE, "T.6.2"), specification_with("T.6.2")


class Model:
    def __init__(self, worst_error):
        self.worst_error = worst_error

    def run(self, jobs, progress):
        errors = (Figure(self.worst_error(job.scenario), "") for job in jobs)
        names = "worst_error_in_sigma", "relative_nees"
        return [Outcome(Findings(dict.fromkeys(names, (error,)), {})) for error in errors]


def searched(worst_error, count, seed=1):
    envelope = dataclasses.replace(ENVELOPE, seed=seed)
    search = Search(envelope, VISORS, own_software(), Model(worst_error))
    list(search.batches(count))
    return search


def rising_with_ionosphere(scenario):
    return 1 + scenario.environment.ionosphere


def test_it_steers_towards_thin_margins_and_goes_on_exploring():
    later = searched(rising_with_ionosphere, 96).tried[16:]
    steered, free = (
        [
            each.case.scenario.environment.ionosphere
            for each in later
            if bool(each.draw.parent) == kind
        ]
        for kind in (True, False)
    )
    assert min(len(steered), len(free)) > 25
    assert statistics.mean(steered) > statistics.mean(free) + 0.7


def test_a_longer_search_begins_with_the_same_cases_and_another_seed_with_others():
    def scenarios(count, seed):
        return [each.case.scenario for each in searched(rising_with_ionosphere, count, seed).tried]

    assert scenarios(20, 1) == scenarios(24, 1)[:20]
    assert scenarios(2, 1) != scenarios(2, 2)


def test_the_nees_is_judged_as_a_mean_and_fails_no_single_case():
    search = searched(lambda scenario: 4 * (scenario.seed % 2), 8)
    assert not any(each.faults for each in search.tried)
    (mean,) = findings_of(search).figures["relative_nees"]
    assert 0 < mean.value == statistics.mean(4 * (each.draw.seed % 2) for each in search.tried) < 4


def test_a_failure_shrinks_to_the_keys_that_it_needs(tmp_path):
    def burning_unheard(scenario):
        link = scenario.losses.get("link")
        return (
            90 if link and scenario.guidance.phases and scenario.duration > link.start + 1200 else 1
        )

    search = searched(burning_unheard, 16)
    failing = max(
        (each for each in search.tried if each.faults), key=lambda e: len(e.case.overrides)
    )
    smallest = shrink(search, failing, print)
    assert len(failing.case.overrides) > 15
    assert sorted(key.rpartition(".")[2] for key in smallest.case.overrides) == [
        "duration",
        "mode",
        "of",
    ]
    assert 1200 < smallest.case.scenario.duration <= 1500

    write_scenario(smallest, path := tmp_path / "smallest.yaml")
    assert "extends" not in path.read_text(encoding="utf-8")
    assert burning_unheard(load_scenario(path)) == 90
    assert load_scenario(path).seed == failing.draw.seed


def test_a_gross_fault_is_not_shrunk_to_a_slight_one():
    search = searched(lambda scenario: 100 if "link" in scenario.losses else 7, 16)
    failing = next(each for each in search.tried if "crosslink_outage" in each.draw.features)
    assert shrink(search, failing, print).used("worst_error_in_sigma") == pytest.approx(100 / 6)


WAIVED_FOR_ONE = """
requirements:
  - {id: A, text: Honest., criteria: {worst_error_in_sigma: {min: 1, max: 6}}}
  - {id: B, text: Honest too., criteria: {worst_error_in_sigma: {min: 1, max: 6}}}
scenarios:
  - {id: T.6.2, verifies: [A, B]}
waivers:
  - {requirement: A, scenario: T.6.2, criterion: worst_error_in_sigma, up_to: 10,
     reason: Known., expires: 2999-01-01}
"""


@pytest.fixture
def waived_for_one(tmp_path):
    (tmp_path / "requirements.yaml").write_text(WAIVED_FOR_ONE)
    return dataclasses.replace(
        load_requirements(tmp_path), parameters=VISORS.parameters, orbit=VISORS.orbit
    )


def test_one_requirements_waiver_does_not_excuse_another_with_the_same_limit(waived_for_one):
    search = Search(ENVELOPE, waived_for_one, own_software(), Model(lambda scenario: 8))
    ((tried,),) = search.batches(1)
    assert tried.faults == ["worst_error_in_sigma"]


def test_a_waived_figure_does_not_hide_a_failure_at_the_other_limit(waived_for_one):
    figures = Figure(9, ""), Figure(0.5, "")
    found = worst(waived_for_one, "A", "T.6.2", "worst_error_in_sigma", figures)
    assert (found.value, found.verdict) == (0.5, "fail")
