"""The project's files as a run begins, and what the run itself has done to them."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from verification.errors import raise_problems
from verification.plugin.context import Context
from verification.requirements.values import Read
from verification.runs.git import tracked_though_ignored
from verification.runs.model import Session
from verification.runs.project import Project, digest_of, resolve
from verification.runs.staleness import take_fingerprints
from verification.runs.tracked import SOURCE_SUFFIXES, counts_as_code

_PROGRAMS = (b"\x7fELF", b"MZ", b"\xcf\xfa\xed\xfe", b"!<arch>\n")
_COARSEST_CLOCK = 2.0
_MOST_NAMED = 3


class Snapshot:
    """Hashes the project now: a file edited while the tests run then makes them stale."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._taken = time.time()
        specification, project = context.specification, context.project
        raise_problems(
            [
                f"rvm_code: no file matches {location!r}"
                for location in project.layout.code
                if not project.files_at(location)
            ]
        )
        self._scenario_files = {name: self._files_of(name) for name in specification.scenarios}
        self._covers_all = bool(specification.suites) or not project.layout.code
        forced = tracked_though_ignored(project.root) if self._covers_all else []
        self._more_code = [n for n in forced if counts_as_code(project.root / n)]
        # The project keeps each hash as it was first taken.
        take_fingerprints(specification, project, self._scenario_files, (), (), self._more_code)
        self.warning = ""

    def completed(
        self,
        session: Session,
        parameters_read: Iterable[Read],
        tests: Iterable[str],
        inputs: Mapping[str, Mapping[str, str]],
        lenders: Mapping[str, Sequence[str]],
    ) -> Session:
        """The session with its fingerprints. `inputs` gives each scenario's digests by path."""
        specification, project = self._context.specification, self._context.project
        fingerprints = take_fingerprints(
            specification, project, self._scenario_files, parameters_read, tests, self._more_code
        )
        for scenario, digests in sorted(inputs.items()):
            fingerprints[f"inputs of {scenario}"] = {
                project.location_of(Path(path)): digest for path, digest in sorted(digests.items())
            }
        for scenario, others in sorted(lenders.items()):
            if others:
                fingerprints[f"lenders of {scenario}"] = dict.fromkeys(sorted(others), "")
        changed = [
            name
            for group in ("code", "suite sources")
            for name in self._changed(fingerprints.get(group, {}))
        ]
        if changed:
            self.warning = (
                f"{', '.join(changed[:_MOST_NAMED])} changed while the tests ran, so this run is "
                "stale. If the tests write it, add it to .gitignore"
            )
        layout = replace(session.layout, outputs=(*session.layout.outputs, *self._made()))
        return replace(session, layout=layout, fingerprints=fingerprints)

    def _files_of(self, scenario: str) -> list[str]:
        config = self._context.config
        answers = config.hook.pytest_rvm_scenario_files(config=config, scenario=scenario)
        paths = [self._context.in_root(path) for answer in answers for path in answer]
        raise_problems([f"{p}: no such file of {scenario}" for p in paths if not p.is_file()])
        return [self._context.location_of(path) for path in paths]

    def _made(self) -> list[str]:
        """The files that have appeared since, which are the run's own unless they are source."""
        if not self._covers_all:
            return []
        specification, project = self._context.specification, self._context.project
        now = Project(project.root, project.layout).tracked_files(specification)
        new = set(now).difference(project.tracked_files(specification))
        return sorted(name for name in new if Path(name).suffix not in SOURCE_SUFFIXES)

    def _changed(self, digests: dict[str, str]) -> list[str]:
        """A program that a suite's command has built anew is the one tested, so it is no change."""
        changed = []
        for name, digest in digests.items():
            path = resolve(name, self._context.root)
            if path is None or not path.is_file():
                changed.append(name)
            elif path.stat().st_mtime > self._taken - _COARSEST_CLOCK and digest_of(path) != digest:
                if self._context.specification.suites and _is_program(path):
                    digests[name] = digest_of(path)
                else:
                    changed.append(name)
        return changed


def _is_program(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(8).startswith(_PROGRAMS)
