"""From a suite's cases to results in cells, and what a suite that did not run leaves open."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from verification.errors import InputError
from verification.inputs.units import parse_quantity
from verification.requirements.loader import ID_PATTERN
from verification.requirements.model import Suite
from verification.requirements.specification import Specification
from verification.requirements.suites import cell_of, declared_cells, matches
from verification.runs.junit_reader import Case
from verification.runs.model import SUITE_PREFIX, Reading, Result, TestTrace
from verification.runs.project import Project
from verification.runs.text import without_machine_paths

Key = tuple[str, str]
PROPERTY = "verifies"
_WORST_FIRST = ("failed", "skipped", "passed")
_LARGEST_SOURCE = 2**22


@dataclass(frozen=True, slots=True)
class CellResult:
    requirement: str
    scenario: str
    result: Result


@dataclass
class SuiteRun:
    """What one suite gave. With a `fault`, such as a crash, none of it can be trusted."""

    suite: str
    results: tuple[CellResult, ...] = ()
    unlinked: tuple[TestTrace, ...] = ()
    fault: str = ""


def suite_of(result: Result) -> str:
    """The suite that a result is from; empty for any other kind."""
    return result.test.removeprefix(SUITE_PREFIX).partition("::")[0] * (result.kind == "case")


def link_cases(
    specification: Specification, suite: Suite, cases: Iterable[Case], root: Path
) -> SuiteRun:
    run = SuiteRun(suite.id)
    cases, patterns = list(cases), _Patterns(declared_cells(specification, suite))
    silent = [case for case in cases if not (_verified_by(case) or patterns.cells_of(case.id))]
    # Properties are set as a case runs, so one that failed early may verify what its siblings do.
    doubts = {case.classname: case.id for case in silent if case.outcome == "failed"}
    results: dict[tuple[str, str, str], Result] = {}
    for case in cases:
        test = f"{SUITE_PREFIX}{suite.id}::{case.id}"
        matched = patterns.cells_of(case.id)
        keys = dict.fromkeys(matched)
        for name in _verified_by(case):
            try:
                keys[cell_of(specification, name, suite.scenario)] = None
            except InputError as error:
                run.fault = run.fault or f"{case.id}: {error}"
        for key, result in _results(specification, test, case, list(keys), root):
            if case.classname in doubts and key not in matched:
                reason = f"{doubts[case.classname]} failed, perhaps before it named its requirement"
                result = replace(result, open_reason=reason)
            earlier = results.get((*key, test))
            results[*key, test] = _worse(earlier, result) if earlier else result
    run.results = tuple(CellResult(*key[:2], result) for key, result in results.items())
    run.unlinked = tuple(
        TestTrace(f"{SUITE_PREFIX}{suite.id}::{case.id}", failed=case.outcome == "failed")
        for case in sorted(silent, key=lambda case: case.outcome == "failed")
    )
    return run


class _Patterns:
    """Filed by the text before their first wildcard, since a large suite has thousands."""

    def __init__(self, declared: Mapping[str, list[Key]]) -> None:
        self._by_start: dict[str, list[tuple[str, list[Key]]]] = defaultdict(list)
        for pattern, cells in declared.items():
            self._by_start[re.split(r"[*?]", pattern)[0]].append((pattern, cells))
        self._lengths = sorted(set(map(len, self._by_start)))

    def cells_of(self, case: str) -> list[Key]:
        near = (each for n in self._lengths for each in self._by_start.get(case[:n], ()))
        return [key for pattern, cells in near if matches(pattern, case) for key in cells]


def _verified_by(case: Case) -> list[str]:
    values = [value for name, value in case.inherited + case.properties if name.lower() == PROPERTY]
    return [name for value in values for name in re.findall(r"[^\s,;]+", value)]


def _results(
    specification: Specification, test: str, case: Case, keys: list[Key], root: Path
) -> Iterator[tuple[Key, Result]]:
    """As in pytest, a case that fails for one of its requirements fails for all of them."""
    outcome, message = case.outcome, case.message
    readings: dict[Key, list[Reading]] = defaultdict(list)
    out_of_limits = []
    for key in keys if case.properties else ():
        criteria = specification.criteria(*key)
        for name, text in (pair for pair in case.properties if pair[0] in criteria):
            try:
                value, unit = _quantity(text)
                judged = specification.judge(*key, name, value, unit)
            except (InputError, ValueError) as error:
                outcome, message = "failed", f"property {name}: {error}"
                continue
            readings[key].append(Reading(name, judged.value, judged.unit))
            out_of_limits += [key] * (judged.verdict == "fail")
    for key in keys:
        result = Result(
            test,
            outcome,
            message and without_machine_paths(message, root),
            readings=tuple(readings[key]),
            kind="case",
        )
        if out_of_limits and key not in out_of_limits and outcome != "failed":
            cause = f"a value of {out_of_limits[0][0]} is out of limits"
            result = replace(result, outcome="failed", message=cause)
        yield key, result


def _quantity(text: str) -> tuple[float, str]:
    if re.match(r"\s*[-+]?(nan|inf|infinity)\b", text, re.IGNORECASE):
        return float("nan"), ""
    quantity = parse_quantity(text)
    return quantity.value, quantity.unit


def _worse(one: Result, other: Result) -> Result:
    """Two cases may have one name, as when they are repeated."""
    worse = min(one, other, key=lambda each: _WORST_FIRST.index(each.outcome))
    return replace(worse, readings=one.readings + other.readings)


class SuiteCells:
    """The cells that each suite bears on, whether or not it ran."""

    def __init__(self, specification: Specification, project: Project) -> None:
        self._specification = specification
        self._project = project

    def reach(self, suite: Suite) -> set[Key]:
        """The cells of its patterns, and those that its cases may name in a property."""
        cells = self._declared(suite)
        for name in self._ids_in_sources:
            try:
                cells.add(cell_of(self._specification, name, suite.scenario))
            except InputError:
                continue
        column = suite.scenario or self._specification.test_column
        optional = self._specification.by_method.optional
        return cells or {
            key for key in self._specification.cells if key[1] == column and key not in optional
        }

    def results(self, runs: Iterable[SuiteRun], others: Collection[Key]) -> dict[Key, list[Result]]:
        """The runs' results by cell. `others` are the cells that have pytest tests."""
        results: dict[Key, list[Result]] = defaultdict(list)
        runs = list(runs)
        for each in (each for run in runs for each in run.results):
            results[each.requirement, each.scenario].append(each.result)
        for run in (run for run in runs if run.fault):
            suite = self._specification.suites[run.suite]
            own = self._declared(suite) | {(e.requirement, e.scenario) for e in run.results}
            fault = Result(SUITE_PREFIX + suite.id, "failed", run.fault, kind="case")
            for key in own | self.reach(suite):
                # Where others have evidence, the suite may well have had no case.
                is_guess = key not in own and (key in others or key in results)
                results[key].append(replace(fault, outcome="skipped") if is_guess else fault)
        return results

    def gaps(
        self, ran: Collection[str], results: Mapping[Key, Sequence[Result]]
    ) -> Iterator[tuple[Key, Result]]:
        """A result for each suite that did not run, and for each pattern that matched nothing."""
        for suite in self._specification.suites.values():
            whole = SUITE_PREFIX + suite.id
            if suite.id not in ran:
                need = "navrvm verify" if suite.command else f"a result file of {suite.id}"
                message = f"the suite {suite.id} was not run"
                gap = Result(whole, "not run", message, kind="case", closed_by=(need,))
                for key in self.reach(suite):
                    if all(suite_of(each) != suite.id for each in results.get(key, ())):
                        yield key, gap
                continue
            for pattern, keys in declared_cells(self._specification, suite).items():
                message = f"no case of {suite.id} matches {pattern!r}"
                needs = ("a case that matches the pattern",)
                gap = Result(
                    f"{whole}::{pattern}", "not run", message, kind="case", closed_by=needs
                )
                for key in keys:
                    tests = [r.test for r in results.get(key, ()) if suite_of(r) == suite.id]
                    if not any(t == whole or matches(pattern, t.partition("::")[2]) for t in tests):
                        yield key, gap

    def _declared(self, suite: Suite) -> set[Key]:
        return {key for keys in declared_cells(self._specification, suite).values() for key in keys}

    @cached_property
    def _ids_in_sources(self) -> set[str]:
        """Requirements named in a file that has the property's name too."""
        words: set[str] = set()
        for name in self._project.tracked_files(self._specification):
            path = self._project.root / name
            is_pytests = path.name == "conftest.py" or self._project.is_test_file(path)
            if is_pytests or not path.is_file() or path.stat().st_size > _LARGEST_SOURCE:
                continue
            if PROPERTY.encode() in (content := path.read_bytes()):
                words.update(re.findall(ID_PATTERN, content.decode(errors="replace")))
        words |= {word.rstrip(".)]") for word in words}
        return words & self._specification.requirements.keys()
