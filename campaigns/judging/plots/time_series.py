"""Errors inside their envelopes, residuals, satellites and fix state, against time."""

import itertools
from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

import nav
from campaigns.judging.history import History
from campaigns.judging.plots import Drawing, Plot
from campaigns.judging.plots import canvas as ink
from campaigns.judging.plots.canvas import Canvas
from campaigns.record.arrays import Floats
from campaigns.record.axes import GROUND_AXES, ORBIT_AXES

_TIME_UNITS = ((4 * 86400, "days", 86400), (2 * 3600, "h", 3600), (0, "min", 60))
_MARKS = (
    ("impulse", "Impulse", ink.RED, 0.0, 0.07),
    ("observing", "Observation", ink.GREEN, 0.9, 1.0),
    ("slip", "Cycle slip", ink.PURPLE, 0.0, 1.0),
)
_SATELLITE_STYLES = (
    ("Used", ink.GREY, 2.4),
    ("Differenced", "black", 1.4),
    ("Fixed", ink.SKY_BLUE, 1),
)
_SIGNAL_COLOURS = (ink.BLUE, ink.SKY_BLUE, ink.GREEN, ink.RED, ink.ORANGE, ink.PURPLE)
_WIDEST_LINEAR_RANGE = 12  # of the envelope, over its median


def instance_plots(history: History, subject: str, relative_only: bool = False) -> list[Plot]:
    return [draw() for draw in instance_drawings(history, subject, relative_only)]


def instance_drawings(history: History, subject: str, relative_only: bool = False) -> list[Drawing]:
    """Every figure for which there is something to show. `subject` names the instance."""
    states: list[Drawing] = [
        partial(_state_plot, history, subject, kind)
        for kind in (("relative",) if relative_only else ("relative", "absolute"))
        if history.has(f"{kind}_sigma")
    ]
    return states if relative_only else [*states, partial(_tracking_plot, history, subject)]


def comparison_plot(histories: Mapping[str, History]) -> Plot:
    """The relative position error of several instances that had the same packets."""
    canvas = Canvas(1, 1, 3.8, (0, 0))
    axes, first = canvas.panels[0][0], next(iter(histories.values()))
    time = _time_axes(canvas, first)
    columns = {"time_s": first.seconds}
    colours = itertools.cycle((ink.BLUE, ink.ORANGE, ink.PURPLE, ink.GREEN))
    for (label, history), colour in zip(histories.items(), colours, strict=False):
        columns[f"{label}_error_m"] = error = history.high["relative_position_error"]
        axes.plot(time, error, color=colour, linewidth=1.2, label=label)
    axes.set(yscale="log", ylabel="Relative position error (m)")
    _plain_labels(axes)
    return canvas.finish(
        "profiles", "The 3-D relative position error of each profile, on the same packets.", columns
    )


def _state_plot(history: History, subject: str, kind: str) -> Plot:
    low, high = history.low[f"{kind}_error"], history.high[f"{kind}_error"]
    has_truth = history.has(f"{kind}_error")
    sigma = history.high[f"{kind}_sigma"]
    canvas = Canvas(3, 2, 5.2, (0.24, 0.12))
    time = _time_axes(canvas, history)
    columns = {"time_s": history.seconds}
    position_unit = ("mm", 1e3) if kind == "relative" else ("m", 1.0)
    for column, (quantity, (unit, scale), si_unit) in enumerate(
        (("position", position_unit, "m"), ("velocity", ("mm/s", 1e3), "m/s"))
    ):
        canvas.panels[0][column].set_title(f"{kind.capitalize()} {quantity} ({unit})", size=10, y=1)
        for row, axis in enumerate(GROUND_AXES if history.on_ground else ORBIT_AXES):
            axes, index = canvas.panels[row][column], 3 * column + row
            envelope = 3 * scale * sigma[:, index]
            errors = scale * low[:, index], scale * high[:, index]
            axes.fill_between(time, -envelope, envelope, color=ink.PALE_BLUE, label="±3σ")
            if has_truth:
                _band(axes, time, *errors, ink.BLUE, "Error")
            axes.set_ylabel(axis)
            _fit(axes, history, np.fmax(envelope, np.fmax(*np.abs(errors))))
            for what, values in (("least", low), ("greatest", high), ("sigma", sigma)):
                columns[f"{axis.lower()}_{quantity}_{what}_{si_unit}"] = values[:, index]
    caption = (
        f"{kind.capitalize()} errors of {subject}, inside the 3σ that it reported."
        if has_truth
        else f"The 3σ that {subject} reported for its {kind} state. Truth is not known."
    )
    return canvas.finish(f"{kind}-errors", caption + _thinning(history), columns)


def _tracking_plot(history: History, subject: str) -> Plot:
    residuals = [
        (kind, label, scale)
        for kind, label, scale in (
            ("graphic", "Own carrier (m)", 1),
            ("difference", "SDCP (mm)", 1e3),
        )
        if history.has(f"{kind}_prefit")
    ]
    counted = history.has("satellites")
    scored = history.has("outlier_score") and bool((history.high["slip"] > 0).any())
    signals = [signal.name for signal in nav.Signal if history.has(f"fixed_{signal.name}")]
    by_signal = signals not in ([], [nav.Signal.G1.name])
    rows = len(residuals) + scored + counted + by_signal + 1
    canvas = Canvas(rows, 1, 1.1 + 1.05 * rows, (0, 0.15))
    time = _time_axes(canvas, history)
    panels = (row[0] for row in canvas.panels)
    columns = {"time_s": history.seconds}
    for (kind, label, scale), axes in zip(residuals, panels, strict=False):
        reach = np.zeros_like(time)
        for stage, colour in (("prefit", ink.ORANGE), ("postfit", ink.BLUE)):
            name = f"{kind}_{stage}"
            low, high = history.low[name][:, 0], history.high[name][:, 1]
            _band(axes, time, scale * low, scale * high, colour, stage.capitalize())
            reach = np.fmax(reach, scale * np.fmax(-low, high))
            columns |= {f"{name}_least_m": low, f"{name}_greatest_m": high}
        axes.set_ylabel(label)
        _fit(axes, history, reach)
    if scored:
        columns["outlier_score"] = score = history.high["outlier_score"]
        axes = next(panels)
        axes.plot(time, score, color=ink.BLUE, linewidth=1)
        axes.set_ylabel("Outlier score")
    if counted:
        axes, counts = next(panels), history.low["satellites"].T
        for (label, colour, width), count in zip(_SATELLITE_STYLES, counts, strict=True):
            axes.step(time, count, where="post", color=colour, linewidth=width, label=label)
            columns[f"satellites_{label.lower()}"] = count
        axes.set(ylabel="Satellites", ylim=(-0.5, None))
        axes.locator_params("y", integer=True)
    if by_signal:
        axes = next(panels)
        counts = np.array([history.low[f"fixed_{name}"] for name in signals])
        bands = axes.stackplot(time, np.nan_to_num(counts), colors=_SIGNAL_COLOURS, step="post")
        axes.legend(bands, signals, ncols=len(signals), loc="lower right", fontsize=8)
        columns |= {f"fixed_{name}": count for name, count in zip(signals, counts, strict=True)}
        axes.set(ylabel="Fixed signals")
    axes = next(panels)
    columns["least_status"] = history.low["status"]
    axes.step(time, history.low["status"], where="post", color=ink.BLUE)
    axes.set_yticks(list(nav.Status), [status.name.lower() for status in nav.Status])
    axes.set_ylim(-0.4, 3.4)
    caption = f"Span of the residuals over all channels, satellites and solution of {subject}."
    return canvas.finish("tracking", caption + _thinning(history), columns)


def _time_axes(canvas: Canvas, history: History) -> Floats:
    """Set up every panel's time axis with its events, and give the times in that axis's unit."""
    span = history.seconds[-1] + history.stretch
    unit, size = next((unit, size) for least, unit, size in _TIME_UNITS if span > least)
    time = history.seconds / size
    outage = np.concatenate([[0], history.high["outage"] > 0, [0]])
    edges = np.flatnonzero(np.diff(outage)).reshape(-1, 2) * history.stretch / size
    for axes in canvas.figure.axes:
        axes.set_xlim(0, span / size)
        axes.tick_params(labelbottom=False)
        upright = axes.get_xaxis_transform()
        if len(edges):
            spans = [(start, end - start) for start, end in edges]
            shading = axes.broken_barh(spans, (0, 1), color=ink.PALE_GREY, transform=upright)
            shading.set(label="Outage", zorder=0)
        if history.settling:
            settled = history.settling / size
            axes.axvline(settled, color=ink.GREY, linestyle=":", linewidth=1, label="Settled")
        for name, label, colour, bottom, top in _MARKS:
            if (marked := history.high[name] > 0).any():
                marks = axes.vlines(time[marked], bottom, top, colour, transform=upright)
                marks.set(label=label, linewidth=0.8, zorder=1.5)
    for axes in canvas.panels[-1]:
        axes.tick_params(labelbottom=True)
        axes.set_xlabel(f"Time ({unit})")
    return time


def _band(axes: Axes, time: Floats, low: Floats, high: Floats, colour: str, label: str) -> None:
    axes.fill_between(time, low, high, color=colour, linewidth=0.8, label=label, zorder=2)


def _fit(axes: Axes, history: History, reach: Floats) -> None:
    """Show everything after settling, on a scale that turns logarithmic if it has to."""
    shown = np.isfinite(reach) & (reach > 0)
    if (settled := shown & (history.seconds >= history.settling)).any():
        shown = settled
    if not shown.any():
        return
    usual, largest = float(np.median(reach[shown])), float(reach[shown].max())
    if largest > _WIDEST_LINEAR_RANGE * usual:
        threshold = 10 ** np.ceil(np.log10(usual))
        axes.set_yscale("symlog", linthresh=threshold, linscale=1.5)
        top = float(f"{largest:.0e}") if largest > 4 * threshold else threshold
        axes.set_yticks(sorted({-top, -threshold, 0, threshold, top}))
        _plain_labels(axes)
        largest *= 1.5
    axes.set_ylim(-1.1 * largest, 1.1 * largest)


def _plain_labels(axes: Axes) -> None:
    """Typesetting powers of ten would take longer than the rest of the figure."""
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−")))
    axes.yaxis.set_minor_locator(NullLocator())


def _thinning(history: History) -> str:
    return f" Each point shows the extremes of {history.stretch:g} s." if history.thinned else ""
