"""What every form of the report says first: the counts, the open items, the thinnest margins."""

import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from verification.requirements.model import Measurement, Verdict
from verification.runs.model import Cell, Run

READING_ORDER: tuple[Verdict, ...] = ("pass", "fail", "waived", "open")


def count_verdicts(verdicts: Iterable[Verdict]) -> dict[Verdict, int]:
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in READING_ORDER}


def requirement_counts_by_level(run: Run) -> dict[str, dict[Verdict, int]]:
    levels = dict.fromkeys(scenario.level for scenario in run.scenarios if scenario.level)
    return {
        level: count_verdicts(r.levels[level] for r in run.requirements if level in r.levels)
        for level in levels
    }


def open_cells_by_reason(run: Run) -> dict[str, list[Cell]]:
    """Open cells under the leading words of their reason, the commonest first."""
    groups: dict[str, list[Cell]] = defaultdict(list)
    for cell in run.cells:
        if cell.verdict == "open":
            reason = cell.reason.removeprefix("skipped: ")
            groups[re.split(r"[:;]", reason, maxsplit=1)[0]].append(cell)
    return dict(sorted(groups.items(), key=lambda group: -len(group[1])))


def thinnest_margins(run: Run, count: int) -> list[tuple[Cell, Measurement]]:
    """The criteria met most narrowly, each in its worst scenario.

    Those met exactly, such as a count of zero or a fixed interval, have no margin to speak of.
    """
    thinnest: dict[tuple[str, str], tuple[float, Cell, Measurement]] = {}
    for cell in run.cells:
        for measurement in cell.measurements:
            margin, key = measurement.relative_margin, (cell.requirement, measurement.name)
            if margin and margin > 0 and (key not in thinnest or margin < thinnest[key][0]):
                thinnest[key] = margin, cell, measurement
    # Requirements that share a figure would otherwise fill the list with it.
    distinct = {(e[1].scenario, e[2].name, e[0]): e for e in reversed(thinnest.values())}
    least = heapq.nsmallest(count, reversed(distinct.values()), key=lambda entry: entry[0])
    return [(cell, measurement) for _, cell, measurement in least]


def describe_margin(measurement: Measurement) -> str:
    margin, relative = measurement.margin, measurement.relative_margin
    if margin is None:
        return ""
    if margin == 0:
        return "exact"
    if relative is None or abs(relative) < 0.0005:
        return f"{margin:+.3g} {measurement.unit}".rstrip().replace("-", "−", margin < 0)
    percent = f"{relative * 100:+.{1 if abs(relative) < 0.1 else 0}f} %"
    return percent.replace("-", "−")
