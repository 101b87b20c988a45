"""T.8: two receivers under the live sky, recorded earlier or captured on the bench."""

import pytest

from campaigns.plugin import BenchCells, Cell, Recordings, Trial

_TRIALS = {"R2.6": Trial.OUTAGE, "R2.9": Trial.SLIPS, "R3.6": Trial.LEVER_ARM, "R3.8": Trial.NOISE}


@pytest.mark.scenario("T.8.1")
def test_by_day(cell: Cell, recordings: Recordings, bench: BenchCells) -> None:
    """Each daytime pair against its reference, with the fault that the requirement is about."""
    bench.sky(cell, recordings).judge(cell, _TRIALS.get(cell.requirement, Trial.NOMINAL))


@pytest.mark.scenario("T.8.2")
def test_by_night(cell: Cell, recordings: Recordings, bench: BenchCells) -> None:
    """Each night-time pair against its reference, with the fault that the requirement is about."""
    bench.sky(cell, recordings).judge(cell, _TRIALS.get(cell.requirement, Trial.NOMINAL))
