"""Only a measurement that passes without the defect, and fails with it, catches it."""

import pytest

from campaigns.judging.assessment import Findings
from campaigns.judging.tally import Figure
from campaigns.mission import bundled_folder
from campaigns.studies.audit.catching import judge_defect
from campaigns.studies.audit.defect import Defect
from campaigns.studies.audit.defects import DEFECTS
from campaigns.studies.job import Outcome
from verification import load_requirements

VISORS = load_requirements(bundled_folder() / "requirements")
SOUND = {"position_rms": (1, "m"), "velocity_rms": (1, "mm/s"), "availability": (100, "%")}
CRASH = Outcome(crash="ValueError('singular')\nTraceback")


def outcome(**changes):
    figures = {name: (Figure(*each),) for name, each in (SOUND | changes).items() if each}
    return Outcome(Findings(figures, {}))


def judge(flown, control):
    return judge_defect(Defect("R3.1", "T.4.6", "A defect"), flown, control, VISORS)


def test_a_catch_names_its_measurement_and_the_other_requirements_that_fail():
    entry = judge(outcome(position_rms=(7, "m")), outcome())
    assert (entry.result, entry.criteria, entry.also_fails) == (
        "caught",
        ("position_rms",),
        ("R3.6",),
    )
    assert entry.evidence == "position_rms 7 m (≤ 5 m), 1 m without"


@pytest.mark.parametrize(
    ("flown", "control", "result"),
    [
        (outcome(position_rms=(5, "m")), outcome(), "missed"),
        (outcome(position_rms=None), outcome(), "missed"),
        (outcome(output_latency=(99, "s")), outcome(), "missed"),
        (CRASH, outcome(), "error"),
        (outcome(position_rms=(7, "m")), CRASH, "no control"),
        (outcome(position_rms=(7, "m")), outcome(velocity_rms=(6, "mm/s")), "no control"),
        (outcome(position_rms=(7, "m")), outcome(availability=None), "no control"),
    ],
)
def test_nothing_else_is_a_catch(flown, control, result):
    assert judge(flown, control).result == result


def test_every_requirement_has_a_defect_in_a_cell_of_the_matrix():
    assert {defect.requirement for defect in DEFECTS} == VISORS.requirements.keys()
    assert {(defect.requirement, defect.scenario) for defect in DEFECTS} <= VISORS.links.keys()


def test_a_defect_that_names_its_criterion_is_caught_by_no_other():
    defect = Defect("R3.1", "T.4.6", "A defect", criterion="velocity_rms")
    results = [
        judge_defect(defect, flown, outcome(), VISORS).result
        for flown in (outcome(position_rms=(7, "m")), outcome(velocity_rms=(7, "mm/s")))
    ]
    assert results == ["missed", "caught"]
    for each in DEFECTS:
        assert each.criterion in ("", *VISORS.criteria(each.requirement, each.scenario))
