"""What all figures share: size, colours, and the way to a PNG with its data."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from campaigns.judging.plots import Plot
from campaigns.record.arrays import Floats

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
SKY_BLUE, PALE_BLUE, PALE_GREY, GREY = "#56b4e9", "#cfe3f1", "#e8e8e8", "#777777"
_WIDTH, _DPI = 9.0, 122  # inches; the report shows a figure at about 650 px
_TICK_STEPS = (1, 2, 5, 10)
_LEGEND: dict[str, Any] = {
    "loc": "upper center",
    "frameon": False,
    "handlelength": 1.0,
    "handletextpad": 0.4,
    "columnspacing": 0.9,
}
_MARGINS = {"left": 0.9, "right": 0.15, "top": 0.55, "bottom": 0.5}


class Canvas:
    """A grid of panels at fixed places, since automatic layout would draw everything twice."""

    def __init__(self, rows: int, columns: int, height: float, gaps: tuple[float, float]) -> None:
        self.figure = Figure(figsize=(_WIDTH, height), dpi=_DPI)
        grid = self.figure.add_gridspec(
            rows,
            columns,
            left=_MARGINS["left"] / _WIDTH,
            right=1 - _MARGINS["right"] / _WIDTH,
            top=1 - _MARGINS["top"] / height,
            bottom=_MARGINS["bottom"] / height,
            wspace=gaps[0],
            hspace=gaps[1],
        )
        self.panels: list[list[Axes]] = [
            [self.figure.add_subplot(grid[row, column]) for column in range(columns)]
            for row in range(rows)
        ]
        for axes in self.figure.axes:
            axes.xaxis.set_major_locator(MaxNLocator(6, steps=_TICK_STEPS))
            axes.yaxis.set_major_locator(MaxNLocator(5, steps=_TICK_STEPS))
            axes.grid(color=PALE_GREY)
            axes.set_axisbelow(True)

    def finish(self, name: str, caption: str, columns: Mapping[str, Floats]) -> Plot:
        entries = {
            label: handle
            for axes in self.figure.axes
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        if any(axes.get_yscale() == "symlog" for axes in self.figure.axes):
            caption += " Uneven axes are linear out to the first tick, and logarithmic beyond it."
        if entries:
            self.figure.legend(entries.values(), entries, ncols=len(entries), **_LEGEND)
        return Plot(name, self._png(), caption, _csv(columns))

    def _png(self) -> bytes:
        """With a palette, the file is a third of the size, and so is the report."""
        canvas = FigureCanvasAgg(self.figure)
        pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        image = Image.frombytes("RGBA", size, pixels).convert("RGB")
        file = io.BytesIO()
        image.quantize(256, Image.Quantize.FASTOCTREE).save(file, "PNG")
        return file.getvalue()


def _csv(columns: Mapping[str, Floats]) -> str:
    """Columns may differ in length."""
    table = np.full((max(map(len, columns.values())), len(columns)), np.nan)
    for place, column in zip(table.T, columns.values(), strict=True):
        place[: len(column)] = column
    row_format = ",".join(["%.7g"] * len(columns))
    rows = [(row_format % tuple(row)).replace("nan", "") for row in table.tolist()]
    return "\n".join([",".join(columns), *rows, ""])
