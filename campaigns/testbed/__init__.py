"""The simulated formation: truth, signals, faults, guidance and the event loop."""

from campaigns.testbed.record import Run
from campaigns.testbed.running import fly, simulate
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.scenario_file import load_scenario

__all__ = ["Run", "Scenario", "fly", "load_scenario", "simulate"]
