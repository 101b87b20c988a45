"""T.1: numerical built-in tests."""

import pytest

from campaigns.judging.cell import Cell
from campaigns.software.interface import Software


@pytest.mark.scenario("T.1.1")
def test_built_in(cell: Cell, software: Software) -> None:
    """Navigation's conversions and derivatives agree with independent references, and its
    numerical parts handle ill-conditioned input."""
    from campaigns import built_in  # loads brahe, which merely collecting tests should not

    cell.judge(built_in.findings())
