"""The relative orbit with its impulses, and where the observations fell."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from campaigns.judging.history import History
from campaigns.judging.plots import Plot
from campaigns.judging.plots import canvas as ink
from campaigns.judging.plots.canvas import Canvas
from campaigns.record.arrays import Floats
from campaigns.record.axes import ORBIT_AXES
from campaigns.testbed.record import Observation

_PLANES = ((1, 0), (2, 0))


def formation_plot(
    history: History, observations: Sequence[Observation], across_tolerance: float
) -> Plot:
    canvas = Canvas(1, len(_PLANES) + bool(observations), 3.8, (0.42, 0))
    true, estimated, impulse = history.orbit[:, :3], history.orbit[:, 3:6], history.orbit[:, 6]
    for axes, (across, up) in zip(canvas.panels[0], _PLANES, strict=False):
        for points, label, colour, size in (
            (true, "True", ink.PALE_BLUE, 5.0),
            (estimated, "Estimated", ink.BLUE, 1.0),
            (estimated[impulse > 0], "Impulse", ink.RED, 2.5),
        ):
            if len(points):
                axes.plot(points[:, across], points[:, up], ".", c=colour, ms=size, label=label)
        axes.plot(0, 0, "+", color="black", label="Spacecraft 0")
        axes.set(xlabel=f"{ORBIT_AXES[across]} (m)", ylabel=f"{ORBIT_AXES[up]} (m)")
        axes.set_aspect("equal", adjustable="datalim")
        axes.locator_params("x", nbins=4)
    columns = {
        f"{kind}_{axis.lower()}_m": points[:, index]
        for kind, points in (("true", true), ("estimated", estimated))
        for index, axis in enumerate(ORBIT_AXES)
    }
    columns["impulse"] = impulse
    caption = "Spacecraft 1's orbit about spacecraft 0."
    if observations:
        columns |= _alignment(canvas.panels[0][-1], observations, across_tolerance)
        caption += (
            " On the right, each observation's largest true miss across the Sun line, and the"
            " tolerance. One inside the circle can still fail along the line."
        )
    return canvas.finish("formation", caption, columns)


def _alignment(
    axes: Axes, observations: Sequence[Observation], tolerance: float
) -> dict[str, Floats]:
    across = np.array([attempt.across for attempt in observations])
    success = np.array([attempt.success for attempt in observations])
    axes.add_patch(Circle((0, 0), 1e3 * tolerance, fill=False, color=ink.GREY))
    for chosen, marker, colour, label in (
        (success, "o", ink.GREEN, "Aligned"),
        (~success, "x", ink.RED, "Missed"),
    ):
        if chosen.any():
            axes.plot(*(1e3 * across[chosen].T), marker, color=colour, markersize=5, label=label)
    axes.set(xlabel="Miss on body y (mm)", ylabel="Miss on body z (mm)")
    axes.set_aspect("equal", adjustable="datalim")
    return {
        "observation_along_m": np.array([attempt.along for attempt in observations]),
        "observation_y_m": across[:, 0],
        "observation_z_m": across[:, 1],
        "observation_success": success.astype(np.float64),
    }
