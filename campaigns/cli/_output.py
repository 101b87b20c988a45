"""What the commands that write a folder and a summary share."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from verification.runs.tracked import OUTPUT_MARKER

if TYPE_CHECKING:
    from campaigns.software.interface import Software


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


def print_aligned(lines: Mapping[str, str]) -> None:
    width = max(map(len, lines))
    print(*(f"{label:{width}}  {text}" for label, text in lines.items()), sep="\n", flush=True)


def print_progress(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def print_under_test(software: "Software") -> None:
    print(f"Under test: {software.name}, SHA-256 {software.sha256}")
