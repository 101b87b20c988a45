"""The verdict rules.

A cell passes only if every linked test ran and passed, and every criterion that applies was
measured and met. It fails if a test failed or a value is out, whatever else is missing. Records
are no part of a session: they are read from the project whenever a cell is judged.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from verification.errors import InputError
from verification.requirements.limits import describe_excess, has_expired, judge_value, severity
from verification.requirements.methods import TEST
from verification.requirements.model import Link, Measurement, Verdict, first_source
from verification.requirements.records import record_changes
from verification.requirements.specification import Specification
from verification.runs.model import FORMAT, RAN, Cell, Reading, Result, Run
from verification.runs.roll_up import roll_up
from verification.runs.store import attachment_name
from verification.runs.text import joined

EMULATED = "emulated stand-in for hardware"
_REFUSED = "refused: "
_RECORD = "navrvm record"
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


def judge_readings(specification: Specification, link: Link, result: Result) -> list[Measurement]:
    """A stored value fails if today's criterion refuses it, as for its unit."""
    criteria = specification.criteria(*link.key) if result.readings else {}
    measurements = []
    for each in (each for each in result.readings if each.name in criteria):
        value = float("nan") if each.value is None else each.value
        try:
            measurement = specification.judge(*link.key, each.name, value, each.unit, each.note)
        except InputError as error:
            cause = str(error).partition(f": {each.name}: ")[2]
            measurement = judge_value(criteria[each.name], None, note=_REFUSED + cause)
        measurements.append(measurement)
    return measurements


def judge_cells(
    specification: Specification, results: Mapping[tuple[str, str], Sequence[Result]]
) -> list[Cell]:
    return [
        judge_cell(specification, link, results.get(key, ()))
        for key, link in specification.cells.items()
        if is_in_matrix(specification, key, bool(results.get(key)))
    ]


def is_in_matrix(specification: Specification, key: tuple[str, str], has_results: bool) -> bool:
    cells = specification.by_method
    if has_results or key not in cells.optional:
        return True
    return (key[0], cells.recorded.get(key)) in specification.records


def judge_cell(
    specification: Specification,
    link: Link,
    results: Sequence[Result],
    stale_results: Sequence[Result] = (),
    changes: Sequence[str] = (),
) -> Cell:
    """Judge one cell. `stale_results` count for nothing, because of `changes`."""
    criteria = specification.criteria(*link.key)
    needs_again = [_RUN_AGAIN] if stale_results else []
    record, record_changed = _record_result(specification, link)
    if record and record_changed:
        stale_results, changes = [*stale_results, record], [*changes, *record_changed]
        needs_again.append(_RECORD)
    elif record:
        results = [*results, record]
    judged = [each for result in results for each in judge_readings(specification, link, result)]
    worst_of = {each.name: each for each in sorted(judged, key=severity, reverse=True)}
    measurements = tuple(worst_of[name] for name in criteria if name in worst_of)
    declared = specification.columns[link.scenario].source
    sources = {r.source or declared for r in (*results, *stale_results) if r.outcome in RAN}
    source = first_source(sources, declared)

    failures = [
        _failed_measurement(specification, link, each)
        for each in measurements
        if each.verdict == "fail"
    ]
    failures += [_failed_test(result) for result in results if result.outcome == "failed"]
    gaps = [_Gap(f"stale: {joined(changes, ', ')}", tuple(needs_again))] if stale_results else []
    gaps += [gap for result in results for gap in _gaps(result, declared)]
    if not stale_results and all(result.outcome == "passed" for result in results):
        missing = [name for name in criteria if name not in worst_of]
        gaps += _omissions(specification, link, results, missing)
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
        reason=joined(failures or [gap.reason for gap in gaps] or waived),
        source=source,
        measurements=measurements,
        stale=bool(stale_results),
        results=(*results, *stale_results),
        closed_by=() if failures else tuple(dict.fromkeys(n for gap in gaps for n in gap.needs)),
    )


def judged_run(specification: Specification, cells: Sequence[Cell]) -> Run:
    """A run of these cells, with its requirements rolled up, and as yet no provenance."""
    requirements, untested = roll_up(specification, cells)
    in_use = {cell.scenario for cell in cells}.union(specification.scenarios)
    documents: dict[str, bytes | Path] = {
        result.document: result.record.path
        for cell in cells
        for result in cell.results
        if result.record and result.document
    }
    return Run(
        format=FORMAT,
        title=specification.title,
        parameters=tuple(specification.parameters.values()),
        requirements=requirements,
        scenarios=tuple(each for each in specification.columns.values() if each.id in in_use),
        waivers=tuple(specification.waivers.values()),
        suites=tuple(specification.suites.values()),
        cells=tuple(cells),
        attachments=documents,
        untested_requirements=untested,
    )


def _failed_measurement(specification: Specification, link: Link, measurement: Measurement) -> str:
    if measurement.value is None and measurement.note.startswith(_REFUSED):
        return f"{measurement.name} is {measurement.note}"
    text = describe_excess(measurement)
    if waiver := specification.waivers.get((*link.key, measurement.name)):
        expired = f" (its waiver expired on {waiver.expires})"
        return text + (expired if has_expired(waiver) else " (beyond its waiver)")
    return text


def _failed_test(result: Result) -> str:
    cause = result.message.partition("\n")[0]
    name = f"the {result.record.method}" if result.record else result.test.split("::", 1)[-1]
    return f"{name} failed" + (f": {cause}" if cause else "")


def _record_result(specification: Specification, link: Link) -> tuple[Result | None, list[str]]:
    """The cell's record as a result, with the changes that have made it stale."""
    method = specification.by_method.recorded.get(link.key, TEST)
    record = specification.records.get((link.requirement, method))
    if record is None:
        return None, []
    changes, path, document = record_changes(specification, record), record.path, ""
    if not changes:
        document = attachment_name(path.stem, path.suffix[1:], path.read_bytes())
    result = Result(
        f"record:{record.requirement}::{method}",
        "passed" if record.result == "pass" else "failed",
        record.note,
        readings=tuple(Reading(each.name, each.value, each.unit) for each in record.values),
        kind="record",
        record=record,
        document=document,
    )
    return result, changes


def _omissions(
    specification: Specification, link: Link, results: Sequence[Result], unmeasured: Sequence[str]
) -> list[_Gap]:
    """What a cell lacks although all of its evidence has passed."""
    requirement, cells = specification.requirements[link.requirement], specification.by_method
    method = cells.recorded.get(link.key)
    is_recorded = any(each.record for each in results)
    # Where a scenario lists it, tests that measure its criteria close it whatever its method.
    if method and not is_recorded and not (results and requirement.criteria):
        return [_Gap(f"no record: {method}", (_RECORD,))]
    if not results:
        return [_Gap("no test", ("a test marked `verifies`",))]
    if link.key in cells.supporting:
        return []
    if unmeasured:
        need = f"{_RECORD} --value" if is_recorded else "a test that measures the criterion"
        return [_Gap(f"criterion not measured: {', '.join(unmeasured)}", (need,))]
    if requirement.criteria or requirement.assertions or is_recorded:
        return []
    need = "a criterion, or `criteria: assertions`"
    return [_Gap("criterion not measured: the requirement has none", (need,))]


def _gaps(result: Result, declared_source: str) -> list[_Gap]:
    gaps = [_Gap(result.open_reason, result.closed_by)] if result.open_reason else []
    if result.outcome not in ("passed", "failed"):
        reason = result.outcome + (f": {result.message}" if result.message else "")
        if result.kind == "case" and result.outcome == "not run":
            reason = result.message
        gaps.append(_Gap(reason, result.closed_by or _NEEDS.get(result.outcome, ())))
    emulated = result.outcome == "passed" and (result.source or declared_source) == "emulated"
    if emulated and EMULATED not in result.open_reason:
        # First, as no longer run would close this cell.
        gaps.insert(0, _Gap(EMULATED, ("the real hardware",)))
    return gaps
