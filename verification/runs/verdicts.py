"""The verdict rules.

A cell passes only if every linked test ran and passed, and every criterion that applies was
measured and met. It fails if a test failed or a value is out, whatever else is missing. A
requirement takes the worst of its cells and its children.
"""

import dataclasses
import graphlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from verification.requirements.limits import describe_excess, has_expired, severity
from verification.requirements.model import (
    SOURCES,
    VERDICTS,
    Link,
    Measurement,
    Requirement,
    Verdict,
)
from verification.requirements.specification import Specification
from verification.runs.model import FORMAT, RAN, Cell, JudgedRequirement, Result, Run

EMULATED = "emulated stand-in for hardware"
_MOST_REASONS = 4
_REQUIREMENT_FIELDS = dataclasses.fields(Requirement)
_RUN_AGAIN = "navrvm verify"
_NEEDS = {
    "deselected": (_RUN_AGAIN,),
    "not run": (_RUN_AGAIN,),
    "not collected": ("a test module that can be imported",),
    "xfailed": ("a fix, and the `xfail` mark removed",),
}


class _Gap(NamedTuple):
    """Why a cell is open, and what would close it, where that is known."""

    reason: str
    needs: tuple[str, ...]


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=VERDICTS.index, default="open")


def judge_readings(specification: Specification, link: Link, result: Result) -> list[Measurement]:
    return [
        specification.judge(
            *link.key,
            each.name,
            float("nan") if each.value is None else each.value,
            each.unit,
            each.note,
        )
        for each in result.readings
    ]


def judge_cell(
    specification: Specification,
    link: Link,
    results: Sequence[Result],
    stale_results: Sequence[Result] = (),
    changes: Sequence[str] = (),
) -> Cell:
    """Judge one cell. `stale_results` count for nothing, because of `changes`."""
    criteria = specification.criteria(*link.key)
    judged = [each for result in results for each in judge_readings(specification, link, result)]
    worst_of = {each.name: each for each in sorted(judged, key=severity, reverse=True)}
    measurements = tuple(worst_of[name] for name in criteria if name in worst_of)
    declared = specification.scenarios[link.scenario].source
    sources = {r.source or declared for r in (*results, *stale_results) if r.outcome in RAN}
    source = next((each for each in SOURCES if each in sources), declared)

    failures = [
        _failed_measurement(specification, link, each)
        for each in measurements
        if each.verdict == "fail"
    ]
    failures += [_failed_test(result) for result in results if result.outcome == "failed"]
    gaps = [_Gap(f"stale: {_joined(changes, ', ')}", (_RUN_AGAIN,))] if stale_results else []
    gaps += [gap for result in results for gap in _gaps(result, declared)]
    if not results and not stale_results:
        gaps.append(_Gap("no test", ("a test marked `verifies`",)))
    elif not stale_results and all(result.outcome == "passed" for result in results):
        if not (criteria or specification.requirements[link.requirement].assertions):
            reason = "criterion not measured: the requirement has none"
            gaps.append(_Gap(reason, ("a criterion, or `criteria: assertions`",)))
        elif missing := [name for name in criteria if name not in worst_of]:
            reason = f"criterion not measured: {', '.join(missing)}"
            gaps.append(_Gap(reason, ("a test that measures the criterion",)))
    waived = [
        f"{describe_excess(each)}: {specification.waivers[*link.key, each.name].reason}"
        for each in measurements
        if each.verdict == "waived"
    ]
    verdict: Verdict = "fail" if failures else "open" if gaps else "waived" if waived else "pass"
    return Cell(
        link.requirement,
        link.scenario,
        link.note,
        link.not_applicable,
        link.overrides,
        verdict=verdict,
        reason=_joined(failures or [gap.reason for gap in gaps] or waived),
        source=source,
        measurements=measurements,
        stale=bool(stale_results),
        results=(*results, *stale_results),
        closed_by=() if failures else tuple(dict.fromkeys(n for gap in gaps for n in gap.needs)),
    )


def judged_run(specification: Specification, cells: Sequence[Cell]) -> Run:
    """A run of these cells, with its requirements rolled up, and as yet no provenance."""
    cells_of: dict[str, list[Cell]] = defaultdict(list)
    for cell in cells:
        cells_of[cell.requirement].append(cell)
    children: dict[str, list[str]] = {name: [] for name in specification.requirements}
    for requirement in specification.requirements.values():
        for parent in requirement.parents:
            children[parent].append(requirement.id)
    level_of = {name: scenario.level for name, scenario in specification.scenarios.items()}
    judged: dict[str, JudgedRequirement] = {}
    tested: set[str] = set()
    for name in graphlib.TopologicalSorter(children).static_order():
        own_children = [judged[child] for child in children[name]]
        requirement = specification.requirements[name]
        judged[name] = _judge_requirement(requirement, cells_of[name], own_children, level_of)
        if any(cell.results for cell in cells_of[name]) or tested.intersection(children[name]):
            tested.add(name)
    return Run(
        format=FORMAT,
        title=specification.title,
        parameters=tuple(specification.parameters.values()),
        requirements=tuple(judged[name] for name in specification.requirements),
        scenarios=tuple(specification.scenarios.values()),
        waivers=tuple(specification.waivers.values()),
        cells=tuple(cells),
        untested_requirements=tuple(name for name in children if name not in tested),
    )


def _judge_requirement(
    requirement: Requirement,
    cells: Sequence[Cell],
    children: Sequence[JudgedRequirement],
    level_of: Mapping[str, str],
) -> JudgedRequirement:
    by_level: dict[str, list[Verdict]] = defaultdict(list)
    for cell in cells:
        by_level[level_of[cell.scenario]].append(cell.verdict)
    for child in children:
        for level, verdict in child.levels.items():
            by_level[level].append(verdict)
    by_level.pop("", None)

    reason = ""
    unverified = [
        criterion.name
        for criterion in requirement.criteria
        if all(criterion.name in cell.not_applicable for cell in cells)
    ]
    if not cells and (unverified or not children):
        reason = "no scenario verifies it"
    elif unverified:
        reason = f"no scenario verifies {', '.join(unverified)}"
    elif unplanned := [child.id for child in children if child.reason]:
        reason = f"not wholly verified: {_joined(unplanned, ', ')}"
    # What no scenario verifies belongs to no level, so it holds every level open.
    floor: list[Verdict] = ["open"] if reason else []
    return JudgedRequirement(
        **{each.name: getattr(requirement, each.name) for each in _REQUIREMENT_FIELDS},
        verdict=worst([*(c.verdict for c in cells), *(c.verdict for c in children), *floor]),
        reason=reason,
        levels={level: worst(verdicts + floor) for level, verdicts in by_level.items()},
        children=tuple(child.id for child in children),
    )


def _failed_measurement(specification: Specification, link: Link, measurement: Measurement) -> str:
    text = describe_excess(measurement)
    if waiver := specification.waivers.get((*link.key, measurement.name)):
        expired = f" (its waiver expired on {waiver.expires})"
        return text + (expired if has_expired(waiver) else " (beyond its waiver)")
    return text


def _failed_test(result: Result) -> str:
    cause = result.message.partition("\n")[0]
    return f"{result.test.split('::', 1)[-1]} failed" + (f": {cause}" if cause else "")


def _gaps(result: Result, declared_source: str) -> list[_Gap]:
    gaps = [_Gap(result.open_reason, result.closed_by)] if result.open_reason else []
    if result.outcome not in ("passed", "failed"):
        reason = result.outcome + (f": {result.message}" if result.message else "")
        gaps.append(_Gap(reason, result.closed_by or _NEEDS.get(result.outcome, ())))
    emulated = result.outcome == "passed" and (result.source or declared_source) == "emulated"
    if emulated and EMULATED not in result.open_reason:
        # First, as no longer run would close this cell.
        gaps.insert(0, _Gap(EMULATED, result.closed_by or ("the real hardware",)))
    return gaps


def _joined(reasons: Sequence[str], separator: str = "; ") -> str:
    distinct = list(dict.fromkeys(reasons))
    if len(distinct) > _MOST_REASONS:
        distinct[_MOST_REASONS:] = [f"and {len(distinct) - _MOST_REASONS} more"]
    return separator.join(distinct)
