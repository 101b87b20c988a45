"""The VISORS set, or another mission's, as a project of the user's own.

Another mission has VISORS's tests and requirements, with its own numbers, matrix and scenarios.
"""

import re
from pathlib import Path

import yaml

from campaigns.mission import bundled_folder

_PACKAGE = Path(__file__).parent
_MISSIONS = _PACKAGE / "missions"
_SHARED = ("functions.yaml", "interfaces.yaml", "performance.yaml")
_OF_THE_TELESCOPE = "R3.4"  # the one requirement that only VISORS has
# A criterion that applies only in scenarios which the other missions do not have.
_OF_ONE_SCENARIO = r"^ {6}\w+:\n(?: {8}.*\n)*? {8}only_in:.*\n(?: {8}.*\n)*"
EXAMPLES = ("visors", *sorted(path.name for path in _MISSIONS.iterdir() if path.is_dir()))
_SETTINGS = """\
[pytest]
testpaths = tests
addopts = --strict-markers --import-mode=importlib
rvm_requirements = requirements
rvm_code = package:nav package:campaigns/**/*.py
"""
_README = """\
# {title}

Requirements, scenarios and navrvm's campaigns, to be made into your mission's.

    navrvm verify -m T.4.7     # one short scenario; without -m, all of them
    navrvm gate reports/latest --baseline reports/baseline.json --accept
    navrvm package reports/latest --out reports/review

| Path | Holds |
|---|---|
| `requirements/` | The requirements and the matrix. The mission's numbers are in `mission.yaml` |
| `scenarios/` | What is flown. These files take the place of navrvm's own |
| `tests/` | One module for each campaign. The matrix says which of them run |
"""


def example_files(name: str) -> dict[str, str]:
    """Text by path in the project. The testbed and `nav` stay in the installed package."""
    requirements = _texts(bundled_folder(), "requirements/*.yaml")
    scenarios = _texts(_PACKAGE, "scenarios/*.yaml")
    if name == "visors":
        scenarios |= _texts(_PACKAGE / "studies" / "falsify", "envelope.yaml")
    else:
        requirements = _requirements(_MISSIONS / name, requirements)
        scenarios = _texts(_MISSIONS / name, "scenarios/*.yaml")
    tests = _texts(_PACKAGE, "conftest.py") | _texts(_PACKAGE, "test_*.py")
    title = yaml.safe_load(requirements["requirements/mission.yaml"])["title"]
    return {
        "README.md": _README.format(title=title),
        "pytest.ini": _SETTINGS,
        **requirements,
        **scenarios,
        **{f"tests/{path}": text for path, text in tests.items()},
    }


def _texts(folder: Path, pattern: str) -> dict[str, str]:
    return {
        path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(folder.glob(pattern))
    }


def _requirements(mission: Path, visors: dict[str, str]) -> dict[str, str]:
    entry = rf"^  - id: {re.escape(_OF_THE_TELESCOPE)}\n(?:(?:    .*)?\n)*"
    shared = {
        path: re.sub(f"{entry}|{_OF_ONE_SCENARIO}", "", text, flags=re.MULTILINE)
        for path, text in visors.items()
        if Path(path).name in _SHARED
    }
    files = shared | _texts(mission, "requirements/*.yaml")
    path = "requirements/mission.yaml"
    own = yaml.safe_load(files[path])["parameters"]
    rest = {
        name: parameter
        for name, parameter in yaml.safe_load(visors[path])["parameters"].items()
        if name not in own
    }
    lines = yaml.safe_dump(
        rest, sort_keys=False, default_flow_style=None, allow_unicode=True, width=1000
    ).splitlines(keepends=True)
    files[path] += "\n  # As for VISORS\n" + "".join(f"  {line}" for line in lines)
    return files
