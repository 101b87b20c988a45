"""Simulated scenarios for the tests: flown once, and shown on their pages of the report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from campaigns.judging.cell import Cell
from campaigns.judging.events import Events
from campaigns.judging.flight import Flight, assess, mission_overrides
from campaigns.judging.presentation import (
    by_profile,
    flight_plots,
    happenings,
    headlines,
    show_plots,
)
from campaigns.plugin.once import Once
from campaigns.progress import ProgressLines
from campaigns.software.interface import Software
from campaigns.testbed import fly, load_scenario
from campaigns.testbed.description import describe
from verification import Evidence, Specification

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class Simulations:
    specification: Specification
    software: Software
    evidence: Evidence
    once: Once
    show: Callable[[str], None]
    full: bool
    seed: int | None  # in place of each scenario's own
    plots: bool

    def flight(self, scenario_id: str) -> Flight:
        return self.once(scenario_id, lambda: self._fly(scenario_id))

    def _fly(self, scenario_id: str) -> Flight:
        parameters = self.specification.values_in(scenario_id)
        overrides = mission_overrides(parameters) | (
            {} if self.seed is None else {"seed": self.seed}
        )
        scenario = load_scenario(scenario_id, overrides=overrides, shortened=not self.full)
        page = self.evidence(scenario_id)
        page.setup(describe(scenario))
        page.seed(scenario.seed)
        progress = ProgressLines(scenario_id, "epochs", self.show)
        flight = assess(fly(scenario, self.software.factory, progress), parameters)

        page.table("What happened", ("Event", "In this run"), list(happenings(flight).items()))
        columns = by_profile(
            flight, map(headlines, (flight.findings, *flight.shadow_findings.values()))
        )
        labels = headlines(flight.findings)
        rows = [(label, *(each.get(label, "") for each in columns.values())) for label in labels]
        page.table("Results by filter profile", ("Figure", *columns), rows)
        if self.plots:
            show_plots(page, flight_plots(flight))
        return flight


def report_guidance(cell: Cell, events: Events) -> None:
    """Beside R3.4's errors, what guidance made of the estimates. These figures have no limits."""
    if cell.requirement == "R3.4":
        attempts = f"of {len(events.observations)}"
        cell.measure.report("observations_aligned", events.successes, note=attempts)
        cell.measure.report("least_separation", events.least_separation, "m")
        cell.measure.report("delta_v", events.delta_v, "m/s")
