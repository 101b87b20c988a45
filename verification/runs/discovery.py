"""Finding a project's root and requirements outside pytest, from pytest's own settings."""

import configparser
import contextlib
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verification.errors import InputError
from verification.inputs.text import read_text
from verification.requirements.loader import load_requirements
from verification.requirements.specification import Specification
from verification.runs.model import Layout, Run
from verification.runs.project import resolve

SETTING = "rvm_requirements"
# In the order that pytest tries them.
_SECTIONS = {
    "pytest.toml": ["pytest"],
    ".pytest.toml": ["pytest"],
    "pytest.ini": ["pytest"],
    ".pytest.ini": ["pytest"],
    "pyproject.toml": ["tool.pytest.ini_options", "tool.pytest"],
    "tox.ini": ["pytest"],
    "setup.cfg": ["tool:pytest"],
}
SETTINGS_FILES = tuple(_SECTIONS)


@dataclass(frozen=True)
class Today:
    """The project that runs are judged against."""

    root: Path
    specification: Specification


def configured_requirements(start: Path) -> tuple[Path, Path] | None:
    """The root and requirements folder of the nearest project at or above `start`."""
    for folder in (start.absolute(), *start.absolute().parents):
        for name, sections in _SECTIONS.items():
            setting = _read_setting(folder / name, sections) if (folder / name).is_file() else ""
            if setting:
                requirements = resolve(setting, folder)
                if requirements is None:
                    raise InputError(f"{folder / name}: {SETTING}: {setting} is not installed")
                return folder, requirements
    return None


def projects_below(folder: Path) -> list[Path]:
    """The subfolders that are the roots of projects."""
    found = []
    for child in sorted(folder.iterdir()):
        with contextlib.suppress(InputError, OSError):
            if any((child / name).is_file() for name in _SECTIONS) and configured_requirements(
                child
            ):
                found.append(child)
    return found


def find_today(
    runs: Sequence[Run],
    places: Sequence[Path],
    project: Path | None = None,
    requirements: Path | None = None,
) -> Today | None:
    """Find the project that `runs`, read from `places`, belong to.

    Unless `project` names it, it is the first that shares a requirement with them, of: the one
    around the current folder, one around a run, and the installed package that they name.
    """
    if project is not None and not project.is_dir():
        raise InputError(f"{project}: is not a folder")
    layouts = [session.layout for run in runs for session in run.sessions] or [Layout()]
    ids = {requirement.id for run in runs for requirement in run.requirements}
    first = None
    for root, folder in _candidates(layouts[-1], places, project):
        today = Today(root, load_requirements(requirements or folder))
        if project or not ids or not ids.isdisjoint(today.specification.requirements):
            return today
        first = first or today
    if first is None and requirements is not None:
        return Today((project or Path.cwd()).absolute(), load_requirements(requirements))
    if first is None and project is not None:
        raise InputError(f"{project}: no pytest setting `{SETTING}` here; give --requirements")
    return first if requirements else None


def _candidates(
    layout: Layout, places: Sequence[Path], project: Path | None
) -> Iterator[tuple[Path, Path]]:
    for start in [project] if project else [Path.cwd(), *places]:
        if found := configured_requirements(start):
            yield found
    roots = [project] if project else [layout.root and resolve(layout.root, Path.cwd()), Path.cwd()]
    for root in roots:
        folder = resolve(layout.requirements, root) if root and layout.requirements else None
        if root and folder and folder.is_dir():
            yield root.absolute(), folder


def _read_setting(path: Path, sections: Sequence[str]) -> str:
    text = read_text(path, 2**24)
    if SETTING not in text:
        return ""
    try:
        if path.suffix != ".toml":
            parser = configparser.ConfigParser(interpolation=None, strict=False)
            parser.read_string(text, str(path))
            return parser.get(sections[0], SETTING, fallback="").strip()
        document = tomllib.loads(text)
    except (configparser.Error, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: {error}") from None
    for section in sections:
        table: Any = document
        for key in section.split("."):
            table = table.get(key, {})
        if SETTING in table:
            return str(table[SETTING])
    return ""
