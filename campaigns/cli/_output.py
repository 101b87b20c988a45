"""What the commands that write a folder and a summary share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from verification.runs.tracked import OUTPUT_MARKER


@contextmanager
def marked_as_output(folder: Path) -> Iterator[None]:
    """Keep what the block writes there from counting as the project's code.

    A folder that had files before may hold code, and is not marked.
    """
    was_empty = not any(folder.glob("*"))
    try:
        yield
    finally:
        if was_empty and any(folder.glob("*")):
            (folder / OUTPUT_MARKER).touch()


def aligned(lines: Mapping[str, str]) -> list[str]:
    width = max(map(len, lines))
    return [f"{label:{width}}  {text}" for label, text in lines.items()]
