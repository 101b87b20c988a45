"""The project that pytest is running in. Requirements are read only when they are needed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pytest

from verification.errors import InputError, explain
from verification.inputs.text import read_text
from verification.inputs.yaml_reader import MOST_BYTES
from verification.requirements.files import yaml_files
from verification.requirements.loader import load_requirements
from verification.requirements.specification import Specification
from verification.requirements.values import Read
from verification.runs.model import RULES, Layout
from verification.runs.project import PACKAGE, Project, package_location, resolve
from verification.runs.suites import SuiteCells

_OUTPUT_OPTIONS = ("htmlpath", "xmlpath", "report_log", "log_file", "basetemp")


@contextmanager
def exiting_on_bad_input() -> Iterator[None]:
    """End pytest as every command ends on bad input: with the message, and status 2."""
    try:
        yield
    except (InputError, OSError) as error:
        raise pytest.exit.Exception(explain(error), returncode=2) from None


class Context:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.root = config.rootpath
        self.parameter_reads: set[Read] = set()
        self._files = Project(self.root, Layout())
        self.location_of = self._files.location_of

    def from_command_line(self, path: str) -> Path:
        return Path(os.path.normpath(self.config.invocation_params.dir / Path(path).expanduser()))

    def in_root(self, path: Path) -> Path:
        return Path(os.path.normpath(self.root / path))

    @cached_property
    def specification(self) -> Specification:
        return replace(load_requirements(self._requirements_folder), reads=self.parameter_reads)

    @cached_property
    def project(self) -> Project:
        folder = self._requirements_folder
        requirements = package_location(folder) or ""
        if folder.is_relative_to(self.root):
            requirements = folder.relative_to(self.root).as_posix()
        # pytest ignores `testpaths` that match nothing, and looks everywhere if all do.
        test_folders = tuple(filter(self._files.files_at, self._locations("testpaths")))
        layout = Layout(
            root=self._root_location(test_folders),
            requirements=requirements,
            code=self._locations("rvm_code"),
            test_folders=test_folders,
            test_patterns=tuple(self.config.getini("python_files")),
            skipped_folders=tuple(self.config.getini("norecursedirs")),
            outputs=tuple(self._outputs()),
            rules=RULES,
        )
        return Project(self.root, layout)

    @property
    def may_have_suites(self) -> bool:
        """Told without loading the folder, which a run of unlinked tests need never do."""
        try:
            paths = yaml_files(self._requirements_folder)
            return any("suites" in read_text(path, MOST_BYTES).casefold() for path in paths)
        except InputError:
            return False

    @cached_property
    def suite_cells(self) -> SuiteCells:
        return SuiteCells(self.specification, self.project)

    def _outputs(self) -> Iterator[str]:
        """What pytest was told to write inside the project."""
        named = {name: self.config.getoption(name, None) for name in _OUTPUT_OPTIONS}
        if self.config.pluginmanager.has_plugin("logging"):
            named["log_file"] = named["log_file"] or self.config.getini("log_file")
        for name, value in named.items():
            path = self.from_command_line(str(value)) if value else self.root
            if path != self.root and path.is_relative_to(self.root):
                yield self.location_of(path) + "/" * (name == "basetemp")

    @property
    def _requirements_folder(self) -> Path:
        override = self.config.option.rvm_requirements
        if override and not override.startswith(PACKAGE):
            return self.from_command_line(override)
        setting = override or self.config.getini("rvm_requirements")
        folder = resolve(setting, self.config.inipath.parent if self.config.inipath else self.root)
        if folder is None:
            raise InputError(f"rvm_requirements: {setting} is not installed")
        return Path(os.path.normpath(folder))

    def _locations(self, setting: str) -> tuple[str, ...]:
        entries = self.config.getini(setting)
        return tuple(self.location_of(Path(e)) if Path(e).is_absolute() else e for e in entries)

    def _root_location(self, test_folders: tuple[str, ...]) -> str:
        """How to find the root from anywhere, which is possible if the tests are in a package."""
        if location := package_location(self.root):
            return location
        for folder in test_folders:
            name = folder.partition("/")[0]
            if package_location(self.root / name) == PACKAGE + name:
                return f"{PACKAGE}{name}/.."
        return ""
