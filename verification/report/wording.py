"""Phrases that the terminal, the page and the package share. A record is never called a test."""

from collections import Counter
from collections.abc import Iterable, Sequence

from verification.requirements.model import Link, Record, Waiver
from verification.runs.model import RAN, Cell, Result, Run

ASSERTIONS = "Pass or fail: it passes when its tests do"
MADE_ELSEWHERE = "A suite's result file, which was made elsewhere and merged"
_MOST_NAMED = 5


class Places:
    """Names cells: "R3.1 in T.3.1", or "SYS-3 by analysis" outside any scenario."""

    def __init__(self, run: Run) -> None:
        self._methods = {each.id: each.method for each in run.scenarios if each.method}

    def column(self, scenario: str) -> str:
        return f"by {self._methods[scenario]}" if scenario in self._methods else f"in {scenario}"

    def cell(self, cell: Link | Waiver) -> str:
        return f"{cell.requirement} {self.column(cell.scenario)}"

    def shared(self, cells: Sequence[Cell]) -> str:
        """Cells of one scenario."""
        return f"{some_of(c.requirement for c in cells)} {self.column(cells[0].scenario)}"

    def spread(self, cells: Sequence[Cell]) -> str:
        """Many cells: by their scenarios where they have any, and else by their requirements."""
        if all(cell.scenario in self._methods for cell in cells):
            return f"of {some_of(cell.requirement for cell in cells)}"
        return f"in {some_of(sorted(cell.scenario for cell in cells))}"


def title_of(run: Run) -> str:
    return run.title or "Requirements verification"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def some_of(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) <= _MOST_NAMED:
        return ", ".join(distinct)
    named = distinct[: _MOST_NAMED - 1]
    return f"{', '.join(named)} and {len(distinct) - len(named)} more"


def when(time: str) -> str:
    """To the minute, from ISO 8601 in UTC."""
    return f"{time[:16].replace('T', ' ')} UTC"


def evidence_kinds(cell: Cell) -> str:
    return ", ".join(dict.fromkeys(_kind(each) for each in cell.results if each.outcome in RAN))


def describe_passes(results: Iterable[Result]) -> str:
    """What stands in place of figures, for a requirement that has none."""
    kinds = Counter(_kind(r) for r in results if r.outcome == "passed" and not r.record)
    return " and ".join(counted(n, kind) for kind, n in kinds.items()) + " passed" * bool(kinds)


def describe_record(record: Record) -> str:
    """All but its document."""
    text = f"Record of {record.method} by {record.by} on {record.date}: {record.result}"
    return text + f" ({record.note})" * bool(record.note)


def describe_reuse(cells: Iterable[Cell]) -> str:
    times = sorted({when(each.made) for cell in cells for each in cell.results if each.made})
    return f"Reused evidence, made on {some_of(times)}" if times else ""


def describe_sign_off(waiver: Waiver) -> str:
    approver = f"Approved by {waiver.approver}" * bool(waiver.approver)
    reference = f"Reference: {waiver.reference}" * bool(waiver.reference)
    return ". ".join(filter(None, [approver, reference]))


def records_of(run: Run) -> list[tuple[Cell, Result, Record]]:
    """Each record once, though it may count in several cells."""
    found = {
        (cell.requirement, result.test): (cell, result, result.record)
        for cell in run.cells
        for result in cell.results
        if result.record
    }
    return list(found.values())


def _kind(result: Result) -> str:
    if result.record:
        return f"record of {result.record.method}"
    return "suite case" if result.kind == "case" else "test"
