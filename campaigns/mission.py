"""The VISORS set that comes with navrvm, in a wheel or in a checkout."""

from collections.abc import Mapping
from pathlib import Path

from verification import load_requirements

__all__ = ["mission_parameters"]

_PACKAGE = Path(__file__).parent


def bundled_folder() -> Path:
    """Where `requirements/` and the pytest settings are. A wheel has them inside this package."""
    return _PACKAGE if (_PACKAGE / "requirements").is_dir() else _PACKAGE.parent


def mission_parameters() -> Mapping[str, float]:
    """In SI units, for commands that work without a requirements folder."""
    return load_requirements(bundled_folder() / "requirements").values
