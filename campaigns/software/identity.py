"""Which files make up the software under test, and their SHA-256."""

import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.machinery import PathFinder
from pathlib import Path

from campaigns.software.imports import NAVRVM, imported_by, is_users
from verification import InputError

_CODE_SUFFIXES = (".py", ".so", ".pyd", ".dylib", ".dll", ".jar")


def command_files(words: Sequence[str], folder: Path) -> list[Path]:
    """The program, each file that an argument names, and the packages of `-m a b:c`."""
    files = [folder / name for word in words for name in _file_names(word, folder)]
    if "-m" in words[1:-1] and Path(words[0]).name.startswith("python"):
        module, *arguments = words[words.index("-m") + 1 :]
        for name in (module, *(word.partition(":")[0] for word in arguments if ":" in word)):
            top = name.partition(".")[0]
            if top.isidentifier() and top not in NAVRVM:
                files += _package_files(top, folder)
    return files


def module_files(name: str, imported: Iterable[str]) -> list[Path]:
    """The code of a module's top package, and of the user's own modules that it imports.

    `imported` lacks what was loaded earlier or will be later, so the source is read as well.
    """
    top_name = name.partition(".")[0]
    top = sys.modules[top_name]
    files, package, others = [], {}, {}
    for place in getattr(top, "__path__", None) or [getattr(top, "__file__", None) or ""]:
        for path in _code_in([place]):
            files.append(path)
            parts = path.relative_to(place).parts
            dotted = ".".join((top_name, *parts)).removesuffix(".py").removesuffix(".__init__")
            package[dotted] = path
    for other in imported:
        file = getattr(sys.modules.get(other), "__file__", None)
        if isinstance(file, str) and is_users(other, Path(file)):
            others[other] = Path(file)
    others |= imported_by(others if top_name in NAVRVM else package | others)
    return files + [others[other] for other in sorted(others)]


def declared_files(paths: Iterable[Path], folder: Path) -> list[Path]:
    files = []
    for path in paths:
        if not (found := list(_files_in(folder / path.expanduser()))):
            raise InputError(f"--under-test-file: {path}: no such file, or an empty folder")
        files += found
    return files


def is_code(path: Path) -> bool:
    return path.suffix in _CODE_SUFFIXES or os.access(path, os.X_OK)


def without_folder(word: str, folder: Path) -> str:
    """A command's word as it would be on any machine, since the hash stands for its file."""
    return Path(word).name if word in _file_names(word, folder) else word


def hash_files(paths: Iterable[Path]) -> dict[Path, str]:
    try:
        return {path: _sha256(path) for path in paths}
    except OSError as error:
        raise InputError(f"--under-test: cannot hash {error.filename}: {error.strerror}") from None


def combined(hashes: Mapping[Path, str]) -> str:
    """One file's own hash, as `sha256sum` gives it. Of several, the hash of that tool's list."""
    if len(hashes) == 1:
        return next(iter(hashes.values()))
    listing = "".join(f"{sha256}  {path.name}\n" for path, sha256 in hashes.items())
    return hashlib.sha256(os.fsencode(listing)).hexdigest()


def changed_file(hashes: Mapping[Path, str]) -> Path | None:
    changed = (path for path in hashes if not path.is_file() or _sha256(path) != hashes[path])
    return next(changed, None)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _file_names(word: str, folder: Path) -> list[str]:
    """The word itself, the value of `--key=value`, or the words of a line for `sh -c`."""
    for names in ([word], [word.partition("=")[2]], word.split()):
        # Path.is_file raises on a name that is too long.
        if found := [name for name in names if os.path.isfile(folder / name)]:  # noqa: PTH113
            return found
    return []


def _package_files(name: str, folder: Path) -> list[Path]:
    spec = PathFinder.find_spec(name, [str(folder)]) or importlib.util.find_spec(name)
    return _code_in(spec.submodule_search_locations or [spec.origin or ""]) if spec else []


def _code_in(places: Iterable[str]) -> list[Path]:
    files = (path for place in places if place for path in _files_in(Path(place)))
    return [path for path in files if path.suffix in _CODE_SUFFIXES]


def _files_in(place: Path) -> Iterator[Path]:
    if place.is_file():
        yield place
    elif place.is_dir():
        for path in sorted(place.rglob("*")):
            parts = path.relative_to(place).parts
            if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in parts):
                yield path
