"""One requirement in one scenario, as a test sees it."""

from dataclasses import dataclass

from campaigns.judging.assessment import NO_FIGURE, Findings
from campaigns.judging.events import Events
from verification import Measure, Specification

FULL_RUN = "navrvm verify --full"


@dataclass(frozen=True)
class Cell:
    requirement: str
    scenario: str
    measure: Measure
    specification: Specification

    def judge(self, findings: Findings) -> None:
        """Measure each criterion that applies. One without a whole figure leaves the cell open."""
        missing: dict[str, list[str]] = {}
        for name in self.specification.criteria(self.requirement, self.scenario):
            for figure in findings.figures.get(name, ()):
                self.measure(name, figure.value, figure.unit, figure.note)
            if name not in findings.figures:
                reason = findings.unmeasured.get(name, NO_FIGURE)
                missing.setdefault(f"not measured: {reason}", []).append(name)
            elif gap := next((each.gap for each in findings.figures[name] if each.gap), ""):
                missing.setdefault(f"measured only in part: {gap}", []).append(name)
        for reason, names in missing.items():
            self.measure.leave_open(f"{', '.join(names)} {reason}")

    def leave_shortened(self, reason: str = "--full flies the whole length") -> None:
        self.measure.leave_open(f"shortened run: {reason}", closed_by=FULL_RUN)


def report_guidance(cell: Cell, events: Events) -> None:
    """Beside R3.4's errors, what guidance made of the estimates. These figures have no limits."""
    if cell.requirement == "R3.4":
        attempts = f"of {len(events.observations)}"
        cell.measure.report("observations_aligned", events.successes, note=attempts)
        cell.measure.report("least_separation", events.least_separation, "m")
        cell.measure.report("delta_v", events.delta_v, "m/s")
