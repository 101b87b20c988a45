"""Hooks for a project's conftest.py. They are called only with `--rvm`, and in one process."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from verification.plugin.provenance import ProvenanceNotes


@pytest.hookspec
def pytest_rvm_scenario_files(config: pytest.Config, scenario: str) -> Sequence[Path] | None:
    """Return the files that define a scenario. A change in them makes its evidence stale."""


@pytest.hookspec
def pytest_rvm_provenance(config: pytest.Config, provenance: ProvenanceNotes) -> None:
    """Add to the run's provenance, once the tests have run."""
