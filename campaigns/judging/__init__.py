"""From the record of a run, whatever its source, to figures, cells, plots and its page."""

from campaigns.judging.flight import Flight, assess

__all__ = ["Flight", "assess"]
