"""Following each test through its reports, to a result for each of its cells.

A test has passed only once its call has passed and its teardown has ended. Anything worse, in any
phase, rerun or worker, stays.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from verification.plugin.evidence import EvidenceInbox
from verification.plugin.links import LinkedTest
from verification.plugin.recorder import outcome_of
from verification.requirements.model import first_source
from verification.runs.model import Outcome, Reading, Result
from verification.runs.text import without_machine_paths

_WORST_FIRST: tuple[Outcome, ...] = ("failed", "xfailed", "skipped", "passed", "not run")


class Progress:
    """What the reports have said of one linked test."""

    __slots__ = ("_ended", "_interruption", "_ledgers", "_message", "_outcome")

    def __init__(self) -> None:
        self._outcome: Outcome = "not run"
        self._message = ""
        self._ended = False
        self._interruption = ""
        self._ledgers: tuple[dict[str, Any], ...] = ()

    def update(self, report: pytest.TestReport, message: dict[str, Any]) -> None:
        self._ended = report.when == "teardown"
        if report.outcome == "passed" and report.when != "call" and not message:
            return
        if "readings" in message:
            self._ledgers += (message,)
            if message["fault"]:
                self.worsen("failed", message["fault"])
        # A failure for a value alone is set aside: readings are judged with the waivers of the day.
        self.worsen(*(message.get("own_outcome") or outcome_of(report)))

    def results(
        self, name: str, test: LinkedTest, inbox: EvidenceInbox, root: Path
    ) -> Iterator[tuple[str, Result]]:
        """Each of the test's requirements, with the result for it."""
        outcome, message = self._outcome, self._message
        if outcome == "not run" or (outcome == "passed" and not self._ended):
            outcome, message = "not run", "" if self._ended else "interrupted"
        elif outcome == "passed" and self._interruption:
            outcome, message = "not run", f"interrupted: {self._interruption}"
        readings = dict.fromkeys(
            (owner, out, Reading(*entry))
            for ledger in self._ledgers
            for owner, out, entry in ledger["readings"]
        )
        reported = self._ledgers[-1]["reported"] if self._ledgers else ()
        reasons = [ledger["open"] for ledger in self._ledgers if ledger["open"]]
        if sys.flags.optimize:
            reasons.append("assertions were off: Python ran with -O or PYTHONOPTIMIZE")
        reason = "; ".join(dict.fromkeys(reasons + inbox.said(test.scenario, "open")))
        sources = [each["source"] for each in self._ledgers] + inbox.said(test.scenario, "source")
        made = [each["made"] for each in self._ledgers] + inbox.said(test.scenario, "made")
        closed_by = [need for ledger in self._ledgers for need in ledger["closed_by"]]
        closed_by += inbox.said(test.scenario, "closed_by")
        out_of_limits = {owner for owner, out, _ in readings if out}
        for requirement in test.requirements:
            own_outcome, own_message = outcome, message
            if outcome != "failed" and out_of_limits and requirement not in out_of_limits:
                own_outcome = "failed"
                own_message = f"a value of {', '.join(sorted(out_of_limits))} is out of limits"
            yield (
                requirement,
                Result(
                    name,
                    own_outcome,
                    own_message and without_machine_paths(own_message, root),
                    reason and without_machine_paths(reason, root),
                    first_source(sources),
                    tuple(reading for owner, _, reading in readings if owner == requirement),
                    tuple(Reading(*entry) for owner, entry in reported if owner == requirement),
                    made=min(filter(None, made), default=""),
                    closed_by=tuple(dict.fromkeys(closed_by)),
                ),
            )

    def interrupt(self, cause: str) -> None:
        """Keep the test from passing, though its own phases have ended."""
        self._interruption = cause

    def worsen(self, outcome: Outcome, message: str) -> None:
        if _WORST_FIRST.index(outcome) < _WORST_FIRST.index(self._outcome):
            self._outcome, self._message = outcome, message
