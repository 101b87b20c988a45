"""What the commands that write a folder and a summary share."""

from collections.abc import Mapping
from pathlib import Path

from verification.runs.tracked import OUTPUT_MARKER


def mark_as_output(folder: Path) -> None:
    """Make the folder, so that a bad one fails before the long part.

    The mark keeps its files from counting as the project's code. A folder that already has files
    may hold code, and gets none.
    """
    folder.mkdir(parents=True, exist_ok=True)
    if not any(folder.iterdir()):
        (folder / OUTPUT_MARKER).touch()


def aligned(lines: Mapping[str, str]) -> list[str]:
    width = max(map(len, lines))
    return [f"{label:{width}}  {text}" for label, text in lines.items()]
