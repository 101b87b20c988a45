"""What the PDF says, as plain values for its template."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import asdict, fields
from typing import Any

from verification.inputs.units import Quantity
from verification.report import digest, wording
from verification.report.findings import gate_verdict
from verification.report.margins import describe_margin, thinnest_margins
from verification.requirements.limits import describe_limits, describe_measured, describe_value
from verification.requirements.model import Measurement
from verification.review import control_table as tables
from verification.review.dossier import Dossier
from verification.runs.model import Cell, JudgedRequirement, Run, ScenarioEvidence, Session

_Record = dict[str, Any]
# Typst keeps every table cell, box and link in memory: about 0.3 MB for each row of results.
_MOST_TABULATED_ROWS = 2000


def pdf_content(dossier: Dossier, images: Collection[str], results_hash: str) -> _Record:
    """`images` are the attachments that can be shown. A signature is given for `results_hash`."""
    run, places = dossier.run, wording.Places(dossier.run)
    rows = 2 * len(run.requirements) + sum(len(cell.measurements) or 1 for cell in run.cells)
    cells_of = tables.cells_by_requirement(run)
    tests_of: dict[str, list[str]] = defaultdict(list)
    for test in run.tests:
        for requirement in test.requirements:
            tests_of[requirement].append(test.id)
    return {
        "title": dossier.title,
        "compact": rows + len(run.tests) // 4 > _MOST_TABULATED_ROWS,
        "headline": asdict(digest.headline(run, len(dossier.dropped_failures))),
        "legend": digest.LEGEND,
        "reuse": digest.reuse_notice(run),
        "results_hash": results_hash,
        "closing": _closing(run, places),
        "records": tables.records_table(run).rows,
        "facts": _cover_facts(dossier),
        "cautions": list(dossier.cautions()),
        "verdicts": asdict(tables.verdicts_table(run)),
        "thinnest": [
            {"place": places.shared(each.cells), "requirement": each.cells[0].requirement}
            | _measurement(each.measurement)
            for each in thinnest_margins(run, 10)
        ],
        "levels": list(digest.requirement_counts_by_level(run)),
        "failures": [(*cell.key, cell.reason) for cell in run.cells if cell.verdict == "fail"],
        "waivers": tables.waivers_table(run).rows,
        "open": _open_items(run),
        "baseline": _origin(dossier.baseline) if dossier.baseline else None,
        "gate": gate_verdict(dossier.changes),
        "changes": _changes(dossier),
        "audit": dossier.audit and asdict(dossier.audit),
        "requirements": [
            _requirement(each, cells_of[each.id], tests_of[each.id]) for each in run.requirements
        ],
        "parameters": [
            (each.name, str(Quantity(each.value, each.unit)), each.description)
            for each in run.parameters
        ],
        "scenarios": _scenarios(run, images),
        "tests": [asdict(test) for test in run.tests],
        "untested": run.untested_requirements,
        "sessions": [_session(session) for session in run.sessions],
    }


def _cover_facts(dossier: Dossier) -> list[tuple[str, str]]:
    run = dossier.run
    facts = {
        "Under test": ", ".join(dict.fromkeys(map(_software, run.sessions))),
        "Evidence": _origin(run) if run.sessions else "",
        "Baseline": _origin(dossier.baseline) if dossier.baseline else "none given",
        "Audit": dossier.audit.title.removeprefix("Audit: ") if dossier.audit else "",
        "Packaged": datetime.datetime.now(datetime.UTC).date().isoformat(),
    }
    return [fact for fact in facts.items() if fact[1]]


def _origin(run: Run) -> str:
    if not run.sessions:
        return "a run of unknown origin"
    latest = run.sessions[-1]
    what = f"{len(run.sessions)} merged runs, the latest" if run.sessions[1:] else "the run"
    return f"{what} of {wording.when(latest.started)}" + (
        f", commit {latest.commit[:10]}" * bool(latest.commit)
    )


def _software(session: Session) -> str:
    sha256 = session.under_test_sha256
    return session.under_test + (f", SHA-256 {sha256}" if sha256 else "")


def _closing(run: Run, places: wording.Places) -> list[tuple[str, str, str, tuple[str, ...]]]:
    """The summary has room for the largest groups; the open items have them all."""
    return [
        (
            f"{wording.counted(len(group.cells), 'cell')} {places.spread(group.cells)}",
            group.showed,
            group.reason,
            group.closed_by,
        )
        for group in digest.open_groups(run)[:8]
    ]


def _open_items(run: Run) -> list[_Record]:
    """Open cells under the kind of their reason, with one row for each scenario and reason."""
    groups = []
    column = {scenario.id: index for index, scenario in enumerate(run.scenarios)}
    for group in digest.open_groups(run):
        cells = sorted(group.cells, key=lambda cell: column.get(cell.scenario, 0))
        same = _grouped(((cell.scenario, cell.reason), cell.requirement) for cell in cells)
        closed_by = "; ".join(group.closed_by)
        groups.append(
            {"kind": group.reason, "count": len(cells), "closed_by": closed_by, "rows": same}
        )
    return groups


def _changes(dossier: Dossier) -> list[tuple[Any, ...]]:
    return _grouped(
        ((gate, change, scenario, detail), requirement)
        for gate, change, requirement, scenario, detail in tables.changes_table(dossier).rows
    )


def _grouped(pairs: Iterable[tuple[tuple[str, ...], str]]) -> list[tuple[Any, ...]]:
    """Each distinct key, followed by the list of its values."""
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return [(*key, values) for key, values in groups.items()]


def _requirement(requirement: JudgedRequirement, cells: list[Cell], tests: list[str]) -> _Record:
    criteria = [(c.name, describe_limits(c), c.description) for c in requirement.criteria]
    return {each.name: getattr(requirement, each.name) for each in fields(requirement)} | {
        "criteria": [("", wording.ASSERTIONS, "")] if requirement.assertions else criteria,
        "cells": {cell.scenario: _cell(cell) for cell in cells},
        "tests": tests,
    }


def _cell(cell: Cell) -> _Record:
    reported = [] if cell.stale else [each for result in cell.results for each in result.reported]
    remarks = [
        "" if cell.measurements or cell.stale else wording.describe_passes(cell.results),
        *(
            f"{wording.describe_record(each.record)}. Document: {each.record.document}"
            for each in cell.results
            if each.record
        ),
        wording.describe_reuse([cell]),
        f"Interpretation: {cell.note}" * bool(cell.note),
    ] + [
        f"Not applicable here: {', '.join(names)}. {why}"
        for why, names in _grouped(((why,), name) for name, why in cell.not_applicable.items())
    ]
    return {
        "verdict": cell.verdict,
        "mark": digest.mark_of(cell),
        "reason": cell.reason,
        "source": cell.source,
        "stale": cell.stale,
        "measurements": [_measurement(each) for each in cell.measurements],
        "reported": [(r.name, r.note, describe_value(r.value, r.unit)) for r in reported],
        "remarks": list(filter(None, remarks)),
    }


def _measurement(measurement: Measurement) -> _Record:
    return {
        "name": measurement.name,
        "note": measurement.note,
        "measured": describe_measured(measurement),
        "limit": describe_limits(measurement),
        "margin": describe_margin(measurement),
        "share": min(1.0, abs(measurement.relative_margin or 0.0)),
        "verdict": measurement.verdict,
    }


def _scenarios(run: Run, images: Collection[str]) -> list[_Record]:
    cells_in: dict[str, list[Cell]] = defaultdict(list)
    for cell in run.cells:
        cells_in[cell.scenario].append(cell)
    pages: dict[str, list[_Record]] = defaultdict(list)
    for page in run.evidence:
        pages[page.scenario].append(_page(page, images))
    return [
        asdict(scenario)
        | {
            "source": ", ".join(dict.fromkeys(c.source for c in cells_in[scenario.id] if c.source))
            or scenario.source,
            "parameters": [f"{p.name} = {Quantity(p.value, p.unit)}" for p in scenario.parameters],
            "cells": [(cell.requirement, digest.mark_of(cell)) for cell in cells_in[scenario.id]],
            "reuse": wording.describe_reuse(cells_in[scenario.id]),
            "pages": pages[scenario.id],
        }
        for scenario in run.scenarios
    ]


def _page(page: ScenarioEvidence, images: Collection[str]) -> _Record:
    return asdict(page) | {
        "setup": [("Seed", page.seed)] * bool(page.seed) + list(page.setup.items()),
        "figures": [asdict(each) | {"shown": each.image in images} for each in page.figures],
    }


def _session(session: Session) -> _Record:
    state = "with uncommitted changes" if session.dirty else "clean"
    facts = [
        ("Command", session.command),
        ("Origin", wording.MADE_ELSEWHERE)
        if session.made_elsewhere
        else ("Duration", f"{session.seconds} s"),
        ("Commit", f"{session.commit}, {state}" if session.commit else "not in a Git repository"),
        ("Under test", _software(session)),
        ("Versions", ", ".join(f"{name} {number}" for name, number in session.versions.items())),
        *session.facts.items(),
        ("Test log", session.log),
    ]
    return {
        "when": wording.when(session.started),
        "facts": [fact for fact in facts if fact[1]],
        "tables": [asdict(table) for table in session.tables],
        "inputs": session.inputs,
    }
