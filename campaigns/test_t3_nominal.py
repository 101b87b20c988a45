"""T.3: nominal scenarios."""

import pytest

from campaigns.plugin import Cell, Flight, report_guidance
from nav import Mode

_HOUR, _WEEK = 3600, 7 * 86400


@pytest.mark.scenario("T.3.1")
def test_standby(cell: Cell, flight: Flight) -> None:
    """Twelve hours of free drift in Standby, with a few bad packets among the good."""
    assert flight.scenario.duration >= 12 * _HOUR
    assert not flight.events.burns
    cell.judge(flight.findings)


@pytest.mark.scenario("T.3.2")
def test_full_campaign(cell: Cell, flight: Flight) -> None:
    """Guidance flies to ten observations and back on navigation's own estimates."""
    events = flight.events
    assert events.mode_changes[Mode.TRANSFER, Mode.SCIENCE] == 1
    assert events.mode_changes[Mode.TRANSFER, Mode.STANDBY] == 1
    assert len(events.observations) == 10
    cell.judge(flight.findings)
    report_guidance(cell, events)


@pytest.mark.scenario("T.3.3")
def test_full_mission(cell: Cell, flight: Flight) -> None:
    """Ten campaigns, a week apart, with control passing between the spacecraft."""
    events = flight.events
    assert events.role_switches > 0
    assert events.observations
    if not flight.scenario.shortened:
        assert events.mode_changes[Mode.TRANSFER, Mode.SCIENCE] == 10
        assert flight.scenario.duration > 9 * _WEEK
    cell.judge(flight.findings)
    report_guidance(cell, events)


@pytest.mark.scenario("T.3.4")
def test_flight_like_campaign(cell: Cell, flight: Flight) -> None:
    """After commissioning, the full campaign in a world with the effects that orbit has."""
    events, scenario = flight.events, flight.scenario
    assert scenario.environment.wind_up
    assert min(scenario.uncertainty.phase_pattern, scenario.uncertainty.code_pattern) > 0
    assert events.differential_antenna_error > 0
    assert events.thrust_time > 0, "burns must take time"
    assert events.pattern_uploads > 0
    assert events.mode_changes[Mode.TRANSFER, Mode.SCIENCE] == 1
    assert len(events.observations) >= (1 if scenario.shortened else 10)
    cell.judge(flight.findings)
    report_guidance(cell, events)
