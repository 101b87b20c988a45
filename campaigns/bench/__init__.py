"""Receivers in the loop: live on a bench, recorded there earlier, or emulated.

The public names are those that an adapter for a signal simulator needs.
"""

from campaigns.bench.simulator import Samples, SignalSimulator

__all__ = ["Samples", "SignalSimulator"]
