"""A project's files, named and hashed so that another machine comes to the same answer.

A location is a path or glob under the project's root, or `package:NAME/...` for one inside an
importable package, wherever that is installed.
"""

import contextlib
import fnmatch
import glob
import hashlib
import importlib.util
import os
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

from verification.errors import InputError
from verification.inputs.text import read_text
from verification.inputs.units import has_common_unit, in_si, parse_quantity
from verification.inputs.yaml_node import YamlNode
from verification.inputs.yaml_reader import MOST_BYTES, compose
from verification.requirements.files import yaml_files
from verification.requirements.specification import Specification
from verification.runs.model import Layout
from verification.runs.store import RUN_FILE, UNFINISHED_MARKER
from verification.runs.tracked import SOURCE_SUFFIXES, tracked_files

PACKAGE = "package:"
_NOT_SOURCE_FOLDERS = frozenset(("pyvenv.cfg", "conda-meta", RUN_FILE, UNFINISHED_MARKER))
_HAS_TESTS = re.compile(rb"\bdef test|\bverifies\b")
_IMPORT = re.compile(
    rb"^[ \t]*(?:from[ \t]+[\w.]+[ \t]+)?import\b[ \t]*(?:\([^)]*|.*)|\bimport_module\(.*"
    rb"|^pytest_plugins\b[^])]*",
    re.MULTILINE,
)
_LARGEST_TEXT = 2**26


def resolve(location: str, root: Path) -> Path | None:
    """The path of a location; None if it names a package that is not installed."""
    if not location.startswith(PACKAGE):
        return root / location
    name, _, rest = location.removeprefix(PACKAGE).partition("/")
    top, *subpackages = name.split(".")
    # Asking for a dotted name would import its parents.
    spec = importlib.util.find_spec(top) if top.isidentifier() else None
    if spec is None:
        return None
    places = spec.submodule_search_locations or [spec.origin or ""]
    return Path(os.path.normpath(Path(next(iter(places)), *subpackages, rest)))


def package_location(path: Path) -> str | None:
    """`path` as `package:NAME/...`, if it lies in a package that is importable from there."""
    for folder in (path, *path.parents):
        if (folder / "__init__.py").is_file() and resolve(PACKAGE + folder.name, path) == folder:
            return PACKAGE + path.relative_to(folder.parent).as_posix()
    return None


class Project:
    def __init__(self, root: Path, layout: Layout) -> None:
        self.root = root
        self.layout = layout
        self._digests: dict[str, str | None] = {}
        self._tracked: list[str] | None = None

    def location_of(self, path: Path) -> str:
        if path.is_relative_to(self.root):
            return path.relative_to(self.root).as_posix()
        return package_location(path) or Path(os.path.relpath(path, self.root)).as_posix()

    @cached_property
    def test_files(self) -> list[str]:
        """The test modules that a plain `pytest` would look at."""
        return [self.location_of(path) for path in self._test_tree if self.is_test_file(path)]

    def is_test_file(self, path: Path) -> bool:
        return path.suffix == ".py" and any(map(path.match, self.layout.test_patterns))

    def code_files(self, specification: Specification) -> list[str]:
        """The code under test, and what tests share: each `conftest.py`, and imported modules."""
        paths = [path for path in self._test_tree if path.name == "conftest.py"]
        names = [self.location_of(path) for path in (*paths, self.root / "conftest.py")]
        names += [name for location in self.layout.code for name in self.files_at(location)]
        if self.layout.rules > 1:
            names += [] if self.layout.code else self.tracked_files(specification)
            return names + self._shared_test_files(names)
        return names + [
            self.location_of(path)
            for path in (
                [] if self.layout.code else self._walk(self.root, self.layout.skipped_folders)
            )
            if path.suffix in SOURCE_SUFFIXES and not self.is_test_file(path)
        ]

    def tracked_files(self, specification: Specification) -> list[str]:
        """What git would track, less what has rules of its own: requirements and test modules."""
        if self._tracked is None:
            commands = [suite.command for suite in specification.suites.values()]
            own = {self.location_of(path) for path in self._requirement_files(specification)}
            own.update(self.test_files)
            own.update(self.layout.outputs)
            folders = tuple(name for name in self.layout.outputs if name.endswith("/"))
            names = map(self.location_of, tracked_files(self.root, commands))
            self._tracked = [n for n in names if not (n in own or n.startswith(folders))]
        return self._tracked

    def files_at(self, location: str) -> list[str]:
        paths = self._matching(location, skipped=())
        if not location.startswith(PACKAGE):
            return [self.location_of(path) for path in paths]
        package = location.partition("/")[0]
        base = resolve(package, self.root) or self.root
        return [Path(package, os.path.relpath(path, base)).as_posix() for path in paths]

    def digests(self, locations: Iterable[str]) -> dict[str, str]:
        """A hash for each file that exists, as it was when it was first asked for."""
        names = sorted(set(locations))
        for name in names:
            if name not in self._digests:
                path = resolve(name, self.root)
                self._digests[name] = digest_of(path) if path and path.is_file() else None
        return {name: digest for name in names if (digest := self._digests[name])}

    def _requirement_files(self, specification: Specification) -> list[Path]:
        paths = [Path(os.path.abspath(path)) for path in specification.files]  # noqa: PTH100
        usual = resolve(self.layout.requirements, self.root) if self.layout.requirements else None
        if usual and usual.resolve() != specification.folder.resolve():
            with contextlib.suppress(InputError):
                paths += yaml_files(usual)
        return paths

    def _shared_test_files(self, code: Iterable[str]) -> list[str]:
        """Modules that are named like tests, but hold none, or that another module imports."""
        tests = set(self.test_files)
        shared, imported = set(), set()
        for name in tests.union(name for name in code if name.endswith(".py")):
            path = resolve(name, self.root)
            source = path.read_bytes() if path and os.access(path, os.R_OK) else b""
            imported.update(re.findall(rb"\w+", b" ".join(_IMPORT.findall(source))))
            if name in tests and not _HAS_TESTS.search(source):
                shared.add(name)
        return sorted(shared.union(n for n in tests if os.fsencode(Path(n).stem) in imported))

    @cached_property
    def _test_tree(self) -> list[Path]:
        skipped = self.layout.skipped_folders
        folders = self.layout.test_folders or (".",)
        return [path for folder in folders for path in self._matching(folder, skipped)]

    def _matching(self, location: str, skipped: tuple[str, ...]) -> list[Path]:
        head, _, pattern = location.partition("/")
        base = resolve(head, self.root) if head.startswith(PACKAGE) else self.root
        if base is None:
            return []
        pattern = pattern if head.startswith(PACKAGE) else location
        # Path.glob refuses absolute patterns and `..`.
        matches = glob.glob(pattern, root_dir=base, recursive=True) if pattern else [""]  # noqa: PTH207
        paths = (Path(os.path.normpath(base / match)) for match in sorted(matches))
        return [file for path in paths for file in self._walk(path, skipped)]

    def _walk(self, start: Path, skipped: tuple[str, ...]) -> Iterator[Path]:
        if start.is_file() and "__pycache__" not in start.parts:
            yield start
        seen = set()
        for folder, folders, files in os.walk(start, followlinks=True):
            real = os.path.realpath(folder)
            foreign = folder != str(start) and not _NOT_SOURCE_FOLDERS.isdisjoint(files + folders)
            if real in seen or Path(folder).name == "__pycache__":
                folders.clear()
                continue
            seen.add(real)
            if foreign and not any(self.is_test_file(Path(name)) for name in files):
                folders.clear()
                continue
            folders[:] = sorted(
                name
                for name in folders
                if not any(fnmatch.fnmatch(name, pattern) for pattern in (".*", *skipped))
            )
            yield from (Path(folder, name) for name in sorted(files) if not name.startswith("."))


def digest_of(path: Path) -> str:
    if not os.access(path, os.R_OK):
        return "unreadable"
    if path.stat().st_size > _LARGEST_TEXT:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    content = path.read_bytes()
    if path.suffix.lower() in (".yaml", ".yml"):
        with contextlib.suppress(InputError):
            problems: list[str] = []
            meaning = _meaning(compose(read_text(path, MOST_BYTES), "", problems))
            content = content if problems else ascii(meaning).encode()
    elif b"\0" not in content:
        # Git changes line ends between systems.
        content = content.replace(b"\r\n", b"\n")
    return hashlib.sha256(content).hexdigest()[:16]


def _meaning(node: YamlNode) -> object:
    """What YAML says, without its layout, comments, key order and choice of units."""
    if isinstance(node.content, dict):
        return {key: _meaning(node.content[key]) for key in sorted(node.content)}
    if isinstance(node.content, list):
        return [_meaning(item) for item in node.content]
    if node.content is None:
        return None
    # A bare number stays as written, since it may be an id or a long seed.
    if has_common_unit(node.content):
        with contextlib.suppress(ValueError):
            quantity = parse_quantity(node.content)
            return in_si(quantity.value, quantity.unit)
    return " ".join(node.content.split())
