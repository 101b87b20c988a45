"""Gating a run against today's project, and making it the baseline."""

from dataclasses import replace
from pathlib import Path

from verification.atomic import write_atomically
from verification.errors import InputError
from verification.runs.conditions import is_portable
from verification.runs.gate import Policy, compare_runs
from verification.runs.json_format import format_run
from verification.runs.model import Finding, Run, Session


def gate_findings(run: Run, today: Run | None, baseline: Run, policy: Policy) -> list[Finding]:
    """The findings on a run as it was recorded, and as it stands `today`.

    Both count: a failure must not slip through by going stale, nor a pass by having been true once.
    """
    findings = compare_runs(_with_records(run, today) if today else run, baseline, policy, today)
    if today is not None:
        later = compare_runs(today, baseline, policy)
        superseded = {_place(each) for each in later if each.blocks}
        holds = set(later)
        kept = [f for f in findings if f.blocks or f in holds or _place(f) not in superseded]
        said = {(each.change, _place(each)) for each in kept}
        new = [each for each in later if each.blocks or (each.change, _place(each)) not in said]
        findings = list(dict.fromkeys(kept + new))
    return sorted(findings, key=lambda finding: not finding.blocks)


def _place(finding: Finding) -> tuple[str, str]:
    return finding.requirement, finding.scenario


def _with_records(run: Run, today: Run) -> Run:
    """A record that was written after the run counts without another, unless a cell failed."""
    recorded = {c.key: c for c in today.cells if any(result.record for result in c.results)}
    known = {each.id for each in run.requirements}
    cells = {cell.key: cell for cell in run.cells}
    for key, cell in recorded.items():
        if key[0] in known and not (key in cells and cells[key].verdict == "fail"):
            cells[key] = cell
    return replace(run, cells=tuple(cells.values()))


def accept_baseline(run: Run, today: Run | None, path: Path) -> None:
    """Write the run as it stands today, without the figures and logs that lie beside it."""
    stale = [cell for cell in (today or run).cells if cell.stale]
    recorded = {cell.key for cell in run.cells if cell.stale}
    if newly := [cell for cell in stale if cell.key not in recorded]:
        first = newly[0]
        raise InputError(
            f"not accepted: {len(newly)} cells have gone stale since the run, such as "
            f"{first.requirement} in {first.scenario} ({first.reason}). Run it again"
        )
    run = today or run
    sessions = tuple(map(_for_a_baseline, run.sessions))
    write_atomically(path, format_run(replace(run, evidence=(), sessions=sessions)))


def _for_a_baseline(session: Session) -> Session:
    fingerprints = {
        group: kept
        for group, terms in session.fingerprints.items()
        if (kept := {name: term for name, term in terms.items() if is_portable(group, name)})
    }
    return replace(session, log="", fingerprints=fingerprints)
