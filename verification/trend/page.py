"""A trend as a page, a picture of its first plots, a table of its figures, and terminal lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2

from verification.atomic import write_atomically
from verification.exchange.xml_text import xml_text
from verification.report.margins import describe_margin
from verification.report.terminal import aligned, printable
from verification.report.wording import counted
from verification.requirements.limits import describe_limits, describe_measured
from verification.review.spreadsheets import render_csv
from verification.runs.model import Table
from verification.trend.history import Step
from verification.trend.series import Series

FORMAT = 1
PAGE_FILE = "trend.html"
_TEMPLATES = Path(__file__).with_name("templates")
_IN_PICTURE = 12
_IN_TERMINAL = 10
# The plot's area within its 340 by 170 frame.
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 325, 62, 146


@dataclass(frozen=True)
class _Plot:
    """In the frame's coordinates. `levels` are heights by label; `xs` and `ys` are by step."""

    series: Series
    levels: dict[str, float]
    zero: float
    xs: dict[int, float]
    ys: dict[int, float]


def write_trend(steps: Sequence[Step], ranked: Sequence[Series], folder: Path) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {
        "course": _course,
        "limits": describe_limits,
        "margin": describe_margin,
        "measured": describe_measured,
        "pace": _pace,
    }
    environment.globals |= {"steps": steps, "left": _LEFT, "right": _RIGHT, "format": FORMAT}
    plots = [_plot(each, len(steps)) for each in ranked]
    for name, shown in ((PAGE_FILE, plots), ("trend.svg", plots[:_IN_PICTURE])):
        text = environment.get_template(f"{name}.j2").render(plots=shown)
        write_atomically(folder / name, xml_text(text))
    write_atomically(folder / "trend.csv", render_csv(_table(steps, ranked)))


def trend_lines(steps: Sequence[Step], ranked: Sequence[Series]) -> list[str]:
    shrinking = sum(each.slope < 0 for each in ranked)
    lines = [
        f"{counted(len(ranked), 'margin')} over {counted(len(steps), 'run')}; {shrinking} shrinking"
    ]
    rows = [(each.name, _course(each), _pace(each)) for each in ranked[:_IN_TERMINAL]]
    return list(map(printable, lines + aligned(rows)))


def _course(series: Series) -> str:
    ends = [series.first, series.latest][: len(series.points)]
    return " → ".join(describe_margin(each) or "not finite" for each in ends)


def _pace(series: Series) -> str:
    words = [f"{100 * series.slope:+.2g} points a run".replace("-", "−", 1)] * bool(series.slope)
    if series.steps_left and series.steps_left <= 100:
        words.append(f"gone in {counted(series.steps_left, 'run')}")
    return ", ".join(words + ["limit changed"] * bool(series.limit_changes))


def _plot(series: Series, count: int) -> _Plot:
    """The scale always holds the limit, so a fall looks as large as it is."""
    margins = {
        index: each.margin for index, each in series.points.items() if each.margin is not None
    }
    values = {index: 100 * share for index, share in series.shares.items()} or margins
    unit = "%" if series.shares else series.latest.unit
    low, high = min([0, *values.values()]), max([0, *values.values()])

    def y(value: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low or 1), 1)

    return _Plot(
        series,
        {f"{each:+.3g} {unit}": y(each) for each in (low, high) if abs(y(each) - y(0)) > 10},
        y(0),
        {i: round(_LEFT + (_RIGHT - _LEFT) * i / (count - 1 or 1), 1) for i in series.points},
        {index: y(value) for index, value in values.items()},
    )


def _table(steps: Sequence[Step], ranked: Sequence[Series]) -> Table:
    columns = (
        *("requirement", "scenario", "criterion", "run", "started", "value", "min", "max"),
        *("margin", "unit", "relative margin", "verdict", "format"),
    )
    rows = []
    for series in ranked:
        for index, m in series.points.items():
            figures = m.value, m.min, m.max, m.margin, m.unit, m.relative_margin, m.verdict, FORMAT
            texts = ("" if each is None else str(each) for each in figures)
            rows.append((*series.key, steps[index].label, steps[index].started, *texts))
    return Table("Trend", columns, tuple(rows))
