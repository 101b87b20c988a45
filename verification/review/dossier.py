"""What a package is made from: a run as it stands today, and its changes since a baseline.

A package never looks better than its run. So here, unlike in a merge, a failure that has gone stale
is still a failure, and one whose cell has been removed is named.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from verification.errors import InputError
from verification.report.wording import records_of, title_of
from verification.requirements.limits import has_expired
from verification.runs.baseline import gate_findings
from verification.runs.discovery import Today
from verification.runs.gate import Policy
from verification.runs.merge import merge_runs
from verification.runs.model import Cell, Finding, Run, Table
from verification.runs.store import read_attachment
from verification.runs.verdicts import judged_run

UNCHECKED = "The project was not found, so the evidence was not checked for staleness."


@dataclass(frozen=True)
class Dossier:
    """`dropped_failures` failed in the run, and are no longer in the matrix."""

    run: Run
    project: Today | None
    baseline: Run | None
    changes: list[Finding]
    dropped_failures: list[Cell]
    audit: Table | None

    @property
    def title(self) -> str:
        return title_of(self.run)

    @property
    def has_failures(self) -> bool:
        return bool(self.dropped_failures) or any(c.verdict == "fail" for c in self.run.cells)

    def cautions(self) -> Iterator[str]:
        """What a reader must know before trusting the verdicts."""
        if self.project is None:
            yield UNCHECKED
        if stale := sum(cell.stale for cell in self.run.cells):
            yield f"Stale evidence, in {stale} of {len(self.run.cells)} cells, counts for no pass."
        if any(session.dirty for session in self.run.sessions):
            yield "The evidence comes from a working tree with uncommitted changes."
        for cell, result, record in records_of(self.run):
            if not cell.stale and read_attachment(self.run, result.document) is None:
                yield f"The document of {cell.requirement} is missing or altered: {record.document}"
        for cell in self.dropped_failures:
            yield (
                f"{cell.requirement} in {cell.scenario} failed in this run, and has since been "
                f"removed from the matrix: {cell.reason}"
            )
        for test in self.run.tests:
            if test.failed:
                yield f"A test that is linked to no requirement failed: {test.id}"


def compile_dossier(
    recorded: Run, project: Today | None, baseline: Run | None, audit: Table | None
) -> Dossier:
    today = merge_runs([recorded], project.specification, project.root) if project else None
    changes = gate_findings(recorded, today, baseline, Policy()) if baseline else []
    if project is None or today is None:
        _refuse_expired_waivers(recorded)
        return Dossier(recorded, None, baseline, changes, [], audit)
    failures = {cell.key: cell for cell in recorded.cells if cell.verdict == "fail"}
    cells = [_with_failure(cell, failures.pop(cell.key, None)) for cell in today.cells]
    requirements = judged_run(project.specification, cells).requirements
    run = replace(today, cells=tuple(cells), requirements=requirements)
    return Dossier(run, project, baseline, changes, list(failures.values()), audit)


def _with_failure(cell: Cell, failure: Cell | None) -> Cell:
    if failure is None or not cell.stale or cell.verdict == "fail":
        return cell
    reason = failure.reason if failure.stale else f"{failure.reason}; now {cell.reason}"
    return replace(cell, verdict="fail", reason=reason)


def _refuse_expired_waivers(run: Run) -> None:
    waived = {cell.key for cell in run.cells if cell.verdict == "waived"}
    for waiver in run.waivers:
        if has_expired(waiver) and (waiver.requirement, waiver.scenario) in waived:
            raise InputError(
                f"the waiver of {waiver.requirement} in {waiver.scenario} expired on "
                f"{waiver.expires}, so the run must be judged again; give --project"
            )
