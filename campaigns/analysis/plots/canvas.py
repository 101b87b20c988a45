"""What all figures share: size, colours, and the way to a PNG with its data."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from campaigns.testbed.arrays import Floats
from verification import write_atomically

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
PALE_BLUE, PALE_GREY, GREY = "#cfe3f1", "#e8e8e8", "#777777"
_WIDTH = 11.0  # inches
_MARGINS = {"left": 0.85, "right": 0.15, "top": 0.55, "bottom": 0.5}


@dataclass(frozen=True)
class Plot:
    name: str
    png: bytes
    caption: str
    data: str  # CSV of what is drawn

    def save(self, folder: Path) -> None:
        write_atomically(folder / f"{self.name}.png", self.png)


class Canvas:
    """A grid of panels at fixed places, since automatic layout would draw everything twice."""

    def __init__(self, rows: int, columns: int, height: float, gaps: tuple[float, float]) -> None:
        self.figure = Figure(figsize=(_WIDTH, height), dpi=100)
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
            axes.xaxis.set_major_locator(MaxNLocator(6))
            axes.yaxis.set_major_locator(MaxNLocator(4))
            axes.grid(color=PALE_GREY)
            axes.set_axisbelow(True)

    def finish(self, name: str, caption: str, columns: Mapping[str, Floats]) -> Plot:
        entries = {
            label: handle
            for axes in self.figure.axes
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        if entries:
            self.figure.legend(
                entries.values(), entries, loc="upper center", ncols=len(entries), frameon=False
            )
        return Plot(name, self._png(), caption, _csv(columns))

    def _png(self) -> bytes:
        """With a palette, the file is a third of the size, and so is the report."""
        canvas = FigureCanvasAgg(self.figure)
        pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        image = Image.frombytes("RGBA", size, pixels).convert("RGB")
        file = io.BytesIO()
        image.quantize(128, Image.Quantize.MAXCOVERAGE).save(file, "PNG")
        return file.getvalue()


def _csv(columns: Mapping[str, Floats]) -> str:
    """Columns may differ in length."""
    table = np.full((max(map(len, columns.values())), len(columns)), np.nan)
    for place, column in zip(table.T, columns.values(), strict=True):
        place[: len(column)] = column
    row_format = ",".join(["%.7g"] * len(columns))
    rows = [(row_format % tuple(row)).replace("nan", "") for row in table.tolist()]
    return "\n".join([",".join(columns), *rows, ""])
