"""One requirement in one scenario, as a test sees it."""

from dataclasses import dataclass

from campaigns.judging.assessment import Findings
from verification import Measure, Specification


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
                reason = findings.unmeasured.get(name, "the run gave no such figure")
                missing.setdefault(f"not measured: {reason}", []).append(name)
            elif gap := next((each.gap for each in findings.figures[name] if each.gap), ""):
                missing.setdefault(f"measured only in part: {gap}", []).append(name)
        for reason, names in missing.items():
            self.measure.leave_open(f"{', '.join(names)} {reason}")
