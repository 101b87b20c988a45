"""The VISORS set as a project of the user's own."""

from pathlib import Path

from campaigns.mission import bundled_folder

_PACKAGE = Path(__file__).parent
_SETTINGS = """\
[pytest]
testpaths = tests
addopts = --strict-markers --import-mode=importlib
rvm_requirements = requirements
rvm_code = package:nav package:campaigns/**/*.py
"""
_README = """\
# VISORS navigation

A copy of navrvm's requirements, scenarios and campaigns, to be made into another mission's.

    navrvm verify -m T.2.3     # one short scenario; without -m, all of them
    navrvm gate reports/latest --baseline reports/baseline.json --accept
    navrvm package reports/latest --out reports/review

| Path | Holds |
|---|---|
| `requirements/` | The requirements and the matrix. The mission's numbers are in `mission.yaml` |
| `scenarios/` | What is flown. These files take the place of navrvm's own |
| `tests/` | One module for each campaign |
"""


def visors_files() -> dict[str, str]:
    """Text by path in the project. The testbed and `nav` stay in the installed package."""
    sources = {
        "requirements": (bundled_folder() / "requirements").glob("*.yaml"),
        "scenarios": (_PACKAGE / "scenarios").glob("*.yaml"),
        "tests": [_PACKAGE / "conftest.py", *_PACKAGE.glob("test_*.py")],
    }
    copies = {
        f"{folder}/{path.name}": path.read_text(encoding="utf-8")
        for folder, paths in sources.items()
        for path in sorted(paths)
    }
    return {"README.md": _README, "pytest.ini": _SETTINGS, **copies}
