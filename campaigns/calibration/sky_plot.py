"""A calibration as seen from above the antenna, with the boresight in the middle."""

import io

import numpy as np
from matplotlib.figure import Figure

from campaigns.calibration import sky
from campaigns.calibration.fit import Calibration


def sky_plot(calibration: Calibration) -> bytes:
    """A PNG of the patterns' difference, its σ, and where the residuals lay."""
    rows = min(int(np.ceil(calibration.widest_angle / sky.STEP - 1e-6)) + 1, sky.ROWS)
    azimuths = sky.STEP * (np.arange(sky.COLUMNS + 1) - 0.5)
    angles = np.degrees(sky.STEP * np.maximum(np.arange(rows + 1) - 0.5, 0))
    difference, sigma = (
        calibration.difference[:rows] * 1e3,
        calibration.difference_sigma[:rows] * 1e3,
    )
    visits, largest = calibration.visits[:rows], np.abs(difference).max()
    panels = (
        ("Spacecraft 1's pattern less 0's, mm", difference, "RdBu_r", -largest, largest),
        ("Its σ, mm", sigma, "viridis", 0, None),
        (
            "Residuals in each cell; white is none",
            np.where(visits, visits, np.nan),
            "cividis",
            0,
            None,
        ),
    )
    figure = Figure(figsize=(12, 4.9), dpi=100, layout="constrained")
    every_axes = figure.subplots(1, 3, subplot_kw={"projection": "polar"})
    for axes, (label, values, colours, low, high) in zip(every_axes, panels, strict=True):
        mesh = axes.pcolormesh(azimuths, angles, values, cmap=colours, vmin=low, vmax=high)
        figure.colorbar(mesh, ax=axes, location="bottom", shrink=0.8, label=label)
        axes.set_xticks(np.radians([0, 90, 180, 270]), ["+x", "+y", "−x", "−y"])
        rings = np.arange(30, angles[-1], 30)
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1}
        axes.set_yticks(rings, [f"{ring:.0f}°" for ring in rings], bbox=box, fontsize=8)
        axes.grid(color="grey", alpha=0.4)
    figure.suptitle(
        "Carrier phase by direction in the body. Rings are angles from the boresight, +z"
    )
    file = io.BytesIO()
    figure.savefig(file, format="png")
    return file.getvalue()
