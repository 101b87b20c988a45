"""Merging runs, and judging their evidence against the project as it is today.

Merging goes test by test, and the order of the runs does not matter. Among results that are not
stale a failure stands, whichever is newer: nothing that it rests on has changed. Otherwise a
complete result outranks one that left its cell open, which outranks one that did not run.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from verification.errors import InputError
from verification.requirements.model import Link
from verification.requirements.specification import Specification
from verification.runs.model import (
    RAN,
    Cell,
    Result,
    Run,
    ScenarioEvidence,
    Session,
    TestTrace,
    function_of,
)
from verification.runs.project import Project
from verification.runs.staleness import Staleness
from verification.runs.store import LOG_FILE
from verification.runs.suites import SuiteCells, suite_of
from verification.runs.verdicts import is_in_matrix, judge_cell, judge_readings, judged_run


@dataclass(frozen=True, slots=True)
class _Candidate:
    result: Result
    changes: list[str]


def merge_runs(runs: Sequence[Run], specification: Specification, root: Path) -> Run:
    """One run from all the evidence in `runs`. `root` is the project's root folder today."""
    distinct = {session.id: session for run in runs for session in run.sessions}
    sessions = sorted(distinct.values(), key=lambda each: (each.started, each.id))
    _refuse_mixed_software(sessions)
    index_of = {session.id: index for index, session in enumerate(sessions)}
    # What one session wrote is no new code for another.
    outputs = tuple({name for each in sessions for name in each.layout.outputs})
    layouts = [replace(each.layout, outputs=outputs) for each in sessions]
    projects = {layout: Project(root, layout) for layout in layouts}
    staleness = [
        Staleness(session, specification, projects[layout])
        for session, layout in zip(sessions, layouts, strict=True)
    ]

    candidates: dict[tuple[str, str], list[_Candidate]] = defaultdict(list)
    evidence: list[ScenarioEvidence] = []
    for run in runs:
        new_index = [index_of[session.id] for session in run.sessions]
        evidence += [replace(each, session=new_index[each.session]) for each in run.evidence]
        for cell in run.cells:
            if cell.key not in specification.cells:
                continue
            changes: dict[tuple[int, str], list[str]] = {}
            for result in filter(_is_a_sessions_own, cell.results):
                index, suite = new_index[result.session], suite_of(result)
                if (index, suite) not in changes:
                    changes[index, suite] = staleness[index].changes(cell, suite)
                moved = result if index == result.session else replace(result, session=index)
                candidates[cell.key].append(_Candidate(moved, changes[index, suite]))

    for key, found in candidates.items():
        candidates[key] = _without_outdated(found)
    if sessions:
        ran = {
            suite
            for session, since in zip(sessions, staleness, strict=True)
            for suite in session.suites
            if not since.suite_changes(suite)
        }
        results = {key: [each.result for each in found] for key, found in candidates.items()}
        suites = SuiteCells(specification, projects[layouts[-1]])
        gaps = [*suites.gaps(ran, results), *_unseen_tests(specification, staleness, results)]
        for key, gap in gaps:
            candidates[key].append(_Candidate(gap, []))
    cells = [
        _merge_cell(specification, link, candidates[key])
        for key, link in specification.cells.items()
        if is_in_matrix(specification, key, bool(candidates[key]))
    ]
    judged = judged_run(specification, cells)
    sessions, attachments = _with_attachments(sessions, runs)
    return replace(
        judged,
        tests=trace_tests(cells, (test for run in sorted(runs, key=_latest) for test in run.tests)),
        evidence=_evidence_in_use(evidence, cells),
        sessions=tuple(sessions),
        attachments=attachments | judged.attachments,
    )


def trace_tests(cells: Iterable[Cell], known: Iterable[TestTrace]) -> tuple[TestTrace, ...]:
    """Trace each test function to its cells. `known` gives descriptions and unlinked tests."""
    latest = {test.id: test for test in known}
    keys_of: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for cell in cells:
        for result in cell.results:
            if result.outcome != "not collected" and _is_a_sessions_own(result):
                keys_of[function_of(result.test)].append(cell.key)
    traces = [test for test in latest.values() if not (test.requirements or test.id in keys_of)]
    for name, keys in keys_of.items():
        description = latest[name].description if name in latest else ""
        requirements, scenarios = (tuple(dict.fromkeys(ids)) for ids in zip(*keys, strict=True))
        traces.append(TestTrace(name, description, requirements, scenarios))
    return tuple(sorted(traces, key=lambda test: test.id))


def _is_a_sessions_own(result: Result) -> bool:
    """Records, and what suites leave open, follow from the project as it is today."""
    return result.kind == "test" or (result.kind == "case" and result.outcome in RAN)


def _unseen_tests(
    specification: Specification,
    staleness: Sequence[Staleness],
    results: Mapping[tuple[str, str], Sequence[Result]],
) -> Iterator[tuple[tuple[str, str], Result]]:
    """Test modules that no session knew, in cells that could pass with no pytest test at all."""
    cells = specification.by_method
    for name, suspected in staleness[0].changed_tests.items():
        if all(name in each.changed_tests for each in staleness):
            for key in suspected:
                kinds = {result.kind for result in results.get(key, ())}
                if "test" not in kinds and (
                    kinds or key in cells.optional or key in cells.recorded
                ):
                    message = f"{name} is newer than every run"
                    yield key, Result(name, "not collected", message, closed_by=("navrvm verify",))


def _merge_cell(specification: Specification, link: Link, candidates: list[_Candidate]) -> Cell:
    by_test: dict[str, list[_Candidate]] = defaultdict(list)
    for candidate in candidates:
        by_test[candidate.result.test].append(candidate)
    chosen = [
        max(group, key=lambda each: _rank(specification, link, each)) if group[1:] else group[0]
        for group in by_test.values()
    ]
    chosen.sort(key=lambda each: each.result.test)
    stale = [each for each in chosen if _is_stale(each)]
    return judge_cell(
        specification,
        link,
        [each.result for each in chosen if not _is_stale(each)],
        [each.result for each in stale],
        [change for each in stale for change in each.changes],
    )


def _is_stale(candidate: _Candidate) -> bool:
    result = candidate.result
    return bool(candidate.changes) and (result.outcome in RAN or bool(result.readings))


def _without_outdated(candidates: list[_Candidate]) -> list[_Candidate]:
    """A session knows all of pytest's tests, but only the cases of the suites that it ran."""
    if len(candidates) < 2:
        return candidates
    by_suite: dict[str, list[_Candidate]] = defaultdict(list)
    for candidate in candidates:
        by_suite[suite_of(candidate.result)].append(candidate)
    return [each for group in by_suite.values() for each in _still_there(group)]


def _still_there(candidates: list[_Candidate]) -> list[_Candidate]:
    """Drop tests that no longer exist, and modules that another session could collect."""
    current = [each.result for each in candidates if not each.changes]
    if not current or current[0].kind == "case":
        return [each for each in candidates if not (current and each.changes)]
    tests = {result.test for result in current}
    collected = {result.test.partition("::")[0] for result in current if "::" in result.test}
    incomplete = {(r.test, r.session) for r in current if r.outcome == "not collected"}
    whole = {
        file
        for result in current
        if (file := result.test.partition("::")[0]) in collected
        and (file, result.session) not in incomplete
    }
    unseen = {file for file, _ in incomplete} - whole
    return [
        each
        for each in candidates
        if each.result.test not in whole
        and (each.result.test in tests or each.result.test.partition("::")[0] in unseen)
    ]


def _rank(specification: Specification, link: Link, candidate: _Candidate) -> tuple[int, int]:
    result = candidate.result
    if candidate.changes:
        return (
            3 if result.outcome == "passed" else 2 if _is_stale(candidate) else 0
        ), result.session
    verdicts = {each.verdict for each in judge_readings(specification, link, result)}
    source = result.source or specification.columns[link.scenario].source
    complete = result.outcome == "passed" and not result.open_reason and source != "emulated"
    ranks = (
        (10, result.outcome == "failed" or "fail" in verdicts),
        (9, "waived" in verdicts and complete),
        (8, "waived" in verdicts),
        (7, complete and bool(result.readings)),
        (6, complete),
        (5, result.outcome == "passed"),
        (4, result.outcome in RAN),
    )
    return next((rank for rank, applies in ranks if applies), 1), result.session


def _refuse_mixed_software(sessions: Sequence[Session]) -> None:
    made_here = [each for each in sessions if not each.made_elsewhere]
    names = {f"{each.under_test} {each.under_test_sha256}".strip() for each in made_here}
    if len(names) > 1:
        listed = ", ".join(repr(name or "unnamed") for name in sorted(names))
        raise InputError(f"these runs tested different software, so they do not merge: {listed}")


def _evidence_in_use(
    evidence: Iterable[ScenarioEvidence], cells: Iterable[Cell]
) -> tuple[ScenarioEvidence, ...]:
    """The evidence of the sessions whose results count, each distinct page once."""
    in_use = {
        (cell.scenario, result.session)
        for cell in cells
        for result in cell.results
        if result.outcome in RAN and result.kind == "test" and not cell.stale
    }
    pages = {
        repr(replace(each, session=0)): each
        for each in sorted(evidence, key=lambda each: (each.scenario, each.session))
        if (each.scenario, each.session) in in_use
    }
    return tuple(pages.values())


def _with_attachments(
    sessions: Sequence[Session], runs: Sequence[Run]
) -> tuple[list[Session], dict[str, bytes | Path]]:
    """Gather the runs' attachments, giving each session's log a name of its own."""
    logs = {
        session.id: run.attachments[session.log]
        for run in runs
        for session in run.sessions
        if session.log in run.attachments
    }
    attachments = {name: place for run in runs for name, place in run.attachments.items()}
    renamed = []
    for number, session in enumerate(sessions, start=1):
        name = "" if session.id not in logs else LOG_FILE if number == 1 else f"log-{number}.html"
        if name:
            attachments[name] = logs[session.id]
        renamed.append(replace(session, log=name))
    return renamed, attachments


def _latest(run: Run) -> str:
    return max((session.started for session in run.sessions), default="")
