"""The gate's findings as a short table, for a terminal or in Markdown."""

import re
from collections import defaultdict
from collections.abc import Sequence

from verification.report.terminal import aligned, printable
from verification.runs.model import Finding

_HEADINGS = ("Gate", "Change", "Where", "Detail")
_MOST_ROWS = 40
_MOST_PLACES = 3
_LONGEST_DETAIL = 240


def gate_verdict(findings: Sequence[Finding]) -> str:
    blocking = sum(finding.blocks for finding in findings)
    others = len(findings) - blocking
    if not findings:
        return "Gate passed: nothing changed"
    counts = [f"{blocking} blocking"] * bool(blocking) + [f"{others} noted"] * bool(others)
    return f"Gate {'failed' if blocking else 'passed'}: {', '.join(counts)}"


def findings_as_text(findings: Sequence[Finding]) -> str:
    rows = [_HEADINGS, *_rows(findings)] if findings else []
    return "".join(f"{line}\n" for line in aligned(rows))


def findings_as_markdown(findings: Sequence[Finding]) -> str:
    rows = [_HEADINGS, ("---",) * len(_HEADINGS)] if findings else []
    lines = [f"| {' | '.join(row)} |" for row in rows]
    lines += [f"| {' | '.join(map(_escaped, row))} |" for row in _rows(findings)]
    return "\n".join([f"### {gate_verdict(findings)}", "", *lines, ""])


def _rows(findings: Sequence[Finding]) -> list[tuple[str, ...]]:
    """One row for each distinct change, with the places where it happened."""
    places: dict[tuple[bool, str, str], list[str]] = defaultdict(list)
    for each in findings:
        place = " in ".join(filter(None, (each.requirement, each.scenario)))
        places[each.blocks, each.change, each.detail].append(place)
    rows = []
    for (blocks, change, detail), where in places.items():
        if len(where) > _MOST_PLACES:
            where[_MOST_PLACES - 1 :] = [f"{len(where) - _MOST_PLACES + 1} more"]
        if len(detail) > _LONGEST_DETAIL:
            detail = detail[:_LONGEST_DETAIL] + "…"
        row = "FAIL" if blocks else "note", change, ", ".join(where), detail
        rows.append(tuple(map(printable, row)))
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS:] = [("", f"and {len(rows) - _MOST_ROWS} more", "", "")]
    return rows


def _escaped(text: str) -> str:
    text = re.sub(r"[\\`*\[\]|~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
