"""Fingerprints of what evidence depends on, and what has changed since they were taken.

A session's fingerprints are groups of named terms: `requirement ID`, `scenario ID`, `cell ID in
ID`, `files of ID`, `parameters of ID`, `parameters`, `code` and `tests`. Limits and parameters are
kept as SI values, so that a report can say how they changed; text and files as hashes.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from verification.requirements.specification import Specification
from verification.requirements.values import Read
from verification.runs.model import Cell, Session
from verification.runs.project import PACKAGE, Project, resolve
from verification.runs.suspects import suspected_cells

_MOST_FILES_NAMED = 3


def take_fingerprints(
    specification: Specification,
    project: Project,
    scenario_files: Mapping[str, Sequence[str]],
    parameters_read: Iterable[Read] = (),
    more_tests: Iterable[str] = (),
) -> dict[str, dict[str, str]]:
    parameters: dict[str, dict[str, str]] = defaultdict(dict)
    shared = {("", name) for name in specification.shared_parameters}
    for scenario, name in sorted(shared.union(parameters_read)):
        group = f"parameters of {scenario}" if scenario else "parameters"
        parameters[group][name] = specification.terms["parameters"][name]
    tests = project.digests([*project.test_files, *more_tests])
    # A test's id does not name its file if that lies outside the root, so it counts as code.
    outside = [name for name in tests if name.startswith(("../", PACKAGE))]
    groups = {
        **specification.terms,
        "parameters": {},
        **parameters,
        **{f"files of {name}": project.digests(files) for name, files in scenario_files.items()},
        "code": project.digests(project.code_files() + outside),
        "tests": tests,
    }
    return {name: terms for name, terms in groups.items() if terms}


class Staleness:
    """Compares one session's fingerprints with the project as it is today."""

    def __init__(self, session: Session, specification: Specification, project: Project) -> None:
        self._then = session.fingerprints
        self._specification = specification
        self._project = project
        self._by_group: dict[str, list[str]] = {}
        self._common = self._changed_parameters("parameters")
        self._common += _name_files("code", self._changed_files("code", project.code_files()))
        self._changed_tests = {
            name: suspected_cells(resolve(name, project.root), specification)
            for name in self._changed_files("tests", project.test_files)
        }

    def changes(self, cell: Cell) -> list[str]:
        """What has changed that the session's evidence for this cell rests on."""
        tests = [
            name
            for name, suspected in self._changed_tests.items()
            if cell.key in suspected or any(r.test.partition("::")[0] == name for r in cell.results)
        ]
        return [
            *self._group_changes(f"requirement {cell.requirement}"),
            *self._group_changes(f"scenario {cell.scenario}"),
            *self._group_changes(f"cell {cell.requirement} in {cell.scenario}"),
            *self._group_changes(f"files of {cell.scenario}"),
            *self._changed_parameters(f"parameters of {cell.scenario}"),
            *self._common,
            *_name_files("test code", tests),
        ]

    def _group_changes(self, group: str) -> list[str]:
        if group not in self._by_group:
            then, now = self._then.get(group, {}), self._specification.terms.get(group, {})
            if group.startswith("files of "):
                kind = f"scenario {group.removeprefix('files of ')}"
                self._by_group[group] = _name_files(kind, self._changed_files(group, []))
            else:
                self._by_group[group] = [
                    f"{group} {_describe(name, then.get(name), now.get(name))}"
                    for name in then | now
                    if then.get(name) != now.get(name)
                ]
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
        return [name for name in then | now if then.get(name) != now.get(name)]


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
