"""The fixtures, and putting what they record on pytest's reports, which xdist carries."""

from collections.abc import Generator, Iterator, Mapping
from typing import Any

import pytest

from verification.errors import InputError, unknown
from verification.plugin.context import Context
from verification.plugin.evidence import Evidence, Note
from verification.plugin.links import Linker
from verification.plugin.measure import Ledger, Measure
from verification.plugin.shared_fixtures import SharedFixtures
from verification.plugin.text import plain_text
from verification.requirements.specification import Specification
from verification.runs.model import Outcome

ATTRIBUTE = "rvm"


class _WatchedParameters(Mapping[str, float]):
    """Parameters in SI units, noting which are read: the run's evidence then depends on them."""

    def __init__(self, values: Mapping[str, float], read: set[str]) -> None:
        self._values = values
        self._read = read

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(unknown("parameter", name, self._values))
        self._read.add(plain_text(name))
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


class Recorder:
    def __init__(self, context: Context, linker: Linker) -> None:
        self._context = context
        self._linker = linker
        self._ledgers: dict[pytest.Item, Ledger] = {}
        self.shared_fixtures = SharedFixtures()
        self._outbox: list[Note] = []
        self._parameters_read: set[str] = set()

    @pytest.fixture
    def measure(self, request: pytest.FixtureRequest) -> Measure:
        """`measure(name, value, unit)` judges a value against the criterion of that name."""
        __tracebackhide__ = True
        item = request.node
        if item not in self._linker.tests:
            raise InputError("`measure` needs a test with `scenario` and `verifies` markers")
        return Measure(self._context.specification, self._linker.tests[item], self._ledger(item))

    @pytest.fixture(scope="session")
    def evidence(self) -> Evidence:
        """`evidence(scenario)` gives the page that takes a scenario's set-up, tables and plots."""
        return Evidence(self._context, self._outbox)

    @pytest.fixture(scope="session")
    def parameters(self) -> Mapping[str, float]:
        """The mission's parameters, in SI units."""
        return _WatchedParameters(self._context.specification.values, self._parameters_read)

    @pytest.fixture(scope="session")
    def specification(self) -> Specification:
        """The loaded requirements folder."""
        return self._context.specification

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        ledger = self._ledgers.get(item)
        if (call.excinfo or not report.passed) and item in self._linker.tests:
            ledger = self._ledger(item)
            # Noted here, a failure outlives plugins that run a test again or rewrite its report.
            if not (report.skipped or ledger.fault):
                ledger.fault, ledger.unsent = plain_text(_failure_of(report, call)), True
        message: dict[str, Any] = {}
        if ledger is not None and ledger.unsent:
            message = ledger.message()
            _fail_if_due(report, ledger, message)
        if spoiled := self.shared_fixtures.spoiled_tests(item, call):
            message["spoiled"] = spoiled
        if self._outbox:
            message["evidence"] = self._outbox.copy()
            self._outbox.clear()
        if self._parameters_read:
            message["parameters"] = sorted(self._parameters_read)
            self._parameters_read.clear()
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
    cause = crash.message if crash else report.longreprtext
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
    causes = ledger.excesses + ([ledger.fault] if ledger.fault and report.when == "call" else [])
    ledger.excesses = []
    if causes and report.failed:
        report.sections.append(("Requirements", "\n".join(causes)))
    elif causes:
        message["own_outcome"] = outcome_of(report)
        report.outcome, report.longrepr = "failed", "\n".join(causes)
        if hasattr(report, "wasxfail"):
            del report.wasxfail
