"""T.2: initialisation and interfacing."""

from pathlib import Path

import pytest

from campaigns.plugin import BenchCells, Cell, Flight, Item


@pytest.mark.scenario("T.2.1")
def test_cold_start(cell: Cell, bench: BenchCells, data_folder: Path | None) -> None:
    """The receivers know neither the time nor any satellite, and learn of them one by one."""
    run = bench.started(cell, cold=True)
    bench.judge(cell, run, *bench.recorded_cold_start(cell, data_folder))


@pytest.mark.scenario("T.2.2")
def test_warm_start(cell: Cell, bench: BenchCells) -> None:
    """The receivers have an almanac and the rough time, but no ephemerides."""
    bench.judge(cell, bench.started(cell, cold=False))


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
