"""Fingerprints of what evidence depends on, and what has changed since they were taken.

A session's fingerprints are groups of named terms: `requirement ID`, `scenario ID`, `cell ID in
ID`, `suite ID`, `files of ID`, `inputs of ID`, `parameters of ID`, `parameters`, `code`, `tests`
and `suite sources`. Limits and parameters are kept as SI values, so that a report can say how they
changed; text and files as hashes. `lenders of ID` only names the scenarios whose runs ID took.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from verification.requirements.specification import Specification
from verification.requirements.values import Read
from verification.runs.model import Cell, Session
from verification.runs.project import PACKAGE, Project, resolve
from verification.runs.suspects import suspected_cells
from verification.runs.tracked import SOURCE_SUFFIXES, is_ignored

_MOST_FILES_NAMED = 3


def take_fingerprints(
    specification: Specification,
    project: Project,
    scenario_files: Mapping[str, Sequence[str]],
    parameters_read: Iterable[Read] = (),
    more_tests: Iterable[str] = (),
    more_code: Sequence[str] = (),
) -> dict[str, dict[str, str]]:
    """`more_code` counts wherever all of the project's files do."""
    parameters: dict[str, dict[str, str]] = defaultdict(dict)
    shared = {("", name) for name in specification.shared_parameters}
    for scenario, name in sorted(shared.union(parameters_read)):
        group = f"parameters of {scenario}" if scenario else "parameters"
        parameters[group][name] = specification.terms["parameters"][name]
    tests = project.digests([*project.test_files, *more_tests])
    # A test's id does not name its file if that lies outside the root, so it counts as code.
    outside = [name for name in tests if name.startswith(("../", PACKAGE))]
    code = project.code_files(specification) + outside
    sources: list[str] = []
    if not project.layout.code:
        code = _without_files_of_scenarios([*code, *more_code], scenario_files.values())
    elif specification.suites:
        # Nothing says where a suite's own tests are.
        sources = [*project.tracked_files(specification), *more_code]
    groups = {
        **specification.terms,
        "parameters": {},
        **parameters,
        **{f"files of {name}": project.digests(files) for name, files in scenario_files.items()},
        "code": project.digests(code),
        "suite sources": project.digests(sources),
        "tests": tests,
    }
    return {name: terms for name, terms in groups.items() if terms}


def _without_files_of_scenarios(code: list[str], groups: Iterable[Iterable[str]]) -> list[str]:
    """A scenario's data make only that scenario stale."""
    own = {name for files in groups for name in files if Path(name).suffix not in SOURCE_SUFFIXES}
    return [name for name in code if name not in own]


class Staleness:
    """Compares one session's fingerprints with the project as it is today."""

    def __init__(self, session: Session, specification: Specification, project: Project) -> None:
        self._session = session
        self._then = session.fingerprints
        self._specification = specification
        self._project = project
        self._by_group: dict[str, list[str]] = {}
        self._common = self._changed_parameters("parameters")
        if not session.made_elsewhere:
            code = project.code_files(specification)
            if not project.layout.code:
                files = (terms for name, terms in self._then.items() if name.startswith("files of"))
                code = _without_files_of_scenarios(code, files)
            self._common += _name_files("code", self._changed_files("code", code))
        self.changed_tests = {
            name: suspected_cells(resolve(name, project.root), specification)
            for name in self._changed_files("tests", project.test_files)
        }
        """Test modules that are new or changed, each with the cells that it may verify."""

    def changes(self, cell: Cell, suite: str = "") -> list[str]:
        """What has changed that this cell's pytest tests rest on, or its cases of `suite`."""
        tests = [
            name
            for name, suspected in self.changed_tests.items()
            if cell.key in suspected or any(r.test.partition("::")[0] == name for r in cell.results)
        ]
        own = self.suite_changes(suite) if suite else self._common + _name_files("test code", tests)
        return [
            *self._group_changes(f"requirement {cell.requirement}"),
            *self._group_changes(f"scenario {cell.scenario}"),
            *self._group_changes(f"cell {cell.requirement} in {cell.scenario}"),
            *self._data_changes(cell.scenario),
            *self._lenders_changes(cell.scenario),
            *own,
        ]

    def _data_changes(self, scenario: str) -> list[str]:
        return [
            *self._file_changes(f"files of {scenario}", f"scenario {scenario}"),
            *self._file_changes(f"inputs of {scenario}", "input"),
            *self._changed_parameters(f"parameters of {scenario}"),
        ]

    def _lenders_changes(self, scenario: str) -> list[str]:
        changes = []
        for lender in self._then.get(f"lenders of {scenario}", {}):
            changes += self._group_changes(f"scenario {lender}") + self._data_changes(lender)
        return [
            change
            for change in dict.fromkeys(changes)
            if change not in self._data_changes(scenario)
        ]

    def suite_changes(self, suite: str) -> list[str]:
        changes = self._group_changes(f"suite {suite}") + self._common
        if self._project.layout.code or self._session.made_elsewhere:
            sources = self._project.tracked_files(self._specification)
            changes += self._file_changes("suite sources", "code", sources)
        return changes

    def _group_changes(self, group: str) -> list[str]:
        if group not in self._by_group:
            then, now = self._then.get(group, {}), self._specification.terms.get(group, {})
            if self._session.layout.rules < 2 and group.startswith("requirement "):
                now = self._as_first_recorded(then, now)
            self._by_group[group] = [
                f"{group} {_describe(name, then.get(name), now.get(name))}"
                for name in then | now
                if then.get(name) != now.get(name)
            ]
        return self._by_group[group]

    @staticmethod
    def _as_first_recorded(then: Mapping[str, str], now: dict[str, str]) -> dict[str, str]:
        """The first rules left out a title that stands for the text, and the parameters in it."""
        if "title" not in now:
            return now
        return {k: v for k, v in now.items() if k in then or not k.startswith(("title", "param"))}

    def _file_changes(self, group: str, kind: str, today: Iterable[str] = ()) -> list[str]:
        if group not in self._by_group:
            self._by_group[group] = _name_files(kind, self._changed_files(group, today))
        return self._by_group[group]

    def _changed_parameters(self, group: str) -> list[str]:
        today = self._specification.terms["parameters"]
        return [
            _describe(f"parameter {name}", value, today.get(name))
            for name, value in self._then.get(group, {}).items()
            if value != today.get(name)
        ]

    def _changed_files(self, group: str, today: Iterable[str]) -> list[str]:
        then = self._then.get(group, {})
        now = self._project.digests([*then, *today])
        if group.startswith("files of "):
            # A scenario's file outside the project, such as a bench's, is on its own machine only.
            now = {name: then[name] for name in then if name.startswith("../")} | now
        elif group.startswith("inputs of "):
            now = {name: then[name] for name in then if self._is_one_machines(name)} | now
        return [name for name in then | now if then.get(name) != now.get(name)]

    def _is_one_machines(self, name: str) -> bool:
        root = self._project.root
        return name.startswith("../") or is_ignored(root / name, root)


def _describe(name: str, then: str | None, now: str | None) -> str:
    if not name.startswith(("criterion ", "parameter ")):
        return f"{name} changed"
    if then is None or now is None:
        return f"{name} is now {now}" if now else f"{name} is no longer {then}"
    return f"{name} changed from {then} to {now}"


def _name_files(kind: str, locations: Sequence[str]) -> list[str]:
    names = [Path(name.removeprefix(PACKAGE)).as_posix() for name in locations]
    names = list(dict.fromkeys(names))
    if len(names) > _MOST_FILES_NAMED:
        names[_MOST_FILES_NAMED:] = [f"{len(names) - _MOST_FILES_NAMED} more"]
    return [f"{kind} changed ({', '.join(names)})"] if names else []
