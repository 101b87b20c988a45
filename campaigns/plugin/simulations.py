"""What the options say of every scenario, and the simulated ones' flights."""

from collections.abc import Callable
from dataclasses import dataclass

from campaigns.judging.criteria import parameters_read
from campaigns.judging.flight import Flight, assess
from campaigns.judging.page import show_simulation
from campaigns.judging.presentation import flight_plots
from campaigns.mission import mission_overrides
from campaigns.plugin.once import Once
from campaigns.progress import ProgressLines
from campaigns.software.interface import Software
from campaigns.testbed import fly, load_scenario
from campaigns.testbed.description import describe
from verification import Evidence, Specification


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
    on_use: Callable[[str, bool], None] = lambda scenario_id, shortened: None

    def flight(self, scenario_id: str) -> Flight:
        shortened = False
        try:
            flown = self.once(scenario_id, lambda: self._fly(scenario_id), "flight")
            shortened = flown.scenario.shortened
            return flown
        finally:  # a failure goes stale with its scenario too
            self.on_use(scenario_id, shortened)

    def _fly(self, scenario_id: str) -> Flight:
        parameters = self.specification.values_in(scenario_id)
        overrides = mission_overrides(parameters)
        overrides |= {} if self.seed is None else {"seed": self.seed}
        scenario = load_scenario(scenario_id, overrides=overrides, shortened=not self.full)
        page = self.evidence(scenario_id)
        page.setup(describe(scenario))
        page.seed(scenario.seed)
        read = parameters_read(parameters)
        progress = ProgressLines(scenario_id, "epochs", self.show)
        flight, plots = self.once.kept(
            page,
            self.software,
            ("flight", scenario, read),
            lambda: assess(fly(scenario, self.software.factory, progress), read),
            flight_plots if self.plots else None,
        )
        show_simulation(page, flight, plots)
        return flight
