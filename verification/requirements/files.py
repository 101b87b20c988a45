"""The files of a requirements folder and its subfolders."""

import difflib
import os
from collections.abc import Collection
from pathlib import Path

from verification.errors import InputError
from verification.inputs.yaml_node import YamlNode

# An environment, and a run or a review package, which holds copies of the requirements.
_FOREIGN = frozenset(("pyvenv.cfg", "rvm.json"))


def yaml_files(folder: Path) -> list[Path]:
    """Subfolders whose names begin with `.` or `_` are left out."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder of requirements")
    paths: list[Path] = []
    seen: set[str] = set()
    for place, folders, files in os.walk(folder, onerror=_refuse, followlinks=True):
        real = os.path.realpath(place)
        if real in seen or (seen and not _FOREIGN.isdisjoint(files)):
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "_")))
        paths += [
            Path(place, name)
            for name in sorted(files)
            if name.lower().endswith((".yaml", ".yml")) and not name.startswith(".")
        ]
    if not paths:
        raise InputError(f"{folder}: holds no *.yaml file")
    return paths


def has_any_key(root: YamlNode, keys: Collection[str]) -> bool:
    """A mistyped key counts, so that it is reported and its entries are not lost."""
    names = root.mapping() if root.is_mapping else {}
    return any(difflib.get_close_matches(name.casefold(), keys, cutoff=0.85) for name in names)


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot be read: {error.strerror}")
