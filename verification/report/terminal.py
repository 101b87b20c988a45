"""The short summary that ends a run."""

import textwrap
from collections.abc import Mapping

from verification.report.digest import (
    count_verdicts,
    describe_margin,
    open_cells_by_reason,
    requirement_counts_by_level,
    thinnest_margins,
)
from verification.requirements.limits import describe_excess
from verification.requirements.model import Verdict
from verification.runs.model import Run

_MOST_LINES = 10


def summary_lines(run: Run) -> list[str]:
    counts = {
        "Requirements": count_verdicts(each.verdict for each in run.requirements),
        **{f"  {level}": each for level, each in requirement_counts_by_level(run).items()},
        "Cells": count_verdicts(cell.verdict for cell in run.cells),
    }
    width = max(map(len, counts)) + 1
    lines = [f"{name + ':':{width}} {_counted(each)}" for name, each in counts.items()]
    for verdict in ("fail", "waived"):
        cells = [cell for cell in run.cells if cell.verdict == verdict]
        lines += [
            f"{verdict.upper()} {cell.requirement} in {cell.scenario}: {_short(cell.reason)}"
            for cell in cells[:_MOST_LINES]
        ]
        if cells[_MOST_LINES:]:
            lines.append(f"{verdict.upper()} and {len(cells) - _MOST_LINES} more")
    if groups := list(open_cells_by_reason(run).items())[:_MOST_LINES]:
        lines.append("Open: " + ", ".join(f"{len(cells)} {_short(why)}" for why, cells in groups))
    lines += [
        f"Thinnest margin: {describe_margin(measurement)}, {cell.requirement} in {cell.scenario}: "
        + describe_excess(measurement)
        for cell, measurement in thinnest_margins(run, 1)
    ]
    return [printable(line) for line in lines]


def printable(text: str) -> str:
    """Text without the control characters that a terminal would act on."""
    return "".join(character if character.isprintable() else " " for character in text)


def _counted(counts: Mapping[Verdict, int]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.items())


def _short(text: str) -> str:
    return textwrap.shorten(text, 200, placeholder=" …")
