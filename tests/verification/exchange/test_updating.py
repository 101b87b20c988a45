"""Importing a new issue of a list."""

import csv
import io
import random

import pytest

from verification import load_requirements

WORKED_ON = """\
# Issue 1, with our additions.
parameters:
  limit: 5 m  # from the budget
requirements:
  # About the first.
  - id: 1.10
    text: Within {limit}.
    criteria: {error: {max: limit}}
    attributes: {owner: GNC, sprint: "7"}
  - id: R2
    text: >  # wrapped
      The old
      words.
    rationale: Ours.
    parents:
      - 1.10  # agreed at the review
    criteria:
      value:
        max: 2 kg  # measured dry
        ideal: 1 kg
  - {id: R3, text: Plain.}
  - id: R4
    text: Tested.
    criteria: assertions
  # About the last.
  - {id: R5, text: Flow.}
scenarios:
  - {id: T.1, verifies: [R4]}
"""
ISSUE_2 = """\
ID,Text,Parent,Max,Owner
1.10,Within 5 m.,,,Avionics
R2,The new words.,R5,3 kg,
R5,"Flow, changed.",,,Power
R6,New.,R5,,
"""
UPDATED = """\
# Issue 1, with our additions.
parameters:
  limit: 5 m  # from the budget
requirements:
  # About the first.
  - id: 1.10
    text: Within {limit}.
    criteria: {error: {max: limit}}
    attributes: {owner: Avionics, sprint: "7"}
  - id: R2
    # wrapped
    text: The new words.
    rationale: Ours.
    # agreed at the review
    parents:
    - R5
    criteria:
      value:
        max: 3 kg  # measured dry
        ideal: 1 kg
# No longer in the list:
#   - id: R4
#     text: Tested.
#     criteria: assertions
  # About the last.
  - {id: R5, text: 'Flow, changed.', attributes: {owner: Power}}
  - id: R6
    text: New.
    parents:
    - R5
scenarios:
  - {id: T.1, verifies: [R4]}
"""


@pytest.fixture
def file(importer):
    (path := importer.folder / "reqs/list.yaml").parent.mkdir()
    path.write_text(WORKED_ON)
    return path


def test_only_what_the_list_changed_is_touched(importer, file):
    assert importer.run(ISSUE_2, name="issue-2.csv") == 0
    assert file.read_text() == UPDATED
    assert importer.output.splitlines()[:10] == [
        "added R6",
        "changed 1.10: attributes owner: 'GNC' → 'Avionics'",
        "changed R2: text: 'The old words.' → 'The new words.'",
        "changed R2: parents: '1.10' → 'R5'",
        "changed R2: criteria value max: '2 kg' → '3 kg'",
        "changed R5: text: 'Flow.' → 'Flow, changed.'",
        "changed R5: attributes: nothing → owner 'Power'",
        "removed R3",
        "removed R4: kept as a comment, with its additions",
        "reqs/list.yaml: 1 added, 3 changed, 2 removed",
    ]
    assert "list.yaml:32: unknown requirement 'R4'" in importer.output


def test_a_list_that_is_refused_changes_nothing(importer, file):
    assert importer.run(f"{ISSUE_2}R6,Again.,,,\n") == 2
    assert file.read_text() == WORKED_ON


def test_text_shared_through_an_anchor_is_not_changed_for_both(importer, file):
    file.write_text(text := "requirements:\n- {id: A, text: &t same}\n- {id: B, text: *t}\n")
    for issue in ("A,same\nB,other", "A,other\nB,same"):
        assert importer.run(f"id,text\n{issue}\n") == 2
        assert ("anchors" in importer.output, file.read_text()) == (True, text)


@pytest.mark.parametrize(
    "start", ["requirements: [{id: R0, text: a},]", "requirements:\n- text: a # c\n  id: R0"]
)
def test_any_issue_after_any_other_gives_what_the_list_says(importer, file, start):
    file.write_text(start)
    chance = random.Random(1)
    pieces = [*"aµ≤🛰:#-'\",[]{}|> \n", "\n- id: x", "long words " * 6]

    def words():
        return "".join(chance.choices(pieces, k=chance.randrange(5))).strip(" \n'")

    for _ in range(25):
        ids = ["R0", *(f"R{number}" for number in range(1, 5) if chance.random() < 0.7)]
        rows = [
            (i, f"x{words()}", words(), "R0" * (i > "R0") * chance.randrange(2), words())
            for i in ids
        ]
        content = io.StringIO()
        csv.writer(content).writerows([("id", "text", "title", "parent", "owner"), *rows])
        assert importer.run(content.getvalue()) == 0, importer.output + file.read_text()
        read = load_requirements(file.parent).requirements.values()
        found = [
            (r.id, r.text, r.title, "".join(r.parents), r.attributes.get("owner", "")) for r in read
        ]
        assert [list(map(str.split, row)) for row in found] == [
            list(map(str.split, row)) for row in rows
        ]
