"""Putting what the fixtures record on pytest's reports, which xdist carries.

What is left when the tests stop has no report, and goes to the judge as one last message.
"""

import json
import os
import traceback
from collections.abc import Generator, Iterator
from typing import Any

import pytest

from verification.errors import InputError
from verification.plugin.background import Background
from verification.plugin.context import Context
from verification.plugin.evidence import Outbox
from verification.plugin.links import Linker
from verification.plugin.measure import Ledger, Measure
from verification.plugin.shared_fixtures import SharedFixtures
from verification.plugin.spool import Spool
from verification.plugin.suite_item import SuiteItem
from verification.runs.model import Outcome
from verification.runs.records import to_record
from verification.runs.suites import SuiteRun
from verification.runs.text import plain_text

ATTRIBUTE = "rvm"
RECORDER = pytest.StashKey["Recorder"]()
_INTERRUPTIONS = KeyboardInterrupt, pytest.exit.Exception


class Recorder:
    def __init__(self, context: Context, linker: Linker) -> None:
        self.context = context
        self._linker = linker
        self._ledgers: dict[pytest.Item, Ledger] = {}
        self.shared_fixtures = SharedFixtures()
        self._spool = Spool()
        self._background = Background(self._spool)
        self._is_last = False
        self._has_waited = False
        self._unfinished: pytest.Item | None = None
        self.last_message: dict[str, Any] = {}
        self.outbox = Outbox(self._spool)
        context.config.add_cleanup(self._spool.close)

    def measure_for(self, item: pytest.Item) -> Measure:
        if item not in self._linker.tests:
            raise InputError("`measure` needs a test with a `verifies` marker")
        ledger = self._ledger(item)
        ledger.is_closed = False
        return Measure(self.context.specification, self._linker.tests[item], ledger, self._spool)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Generator[None, object, object]:
        if not self._linker.tests:
            return (yield)
        self._background.watch()
        try:
            return (yield)
        finally:
            try:
                if not self._spool.is_elsewhere:
                    self._wind_up(session)
            finally:
                self._background.stop()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item, nextitem: pytest.Item | None) -> None:
        self._background.test = item.nodeid if item in self._linker.tests else ""
        self._is_last = nextitem is None
        self._unfinished = item

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if call.when == "setup":
            # A plugin may run each whole test in a process of its own.
            self._spool.adopt()
        elif self._spool.is_elsewhere:
            self._end_forked_child(item, report, call)
        spoiled = self._gather(item, call.when)
        self._unfinished = None if call.when == "teardown" else item
        ledger = self._ledgers.get(item)
        if (call.excinfo or report.outcome != "passed") and item in self._linker.tests:
            ledger = self._ledger(item)
            # Noted here, a failure outlives plugins that run a test again or rewrite its report.
            if not (report.skipped or ledger.fault):
                ledger.fault, ledger.unsent = plain_text(_failure_of(report, call)), True
        message: dict[str, Any] = {}
        if ledger is not None and ledger.unsent:
            message = ledger.message()
            _fail_if_due(report, ledger, message)
        if ledger is not None and call.when == "teardown":
            ledger.is_closed = True
            # Only trouble has to outlive the test, in case it is run again.
            if ledger.is_clean:
                del self._ledgers[item]
        if call.when == "call":
            self.shared_fixtures.note_user(item)
        spoiled += self.shared_fixtures.spoiled_tests(call)
        if isinstance(item, SuiteItem) and call.when == "call":
            if item.outcome is None and report.failed:
                item.outcome = SuiteRun(item.suite.id, fault=plain_text(_failure_of(report, call)))
            if item.outcome is not None:
                message["suite"] = json.dumps(item.outcome, default=to_record)
        if message := message | self._news(spoiled):
            setattr(report, ATTRIBUTE, message)
        return report

    def _wind_up(self, session: pytest.Session) -> None:
        """Tear down what an interruption has left, before pytest does so with nobody listening."""

        def tear_down() -> None:
            session._setupstate.teardown_exact(None)
            if not self._has_waited:
                self._background.wait()

        self.shared_fixtures.forget_interrupted()
        call = pytest.CallInfo.from_call(tear_down, "teardown")
        stop = call.excinfo and call.excinfo.errisinstance(_INTERRUPTIONS)
        if stop:
            self.shared_fixtures.forget_interrupted()
        spoiled = [*self._background.unseen_failures(), *self._read_spool(self._unfinished)]
        spoiled = [(test, plain_text(cause)) for test, cause in spoiled if test]
        spoiled += self.shared_fixtures.spoiled_tests(call)
        self.last_message = self._news(spoiled, is_last=True)
        if call.excinfo and not stop:
            lines = traceback.format_exception(call.excinfo.value, chain=False)
            self.last_message["error"] = plain_text("".join(lines))
        if hasattr(session.config, "workeroutput"):
            session.config.workeroutput[ATTRIBUTE] = self.last_message

    def _news(self, spoiled: list[tuple[str, str]], is_last: bool = False) -> dict[str, Any]:
        """The part of a message that is not about one test alone."""
        message = self.shared_fixtures.news(is_last)
        if spoiled:
            message["spoiled"] = spoiled
        if self.outbox:
            message["evidence"] = list(self.outbox)
            self.outbox.clear()
        if reads := self.context.parameter_reads:
            message["parameters"] = [tuple(map(plain_text, read)) for read in sorted(reads)]
            reads.clear()
        return message

    def _gather(self, item: pytest.Item, phase: str) -> list[tuple[str, str]]:
        """Take in what threads and child processes have done. Returns the earlier tests spoiled."""
        self._background.is_calling = phase == "setup"
        faults: list[tuple[str, str]] = []
        if phase == "setup":
            return faults
        if phase == "teardown":
            if self._is_last:
                self._background.wait()
                self._has_waited = True
            faults += self._background.unseen_failures()
        faults += self._read_spool(item)
        for test, cause in faults:
            if test == item.nodeid:
                self._ledger(item).fail(plain_text(cause))
        return [
            (test, plain_text(cause)) for test, cause in faults if test not in ("", item.nodeid)
        ]

    def _read_spool(self, running: pytest.Item | None) -> Iterator[tuple[str, str]]:
        """Take in the notes and the running test's values, and yield each fault with its test."""
        for kind, content in self._spool.received():
            if kind == "note":
                self.outbox.append(content)
            elif kind == "fault":
                yield content
            elif running and content.test == running.nodeid:
                self._ledger(running).absorb(content)
            else:
                yield content.test, "a child process measured after the test had ended"

    def _end_forked_child(
        self, item: pytest.Item, report: pytest.TestReport, call: pytest.CallInfo[None]
    ) -> None:
        """A child of `os.fork` that has left its test would go on to run the session again."""
        error = call.excinfo.value if call.excinfo else None
        failed = bool(error.code if isinstance(error, SystemExit) else error)
        if failed:
            cause = f"in a child process: {_failure_of(report, call)}"
            self._spool.send("fault", (item.nodeid, cause))
        os._exit(failed)

    def _ledger(self, item: pytest.Item) -> Ledger:
        if item not in self._ledgers:
            self._ledgers[item] = Ledger(item.nodeid)
        return self._ledgers[item]


def outcome_of(report: pytest.TestReport) -> tuple[Outcome, str]:
    """What one phase shows of a test, and why. Only a call can show that it passed."""
    if hasattr(report, "wasxfail") and not report.failed:
        unexpected = "it passed, but is marked as expected to fail" if report.passed else ""
        return "xfailed", unexpected or plain_text(report.wasxfail).removeprefix("reason: ")
    if report.passed:
        return "passed" if report.when == "call" else "not run", ""
    if report.skipped:
        reason = report.longrepr[2] if isinstance(report.longrepr, tuple) else ""
        return "skipped", plain_text(reason).removeprefix("Skipped").removeprefix(": ")
    return "failed", _failure_of(report)


def _failure_of(report: pytest.TestReport, call: pytest.CallInfo[None] | None = None) -> str:
    crash = getattr(report.longrepr, "reprcrash", None)
    cause = crash.message if crash else str(report.longrepr or "")
    if not cause and call and call.excinfo:
        cause = call.excinfo.exconly()
    phase = f"in {report.when}: " if report.when in ("setup", "teardown") else ""
    return phase + (cause or "failed")


def _fail_if_due(report: pytest.TestReport, ledger: Ledger, message: dict[str, Any]) -> None:
    """Fail a phase in which a value was out or `measure` was misused, even if it is xfail."""
    # A value from a fixture's set-up fails the call, so that the test still runs.
    if report.when == "setup" and report.passed:
        ledger.unsent = True
        return
    if not (ledger.excesses or ledger.fault):
        return
    causes = ledger.excesses + ([ledger.fault] if ledger.fault and report.when == "call" else [])
    ledger.excesses = []
    if causes and report.failed:
        report.sections.append(("Requirements", "\n".join(dict.fromkeys(causes))))
    elif causes:
        message["own_outcome"] = outcome_of(report)
        report.outcome, report.longrepr = "failed", "\n".join(dict.fromkeys(causes))
        if hasattr(report, "wasxfail"):
            del report.wasxfail
