"""Asking git about a project."""

import subprocess
from pathlib import Path

GIT = ("git", "--no-optional-locks", "-c", "core.fsmonitor=")
"""Asked so, git leaves the index alone and starts no file monitor."""


def git_bytes(root: Path, *words: str) -> bytes | None:
    """What a command prints; None if it fails, or git is not installed."""
    command = [*GIT, *words]
    try:
        return subprocess.run(command, cwd=root, capture_output=True, timeout=30, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return None


def git(root: Path, *words: str) -> str:
    return (git_bytes(root, *words) or b"").decode(errors="replace").strip()


def git_paths(root: Path, command: str, *words: str) -> list[str]:
    listed = git_bytes(root, command, "-z", *words) or b""
    return [name.decode(errors="surrogateescape") for name in listed.split(b"\0") if name]


def tracked_though_ignored(root: Path) -> list[str]:
    return git_paths(root, "ls-files", "--cached", "--ignored", "--exclude-standard")
