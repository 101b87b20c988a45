"""The VISORS set that comes with navrvm, in a wheel or in a checkout."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nav
from verification import Specification, load_requirements
from verification.runs.discovery import configured_requirements

__all__ = ["mission_parameters"]

_PACKAGE = Path(__file__).parent
SCREENS = {"cn0_floor": "cn0_floor", "ephemeris_max_age": "ephemeris_age"}  # setting: parameter


def bundled_folder() -> Path:
    """Where `requirements/` and the pytest settings are. A wheel has them inside this package."""
    return _PACKAGE if (_PACKAGE / "requirements").is_dir() else _PACKAGE.parent


def mission_parameters() -> Mapping[str, float]:
    """In SI units, for commands that work without a requirements folder."""
    return load_requirements(bundled_folder() / "requirements").values


def screen_settings(parameters: Mapping[str, float]) -> dict[str, Any]:
    """Navigation's screens, set to the mission's thresholds."""
    return {setting: parameters[parameter] for setting, parameter in SCREENS.items()}


def mission_overrides(parameters: Mapping[str, float]) -> dict[str, str | float]:
    """The same as scenario overrides, where they differ from navigation's defaults."""
    defaults = nav.Settings()
    return {
        f"navigation.settings.{setting}": value
        for setting, value in screen_settings(parameters).items()
        if value != getattr(defaults, setting)
    }


def specification_with(scenario: str) -> Specification:
    """The requirements of the project around the current folder, if its matrix has the scenario.

    Otherwise they are the bundled ones.
    """
    if project := configured_requirements(Path.cwd()):
        specification = load_requirements(project[1])
        if scenario in specification.scenarios:
            return specification
    return load_requirements(bundled_folder() / "requirements")
