"""The entries of a requirements folder. Text has its parameters filled in."""

from dataclasses import dataclass, field
from typing import Literal

Verdict = Literal["fail", "open", "waived", "pass"]
VERDICTS: tuple[Verdict, ...] = ("fail", "open", "waived", "pass")
"""From worst to best."""

SOURCES = ("emulated", "simulated", "recorded", "live")
"""Where evidence comes from. A cell with several names the first."""


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    value: float
    unit: str
    description: str = ""


@dataclass(frozen=True, slots=True)
class Criterion:
    """Limits on one measured figure. `max`, `min` and `ideal` are in `unit`."""

    name: str
    unit: str = ""
    max: float | None = None
    min: float | None = None
    ideal: float | None = None
    timing: bool = False
    description: str = ""
    where: str = field(default="", compare=False, metadata={"stored": False})


@dataclass(frozen=True, slots=True)
class Requirement:
    id: str
    title: str = ""
    text: str = ""
    rationale: str = ""
    method: str = "test"
    parents: tuple[str, ...] = ()
    criteria: tuple[Criterion, ...] = ()


@dataclass(frozen=True, slots=True)
class Scenario:
    """`parameters` are those that this scenario sets for itself."""

    id: str
    title: str = ""
    description: str = ""
    level: str = ""
    source: str = "simulated"
    note: str = ""
    parameters: tuple[Parameter, ...] = ()


@dataclass(frozen=True, slots=True)
class Link:
    """That a scenario verifies a requirement: a cell of the matrix, before it is judged.

    `not_applicable` gives the reason for each criterion left out here, and `overrides` holds the
    criteria whose limits the scenario's own parameters change.
    """

    requirement: str
    scenario: str
    note: str = ""
    not_applicable: dict[str, str] = field(default_factory=dict)
    overrides: tuple[Criterion, ...] = ()

    @property
    def key(self) -> tuple[str, str]:
        return self.requirement, self.scenario

    def criteria_of(self, requirement: Requirement) -> dict[str, Criterion]:
        """The criteria that apply here, with the limits that they have here."""
        return {
            criterion.name: criterion
            for criterion in requirement.criteria + self.overrides
            if criterion.name not in self.not_applicable
        }


@dataclass(frozen=True, slots=True)
class Waiver:
    """Accepts values from the limit to `up_to`, through the day `expires` (ISO 8601, UTC)."""

    requirement: str
    scenario: str
    criterion: str
    up_to: float
    unit: str
    reason: str
    expires: str


@dataclass(frozen=True, slots=True)
class Measurement:
    """A judged value. `value` is None where it was not finite.

    `margin` is the distance to the nearer limit in `unit`, negative outside it. `relative_margin`
    is that over the limit's distance from the ideal (zero by default), and None where that is zero.
    """

    name: str
    value: float | None
    unit: str
    max: float | None
    min: float | None
    margin: float | None
    relative_margin: float | None = None
    verdict: Verdict = "open"
    note: str = ""
