"""The short summary that ends a run."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from verification.report import digest
from verification.report.margins import describe_margin, thinnest_margins
from verification.report.wording import Places, counted, some_of
from verification.requirements.limits import describe_excess
from verification.requirements.model import Verdict
from verification.runs.model import Cell, Run

_MOST_LINES = 10


def summary_lines(run: Run, dropped_failures: int = 0) -> list[str]:
    places, headline = Places(run), digest.headline(run, dropped_failures)
    lines = [f"{headline.lead} {headline.cells}"]
    failed = (cell for cell in run.cells if cell.verdict == "fail")
    lines += _capped("FAIL ", [f"{places.cell(cell)}: {_short(cell.reason)}" for cell in failed])
    lines += _capped("WAIVED ", list(_waived(run, places)))
    lines += _open(run, places)
    lines += [
        f"Thinnest margin: {describe_margin(each.measurement) or 'none'}"
        + f", {places.shared(each.cells)}: {describe_excess(each.measurement)}"
        for each in thinnest_margins(run, 1)
    ]
    lines += filter(None, [digest.reuse_notice(run)])
    counts = {
        "Cells": digest.count_verdicts(cell.verdict for cell in run.cells),
        "Requirements": digest.count_verdicts(each.verdict for each in run.requirements),
        **{f"  {level}": each for level, each in digest.requirement_counts_by_level(run).items()},
    }
    width = max(map(len, counts)) + 1
    rows = {name: f"{name + ':':{width}} {_counted(each)}" for name, each in counts.items()}
    if counts["Requirements"]["open"] and counts["Cells"]["open"]:
        rows["Requirements"] += " (each is open while any cell of it is)"
    return [printable(line) for line in (*lines, *rows.values())]


def printable(text: str) -> str:
    """Text without the control characters that a terminal would act on."""
    return "".join(character if character.isprintable() else " " for character in text)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A line for each row, with its columns under one another."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _waived(run: Run, places: Places) -> Iterator[str]:
    same: dict[tuple[str, str], list[Cell]] = defaultdict(list)
    for cell in run.cells:
        if cell.verdict == "waived":
            same[cell.scenario, cell.reason].append(cell)
    for (_, reason), cells in same.items():
        yield f"{places.shared(cells)}: {_short(reason, 110)}"


def _open(run: Run, places: Places) -> list[str]:
    lines = [
        f"{counted(len(group.cells), 'cell')} {places.spread(group.cells)}, {group.showed}: "
        + _short(group.reason)
        + f". To close: {_short('; '.join(group.closed_by))}" * bool(group.closed_by)
        for group in digest.open_groups(run)
    ]
    if unplanned := [each.id for each in digest.unplanned(run)]:
        lines.append(
            f"{some_of(unplanned)}: not wholly in the matrix. To close: {digest.UNPLANNED}"
        )
    return _capped("OPEN ", lines)


def _capped(label: str, lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _MOST_LINES} more"] if lines[_MOST_LINES:] else []
    return [label + line for line in lines[:_MOST_LINES] + more]


def _counted(counts: Mapping[Verdict, int]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.items())


def _short(text: str, width: int = 200) -> str:
    return textwrap.shorten(text, width, placeholder=" …")
