"""New projects: the small one in `template/`, and what every one gets."""

import json
from collections.abc import Mapping
from pathlib import Path

from verification.atomic import write_atomically
from verification.errors import InputError, raise_problems
from verification.requirements.schema import requirements_schema
from verification.runs.discovery import SETTINGS_FILES

_TEMPLATE = Path(__file__).with_name("template")
_SCHEMA_FILE = "requirements.schema.json"
_IGNORED = "__pycache__/\n.pytest_cache/\nreports/*\n!reports/baseline.json\n"
# A repository may have these already, and the project works without ours.
_OPTIONAL = ("README.md", ".gitignore", ".pre-commit-config.yaml")


def starter_files() -> dict[str, str]:
    """Text by path in the project. The suffix keeps tools from taking templates for our code."""
    return {
        path.relative_to(_TEMPLATE).with_suffix("").as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(_TEMPLATE.rglob("*.in"))
    }


def write_project(folder: Path, files: Mapping[str, str]) -> int:
    """Write all of the files or none, with the schema for editors, and return how many."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    schema = json.dumps(requirements_schema(), indent=2) + "\n"
    contents = {
        name: _comment(name.count("/")) + text if name.startswith("requirements/") else text
        for name, text in {**files, _SCHEMA_FILE: schema, ".gitignore": _IGNORED}.items()
        if not (name in _OPTIONAL and (folder / name).exists())
    }
    raise_problems(_conflicts(folder, contents))
    for name, text in contents.items():
        write_atomically(folder / name, text)
    return len(contents)


def schema_comment(requirements: Path) -> str:
    """The line that points an editor at the schema, for a new file in a project that has it."""
    return _comment(1) if (requirements.absolute().parent / _SCHEMA_FILE).is_file() else ""


def _comment(depth: int) -> str:
    return f"# yaml-language-server: $schema={'../' * depth}{_SCHEMA_FILE}\n"


def _conflicts(folder: Path, contents: Mapping[str, str]) -> list[str]:
    paths = [folder / name for name in contents]
    taken = [path for path in paths if path.exists() or path.is_symlink()]
    taken += [path.parent for path in paths if path.parent.is_file()]
    problems = [f"{path}: exists, and would be overwritten" for path in taken]
    for path in (folder / name for name in SETTINGS_FILES if name not in contents):
        if path.is_file() and (
            b"pytest]" in (text := path.read_bytes()) or b"[tool.pytest" in text
        ):
            problems.append(f"{path}: has pytest settings; set rvm_requirements there instead")
    return problems
