"""The simulated formation: truth, signals, faults, guidance and the event loop."""

from campaigns.testbed.outputs import Outputs, Recorder
from campaigns.testbed.record import FLIGHT, Item, Run
from campaigns.testbed.scenario import Scenario

__all__ = ["FLIGHT", "Item", "Outputs", "Recorder", "Run", "Scenario"]
