"""What `rvm.json` holds. A field that has its default value is left out of the file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from verification.requirements.model import (
    Link,
    Measurement,
    Parameter,
    Record,
    Requirement,
    Scenario,
    Suite,
    Verdict,
    Waiver,
)

FORMAT = 1
RULES = 2
"""Of staleness. Under the first, only files with the suffix of a source counted as code, and a
title that stands for the text did not count."""

Outcome = Literal[
    "failed", "xfailed", "skipped", "passed", "not run", "deselected", "not collected"
]
RAN: frozenset[Outcome] = frozenset(("failed", "xfailed", "skipped", "passed"))
Kind = Literal["test", "case", "record"]
"""A pytest test, a case of a suite (or the suite as a whole), or a record."""
SUITE_PREFIX = "suite:"


@dataclass(frozen=True, slots=True)
class Reading:
    """A value as a test gave it. None stands for one that is not finite."""

    name: str
    value: float | None
    unit: str = ""
    note: str = ""


@dataclass(frozen=True, slots=True)
class Result:
    """What one test gave for one cell.

    `outcome` leaves the cell's own limits aside, since `readings` are judged anew at every merge.
    `reported` figures have no limit. `session` is an index into `Run.sessions`.
    `made` is when the evidence was made (ISO 8601), if it was reused from an earlier run.
    `closed_by` is the command or equipment that `open_reason` calls for. A `record` belongs to no
    session, and `document` names its document among the attachments while that is unchanged.
    """

    test: str
    outcome: Outcome
    message: str = ""
    open_reason: str = ""
    source: str = ""
    readings: tuple[Reading, ...] = ()
    reported: tuple[Reading, ...] = ()
    session: int = 0
    kind: Kind = "test"
    made: str = ""
    closed_by: tuple[str, ...] = ()
    record: Record | None = None
    document: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Cell(Link):
    """A judged cell. `measurements` holds the worst value of each criterion, if it is not stale.

    `closed_by` lists what an open cell still needs: commands, equipment or edits.
    """

    verdict: Verdict
    reason: str
    source: str
    measurements: tuple[Measurement, ...]
    stale: bool = False
    results: tuple[Result, ...] = ()
    closed_by: tuple[str, ...] = ()

    @property
    def is_open_within_limits(self) -> bool:
        """Whether it is open although it ran, and nothing that it showed was beyond a waiver."""
        ran = self.measurements or any(each.outcome == "passed" for each in self.results)
        return self.verdict == "open" and not self.stale and bool(ran)


@dataclass(frozen=True, slots=True, kw_only=True)
class JudgedRequirement(Requirement):
    """`verdict` is the worst of its cells and children, and `levels` the same for each level."""

    verdict: Verdict
    reason: str = ""
    levels: dict[str, Verdict] = field(default_factory=dict)
    children: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, slots=True)
class Figure:
    """`image` (PNG or SVG) and `data` (CSV) name attachments; see `store.read_attachment`."""

    name: str
    caption: str
    image: str
    data: str = ""


@dataclass(frozen=True, slots=True)
class ScenarioEvidence:
    """What one session attached to one scenario. `inputs` maps file names to their SHA-256."""

    scenario: str
    seed: str = ""
    setup: dict[str, str] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()
    figures: tuple[Figure, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)
    session: int = 0


@dataclass(frozen=True, slots=True)
class Layout:
    """Where a project keeps its files: under its root, or at `package:NAME/...`.

    `outputs` are the files, and folders with a `/`, that the run wrote.
    A run is judged by the `rules` of its day.
    """

    root: str = ""
    requirements: str = ""
    code: tuple[str, ...] = ()
    test_folders: tuple[str, ...] = ()
    test_patterns: tuple[str, ...] = ()
    skipped_folders: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    rules: int = 1


@dataclass(frozen=True, slots=True)
class Session:
    """The provenance of one pytest run. `log` names pytest-html's log, an attachment.

    `suites` are those that it ran. One that was `made_elsewhere` is a suite's result file.
    """

    id: str
    started: str
    seconds: float = 0.0
    command: str = ""
    commit: str = ""
    dirty: bool = False
    under_test: str = ""
    under_test_sha256: str = ""
    versions: dict[str, str] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)
    log: str = ""
    layout: Layout = Layout()
    fingerprints: dict[str, dict[str, str]] = field(default_factory=dict)
    suites: tuple[str, ...] = ()
    made_elsewhere: bool = False


@dataclass(frozen=True, slots=True)
class TestTrace:
    """One test function, traced to what it verifies. With no `requirements` it is unlinked."""

    __test__ = False

    id: str
    description: str = ""
    requirements: tuple[str, ...] = ()
    scenarios: tuple[str, ...] = ()
    failed: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    """A judged matrix with its evidence, from one session or several.

    `attachments` holds the content, or the present place, of the files stored beside `rvm.json`.
    """

    format: int
    title: str = ""
    parameters: tuple[Parameter, ...] = ()
    requirements: tuple[JudgedRequirement, ...]
    scenarios: tuple[Scenario, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    suites: tuple[Suite, ...] = ()
    cells: tuple[Cell, ...]
    tests: tuple[TestTrace, ...] = ()
    untested_requirements: tuple[str, ...] = ()
    evidence: tuple[ScenarioEvidence, ...] = ()
    sessions: tuple[Session, ...] = ()
    attachments: dict[str, bytes | Path] = field(
        default_factory=dict, compare=False, repr=False, metadata={"stored": False}
    )


@dataclass(frozen=True)
class Finding:
    """One change, or one standing fault. `scenario` is empty if it concerns a whole requirement."""

    blocks: bool
    change: str
    requirement: str
    scenario: str = ""
    detail: str = ""


def function_of(test: str) -> str:
    """The id of a test without its parameters, which is that of its `TestTrace`."""
    file, separator, name = test.partition("::")
    return file + separator + name.partition("[")[0]
