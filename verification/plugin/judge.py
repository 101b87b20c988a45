"""The one process that sees every report: it judges the matrix and writes the run."""

import datetime
import json
import os
import shutil
import tempfile
import time
from collections import defaultdict
from collections.abc import Generator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pytest

from verification.errors import InputError, explain, raise_problems
from verification.memory import collector_paused
from verification.plugin.census import Census
from verification.plugin.context import Context, exiting_on_bad_input
from verification.plugin.evidence import EvidenceInbox
from verification.plugin.html_log import HtmlLog
from verification.plugin.links import RAISED, Inventory, LinkedTest, Linker
from verification.plugin.outcomes import Progress
from verification.plugin.provenance import ProvenanceNotes, describe_start
from verification.plugin.recorder import ATTRIBUTE, RECORDER
from verification.plugin.snapshot import Snapshot
from verification.report.publish import REPORT_FILE, publish
from verification.report.terminal import printable, summary_lines
from verification.requirements.values import Read
from verification.runs.merge import trace_tests
from verification.runs.model import SUITE_PREFIX, Result, Run, Session, TestTrace, function_of
from verification.runs.project import resolve
from verification.runs.records import decoder_for
from verification.runs.store import LOG_FILE, mark_unfinished
from verification.runs.suites import SuiteRun
from verification.runs.suspects import suspected_cells
from verification.runs.text import without_machine_paths
from verification.runs.verdicts import judge_cells, judged_run

_DRY_RUNS = ("collectonly", "setuponly", "setupplan", "showfixtures", "show_fixtures_per_test")
_NO_MESSAGE: dict[str, Any] = {}


class Judge:
    def __init__(self, context: Context, linker: Linker) -> None:
        self._context = context
        self._config = config = context.config
        self._is_dry = any(config.getoption(name, False) for name in _DRY_RUNS)
        wanted = config.option.rvm and not self._is_dry
        self._output = context.from_command_line(config.option.rvm) if wanted else None
        self._inventory: Inventory | None = None
        self._census: Census | None = None
        self._unseen_files: list[str] = []
        self._progress: dict[str, Progress] = defaultdict(Progress)
        self._failed_functions: set[str] = set()
        self._awaiting: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._late_errors: list[str] = []
        self._inbox = EvidenceInbox()
        self._parameters_read: set[Read] = set()
        self._suite_runs: list[SuiteRun] = []
        self._session: Session | None = None
        self._clock = time.monotonic()
        self._summary: list[str] = []
        self._log: HtmlLog | None = None
        linker.on_inventory = self._receive
        if self._output and hasattr(config.option, "htmlpath"):
            self._log = HtmlLog(config, self._scratch / LOG_FILE, self._test_of)
            config.pluginmanager.register(self._log, "rvm-log")

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionstart(self) -> None:
        if self._output is None:
            return
        with exiting_on_bad_input():
            if self._output.exists():
                mark_unfinished(self._output)
            self._session = self._start_session(self._output)
            mark_unfinished(self._output)

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["rvm_inventory"] = str(self._scratch / "inventory.json")

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self) -> None:
        if self._inventory is None:
            self._receive(Inventory.read(self._scratch / "inventory.json"))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        message = getattr(report, ATTRIBUTE, _NO_MESSAGE)
        self._progress[report.nodeid].update(report, message)
        if report.outcome == "failed":
            self._failed_functions.add(function_of(report.nodeid))
        if message:
            self._take_in(message)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        # xdist calls this twice for a worker that was interrupted.
        self._take_in(getattr(node, "workeroutput", {}).pop(ATTRIBUTE, _NO_MESSAGE))

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> Generator[None]:
        yield
        self._take_in(self._config.stash[RECORDER].last_message)
        for users in self._awaiting.values():
            for fixture, test in users:
                self._progress[test].interrupt(f"the teardown of the fixture {fixture} did not end")
        if self._late_errors and session.exitstatus == 0:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
        self._conclude(session)

    def _take_in(self, message: dict[str, Any]) -> None:
        for test, cause in message.get("spoiled", ()):
            self._progress[test].worsen("failed", cause)
        for use, fixture, test in message.get("awaiting", ()):
            self._awaiting[use].append((fixture, test))
        for use in message.get("torn_down", ()):
            self._awaiting.pop(use, None)
        if "error" in message:
            self._late_errors.append(message["error"])
        if "suite" in message:
            self._suite_runs.append(decoder_for(SuiteRun)(json.loads(message["suite"])))
        self._inbox.receive(message.get("evidence", ()))
        self._parameters_read.update(map(tuple, message.get("parameters", ())))

    @collector_paused()
    def _conclude(self, session: pytest.Session) -> None:
        log = self._log.content() if self._log else None
        inventory = self._inventory or Inventory()
        if inventory.problems or not (self._session or self._runs_linked_tests(inventory)):
            return
        try:
            run = self._judge(inventory)
            if self._session and self._output:
                publish(self._with_provenance(run, self._session, inventory, log), self._output)
        except (InputError, OSError) as error:
            self._summary = [f"No report: {explain(error)}"]
            session.exitstatus = 2
            return
        warnings = list(self._context.specification.warnings)
        if self._session and self._snapshot.warning:
            warnings.append(self._snapshot.warning)
        self._summary = [printable(f"warning: {each}") for each in warnings] + summary_lines(run)
        if self._output:
            self._summary.append(f"Report: {self._output / REPORT_FILE}")
        if session.exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and self._needs_no_test(run):
            session.exitstatus = pytest.ExitCode.OK
        if session.exitstatus == 0 and any(cell.verdict == "fail" for cell in run.cells):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_terminal_summary(self, terminalreporter: Any) -> Generator[None]:
        yield
        for error in self._late_errors:
            terminalreporter.section("ERROR at teardown, after the tests stopped", red=True)
            terminalreporter.line(error)
        if self._summary:
            terminalreporter.section("requirements")
        for line in self._summary:
            terminalreporter.line(line)

    def pytest_unconfigure(self) -> None:
        if self._census:
            self._census.stop()
        if "_scratch" in vars(self):
            shutil.rmtree(self._scratch, ignore_errors=True)

    @cached_property
    def _scratch(self) -> Path:
        return Path(tempfile.mkdtemp(prefix="navrvm-"))

    def _start_session(self, output: Path) -> Session:
        specification, project = self._context.specification, self._context.project
        self._snapshot = Snapshot(self._context)
        started = datetime.datetime.now(datetime.UTC).isoformat(timespec="milliseconds")
        session = Session(os.urandom(6).hex(), started, layout=project.layout)
        arguments = self._config.invocation_params.args
        return describe_start(session, project.root, specification, arguments, output)

    def _receive(self, inventory: Inventory) -> None:
        self._inventory = inventory
        with exiting_on_bad_input():
            raise_problems(inventory.problems)
        if not (self._session or self._runs_linked_tests(inventory)):
            return
        project = self._context.project
        files = {*project.test_files, *(test.file for test in inventory.linked.values())}
        # Linked tests outside `testpaths` may have more of their kind beside them.
        for file in files.difference(project.test_files):
            siblings = self._path_of(file).parent.iterdir()
            files.update(project.location_of(p) for p in siblings if project.is_test_file(p))
        project.digests(files)  # before the tests run, so that a later edit makes them stale
        self._unseen_files = sorted(files - {*inventory.whole_files, *inventory.broken_files})
        if self._unseen_files:
            paths = [self._path_of(file) for file in self._unseen_files]
            self._census = Census(self._config, paths, self._scratch)

    def _runs_linked_tests(self, inventory: Inventory) -> bool:
        has_tests = len(inventory.linked) > len(inventory.deselected)
        return not self._is_dry and (has_tests or bool(inventory.suites))

    def _needs_no_test(self, run: Run) -> bool:
        """Whether the project has no pytest test, and evidence of other kinds."""
        specification = self._context.specification
        has_others = specification.records or specification.suites
        is_selection = self._config.option.markexpr or self._config.option.keyword
        return bool(has_others and not (is_selection or run.tests))

    def _judge(self, inventory: Inventory) -> Run:
        specification, root = self._context.specification, self._context.root
        census = self._census.inventory() if self._census else Inventory()
        linked = census.linked | inventory.linked
        # Some versions of xdist add `@group` to the id of a test.
        progress = {
            name if name in linked else name.rpartition("@")[0]: each
            for name, each in self._progress.items()
        }
        selected = inventory.linked.keys() - inventory.deselected
        results: dict[tuple[str, str], list[Result]] = defaultdict(list)
        for name, test in sorted(linked.items()):
            if name in progress:
                for requirement, result in progress[name].results(name, test, self._inbox, root):
                    results[requirement, test.scenario].append(result)
                continue
            result = Result(name, "not run" if name in selected else "deselected")
            for requirement in test.requirements:
                results[requirement, test.scenario].append(result)
        for file, reason in self._uncollected(inventory, census).items():
            result = Result(file, "not collected", without_machine_paths(f"{file}: {reason}", root))
            for key in suspected_cells(self._path_of(file), specification):
                results[key].append(result)
        suites = self._context.suite_cells
        for key, cases in suites.results(self._suite_runs, set(results)).items():
            results[key] += cases
        for key, gap in list(suites.gaps({each.suite for each in self._suite_runs}, results)):
            results[key].append(gap)
        cells = judge_cells(specification, results)
        tests = [
            TestTrace(name, description, failed=name in self._failed_functions)
            for name, description in (census.descriptions | inventory.descriptions).items()
        ]
        in_cells = {result.test for each in results.values() for result in each}
        broken = (file for file, why in inventory.broken_files.items() if why == RAISED)
        tests += [TestTrace(file, RAISED, failed=True) for file in broken if file not in in_cells]
        faulty = (SUITE_PREFIX + each.suite for each in self._suite_runs if each.fault)
        tests += [TestTrace(name, failed=True) for name in faulty]
        tests += [test for each in self._suite_runs for test in each.unlinked]
        return replace(judged_run(specification, cells), tests=trace_tests(cells, tests))

    def _uncollected(self, inventory: Inventory, census: Inventory) -> dict[str, str]:
        """The test modules whose tests nobody knows, each with the reason."""
        if self._inventory is None:
            return dict.fromkeys(self._context.project.test_files, "the run stopped before that")
        whole = set() if census.problems and not census.broken_files else set(census.whole_files)
        failure = self._census.failure() if self._census else ""
        unseen = {
            file: census.broken_files.get(file, failure)
            for file in self._unseen_files
            if file not in whole
        }
        broken = inventory.broken_files.items()
        return unseen | {file: why for file, why in broken if self._path_of(file).is_file()}

    def _with_provenance(
        self, run: Run, session: Session, inventory: Inventory, log: bytes | None
    ) -> Run:
        session = self._snapshot.completed(
            replace(
                session,
                seconds=round(time.monotonic() - self._clock, 1),
                log=LOG_FILE if log else "",
                suites=tuple(sorted({each.suite for each in self._suite_runs})),
            ),
            self._parameters_read | self._context.parameter_reads,
            {test.file for test in inventory.linked.values()}.union(self._unseen_files),
            self._inbox.inputs(),
        )
        notes = ProvenanceNotes(session)
        self._config.hook.pytest_rvm_provenance(config=self._config, provenance=notes)
        evidence = self._inbox.pages()
        attachments = run.attachments | self._inbox.attachments | ({LOG_FILE: log} if log else {})
        return replace(run, evidence=evidence, sessions=(notes.session,), attachments=attachments)

    def _test_of(self, name: str) -> LinkedTest | None:
        linked = self._inventory.linked if self._inventory else {}
        return linked.get(name) or linked.get(name.rpartition("@")[0])

    def _path_of(self, location: str) -> Path:
        return resolve(location, self._context.root) or self._context.root / location
