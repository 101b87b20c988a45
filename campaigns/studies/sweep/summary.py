"""What a sweep shows: its worst cases, its pass fraction, and what drives each margin."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from campaigns.judging.assessment import Findings
from campaigns.judging.tally import Figure
from campaigns.studies.job import Outcome
from campaigns.studies.sweep.plan import Case
from verification import Specification
from verification.requirements.model import Measurement

CONFIDENCE = 0.95
# These say how hard a case was. The sweep as a whole must reach them, not every case.
_REACH = "injected_"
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
    for requirement, name in _distinct_criteria(specification, scenario):
        judged = [
            (case, _worst(specification, requirement, scenario, name, figures))
            for case, outcome in pairs
            if (figures := outcome.findings.figures.get(name))
        ]
        failed = [case.number for case, measurement in judged if measurement.verdict != "pass"]
        for number in failed:
            faults[number].append(name)
        for case, outcome in pairs if judged else ():
            if _gap(outcome, name) and case.number not in failed:
                faults[case.number].append(f"{name} not measured")
        if failed or len({measurement.value for _, measurement in judged}) > 1:
            case, worst = min(judged, key=lambda pair: _margin(pair[1]))
            driver = strongest_driver(
                [case.values for case, _ in judged], [_margin(each) for _, each in judged]
            )
            spreads.append(Spread(name, worst, case.number, len(failed), driver))
    spreads.sort(key=lambda spread: (not spread.failures, spread.worst.relative_margin or 0))
    return Summary(_together(pairs), spreads, faults, crashes)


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


def _distinct_criteria(specification: Specification, scenario: str) -> list[tuple[str, str]]:
    """Requirement and name of each criterion, but once where requirements share name and limits."""
    distinct: dict[tuple[object, ...], tuple[str, str]] = {}
    for link in specification.links.values():
        if link.scenario == scenario:
            for name, each in specification.criteria(link.requirement, scenario).items():
                if not name.startswith(_REACH):
                    limits = name, each.max, each.min, each.unit
                    distinct.setdefault(limits, (link.requirement, name))
    return list(distinct.values())


def _margin(measurement: Measurement) -> float:
    return -math.inf if measurement.margin is None else measurement.margin


def _worst(
    specification: Specification,
    requirement: str,
    scenario: str,
    name: str,
    figures: Sequence[Figure],
) -> Measurement:
    judged = (
        specification.judge(requirement, scenario, name, figure.value, figure.unit)
        for figure in figures
    )
    return min(judged, key=_margin)


def _gap(outcome: Outcome, name: str) -> str:
    """What a finished case lacks of a criterion."""
    if outcome.crash:
        return ""
    if figures := outcome.findings.figures.get(name):
        return next((figure.gap for figure in figures if figure.gap), "")
    return outcome.findings.unmeasured.get(name, "the run gave no such figure")


def _together(pairs: Sequence[tuple[Case, Outcome]]) -> Findings:
    figures: dict[str, list[Figure]] = {}
    reasons: dict[str, str] = {}
    for case, outcome in pairs:
        reasons |= outcome.findings.unmeasured
        for name, listed in outcome.findings.figures.items():
            if name.startswith(_REACH):
                listed = (min(listed, key=lambda figure: figure.value),)
            figures.setdefault(name, []).extend(
                replace(figure, note=f"case {case.number}, {figure.note}") for figure in listed
            )
    merged: dict[str, tuple[Figure, ...]] = {}
    for name, found in figures.items():
        if name.startswith(_REACH):
            merged[name] = (max(found, key=lambda figure: figure.value),)
            continue
        # The other cases must not cover for one that did not show this criterion.
        gaps = (f"case {case.number}: {gap}" for case, each in pairs if (gap := _gap(each, name)))
        first_gap = next(gaps, "")
        merged[name] = tuple(replace(figure, gap=first_gap) for figure in found)
    return Findings(merged, {name: why for name, why in reasons.items() if name not in figures})
