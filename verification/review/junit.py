"""JUnit XML, with a suite for each requirement and a case for each row of the control table.

Only a pass is a passing case. JUnit has no word for open or waived, so those are skipped, and the
message begins with the verdict.
"""

from collections import defaultdict
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from verification.exchange.xml_text import xml_text
from verification.report.wording import Places
from verification.review.control_table import control_rows
from verification.review.dossier import UNCHECKED, Dossier


def render_junit(dossier: Dossier) -> bytes:
    suites: dict[str, list[Element]] = defaultdict(list)
    places = Places(dossier.run)

    def add(suite: str, name: str, verdict: str, reason: str, evidence: str = "") -> None:
        case = Element("testcase", classname=xml_text(suite), name=xml_text(name))
        if verdict != "pass":
            kind = "failure" if verdict == "fail" else "skipped"
            message = xml_text(f"{verdict}: {reason}")
            SubElement(case, kind, message=message).text = message
        if evidence:
            SubElement(case, "system-out").text = xml_text(evidence)
        suites[xml_text(suite)].append(case)

    for row in control_rows(dossier.run):
        name = f"{row.id} {places.column(row.scenario) if row.scenario else 'as a whole'}"
        kind = row.evidence_kind and f"evidence: {row.evidence_kind}"
        lines = row.text, kind, row.source and f"source: {row.source}", row.evidence
        add(row.id, name, row.verdict, row.reason, "\n".join(filter(None, lines)))
    for cell in dossier.dropped_failures:
        name, reason = " in ".join(cell.key), f"{cell.reason}; since removed from the matrix"
        add(cell.requirement, name, "fail", reason)
    for test in dossier.run.tests:
        if test.failed:
            add("unlinked tests", test.id, "fail", "it failed, and is linked to no requirement")
    if dossier.project is None:
        add("review package", "staleness", "open", UNCHECKED)

    every_case = [case for cases in suites.values() for case in cases]
    root = Element("testsuites", _totals(xml_text(dossier.title), every_case))
    del root.attrib["skipped"]  # Jenkins' schema has it only on a suite
    for name, cases in suites.items():
        SubElement(root, "testsuite", _totals(name, cases)).extend(cases)
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return document + b"\n"


def _totals(name: str, cases: list[Element]) -> dict[str, str]:
    failures, skipped = (
        sum(case.find(kind) is not None for case in cases) for kind in ("failure", "skipped")
    )
    counts = {"tests": len(cases), "failures": failures, "errors": 0, "skipped": skipped}
    return {"name": name} | {key: str(count) for key, count in counts.items()}
