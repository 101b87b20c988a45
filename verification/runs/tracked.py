"""The files of a project that git would track, apart from run outputs, baselines and prose.

git itself is not asked, so the answer is the same in an unpacked archive, and judging a run
executes nothing.
"""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from pathspec import GitIgnoreSpec

from verification.runs.store import RUN_FILE, UNFINISHED_MARKER, is_run_file

OUTPUT_MARKER = ".navrvm-output"
SOURCE_SUFFIXES = frozenset(
    (".py", ".pyx", ".c", ".h", ".cc", ".cpp", ".hpp", ".rs", ".f90", ".adb", ".ads", ".m", ".jl")
)
_PROSE = re.compile(
    r".*\.(md|markdown|rst|adoc|pdf|docx?|odt)"
    r"|(readme|licen[cs]e|copying|notice|authors|changelog)(\.txt)?",
    re.IGNORECASE,
)
# What tools and editors leave behind, which people ignore once for all of their projects.
_LITTER = re.compile(
    r"\.(git|hg|svn|idea|vscode|hypothesis|ipynb_checkpoints|DS_Store|coverage(\..*)?|.*_cache)"
    r"|__pycache__|Thumbs\.db|.*\.(pyc|egg-info|gcda)|\..*\.(sw[a-p]|tmp)|.*~|(~\$|\.~lock\.).*"
)
_ENVIRONMENTS = frozenset(("pyvenv.cfg", "conda-meta", "CACHEDIR.TAG"))
_OUTPUTS = frozenset((RUN_FILE, UNFINISHED_MARKER, OUTPUT_MARKER, "CMakeCache.txt"))
_JUNIT = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->)*+<testsuites?[\s>/]", re.DOTALL)
_LARGEST_BASELINE = 2**28

_Rules = Sequence[tuple[int, GitIgnoreSpec]]
"""Ignore files from the outermost in, each with the length of its folder's path."""


def tracked_files(root: Path, commands: Collection[str] = ()) -> list[Path]:
    paths = _walk(root, root, _rules_above(root), set())
    return [path for path in paths if counts_as_code(path, commands)]


def counts_as_code(path: Path, commands: Collection[str] = ()) -> bool:
    """A JUnit file is a run's output, unless one of the suites' `commands` names it."""
    if _PROSE.fullmatch(path.name) or is_run_file(path) or _is_baseline(path):
        return False
    return not _is_junit(path) or any(path.name in command for command in commands)


def is_ignored(path: Path, root: Path) -> bool:
    """Whether git would pass over a file under `root`, which need not exist."""
    rules = _rules_above(root)
    for folder in reversed([each for each in path.parents if each.is_relative_to(root)]):
        rules = [*rules, *_rules_in(folder)]
    return _matches(rules, path.as_posix())


def _walk(folder: Path, root: Path, rules: _Rules, seen: set[str]) -> Iterator[Path]:
    if (real := os.path.realpath(folder)) in seen or not os.access(folder, os.R_OK | os.X_OK):
        return
    seen.add(real)
    entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    if folder != root and _is_made_by_tools(folder, root, [entry.name for entry in entries]):
        return
    rules = [*rules, *_rules_in(folder)]
    for entry in entries:
        path = folder / entry.name
        if _LITTER.fullmatch(entry.name):
            continue
        if entry.is_file():
            if not _matches(rules, path.as_posix()):
                yield path
        elif entry.is_dir() and not _matches(rules, f"{path.as_posix()}/"):
            leads_up = entry.is_symlink() and root.resolve().is_relative_to(path.resolve())
            yield from () if leads_up else _walk(path, root, rules, seen)


def _is_made_by_tools(folder: Path, root: Path, names: list[str]) -> bool:
    if not _ENVIRONMENTS.isdisjoint(names):
        return True
    is_output = folder == root / "reports" or not _OUTPUTS.isdisjoint(names)
    return is_output and not any(
        Path(name).suffix in SOURCE_SUFFIXES or name == "CMakeLists.txt" for name in names
    )


def _rules_above(root: Path) -> _Rules:
    rules: list[tuple[int, GitIgnoreSpec]] = []
    for folder in (root, *root.parents):
        if folder != root:
            rules[:0] = _rules_in(folder)
        if (folder / ".git").exists():
            rules[:0] = _rules_in(folder, ".git/info/exclude")
            # A project in an ignored folder is no part of the repository around it.
            return [] if folder != root and _matches(rules, f"{root.as_posix()}/") else rules
    return []


def _rules_in(folder: Path, name: str = ".gitignore") -> _Rules:
    if not (folder / name).is_file():
        return []
    lines = (folder / name).read_text("utf-8-sig", errors="replace").splitlines()
    start = len(folder.as_posix().rstrip("/")) + 1
    return [(start, GitIgnoreSpec.from_lines(filter(_is_pattern, lines)))]


def _is_pattern(line: str) -> bool:
    """git passes over a line that is none."""
    try:
        GitIgnoreSpec.from_lines([line])
    except (ValueError, re.error):
        return False
    return True


def _matches(rules: _Rules, path: str) -> bool:
    for start, patterns in reversed(rules):
        if (ignored := patterns.check_file(path[start:]).include) is not None:
            return ignored
    return False


def _is_baseline(path: Path) -> bool:
    if path.suffix != ".json" or not os.access(path, os.R_OK):
        return False
    content = path.read_bytes() if path.stat().st_size <= _LARGEST_BASELINE else b""
    return all(key in content for key in (b'"format"', b'"requirements"', b'"cells"', b'"verdict"'))


def _is_junit(path: Path) -> bool:
    if path.suffix.lower() != ".xml" or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        # Without its mark and its zeros, UTF-16 reads as ASCII does.
        return bool(
            _JUNIT.match(file.read(2000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff"))
        )
