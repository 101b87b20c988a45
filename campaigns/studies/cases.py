"""A study's cases, and their figures against the limits: one by one, and all together."""

import math
import shlex
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from campaigns.judging.assessment import NO_FIGURE, Findings
from campaigns.judging.tally import Figure
from campaigns.record.epochs import NO_TELEMETRY
from campaigns.studies.job import Outcome
from campaigns.testbed import Scenario
from verification import Specification, YamlNode
from verification.requirements.limits import severity
from verification.requirements.model import Measurement

MOST_CASES = 100_000
# These say how hard a case was. The study as a whole must reach them, not every case.
_REACH = "injected_"
# One case's errors are mostly a few biases, so only the mean of these over the cases is judged.
_AVERAGED = "_nees"


@dataclass(frozen=True)
class Case:
    number: int  # from 1
    source: str  # the scenario's id or file
    overrides: Mapping[str, str | float]
    values: Mapping[str, float]  # of the varied keys, in their ranges' units
    scenario: Scenario

    @property
    def command(self) -> str:
        """Flies this case alone."""
        words = ["navrvm", "simulate", self.source, "--seed", str(self.scenario.seed)]
        words += ["--shortened"] * self.scenario.shortened
        for key, value in self.overrides.items():
            words += ["--set", f"{key}={value}"]
        return shlex.join([*words, "--out", f"case-{self.number}"])

    def command_with(self, options: Sequence[str]) -> str:
        return " ".join([self.command, *map(shlex.quote, options)])


def bounded(node: YamlNode, default: int, low: int, high: int) -> int:
    value = node.integer(default)
    if not low <= value <= high:
        node.problem(f"{value} is not from {low} to {high}")
    return value


def case_criteria(specification: Specification, scenario: str) -> list[tuple[str, str]]:
    """Requirement and name of each that every case must meet; once, where several share one."""
    distinct: dict[tuple[object, ...], tuple[str, str]] = {}
    for link in specification.links.values():
        if link.scenario == scenario:
            for name, each in specification.criteria(link.requirement, scenario).items():
                if not (name.startswith(_REACH) or name.endswith(_AVERAGED)):
                    # One requirement's waiver must not excuse another's failure.
                    waiver = specification.waivers.get((link.requirement, scenario, name))
                    limits = name, each.max, each.min, each.unit, waiver
                    distinct.setdefault(limits, (link.requirement, name))
    return list(distinct.values())


def margin(measurement: Measurement) -> float:
    return -math.inf if measurement.margin is None else measurement.margin


def worst(
    specification: Specification,
    requirement: str,
    scenario: str,
    name: str,
    figures: Sequence[Figure],
) -> Measurement:
    judged = (
        specification.judge(requirement, scenario, name, figure.value, figure.unit, figure.note)
        for figure in figures
    )
    return min(judged, key=severity)


def lack(outcome: Outcome, name: str, owed: bool = True) -> str:
    """What a finished case lacks of a criterion. Unless it is `owed`, it may have none of it."""
    if outcome.crash:
        return ""
    if figures := outcome.findings.figures.get(name):
        return next((figure.gap for figure in figures if figure.gap), "")
    reason = outcome.findings.unmeasured.get(name, NO_FIGURE)
    return reason if owed or NO_TELEMETRY in reason else ""


def together(pairs: Sequence[tuple[Case, Outcome]], owed: bool = True) -> Findings:
    """With `owed`, a criterion that any case did not show cannot pass."""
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
        if name.endswith(_AVERAGED):
            mean = statistics.fmean(figure.value for figure in found)
            found = [Figure(mean, "", f"mean over {len(pairs)} cases")]
        gaps = (f"case {c.number}: {gap}" for c, each in pairs if (gap := lack(each, name, owed)))
        first_gap = next(gaps, "")
        merged[name] = tuple(replace(figure, gap=first_gap) for figure in found)
    return Findings(merged, {name: why for name, why in reasons.items() if name not in figures})
