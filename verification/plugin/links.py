"""Linking collected tests to cells, whether or not they are selected to run."""

import inspect
import json
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pytest

from pytest_navrvm.clash import clash_behind
from verification.atomic import write_atomically
from verification.errors import InputError, raise_problems, unknown
from verification.memory import collector_paused
from verification.plugin.context import Context, exiting_on_bad_input
from verification.plugin.selection import IdSelection
from verification.plugin.suite_item import SuiteItem
from verification.runs.model import function_of
from verification.runs.records import decoder_for, to_record

RAISED = "it raised an error"


@dataclass(frozen=True, slots=True)
class LinkedTest:
    file: str
    scenario: str
    requirements: tuple[str, ...]


@dataclass
class Inventory:
    """What one process collected.

    `descriptions` has every test function, linked or not. `whole_files` were collected to the last
    test, and `broken_files` could not be, for the reason given. `suites` are those selected.
    """

    linked: dict[str, LinkedTest] = field(default_factory=dict)
    deselected: tuple[str, ...] = ()
    descriptions: dict[str, str] = field(default_factory=dict)
    whole_files: tuple[str, ...] = ()
    broken_files: dict[str, str] = field(default_factory=dict)
    problems: tuple[str, ...] = ()
    suites: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: Path) -> "Inventory":
        """The inventory that another process left; empty if it left none."""
        if not path.is_file():
            return cls()
        inventory: Inventory = decoder_for(Inventory)(json.loads(path.read_bytes()))
        return inventory


class Linker:
    """Takes the inventory, and leaves it at `destination` if another process judges."""

    def __init__(self, context: Context, destination: str | None) -> None:
        self._context = context
        self._destination = destination
        self._files: set[Path] = set()
        self._broken: dict[Path, str] = {}
        self._locations: dict[Path, str] = {}
        self._problems: list[str] = []
        self.tests: dict[pytest.Item, LinkedTest] = {}
        self.on_inventory: Callable[[Inventory], None] = self._hand_over

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_make_collect_report(
        self, collector: pytest.Collector
    ) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
        report = yield
        if report.failed:
            self._broken[collector.path] = RAISED
            if clash := clash_behind(str(report.longrepr), collector.path, self._context.root):
                self._problems.append(clash)
                report.outcome, report.longrepr = "passed", None
        elif isinstance(collector, pytest.Session):
            report.result += self._suite_items(collector)
        elif report.skipped and isinstance(report.longrepr, tuple):
            self._broken[collector.path] = report.longrepr[2].replace("Skipped", "skipped", 1)
        elif isinstance(collector, pytest.File):
            self._files.add(collector.path)
        return report

    def add_id_markers(self, items: list[pytest.Item]) -> None:
        if not self._context.config.option.markexpr:
            return
        try:
            selection = self._selection
        except InputError as error:
            self._problems.append(str(error))
        else:
            self._problems += selection.problems(items)
            for item in items:
                if isinstance(item, SuiteItem):
                    for requirement, column in self._context.suite_cells.reach(item.suite):
                        selection.mark(item, column, [requirement])
                scenarios, requirements = _marked_ids(item)
                for scenario in scenarios or [self._context.specification.test_column]:
                    selection.mark(item, str(scenario), map(str, requirements))
        if self._problems:
            # Otherwise pytest's own, less helpful, complaint would come first.
            self._context.config.option.markexpr = ""

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Generator[None]:
        collected = {item: item.nodeid for item in items}
        yield
        collected |= {item: item.nodeid for item in items if item not in collected}
        inventory = Inventory()
        try:
            self._link_all(collected, inventory)
        except InputError as error:
            self._problems.append(str(error))
        selected = set(items)
        inventory.deselected = tuple(collected[item] for item in self.tests if item not in selected)
        inventory.suites = tuple(item.suite.id for item in items if isinstance(item, SuiteItem))
        inventory.problems = tuple(self._problems)
        if self.tests or inventory.suites or self._context.config.option.rvm or self._destination:
            inventory.whole_files = tuple(map(self._location, self._whole_files()))
            inventory.broken_files = {self._location(p): why for p, why in self._broken.items()}
        if self._problems:
            items.clear()
        self.on_inventory(inventory)

    def _suite_items(self, session: pytest.Session) -> list[SuiteItem]:
        """Suites run with the whole project, not where paths pick out some of its tests."""
        config = self._context.config
        if config.args_source is pytest.Config.ArgsSource.ARGS:
            paths = [self._context.from_command_line(word) for word in config.args]
            tops = [self._context.in_root(Path(each)) for each in config.getini("testpaths")]
            if not all(any(map(top.is_relative_to, paths)) for top in tops or [config.rootpath]):
                return []
        try:
            if not self._context.may_have_suites:
                return []
            specification = self._context.specification
        except InputError as error:
            self._problems.append(str(error))
            return []
        items = [
            SuiteItem.from_parent(session, suite=suite, specification=specification)
            for suite in specification.suites.values()
            if suite.command
        ]
        for item in items if config.getoption("loadgroup", False) else ():
            # They may share a build folder.
            item.add_marker(pytest.mark.xdist_group("suites"))
        return items

    @cached_property
    def _selection(self) -> IdSelection:
        return IdSelection(self._context.config, self._context.specification)

    @collector_paused()
    def _link_all(self, collected: dict[pytest.Item, str], inventory: Inventory) -> None:
        for item, name in collected.items():
            if isinstance(item, SuiteItem):
                continue
            if (function := function_of(name)) not in inventory.descriptions:
                text = getattr(getattr(item, "function", None), "__doc__", None)
                inventory.descriptions[function] = inspect.cleandoc(text) if text else ""
            scenarios, requirements = _marked_ids(item)
            if not (scenarios or requirements):
                continue
            causes = self._marker_problems(scenarios, requirements)
            if requirements and not causes:
                ids = tuple(map(str, requirements))
                scenario = scenarios[0] if scenarios else self._context.specification.test_column
                test = LinkedTest(self._location(item.path), str(scenario), ids)
                self.tests[item] = test
                if inventory.linked.setdefault(name, test) != test:
                    causes.append(f"another test has the same id, {name}")
            for cause in causes:
                file, line = self._location(item.path), (item.location[1] or 0) + 1
                self._problems.append(f"{file}:{line}: {cause}")
                self._broken[item.path] = cause

    def _marker_problems(self, scenarios: list[object], requirements: list[object]) -> list[str]:
        if not all(isinstance(name, str) for name in scenarios + requirements):
            return ['markers take ids as quoted text, such as verifies("1.10")']
        specification = self._context.specification
        if not scenarios:
            return [
                f"a test needs one `scenario` marker with one id, not 0: {name} is in {listing[0]}"
                if (listing := specification.scenarios_of.get(name))
                else specification.describe_missing_cell(name, specification.test_column)
                for name in map(str, requirements)
                if (name, specification.test_column) not in specification.cells
            ]
        if len(scenarios) != 1:
            return [f"a test needs one `scenario` marker with one id, not {len(scenarios)}"]
        scenario = str(scenarios[0])
        causes = [
            specification.describe_missing_cell(str(name), scenario)
            for name in requirements
            if (name, scenario) not in specification.links
        ]
        if scenario not in specification.scenarios:
            causes.append(unknown("scenario", scenario, specification.scenarios))
        return causes

    def _whole_files(self) -> set[Path]:
        config = self._context.config
        # Node ids and --lf narrow the collection itself, so the rest is never seen.
        if config.getoption("lf", False):
            return set()
        narrowed = [word.partition("::")[0] for word in config.args if "::" in word]
        if narrowed and config.option.pyargs:
            return set()
        paths = {self._context.from_command_line(word).resolve() for word in narrowed}
        return {path for path in self._files - self._broken.keys() if path.resolve() not in paths}

    def _location(self, path: Path) -> str:
        if path not in self._locations:
            self._locations[path] = self._context.location_of(path)
        return self._locations[path]

    def _hand_over(self, inventory: Inventory) -> None:
        if self._destination and Path(self._destination).parent.is_dir():
            write_atomically(self._destination, json.dumps(inventory, default=to_record))
        else:
            with exiting_on_bad_input():
                raise_problems(inventory.problems)


def _marked_ids(item: pytest.Item) -> tuple[list[object], list[object]]:
    """The distinct arguments of a test's `scenario` and `verifies` markers."""
    scenarios: list[object] = []
    requirements: list[object] = []
    for mark in item.iter_markers():
        if mark.name in ("scenario", "verifies"):
            ids = scenarios if mark.name == "scenario" else requirements
            # None is no id, so a marker with none, or with keywords, is refused.
            for name in mark.args if mark.args and not mark.kwargs else [None]:
                if name not in ids:
                    ids.append(name)
    return scenarios, requirements
