"""T.1: numerical built-in tests."""

import pytest

from campaigns.plugin import Cell, Findings


@pytest.mark.scenario("T.1.1")
def test_built_in(cell: Cell, built_in: Findings) -> None:
    """Navigation's conversions and derivatives agree with independent references, and its
    numerical parts handle ill-conditioned input."""
    cell.judge(built_in)
