"""How near the measured values came to their limits."""

import math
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
    zero or a fixed interval, has no margin to speak of.
    """
    if measurement.verdict != "pass":
        return measurement.relative_margin or -math.inf
    return measurement.relative_margin or None


def thinnest_margins(run: Run, count: int) -> list[Margin]:
    """Every value that is out of limits, then each criterion that is met in its worst scenario."""
    worst: dict[tuple[str, ...], tuple[float, Cell, Measurement]] = {}
    for cell in run.cells:
        for measurement in cell.measurements:
            if (share := thinness(measurement)) is not None:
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
