"""T.4: degraded scenarios. Each test first shows, from truth, that its fault occurred."""

from collections.abc import Mapping

import pytest

from campaigns.plugin import Cell, Flight, Item


@pytest.mark.scenario("T.4.1")
def test_crosslink_outage(cell: Cell, flight: Flight, parameters: Mapping[str, float]) -> None:
    """Without crosslink for an orbit, navigation goes on alone, and then recovers."""
    interval = flight.scenario.receiver.interval
    outage = flight.events.lost_epochs("crosslink") * interval
    assert outage > parameters["tau_open"] - interval, "the outage must last all of tau_open"
    cell.judge(flight.findings)


@pytest.mark.scenario("T.4.2")
def test_intermittent_crosslink(cell: Cell, flight: Flight) -> None:
    """Navigation rides out long crosslink outages that come at random."""
    assert flight.events.lost_epochs("crosslink") > 0.05 * flight.events.epochs
    cell.judge(flight.findings)


@pytest.mark.scenario("T.4.3")
def test_gnss_drop_outs(cell: Cell, flight: Flight) -> None:
    """Navigation rides out short losses of either receiver that come at random."""
    assert flight.events.lost_epochs("gnss") > 0.005 * flight.events.epochs
    cell.judge(flight.findings)


@pytest.mark.scenario("T.4.4")
def test_unreported_manoeuvres(cell: Cell, flight: Flight) -> None:
    """Navigation follows impulses that it was never told of, and takes none for a slip."""
    events = flight.events
    assert events.unreported_burns == events.burns.total() > 0
    assert events.delta_v > 0
    cell.judge(flight.findings)


@pytest.mark.scenario("T.4.5")
def test_elevated_noise(cell: Cell, flight: Flight) -> None:
    """Navigation holds its limits with three times the noise that it was tuned for."""
    scale = flight.scenario.scale
    assert min(flight.events.noise_ratios) > 2.9
    assert min(scale.dynamics_noise, scale.manoeuvre_noise) >= 3
    assert flight.events.burns
    cell.judge(flight.findings)


@pytest.mark.scenario("T.4.6")
def test_float_only(cell: Cell, flight: Flight) -> None:
    """With integer resolution off, navigation never fixes, and holds the float limits."""
    assert flight.scenario.navigation.settings.get("integer_resolution") is False
    cell.judge(flight.findings)
    assert flight.findings.largest("fixed_availability") == 0, "it fixed although told not to"


@pytest.mark.scenario("T.4.7")
def test_cycle_slips(cell: Cell, flight: Flight) -> None:
    """Unflagged slips are found at once, and cost no more than their own channels."""
    assert flight.events.single_slips > 0
    assert flight.events.all_channel_slips > 0
    cell.judge(flight.findings)


@pytest.mark.scenario("T.4.8")
def test_independent_lever_arm_errors(cell: Cell, flight: Flight) -> None:
    """A calibration slew lets navigation learn antenna errors that the spacecraft do not share."""
    events = flight.events
    assert not flight.scenario.uncertainty.common_antenna_bias
    assert events.differential_antenna_error > 0
    assert events.injected[Item.OFF_PROFILE_ATTITUDE] > 0, "the spacecraft must slew"
    cell.judge(flight.findings)
    cell.measure.report("differential_antenna_error", events.differential_antenna_error, "m")


@pytest.mark.scenario("T.4.9")
def test_outages_during_transfer(cell: Cell, flight: Flight) -> None:
    """While burns go unheard and unseen, σ grows to cover them, and navigation then recovers."""
    events = flight.events
    assert events.unheard_burns > 0, "the deputy must burn while the crosslink is down"
    assert events.lost_epochs("gnss") > 0
    assert events.unreported_burns > 0
    cell.judge(flight.findings)
