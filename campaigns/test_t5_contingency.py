"""T.5: contingencies that break off Science."""

import pytest

from campaigns.plugin import Cell, Flight, report_guidance
from nav import Mode


@pytest.mark.scenario("T.5.1")
def test_escape(cell: Cell, flight: Flight) -> None:
    """Navigation goes on through an escape from Science."""
    events = flight.events
    assert events.observations
    assert events.mode_changes[Mode.SCIENCE, Mode.ESCAPE] > 0
    cell.judge(flight.findings)
    report_guidance(cell, events)


@pytest.mark.scenario("T.5.2")
def test_safe_mode(cell: Cell, flight: Flight) -> None:
    """Navigation goes on through a safe mode, with no thrust and gaps in crosslink and attitude."""
    events = flight.events
    assert events.observations
    assert events.mode_changes[Mode.SCIENCE, Mode.SAFE] > 0
    assert events.safe_mode_burns == 0
    assert events.lost_epochs("crosslink") > 0
    assert events.lost_epochs("attitude") > 0
    cell.judge(flight.findings)
    report_guidance(cell, events)
