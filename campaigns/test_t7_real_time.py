"""T.7.1 and T.7.2: receivers in the loop, in real time."""

import pytest

from campaigns.plugin import BenchCells, Cell, report_guidance

_OBSERVATIONS = 10


@pytest.mark.scenario("T.7.1")
def test_standby(cell: Cell, bench: BenchCells) -> None:
    """A day of free drift through the receivers' bytes, with slips, outages and bad packets."""
    run = bench.run(cell)
    assert not run.flight.events.burns
    bench.judge(cell, run)


@pytest.mark.scenario("T.7.2")
def test_full_campaign(cell: Cell, bench: BenchCells) -> None:
    """Guidance flies on estimates made from the receivers' bytes, and changes hands midway."""
    run = bench.run(cell)
    events = run.flight.events
    if not events.role_switches:
        cell.measure.leave_open("the run had no role switch")
    if not run.flight.scenario.shortened and len(events.observations) < _OBSERVATIONS:
        attempts = len(events.observations)
        cell.measure.leave_open(f"the run had {attempts} of {_OBSERVATIONS} observations")
    bench.judge(cell, run)
    report_guidance(cell, events)
