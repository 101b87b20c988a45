import dataclasses

import pytest

from campaigns.judging.assessment import Findings
from campaigns.judging.tally import Figure
from campaigns.mission import bundled_folder
from campaigns.studies.job import Outcome
from campaigns.studies.sweep.plan import BUNDLED_SWEEP, load_sweep
from campaigns.studies.sweep.summary import pass_fraction_bound, summarise
from verification import load_requirements


def outcome(case):
    """Its relative error grows with the noise, and passes 1 cm only at the most noise."""
    noise = case.values["scale.measurement_noise"]
    figures = {
        "fixed_position_rms": (Figure(0.001, "m"), Figure(0.00255 * noise, "m")),
        "position_rms": (Figure(1 + case.scenario.seed % 100 / 100, "m"),),
        "wrong_integers": (Figure(0, ""),),
        "injected_noise_excess": (Figure(100 * (noise - 1), "%"),),
    }
    return Outcome(Findings(figures, {}))


def test_a_sweep_names_its_worst_case_its_driver_and_its_crashes():
    sweep = dataclasses.replace(load_sweep(BUNDLED_SWEEP, "T.6.1"), case_count=12)
    cases = sweep.cases(False, {})
    calmest, *_, noisiest = sorted(cases, key=lambda case: case.scenario.scale.measurement_noise)
    outcomes = [Outcome(crash="boom") if case is calmest else outcome(case) for case in cases]
    visors = load_requirements(bundled_folder() / "requirements")
    summary = summarise(cases, outcomes, visors, "T.6.1")

    assert {number: faults for number, faults in summary.faults.items() if faults} == {
        calmest.number: ["crashed"],
        noisiest.number: ["fixed_position_rms"],
    }
    assert summary.passed == 10
    relative, absolute = summary.spreads
    assert (relative.worst_case, relative.failures) == (noisiest.number, 1)
    assert relative.worst.value == pytest.approx(1.02)
    assert relative.driver == "scale.measurement_noise (ρ = -1.00)"
    assert absolute.driver == "none stands out"
    assert [figure.value for figure in summary.findings.figures["injected_noise_excess"]] == [300]


@pytest.mark.parametrize(
    ("passed", "cases", "bound"),
    [(24, 24, 0.05 ** (1 / 24)), (1, 10, 1 - 0.95**0.1), (9, 10, 0.6058), (0, 5, 0)],
)
def test_the_pass_fractions_bound_is_clopper_and_pearsons(passed, cases, bound):
    assert pass_fraction_bound(passed, cases) == pytest.approx(bound, abs=1e-4)


def test_a_case_that_does_not_measure_a_criterion_is_not_covered_by_the_others():
    cases = load_sweep(BUNDLED_SWEEP, "T.6.1").cases(True, {})
    shown = Outcome(Findings({"lateral_rms": (Figure(0.001, "m"),)}, {}))
    unshown = Outcome(Findings({}, {"lateral_rms": "no observation"}))
    visors = load_requirements(bundled_folder() / "requirements")
    summary = summarise(cases, [shown, unshown, shown], visors, "T.6.1")
    assert summary.passed == 2
    assert summary.findings.figures["lateral_rms"][0].gap == "case 2: no observation"
