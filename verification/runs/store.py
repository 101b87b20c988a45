"""A run's folder: `rvm.json`, and the logs, figures and data attached to it.

Figures and data are named by their content and `rvm.json` is written after them, so a run that is
killed leaves the previous one whole. It also leaves a marker, so that nobody takes the previous
results for its own.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from verification.atomic import write_atomically
from verification.errors import InputError
from verification.inputs.text import read_text
from verification.runs.json_format import format_run, parse_run
from verification.runs.model import Run

RUN_FILE = "rvm.json"
LOG_FILE = "log.html"
UNFINISHED_MARKER = "rvm.unfinished"
MOST_BYTES = 256 * 2**20

_HASHED_NAME = re.compile(r"evidence/[\w.-]+-([0-9a-f]{12})\.\w{1,12}")
_LOG_NAME = re.compile(r"log(?:-\d+)?\.html")


def read_run(path: str | os.PathLike[str]) -> Run:
    """Read a run from its folder or its JSON file."""
    file = Path(path, RUN_FILE) if Path(path).is_dir() else Path(path)
    marker = file.with_name(UNFINISHED_MARKER)
    if file.name == RUN_FILE and marker.exists():
        raise InputError(
            f"{file.parent}: the latest run here has not finished, so {RUN_FILE} is not its "
            f"result. Run it again, or delete {marker.name} to use an earlier run's results"
        )
    run = parse_run(read_text(file, MOST_BYTES), str(file))
    for name in _attachment_names(run):
        # A run may come from anywhere: it can name only files of its own folder.
        place = file.parent / name
        named_well = _HASHED_NAME.fullmatch(name) or _LOG_NAME.fullmatch(name)
        if named_well and place.is_file() and not place.is_symlink():
            run.attachments[name] = place
    return run


def read_runs(paths: Iterable[Path]) -> list[Run]:
    """Read several runs, and report the problems of all of them at once."""
    runs, problems = [], []
    for path in paths:
        try:
            runs.append(read_run(path))
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))
    return runs


def write_run(run: Run, folder: Path) -> None:
    """Write `rvm.json` and its attachments, and remove the figures of earlier runs."""
    names = set(_attachment_names(run))
    contents = {name: read_attachment(run, name) for name in sorted(names)}
    for name, content in contents.items():
        if content is not None:
            write_atomically(folder / name, content)
    write_atomically(folder / RUN_FILE, format_run(run))
    (folder / UNFINISHED_MARKER).unlink(missing_ok=True)
    for path in folder.glob("evidence/*"):
        name = f"evidence/{path.name}"
        if name not in names and path.is_file() and _is_intact(name, path.read_bytes()):
            path.unlink()


def mark_unfinished(folder: Path) -> None:
    text = f"A run began here and has not finished. Any {RUN_FILE} here is from an earlier run.\n"
    write_atomically(folder / UNFINISHED_MARKER, text)


def attachment_name(stem: str, suffix: str, content: bytes) -> str:
    safe_stem = re.sub(r"[^\w.-]+", "_", stem, flags=re.ASCII)[:80]
    safe_suffix = suffix if re.fullmatch(r"\w{1,12}", suffix, re.ASCII) else "dat"
    return f"evidence/{safe_stem}-{_hash(content)}.{safe_suffix}"


def read_attachment(run: Run, name: str) -> bytes | None:
    """The content of an attachment. None if it is missing or was altered."""
    content = run.attachments.get(name)
    if isinstance(content, Path):
        content = content.read_bytes()
        return content if _LOG_NAME.fullmatch(name) or _is_intact(name, content) else None
    return content


def is_run_file(path: Path) -> bool:
    """Whether it is one of the files that a run has written into its folder."""
    if path.name in (RUN_FILE, "rvm.html", UNFINISHED_MARKER):
        return True
    if _LOG_NAME.fullmatch(path.name):
        return path.with_name(RUN_FILE).is_file() or path.with_name(UNFINISHED_MARKER).is_file()
    return bool(_HASHED_NAME.fullmatch(f"{path.parent.name}/{path.name}"))


def _is_intact(name: str, content: bytes) -> bool:
    match = _HASHED_NAME.fullmatch(name)
    return match is not None and match[1] == _hash(content)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def _attachment_names(run: Run) -> Iterator[str]:
    yield from (session.log for session in run.sessions if session.log)
    yield from (each.document for cell in run.cells for each in cell.results if each.document)
    for figure in (figure for evidence in run.evidence for figure in evidence.figures):
        yield from (name for name in (figure.image, figure.data) if name)
