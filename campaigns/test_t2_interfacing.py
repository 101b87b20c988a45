"""T.2: initialisation and interfacing."""

import pytest

from campaigns.flights import Flight
from campaigns.harness import Cell
from campaigns.testbed import Item


@pytest.mark.scenario("T.2.3")
def test_sample_packets(cell: Cell, flight: Flight) -> None:
    """Attitude, manoeuvre, crosslink and telecommand packets are taken in, and bad ones are not."""
    events = flight.events
    assert events.burns.keys() == {0, 1}, "both spacecraft must manoeuvre"
    assert events.lost_epochs("rates") > 0
    assert events.injected[Item.CORRUPT_CROSSLINK_FRAME] > 0
    assert events.valid_commands > 0
    assert events.invalid_commands > 0
    cell.judge(flight.findings)
