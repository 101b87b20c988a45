"""A project that asks for navrvm, but has a package named `verification` of its own."""

import importlib.util
import re
import sys
from pathlib import Path

_NAME = "verification"
_OURS = Path(__file__).resolve().parents[1] / _NAME
_SYMPTOM = re.compile(rf"No module named '{_NAME}\.|cannot import name '\w+' from '{_NAME}'")


def clash_on_path() -> str:
    """The message, if importing the name would not give navrvm's package."""
    loaded = sys.modules.get(_NAME)
    spec = loaded.__spec__ if loaded else importlib.util.find_spec(_NAME)
    places = (
        [Path(each) for each in (spec.submodule_search_locations or [spec.origin or ""])]
        if spec
        else []
    )
    return _message(places[0]) if places and places[0].resolve() != _OURS else ""


def clash_behind(error: str, module: Path, root: Path) -> str:
    """The message, if a test module failed because navrvm's package hid the project's."""
    if _SYMPTOM.search(error):
        for folder in (each for each in module.parents if each.is_relative_to(root)):
            for own in (folder / _NAME, folder / f"{_NAME}.py"):
                if own.exists() and own.resolve() != _OURS:
                    return _message(own)
    return ""


def _message(own: Path) -> str:
    return (
        f"{own} clashes with navrvm's own package `{_NAME}`. To use navrvm here, rename it or move "
        "it into another package; to run pytest without navrvm, remove rvm_requirements and --rvm"
    )
