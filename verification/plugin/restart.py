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

from verification.errors import InputError

_OWN_OPTIONS = ("--rvm", "--rvm-requirements")


def corrected_arguments(
    config: pytest.Config, unknown_options: Collection[str]
) -> list[str] | None:
    """The arguments to start again with, or None if pytest was not misled."""
    words, here = list(config.invocation_params.args), config.invocation_params.dir
    misled = False
    for index in reversed(range(len(words) - 1)):
        option, path = words[index], here / words[index + 1]
        is_stranger = option in unknown_options and option.startswith("--") and "=" not in option
        # Path.exists raises on a word that is too long for a path.
        exists = os.path.exists(str(path).partition("::")[0])  # noqa: PTH110
        if not (is_stranger or (option in _OWN_OPTIONS and exists)):
            continue
        if not exists:
            if words[index + 1].startswith("-") or "--pyargs" in words or not _is_our_project(here):
                continue
            misled = True
        elif not is_stranger:
            misled |= config.inipath is None or not path.resolve().is_relative_to(here)
        elif "::" not in words[index + 1] and not _holds_python(path) and _is_our_project(here):
            misled = True
        else:
            continue
        words[index : index + 2] = [f"{option}={words[index + 1]}"]
    return words if misled else None


def _holds_python(path: Path) -> bool:
    """If so, it may well be a test path, after an option that takes no value."""
    return path.suffix == ".py" or any(path.rglob("*.py"))


def _is_our_project(folder: Path) -> bool:
    from verification.runs.discovery import configured_requirements

    try:
        return configured_requirements(folder) is not None
    except InputError:
        return False
