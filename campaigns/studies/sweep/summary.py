"""What a sweep shows: its worst cases, its pass fraction, and what drives each margin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from campaigns.judging.assessment import Findings
from campaigns.studies.cases import Case, case_criteria, lack, margin, together, worst
from campaigns.studies.job import Outcome
from verification import Specification
from verification.requirements.model import Measurement

CONFIDENCE = 0.95
_FEWEST_CASES_TO_RANK = 6


@dataclass(frozen=True)
class Spread:
    """One criterion over the cases, if any of them failed it or they differ in it."""

    name: str
    worst: Measurement
    worst_case: int
    failures: int
    driver: str


@dataclass(frozen=True)
class Summary:
    findings: Findings  # of all cases together
    spreads: Sequence[Spread]  # thinnest margin first
    faults: Mapping[int, Sequence[str]]  # what each case failed, by its number
    crashes: Mapping[int, str]

    @property
    def passed(self) -> int:
        return sum(not faults for faults in self.faults.values())


def summarise(
    cases: Sequence[Case], outcomes: Sequence[Outcome], specification: Specification, scenario: str
) -> Summary:
    pairs = list(zip(cases, outcomes, strict=True))
    crashes = {case.number: outcome.crash for case, outcome in pairs if outcome.crash}
    faults = {case.number: ["crashed"] if case.number in crashes else [] for case in cases}
    spreads = []
    for requirement, name in case_criteria(specification, scenario):
        judged = [
            (case, worst(specification, requirement, scenario, name, figures))
            for case, outcome in pairs
            if (figures := outcome.findings.figures.get(name))
        ]
        failed = [case.number for case, measurement in judged if measurement.verdict != "pass"]
        for number in failed:
            faults[number].append(name)
        for case, outcome in pairs if judged else ():
            if lack(outcome, name) and case.number not in failed:
                faults[case.number].append(f"{name} not measured")
        if failed or len({measurement.value for _, measurement in judged}) > 1:
            case, thinnest = min(judged, key=lambda pair: margin(pair[1]))
            driver = strongest_driver(
                [case.values for case, _ in judged], [margin(each) for _, each in judged]
            )
            spreads.append(Spread(name, thinnest, case.number, len(failed), driver))
    spreads.sort(key=lambda spread: (not spread.failures, spread.worst.relative_margin or 0))
    distinct = {number: list(dict.fromkeys(names)) for number, names in faults.items()}
    return Summary(together(pairs), spreads, distinct, crashes)


def pass_fraction_bound(passed: int, cases: int) -> float:
    """The one-sided Clopper-Pearson lower bound on the probability that a case passes."""
    from scipy.special import betaincinv

    return float(betaincinv(passed, cases - passed + 1, 1 - CONFIDENCE)) if passed else 0.0


def strongest_driver(values: Sequence[Mapping[str, float]], margins: Sequence[float]) -> str:
    """The key whose rank correlation with the margin is strongest, if chance cannot explain it."""
    if len(margins) < _FEWEST_CASES_TO_RANK:
        return "too few cases"
    if len(set(margins)) == 1:
        return "none: the margin is constant"
    from scipy.stats import spearmanr

    columns = {key: [each[key] for each in values] for key in values[0]}
    tests = {key: spearmanr(column, margins) for key, column in columns.items() if np.ptp(column)}
    key = max(tests, key=lambda key: abs(tests[key].statistic), default=None)
    # Bonferroni's correction, since the best of several keys is picked.
    if key is None or tests[key].pvalue * len(tests) > 1 - CONFIDENCE:
        return "none stands out"
    return f"{key} (ρ = {tests[key].statistic:+.2f})"
