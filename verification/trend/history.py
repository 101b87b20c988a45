"""The runs of a trend, oldest first: those that are named, or a baseline's versions in git."""

import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from verification.errors import InputError
from verification.report.wording import Places, title_of, when
from verification.requirements.model import Measurement
from verification.runs.git import GIT
from verification.runs.json_format import parse_run
from verification.runs.model import Run
from verification.runs.store import read_run

Key = tuple[str, str, str]
"""Requirement, scenario and criterion."""


@dataclass(frozen=True)
class Step:
    """All that a trend needs of one run, so that a long history fits in memory."""

    label: str
    started: str
    title: str
    measurements: dict[Key, Measurement]
    places: Places

    @property
    def date(self) -> str:
        return when(self.started) if self.started else ""


def steps_of_runs(paths: Sequence[Path]) -> list[Step]:
    """In the order in which they were made. Those of one second stay in the order given."""
    return sorted((_step(str(path), read_run(path)) for path in paths), key=lambda s: s.started)


def steps_of_baseline(path: Path, notes: list[str]) -> list[Step]:
    """One for each commit that changed the file, and one for a change not yet committed."""
    steps = []
    for commit, name in reversed(list(_commits(path))):
        try:
            text = _git(path, "show", f"{commit}:{name}")
            steps.append(_step(commit[:10], parse_run(text, f"{commit[:10]}:{name}")))
        except InputError as error:
            notes.append(f"left out: {error}")
    if path.is_file() and (not steps or _git(path, "status", "--porcelain", "--", path.name)):
        steps.append(_step("not committed", read_run(path)))
    if not steps:
        raise InputError(f"{path}: no such baseline, now or in git; name runs, or give --baseline")
    if _git(path, "rev-parse", "--is-shallow-repository").strip() == "true":
        notes.append("the clone is shallow, so older baselines may be missing")
    return steps


def _step(label: str, run: Run) -> Step:
    measurements = {
        (*cell.key, each.name): each for cell in run.cells for each in cell.measurements
    }
    return Step(
        label,
        max((s.started for s in run.sessions), default=""),
        title_of(run),
        measurements,
        Places(run),
    )


def _commits(path: Path) -> Iterator[tuple[str, str]]:
    """Newest first, each with the name that the file had then."""
    options = "--follow", "--first-parent", "-m", "--diff-filter=d", "--name-only", "-z"
    words = _git(
        path, "log", *options, "--no-show-signature", "--format=%H", "--", path.name
    ).split("\0")
    for commit, name in zip(words[::2], words[1::2], strict=False):
        yield commit, name.lstrip("\n")


def _git(path: Path, *words: str) -> str:
    command = [*GIT, "--literal-pathspecs", "-C", str(path.parent), *words]
    try:
        done = subprocess.run(command, capture_output=True, check=False)
    except FileNotFoundError:
        raise InputError(
            f"{path}: git is not installed, so its history is unknown; name runs"
        ) from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise InputError(f"{path}: has no history in git ({cause}); name runs, or give --baseline")
    return done.stdout.decode("utf-8-sig", errors="replace")
