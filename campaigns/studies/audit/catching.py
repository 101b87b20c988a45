"""Whether a defect was caught, from the figures of its run and of the control."""

from campaigns.judging.assessment import Findings
from campaigns.studies.audit.defect import Defect
from campaigns.studies.audit.results import Entry, Result
from campaigns.studies.cases import worst
from campaigns.studies.job import Outcome
from verification import Specification
from verification.requirements.limits import describe_limits, describe_measured
from verification.requirements.model import Measurement

_MOST_DESCRIBED = 2


def judge_defect(
    defect: Defect, outcome: Outcome, control: Outcome, specification: Specification
) -> Entry:
    """Caught means that the cell passes without the defect, and a measurement fails it with."""

    def entry(result: Result, evidence: str, *more: tuple[str, ...]) -> Entry:
        return Entry(defect.requirement, defect.title, defect.scenario, result, evidence, *more)

    def failures(findings: Findings, requirement: str) -> list[Measurement]:
        judged = _worst(findings, specification, requirement, defect.scenario)
        return [each for each in judged.values() if each.verdict == "fail"]

    if control.crash:
        return entry("no control", f"without the defect: {_first_line(control.crash)}")
    sound = _worst(control.findings, specification, defect.requirement, defect.scenario)
    for name in specification.criteria(defect.requirement, defect.scenario):
        if name not in sound or sound[name].verdict == "fail":
            state = _describe(sound[name]) if name in sound else f"{name} is not measured"
            return entry("no control", f"without the defect, {state}")
    if outcome.crash:
        return entry("error", _first_line(outcome.crash))

    others = tuple(
        requirement
        for requirement, scenario in specification.links
        if scenario == defect.scenario and requirement != defect.requirement
        if failures(outcome.findings, requirement) and not failures(control.findings, requirement)
    )
    failed = failures(outcome.findings, defect.requirement)
    failed.sort(key=lambda each: each.name != defect.criterion)
    if not failed:
        return entry("missed", "no criterion of its own fails", (), others)
    if defect.criterion and failed[0].name != defect.criterion:
        return entry("missed", f"{defect.criterion} does not fail", (), others)
    evidence = "; ".join(
        f"{_describe(each)}, {describe_measured(sound[each.name])} without"
        for each in failed[:_MOST_DESCRIBED]
    )
    if more := failed[_MOST_DESCRIBED:]:
        evidence += f"; also {', '.join(each.name for each in more)}"
    return entry("caught", evidence, tuple(each.name for each in failed), others)


def _worst(
    findings: Findings, specification: Specification, requirement: str, scenario: str
) -> dict[str, Measurement]:
    return {
        name: worst(specification, requirement, scenario, name, findings.figures[name])
        for name in specification.criteria(requirement, scenario)
        if name in findings.figures
    }


def _describe(measurement: Measurement) -> str:
    return f"{measurement.name} {describe_measured(measurement)} ({describe_limits(measurement)})"


def _first_line(text: str) -> str:
    return text.partition("\n")[0]
