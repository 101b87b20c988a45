"""Makes a test rest on each run that it takes, so that a stale or shortened run gives no pass."""

from collections import defaultdict
from collections.abc import Generator

import pytest

from campaigns.judging.cell import FULL_RUN
from verification import Evidence
from verification.plugin.recorder import RECORDER

_SHORTENED = "shortened run: --full flies the whole length"


def scenario_of(node: pytest.Item) -> str:
    marker = node.get_closest_marker("scenario")
    return str(marker.args[0]) if marker and marker.args else ""


class Borrowing:
    def __init__(self) -> None:
        self._test: pytest.Item | None = None
        self._taken: list[tuple[str, bool]] = []
        self._taken_by_fixture: dict[str, set[tuple[str, bool]]] = defaultdict(set)

    def take(self, lender: str, shortened: bool) -> None:
        """The running test uses the run of this scenario."""
        self._taken.append((lender, shortened))
        if self._test is None:
            return
        recorder = self._test.config.stash[RECORDER]
        if shortened and self._test.get_closest_marker("verifies"):
            recorder.measure_for(self._test).leave_open(_SHORTENED, closed_by=FULL_RUN)
        if (own := scenario_of(self._test)) != lender:
            evidence = Evidence(recorder.context.specification, recorder.outbox)
            evidence(own or None).rests_on(lender)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._test, self._taken = item, []

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(
        self, fixturedef: pytest.FixtureDef[object]
    ) -> Generator[None, object, object]:
        start = len(self._taken)
        value = yield
        if fixturedef.scope != "function" and (lenders := self._taken[start:]):
            self._taken_by_fixture[fixturedef.argname].update(lenders)
        return value

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> None:
        """A shared fixture asks only for its first test, and hands the run to the others."""
        if self._taken_by_fixture:
            for fixture in item.config.stash[RECORDER].shared_fixtures.used_by(item):
                for run in self._taken_by_fixture.get(fixture.argname, ()):
                    self.take(*run)
