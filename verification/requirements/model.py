"""The entries of a requirements folder. Text has its parameters filled in."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Verdict = Literal["fail", "open", "waived", "pass"]
VERDICTS: tuple[Verdict, ...] = ("fail", "open", "waived", "pass")
"""From worst to best."""

SOURCES = ("emulated", "simulated", "recorded", "live")
"""Where evidence comes from. A cell with several names the first."""


def first_source(sources: Collection[str], default: str = "") -> str:
    return next((source for source in SOURCES if source in sources), default)


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    value: float
    unit: str
    description: str = ""


@dataclass(frozen=True, slots=True)
class Criterion:
    """Limits on one measured figure. `max`, `min` and `ideal` are in `unit`.

    With `only_in`, it applies in those scenarios alone. `written` is `max` and `min` as the YAML
    spells them, which may be a parameter's name. A stored run does not have it.
    """

    name: str
    unit: str = ""
    max: float | None = None
    min: float | None = None
    ideal: float | None = None
    timing: bool = False
    description: str = ""
    where: str = field(default="", compare=False, metadata={"stored": False})
    only_in: tuple[str, ...] = ()
    written: tuple[str, str] = field(
        default=("", ""), compare=False, repr=False, metadata={"stored": False}
    )


@dataclass(frozen=True, slots=True)
class Requirement:
    """With `assertions` it has no criteria, and passes when its linked tests do.

    `outside_parents` are ids in other documents. In `attributes`, a list is joined by commas.
    """

    id: str
    title: str = ""
    text: str = ""
    rationale: str = ""
    method: str = "test"
    parents: tuple[str, ...] = ()
    criteria: tuple[Criterion, ...] = ()
    assertions: bool = False
    outside_parents: tuple[str, ...] = ()
    attributes: dict[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Scenario:
    """`parameters` are those that this scenario sets for itself.

    One with a `method` was declared by nobody: it is the column of the matrix for what that method
    verifies outside any scenario. It has no level and no source.
    """

    id: str
    title: str = ""
    description: str = ""
    level: str = ""
    source: str = "simulated"
    note: str = ""
    parameters: tuple[Parameter, ...] = ()
    method: str = ""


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
            and (not criterion.only_in or self.scenario in criterion.only_in)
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
    approver: str = ""
    reference: str = ""


@dataclass(frozen=True, slots=True)
class Record:
    """That somebody closed a requirement by analysis, inspection, review or demonstration.

    `sha256` is the document's and `requirement_digest` the requirement's, as they were on `date`.
    `values` are the figures that the document gives for the requirement's criteria. `path` is where
    the document is, and `file` where the record is.
    """

    requirement: str
    method: str
    result: str
    by: str
    date: str
    document: str
    sha256: str
    requirement_digest: str
    note: str = ""
    values: tuple[Parameter, ...] = ()
    path: Path = field(default=Path(), compare=False, metadata={"stored": False})
    file: Path = field(default=Path(), compare=False, metadata={"stored": False})


@dataclass(frozen=True, slots=True)
class Suite:
    """Tests in another language. With no `command`, its results are made elsewhere.

    `verifies` gives the requirements for each pattern on `classname.name`. `timeout` is in seconds.
    `results` are globs of the files that the command writes, if it cannot be told where to.
    """

    id: str
    command: str
    verifies: dict[str, tuple[str, ...]]
    scenario: str
    timeout: float
    description: str
    results: tuple[str, ...]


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
