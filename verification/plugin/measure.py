"""The `measure` fixture, and the ledger of one test that it writes in.

`measure` does not raise for a value that is out, so the rest of a test's figures are kept and no
`except` can hide it: the ledger fails the test when its phase ends.
"""

import datetime
import math
from typing import Any

from verification.errors import InputError, unknown
from verification.plugin.links import LinkedTest
from verification.plugin.spool import Spool
from verification.requirements.limits import describe_excess, severity
from verification.requirements.model import SOURCES, Measurement, first_source
from verification.requirements.specification import Specification, real_number
from verification.runs.text import plain_text, time_text

Entry = tuple[str, float | None, str, str]
"""The fields of a `Reading`, in types that xdist can send."""


class Ledger:
    """All that one test has done, over its phases and any reruns."""

    def __init__(self, test: str) -> None:
        self.test = test
        self.readings: dict[tuple[str, str, bool], Measurement] = {}
        self.reported: dict[tuple[str, str], Entry] = {}
        self.open_reasons: list[str] = []
        self.closed_by: list[str] = []
        self.made = ""
        self.source = ""
        self.fault = ""
        self.excesses: list[str] = []
        self.unsent = False
        self.is_closed = False

    def record(self, requirement: str, measurement: Measurement) -> None:
        # A waiver covers one side only, so a criterion with two limits keeps a worst for each.
        value, lower = measurement.value, measurement.min
        key = (
            requirement,
            measurement.name,
            value is not None and lower is not None and value < lower,
        )
        kept = self.readings.get(key)
        if kept is None or severity(measurement) < severity(kept):
            self.readings[key] = measurement
            if measurement.verdict == "fail":
                self.excesses.append(f"{requirement}: {describe_excess(measurement)}")

    def fail(self, cause: str) -> None:
        """Note a failure that pytest has not seen."""
        self.fault = self.fault or cause
        self.excesses.append(cause)
        self.unsent = True

    def absorb(self, copy: "Ledger") -> None:
        """Take in what was written in a copy of this ledger, in another process."""
        for key, measurement in copy.readings.items():
            self.record(key[0], measurement)
        self.reported |= copy.reported
        self.open_reasons = list(dict.fromkeys(self.open_reasons + copy.open_reasons))
        self.closed_by = list(dict.fromkeys(self.closed_by + copy.closed_by))
        self.made = min(filter(None, (self.made, copy.made)), default="")
        self.source = first_source((self.source, copy.source))
        self.unsent = True
        if copy.fault and not self.fault:
            self.fail(copy.fault)

    @property
    def is_clean(self) -> bool:
        return not self.fault and all(each.verdict == "pass" for each in self.readings.values())

    def message(self) -> dict[str, Any]:
        """The ledger in plain types, for the process that judges."""
        self.unsent = False
        return {
            "readings": tuple(
                (key[0], m.verdict == "fail", (m.name, m.value, m.unit, m.note))
                for key, m in self.readings.items()
            ),
            "reported": tuple((key[0], entry) for key, entry in self.reported.items()),
            "open": "; ".join(self.open_reasons),
            "closed_by": tuple(self.closed_by),
            "made": self.made,
            "source": self.source,
            "fault": self.fault,
        }


class Measure:
    """Records a test's figures in the cells that it is linked to."""

    def __init__(
        self,
        specification: Specification,
        test: LinkedTest,
        ledger: Ledger,
        spool: Spool | None = None,
    ) -> None:
        self._specification = specification
        self._test = test
        self._ledger = ledger
        self._spool = spool

    def __call__(
        self,
        name: str,
        value: object,
        unit: str = "",
        note: str = "",
        requirement: str | None = None,
    ) -> None:
        """Judge a value against the criterion `name` of each linked requirement that has one.

        Call it as often as you like: the worst value counts. `requirement` narrows it to one.
        """
        __tracebackhide__ = True
        self._begin_entry()
        scenario = self._test.scenario
        try:
            for each in self._requirements_with(name, requirement):
                if name not in self._specification.criteria(each, scenario):
                    self._ledger.reported[each, name] = _entry(name, value, unit, note)
                    continue
                measurement = self._specification.judge(
                    each, scenario, name, value, plain_text(unit), plain_text(note)
                )
                self._ledger.record(each, measurement)
        except InputError as error:
            raise self._refusal(str(error)) from None
        self._end_entry()

    def report(self, name: str, value: object, unit: str = "", note: str = "") -> None:
        """Show a figure that has no limit. The last value under a name is kept."""
        __tracebackhide__ = True
        self._begin_entry()
        try:
            for requirement in self._test.requirements:
                self._ledger.reported[requirement, name] = _entry(name, value, unit, note)
        except InputError as error:
            raise self._refusal(str(error)) from None
        self._end_entry()

    def leave_open(self, reason: str, closed_by: str = "") -> None:
        """Keep this test's cells from passing. A failure still fails them.

        `closed_by` names the command or equipment that would close them.
        """
        self._begin_entry()
        reason = plain_text(reason).strip() or "left open by its test"
        if reason not in self._ledger.open_reasons:
            self._ledger.open_reasons.append(reason)
        if closed_by and plain_text(closed_by) not in self._ledger.closed_by:
            self._ledger.closed_by.append(plain_text(closed_by))
        self._end_entry()

    def reused(self, made: datetime.datetime) -> None:
        """Say that this test judges data kept from an earlier run, and when they were made."""
        self._begin_entry()
        self._ledger.made = min(time_text(made), self._ledger.made or time_text(made))
        self._end_entry()

    def source(self, source: str) -> None:
        """Say where this test's data came from, if not where its scenario declares."""
        __tracebackhide__ = True
        self._begin_entry()
        if source not in SOURCES:
            raise self._refusal(unknown("source", str(source), SOURCES))
        self._ledger.source = first_source((source, self._ledger.source))
        self._end_entry()

    def _end_entry(self) -> None:
        if self._spool and self._spool.is_elsewhere:
            self._spool.send("ledger", self._ledger)

    def _begin_entry(self) -> None:
        if self._ledger.is_closed:
            raise InputError("this `measure` belongs to a test that has ended, so it cannot count")
        self._ledger.unsent = True

    def _requirements_with(self, name: str, only: str | None) -> list[str]:
        linked = self._test.requirements
        if only is not None and only not in linked:
            raise InputError(f"this test is not marked as verifying {only}")
        owners = [
            (each, criterion.name)
            for each in ([only] if only else linked)
            for criterion in self._specification.requirements[each].criteria
        ]
        if found := [each for each, criterion in owners if criterion == name]:
            return found
        cause = unknown("criterion", str(name), (criterion for _, criterion in owners))
        raise InputError(f"{only or ', '.join(linked)}: {cause} (measure.report needs no limit)")

    def _refusal(self, cause: str) -> InputError:
        """Note a misuse in the ledger too, in case the test catches the error."""
        self._ledger.fault = self._ledger.fault or plain_text(cause)
        self._end_entry()
        return InputError(cause)


def _entry(name: str, value: object, unit: str, note: str) -> Entry:
    number = real_number(name, value)
    finite = number if math.isfinite(number) else None
    return plain_text(name), finite, plain_text(unit), plain_text(note)
