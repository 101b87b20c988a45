"""The verification control table, and the other tables that go with it.

It has a row for each cell, and one for each requirement whose verdict its cells do not explain.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from operator import attrgetter

from verification.exchange.columns import exported_heading
from verification.inputs.units import Quantity
from verification.report import digest, wording
from verification.report.margins import describe_margin
from verification.requirements.limits import describe_excess
from verification.requirements.model import Verdict
from verification.review.dossier import Dossier
from verification.runs.model import RAN, Cell, JudgedRequirement, Run, Table

_COMPLIANCE: dict[Verdict, str] = {
    "pass": "compliant",
    "fail": "non-compliant",
    "waived": "waived",
    "open": "not shown",
}
_CLOSE_OUT: dict[Verdict, str] = {
    "pass": "closed",
    "fail": "open",
    "waived": "under waiver",
    "open": "open",
}


@dataclass(frozen=True)
class ControlRow:
    id: str
    text: str
    parent: str
    method: str
    scenario: str
    evidence: str
    compliance: str
    close_out: str
    reason: str
    verdict: Verdict
    source: str
    level: str
    requirement_verdict: Verdict
    title: str
    evidence_kind: str
    closed_by: str


def cells_by_requirement(run: Run) -> dict[str, list[Cell]]:
    cells: dict[str, list[Cell]] = defaultdict(list)
    for cell in run.cells:
        cells[cell.requirement].append(cell)
    return cells


def control_rows(run: Run) -> Iterator[ControlRow]:
    cells_of = cells_by_requirement(run)
    verdicts = {each.id: each.verdict for each in run.requirements}
    levels = {each.id: each.level for each in run.scenarios}
    for requirement in run.requirements:
        if requirement.children or requirement.reason or not cells_of[requirement.id]:
            yield _row(requirement, None, *_roll_up(requirement, cells_of, verdicts), "")
        for cell in cells_of[requirement.id]:
            level = levels.get(cell.scenario, "")
            yield _row(requirement, cell, _evidence(cell), cell.reason, level)


def control_table(run: Run) -> Table:
    """After its own columns comes one for each attribute."""
    names = [each.name for each in fields(ControlRow)]
    columns = [name.replace("close_", "close-").replace("_", " ") for name in names]
    attributes = list(dict.fromkeys(name for each in run.requirements for name in each.attributes))
    own = {r.id: tuple(r.attributes.get(name, "") for name in attributes) for r in run.requirements}
    entries = attrgetter(*names)
    rows = tuple(entries(row) + own[row.id] for row in control_rows(run))
    return Table("Control table", (*columns, *map(exported_heading, attributes)), rows)


def verdicts_table(run: Run) -> Table:
    counts = {"Cells": digest.count_verdicts(cell.verdict for cell in run.cells)}
    for source in dict.fromkeys(cell.source for cell in run.cells if cell.source):
        verdicts = (cell.verdict for cell in run.cells if cell.source == source)
        counts[f"Cells, {source}"] = digest.count_verdicts(verdicts)
    counts["Requirements"] = digest.count_verdicts(each.verdict for each in run.requirements)
    for level, each in digest.requirement_counts_by_level(run).items():
        counts[f"Requirements, {level} level"] = each
    rows = tuple((name, *map(str, each.values())) for name, each in counts.items())
    return Table("Verdicts", ("", *digest.READING_ORDER), rows)


def waivers_table(run: Run) -> Table:
    rows = []
    for waiver, state in digest.waiver_states(run).items():
        key = waiver.requirement, waiver.scenario, waiver.criterion
        bound = str(Quantity(waiver.up_to, waiver.unit))
        rows.append(
            (*key, bound, waiver.expires, state, waiver.reason, waiver.approver, waiver.reference)
        )
    columns = "requirement", "scenario", "criterion", "up to", "expires", "state", "reason"
    return Table("Waivers", (*columns, "approver", "reference"), tuple(rows))


def records_table(run: Run) -> Table:
    rows = tuple(
        (
            cell.requirement,
            record.method,
            record.result + " (stale)" * cell.stale,
            record.by,
            record.date,
            record.document,
            result.document or "not attached",
            record.sha256,
        )
        for cell, result, record in wording.records_of(run)
    )
    columns = "requirement", "method", "result", "by", "date", "document", "copy", "SHA-256"
    return Table("Records", columns, rows)


def changes_table(dossier: Dossier) -> Table:
    rows = tuple(
        (
            "blocks" if each.blocks else "note",
            each.change,
            each.requirement,
            each.scenario,
            each.detail,
        )
        for each in dossier.changes
    )
    return Table("Changes", ("gate", "change", "requirement", "scenario", "detail"), rows)


def traces_table(run: Run) -> Table:
    """Each test with what it verifies, then what is traced to nothing."""
    rows = [
        (test.id, ", ".join(test.requirements) or "no requirement", ", ".join(test.scenarios))
        for test in sorted(run.tests, key=lambda test: not test.requirements)
    ]
    rows += [("no test", name, "") for name in run.untested_requirements]
    return Table("Traces", ("test", "verifies", "in"), tuple(rows))


def _row(
    requirement: JudgedRequirement, cell: Cell | None, evidence: str, reason: str, level: str
) -> ControlRow:
    verdict = cell.verdict if cell else requirement.verdict
    return ControlRow(
        id=requirement.id,
        text=requirement.text or requirement.title,
        parent=", ".join(requirement.parents + requirement.outside_parents),
        method=requirement.method,
        scenario=cell.scenario if cell else "",
        evidence=evidence,
        compliance=_COMPLIANCE[verdict],
        close_out=_CLOSE_OUT[verdict],
        reason=reason,
        verdict=verdict,
        source=cell.source if cell else "",
        level=level,
        requirement_verdict=requirement.verdict,
        title=requirement.title,
        evidence_kind=wording.evidence_kinds(cell) if cell else "",
        closed_by="; ".join(cell.closed_by) if cell else "",
    )


def _roll_up(
    requirement: JudgedRequirement, cells_of: dict[str, list[Cell]], verdicts: dict[str, Verdict]
) -> tuple[str, str]:
    """The evidence and the reason of a requirement as a whole."""
    parts = [(child, verdicts.get(child, "open")) for child in requirement.children]
    parts += [(cell.scenario, cell.verdict) for cell in cells_of[requirement.id]]
    evidence = "\n".join(f"{name}: {verdict}" for name, verdict in parts)
    reasons = [requirement.reason] * bool(requirement.reason)
    reasons += [f"{name}: {verdict}" for name, verdict in parts if verdict != "pass"]
    return evidence, "; ".join(reasons)


def _evidence(cell: Cell) -> str:
    lines = []
    for measurement in cell.measurements:
        margin = describe_margin(measurement)
        lines.append(describe_excess(measurement) + (f" ({margin})" if margin else ""))
    lines += [f"{name} does not apply: {why}" for name, why in cell.not_applicable.items()]
    for result in (each for each in cell.results if each.outcome in RAN):
        if record := result.record:
            document = f"{record.document} ({result.document or 'not attached'})"
            lines.append(f"{wording.describe_record(record)}. Document: {document}")
        else:
            lines.append(result.test)
    lines += filter(None, [wording.describe_reuse([cell])])
    return "\n".join([*lines, f"rvm.html#{cell.requirement}@{cell.scenario}"])
