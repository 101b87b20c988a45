"""Flying a simulated scenario and assessing it, for the campaigns, the sweep and `simulate`."""

from campaigns.flights.flight import Flight, assess

__all__ = ["Flight", "assess"]
