"""Putting what the fixtures record on pytest's reports, which xdist carries."""

from collections.abc import Generator
from typing import Any

import pytest

from verification.errors import InputError
from verification.plugin.context import Context
from verification.plugin.evidence import Note
from verification.plugin.links import Linker
from verification.plugin.measure import Ledger, Measure
from verification.plugin.shared_fixtures import SharedFixtures
from verification.plugin.text import plain_text
from verification.runs.model import Outcome

ATTRIBUTE = "rvm"
RECORDER = pytest.StashKey["Recorder"]()


class Recorder:
    def __init__(self, context: Context, linker: Linker) -> None:
        self.context = context
        self._linker = linker
        self._ledgers: dict[pytest.Item, Ledger] = {}
        self.shared_fixtures = SharedFixtures()
        self.outbox: list[Note] = []

    def measure_for(self, item: pytest.Item) -> Measure:
        if item not in self._linker.tests:
            raise InputError("`measure` needs a test with `scenario` and `verifies` markers")
        ledger = self._ledger(item)
        ledger.is_closed = False
        return Measure(self.context.specification, self._linker.tests[item], ledger)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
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
        if spoiled := self.shared_fixtures.spoiled_tests(item, call):
            message["spoiled"] = spoiled
        if self.outbox:
            message["evidence"] = self.outbox.copy()
            self.outbox.clear()
        if reads := self.context.parameter_reads:
            message["parameters"] = [tuple(map(plain_text, read)) for read in sorted(reads)]
            reads.clear()
        if message:
            setattr(report, ATTRIBUTE, message)
        return report

    def _ledger(self, item: pytest.Item) -> Ledger:
        if item not in self._ledgers:
            self._ledgers[item] = Ledger()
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
        report.sections.append(("Requirements", "\n".join(causes)))
    elif causes:
        message["own_outcome"] = outcome_of(report)
        report.outcome, report.longrepr = "failed", "\n".join(causes)
        if hasattr(report, "wasxfail"):
            del report.wasxfail
