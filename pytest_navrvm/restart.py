"""Recovering when pytest takes the DIR of `--rvm DIR` for a test path.

pytest looks for its settings and its first conftest.py files before it knows the options of
plugins, near every argument that exists as a path. So a second run into a folder outside the
project would find no settings, and `--data DIR` would hide the conftest.py that defines it.
Any value of an unknown option, as in `--seed 3`, also keeps it from looking in `testpaths`.
Written as `--rvm=DIR`, the same arguments mislead nobody.
"""

import os
from collections.abc import Collection
from pathlib import Path

import pytest

_SETTINGS_FILES = (
    *("pytest.toml", ".pytest.toml", "pytest.ini", ".pytest.ini"),
    *("pyproject.toml", "tox.ini", "setup.cfg"),
)
_OWN_OPTIONS = ("--rvm", "--rvm-requirements")


def corrected_arguments(
    config: pytest.Config, unknown_options: Collection[str]
) -> list[str] | None:
    """The arguments to start again with, or None if pytest was not misled."""
    words, here = list(config.invocation_params.args), config.invocation_params.dir
    misled = False
    for index in reversed(range(len(words) - 1)):
        option, value = words[index : index + 2]
        if value.startswith("-"):
            continue
        if option in _OWN_OPTIONS:
            misled |= _leads_elsewhere(config, here / value)
        elif (
            option in unknown_options
            and option.startswith("--")
            and "=" not in option
            and "--pyargs" not in words
            and not _may_be_tests(here, value)
            and _is_our_project(here)
        ):
            misled = True
        else:
            continue
        words[index : index + 2] = [f"{option}={value}"]
    return words if misled else None


def _leads_elsewhere(config: pytest.Config, path: Path) -> bool:
    """Even a folder that does not exist yet will, by the time that xdist's workers start."""
    here = config.invocation_params.dir
    found_nearby = config.inipath is not None and here.is_relative_to(config.inipath.parent)
    return not (found_nearby and path.resolve().is_relative_to(here.resolve()))


def _may_be_tests(here: Path, word: str) -> bool:
    """If so, it may well follow an option that takes no value."""
    path = here / word.partition("::")[0]
    # Path.exists raises on a word that is too long for a path.
    return os.path.exists(path) and (path.suffix == ".py" or any(path.rglob("*.py")))  # noqa: PTH110


def _is_our_project(folder: Path) -> bool:
    files = (each / name for each in (folder, *folder.parents) for name in _SETTINGS_FILES)
    readable = (file for file in files if os.access(file, os.R_OK) and file.is_file())
    return any(b"rvm_requirements" in file.read_bytes() for file in readable)
