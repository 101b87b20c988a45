"""`SHA256SUMS`: the hash of every other file of a package, in the form that sha256sum reads."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from verification.atomic import write_atomically
from verification.errors import InputError, raise_problems
from verification.inputs.text import read_text

MANIFEST_FILE = "SHA256SUMS"
_MOST_BYTES = 64 * 2**20
_LINE = re.compile(r"([0-9a-fA-F]{64}) [ *](.+)")


@dataclass(frozen=True)
class Comparison:
    """A folder against its manifest, by file name."""

    intact: list[str]
    changed: list[str]
    missing: list[str]
    extra: list[str]

    def differences(self) -> list[str]:
        kinds = {"changed": self.changed, "missing": self.missing, "extra": self.extra}
        return [f"{kind}: {name}" for kind, names in kinds.items() for name in names]


def write_manifest(folder: Path) -> None:
    lines = [f"{file_hash(path)}  {name}\n" for name, path in _files(folder).items()]
    write_atomically(folder / MANIFEST_FILE, "".join(lines))


def compare_with_manifest(folder: Path) -> Comparison:
    """Only files found in the folder are opened, so a manifest cannot point elsewhere."""
    listed, present = _read_manifest(folder / MANIFEST_FILE), _files(folder)
    same = {name: file_hash(present[name]) == listed[name] for name in listed if name in present}
    return Comparison(
        intact=[name for name in same if same[name]],
        changed=[name for name in same if not same[name]],
        missing=[name for name in listed if name not in present],
        extra=[name for name in present if name not in listed],
    )


def file_hash(path: Path) -> str:
    """Empty for a link or a device, since its content is not the folder's own."""
    if path.is_symlink() or not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _files(folder: Path) -> dict[str, Path]:
    def refuse(error: OSError) -> None:
        raise error

    paths = (
        Path(parent, name)
        for parent, folders, files in os.walk(folder, onerror=refuse)
        for name in files + [each for each in folders if Path(parent, each).is_symlink()]
    )
    named = {path.relative_to(folder).as_posix(): path for path in paths}
    return {name: named[name] for name in sorted(named) if name != MANIFEST_FILE}


def _read_manifest(path: Path) -> dict[str, str]:
    if not path.is_file():
        raise InputError(f"{path.parent}: is not a whole review package: {path.name} is missing")
    hashes: dict[str, str] = {}
    problems = []
    for number, line in enumerate(read_text(path, _MOST_BYTES).split("\n"), start=1):
        if (match := _LINE.fullmatch(line)) and match[2] not in hashes:
            hashes[match[2]] = match[1].lower()
        elif line.strip():
            cause = f"lists {match[2]!r} twice" if match else "is not a SHA-256 and a file name"
            problems.append(f"{path}:{number}: {cause}")
    raise_problems(problems)
    return hashes
