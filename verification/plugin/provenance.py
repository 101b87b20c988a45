"""Where a run came from: commit, versions, inputs, and what the project adds."""

import hashlib
import importlib.metadata
import platform
import re
import shlex
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from verification.plugin.evidence import make_table
from verification.requirements.specification import Specification
from verification.runs.git import git
from verification.runs.model import Session
from verification.runs.text import plain_text, without_machine_paths


class ProvenanceNotes:
    """What the hook `pytest_rvm_provenance` writes in."""

    def __init__(self, session: Session) -> None:
        self.session = session

    def under_test(self, name: str, sha256: str = "") -> None:
        """Name the software under test. Runs that differ in name or hash do not merge."""
        self.session = replace(
            self.session, under_test=plain_text(name), under_test_sha256=plain_text(sha256)
        )

    def fact(self, name: str, text: object) -> None:
        self.session.facts[plain_text(name)] = plain_text(text)

    def table(self, title: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
        tables = (*self.session.tables, make_table(title, columns, rows))
        self.session = replace(self.session, tables=tables)

    def versions(self, *distributions: str) -> None:
        """Record the installed version of each of these."""
        for name in distributions:
            try:
                self.session.versions[name] = importlib.metadata.version(name)
            except importlib.metadata.PackageNotFoundError:
                self.session.versions[name] = "not installed"


def describe_start(
    session: Session,
    root: Path,
    specification: Specification,
    arguments: Iterable[str],
    output: Path,
) -> Session:
    """Fill in what is known before the tests run."""
    folder = specification.folder
    inside = output.is_relative_to(root) and output != root
    changes = ["status", "--porcelain", "--", ":/", *([f":(exclude){output}"] if inside else [])]
    # An installed copy may lie in an ignored folder of some other repository.
    commit = git(root, "rev-parse", "HEAD") if git(root, "ls-files") else ""
    notes = ProvenanceNotes(
        replace(
            session,
            command=_portable_command(arguments, root),
            commit=commit,
            dirty=bool(commit and git(root, *changes)),
            versions={"python": platform.python_version()},
            facts={"Platform": f"{platform.system()} {platform.machine()}"},
            inputs={
                path.relative_to(folder.parent).as_posix(): hashlib.sha256(
                    path.read_bytes()
                ).hexdigest()
                for path in specification.files
            },
        )
    )
    notes.versions("navrvm", "pytest")
    return notes.session


def _portable_command(arguments: Iterable[str], root: Path) -> str:
    """A run may be committed, so it names no path or host of the machine that made it."""
    words = (re.sub(r"(?<=://)[^\s/]+", "…", without_machine_paths(a, root)) for a in arguments)
    return shlex.join(["pytest", *words])
