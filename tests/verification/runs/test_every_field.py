"""An edit to any field of the schema blocks the gate, is noted by it, or is harmless."""

import copy

import pytest
import yaml

from verification import load_requirements
from verification.requirements.schema import requirements_schema
from verification.runs.gate import Policy, compare_runs
from verification.runs.verdicts import judge_cells, judged_run

FOLDER = yaml.safe_load("""
title: Mission
parameters: {window: {value: 1 s, description: A window}}
requirements:
  - {id: R, title: One, text: It shall., parents: [P], criteria: {x: {max: 5 m}, y: {min: 1 m}}}
  - {id: P, title: Parent}
  - {id: A, title: Analysed, method: analysis and review, criteria: {z: {max: 1 kg}}}
  - {id: Q, title: Other, criteria: {x: {max: 5 m}}}
scenarios:
  - {id: S, level: software, verifies: [{requirement: R, note: As written}]}
  - {id: T, verifies: [R]}
  - {id: U, verifies: [Q]}
waivers:
  - {requirement: R, scenario: S, criterion: x, up_to: 6 m, reason: Why, expires: 2998-01-01}
suites:
  - {id: unit, command: "run {junit}"}
records:
  - {requirement: A, method: analysis, result: pass, by: Analyst, date: 2020-01-01, document: d,
     sha256: "0000000000000000000000000000000000000000000000000000000000000000",
     requirement_digest: "0"}
""")
ENTRIES = {
    "file": lambda top: top,
    "parameter": lambda top: top["parameters"]["window"],
    "requirement": lambda top: top["requirements"][0],
    "criterion": lambda top: top["requirements"][0]["criteria"]["x"],
    "scenario": lambda top: top["scenarios"][0],
    "link": lambda top: top["scenarios"][0]["verifies"][0],
    "waiver": lambda top: top["waivers"][0],
    "suite": lambda top: top["suites"][0],
    "record": lambda top: top["records"][0],
}
BLOCKS, NOTED, HARMLESS = "blocks", "noted", "harmless"
# An id is edited wherever it is used.
RENAMED = object()
EDITS = [
    ("file", "format", 1, HARMLESS),
    ("file", "title", "Another", NOTED),
    ("parameter", "value", "2 s", NOTED),
    ("parameter", "value", "1000 ms", HARMLESS),
    ("parameter", "description", "Another", NOTED),
    ("requirement", "id", RENAMED, BLOCKS),
    ("requirement", "title", "Another", NOTED),
    ("requirement", "text", "It may.", NOTED),
    ("requirement", "text", "It\n  shall.", HARMLESS),
    ("requirement", "rationale", "Because", NOTED),
    ("requirement", "method", "inspection", BLOCKS),
    ("requirement", "method", "T", NOTED),
    ("requirement", "parents", [], BLOCKS),
    ("requirement", "parents", ["Q"], BLOCKS),
    ("requirement", "parents", ["P", "Q"], NOTED),
    ("requirement", "outside_parents", ["MRD-1"], NOTED),
    ("requirement", "attributes", {"status": "draft"}, NOTED),
    ("requirement", "criteria", {"x": {"max": "5 m"}}, BLOCKS),
    ("criterion", "max", "5.5 m", BLOCKS),
    ("criterion", "max", "4 m", NOTED),
    ("criterion", "max", "500 cm", HARMLESS),
    ("criterion", "min", "1 m", NOTED),
    ("criterion", "ideal", "-100 m", BLOCKS),
    ("criterion", "ideal", "1 m", NOTED),
    ("criterion", "timing", True, BLOCKS),
    ("criterion", "description", "Another", NOTED),
    ("criterion", "only_in", ["S"], BLOCKS),
    ("scenario", "id", RENAMED, BLOCKS),
    ("scenario", "title", "Another", NOTED),
    ("scenario", "description", "Another", NOTED),
    ("scenario", "note", "Another", NOTED),
    ("scenario", "level", "hardware", BLOCKS),
    ("scenario", "source", "live", BLOCKS),
    ("scenario", "parameters", {"window": "2 s"}, NOTED),
    ("scenario", "not_applicable", {"y": "Hard"}, BLOCKS),
    ("scenario", "verifies", ["R", "Q"], NOTED),
    ("link", "requirement", "Q", BLOCKS),
    ("link", "note", "Another", NOTED),
    ("link", "not_applicable", {"y": "Hard"}, BLOCKS),
    ("link", "only", ["x"], BLOCKS),
    ("waiver", "requirement", "Q", NOTED),
    ("waiver", "scenario", "T", NOTED),
    ("waiver", "criterion", "y", NOTED),
    ("waiver", "up_to", "7 m", BLOCKS),
    ("waiver", "up_to", "5.5 m", NOTED),
    ("waiver", "up_to", "600 cm", HARMLESS),
    ("waiver", "expires", "2999-01-01", BLOCKS),
    ("waiver", "expires", "2997-01-01", NOTED),
    ("waiver", "reason", "Another", NOTED),
    ("waiver", "approver", "The board", NOTED),
    ("waiver", "reference", "RFW-1", NOTED),
    ("suite", "id", "other", NOTED),
    ("suite", "description", "Another", NOTED),
    ("suite", "command", "true {junit}", NOTED),
    ("suite", "results", "*.xml", NOTED),
    ("suite", "timeout", "1 h", NOTED),
    ("suite", "scenario", "S", NOTED),
    ("suite", "verifies", {"*": "Q"}, NOTED),
    ("record", "requirement", "P", NOTED),
    ("record", "method", "review", NOTED),
    ("record", "result", "fail", NOTED),
    ("record", "by", "Another", NOTED),
    ("record", "date", "2021-01-01", NOTED),
    ("record", "document", "e", NOTED),
    ("record", "sha256", "f" * 64, NOTED),
    ("record", "requirement_digest", "1", NOTED),
    ("record", "note", "Another", NOTED),
    ("record", "values", {"z": "1 g"}, NOTED),
]


def judged(folder, top):
    """With no results every cell is open, so only the edit itself can be found."""
    (folder / "all.yaml").write_text(yaml.safe_dump(top), encoding="utf-8")
    specification = load_requirements(folder)
    return judged_run(specification, judge_cells(specification, {}))


def renamed(value, old):
    if isinstance(value, dict):
        return {key: renamed(each, old) for key, each in value.items()}
    return (
        [renamed(e, old) for e in value]
        if isinstance(value, list)
        else "N"
        if value == old
        else value
    )


@pytest.mark.parametrize(("kind", "key", "value", "expected"), EDITS)
def test_an_edit_is_seen(tmp_path, kind, key, value, expected):
    top = copy.deepcopy(FOLDER)
    baseline = judged(tmp_path, top)
    if value is RENAMED:
        top = renamed(top, ENTRIES[kind](top)[key])
    else:
        ENTRIES[kind](top)[key] = value
    if (kind, key) == ("link", "requirement"):
        top["waivers"].clear()
    if (kind, key) == ("waiver", "requirement"):
        top["waivers"][0]["scenario"] = "U"
    findings = compare_runs(judged(tmp_path, top), baseline, Policy())
    seen = BLOCKS if any(each.blocks for each in findings) else NOTED if findings else HARMLESS
    assert seen == expected, findings


def test_every_field_of_the_schema_is_edited():
    top = requirements_schema()["properties"]
    lists = {key[:-1]: each["items"]["properties"] for key, each in top.items() if "items" in each}
    fields = lists | {
        "file": [key for key, each in top.items() if "items" not in each and key != "parameters"],
        "parameter": top["parameters"]["additionalProperties"]["anyOf"][1]["properties"],
        "criterion": lists["requirement"]["criteria"]["additionalProperties"]["properties"],
        "link": lists["scenario"]["verifies"]["anyOf"][0]["items"]["anyOf"][1]["properties"],
    }
    edited = {(kind, key) for kind, key, _, seen in EDITS if seen != HARMLESS or key == "format"}
    assert edited == {(kind, key) for kind, keys in fields.items() for key in keys}
