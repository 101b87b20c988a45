"""The report's figures. The modules that draw them load matplotlib, which takes half a second."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from verification import write_atomically


@dataclass(frozen=True)
class Plot:
    name: str
    png: bytes
    caption: str
    data: str  # CSV of what is drawn

    def save(self, folder: Path) -> None:
        write_atomically(folder / f"{self.name}.png", self.png)


Drawing = Callable[[], Plot]  # a figure that is yet to be drawn
