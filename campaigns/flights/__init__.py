"""Flying a simulated scenario and assessing it, for the campaigns, the sweep and `simulate`."""

from campaigns.flights.events import Events
from campaigns.flights.flight import Flight, assess, mission_overrides
from campaigns.flights.presentation import flight_plots, write_simulation

__all__ = ["Events", "Flight", "assess", "flight_plots", "mission_overrides", "write_simulation"]
