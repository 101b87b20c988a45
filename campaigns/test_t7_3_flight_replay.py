"""T.7.3: one spacecraft's own measurements, replayed."""

import pytest

from campaigns.plugin import Cell, Recordings, Trial


@pytest.mark.scenario("T.7.3")
def test_flight_replay(cell: Cell, recordings: Recordings) -> None:
    """Single-frequency and forward only, with bad packets among the good, against the orbit."""
    recordings.judge(cell, Trial.NOMINAL)
