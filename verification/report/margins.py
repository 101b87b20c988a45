"""How near the measured values came to their limits."""

import math
from collections import defaultdict
from dataclasses import dataclass

from verification.requirements.model import Measurement
from verification.runs.model import Cell, Run


@dataclass(frozen=True)
class Margin:
    """One figure, and the cells of one scenario that share it."""

    cells: list[Cell]
    measurement: Measurement


def thinness(measurement: Measurement) -> float | None:
    """The relative margin, by which figures of any unit compare.

    A value that is out, but has none, comes before all. One that is met exactly, such as a count of
    zero or a fixed interval, cannot be ranked on its own.
    """
    if measurement.verdict != "pass":
        return measurement.relative_margin or -math.inf
    return measurement.relative_margin or None


def fixed_at_limit(run: Run) -> list[tuple[str, str]]:
    """Requirement and criterion of each figure that is at its limit in all of several cells.

    These are set by design, as an output's interval is, and would crowd out every other margin.
    """
    shares: dict[tuple[str, str], list[float | None]] = defaultdict(list)
    for cell in run.cells:
        for measurement in cell.measurements:
            shares[cell.requirement, measurement.name].append(measurement.relative_margin)
    return [key for key, own in shares.items() if len(own) > 1 and set(own) == {0}]


def thinnest_margins(run: Run, count: int) -> list[Margin]:
    """Every value that is out of limits, then each criterion that is met in its worst scenario."""
    fixed = set(fixed_at_limit(run))
    worst: dict[tuple[str, ...], tuple[float, Cell, Measurement]] = {}
    for cell in run.cells:
        for measurement in cell.measurements:
            share = thinness(measurement)
            if share is None and (cell.requirement, measurement.name) not in fixed:
                share = measurement.relative_margin  # zero at a limit, but None for 0 of 0
            if share is not None:
                key = cell.requirement, measurement.name, cell.scenario if share < 0 else ""
                if key not in worst or share < worst[key][0]:
                    worst[key] = share, cell, measurement
    margins: dict[tuple[object, ...], Margin] = {}
    for share, cell, each in sorted(worst.values(), key=lambda entry: entry[0]):
        figure = cell.scenario, each.name, each.value, each.verdict, share
        if figure not in margins and len(margins) == count:
            break
        margins.setdefault(figure, Margin([], each)).cells.append(cell)
    return list(margins.values())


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
