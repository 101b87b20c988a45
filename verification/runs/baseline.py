"""Gating a run against today's project, and making it the baseline."""

from dataclasses import replace
from pathlib import Path

from verification.atomic import write_atomically
from verification.errors import InputError
from verification.runs.gate import Finding, Policy, compare_runs
from verification.runs.json_format import format_run
from verification.runs.model import Run


def gate_findings(run: Run, today: Run | None, baseline: Run, policy: Policy) -> list[Finding]:
    """The findings on a run as it was recorded, and as it stands `today`.

    Both count: a failure must not slip through by going stale, nor a pass by having been true once.
    """
    findings = compare_runs(run, baseline, policy)
    if today is not None:
        later = [each for each in compare_runs(today, baseline, policy) if each.blocks]
        superseded = {(each.requirement, each.scenario) for each in later}
        findings = [
            f for f in findings if f.blocks or (f.requirement, f.scenario) not in superseded
        ]
        findings = list(dict.fromkeys(findings + later))
    return sorted(findings, key=lambda finding: not finding.blocks)


def accept_baseline(run: Run, today: Run | None, path: Path) -> None:
    """Write the run as a baseline, without the figures and logs that lie beside it."""
    stale = [cell for cell in (today or run).cells if cell.stale]
    recorded = {cell.key for cell in run.cells if cell.stale}
    if newly := [cell for cell in stale if cell.key not in recorded]:
        first = newly[0]
        raise InputError(
            f"not accepted: {len(newly)} cells have gone stale since the run, such as "
            f"{first.requirement} in {first.scenario} ({first.reason}). Run it again"
        )
    sessions = tuple(replace(session, log="") for session in run.sessions)
    write_atomically(path, format_run(replace(run, evidence=(), sessions=sessions)))
