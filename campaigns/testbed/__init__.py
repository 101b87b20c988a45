"""The simulated formation: truth, signals, faults, guidance and the event loop."""

from campaigns.testbed.description import describe
from campaigns.testbed.outputs import Outputs, Recorder
from campaigns.testbed.record import FLIGHT, Item, Run
from campaigns.testbed.running import fly, simulate
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.scenario_file import load_scenario

__all__ = [
    "FLIGHT",
    "Item",
    "Outputs",
    "Recorder",
    "Run",
    "Scenario",
    "describe",
    "fly",
    "load_scenario",
    "simulate",
]
