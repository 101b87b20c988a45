"""T.7.3 and T.7.4: measurements that were made in orbit, replayed."""

import pytest

from campaigns.plugin import Cell, Recordings, Trial


@pytest.mark.scenario("T.7.3")
def test_flight_replay(cell: Cell, recordings: Recordings) -> None:
    """Single-frequency and forward only, with bad packets among the good, against the orbit."""
    recordings.judge(cell, Trial.NOMINAL)


@pytest.mark.scenario("T.7.4")
def test_flight_replay_of_a_pair(cell: Cell, recordings: Recordings) -> None:
    """Both instances, through their crosslink, against the difference of two reference orbits."""
    recordings.judge(cell, Trial.NOMINAL)
