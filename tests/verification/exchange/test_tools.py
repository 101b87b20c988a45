"""Lists as Jira, Doorstop, DOORS and F Prime write them import with no options."""

import pytest

JIRA = """\
Summary,Issue key,Issue id,Parent id,Status,Created,Custom field (Requirement ID),Description
Ping,FSW-1,10001,,Done,1/Jan/26,X100,It shall answer in -10- *5* s at 10^3^ m on {{a_b-c-d}}.
Pong,FSW-2,10002,10001,Done,1/Jan/26,,"From -5 to -3, in built-in order:
# arm
# check"
Pang,FSW-3,10003,,Won't Do,1/Jan/26,X102,Never.
"""
DOORSTOP_CSV = """\
uid,level,text,ref,links,active,derived,header,normative,reviewed
A1,1.1,Top.,,,True,False,First,True,c4423
A2,1.2,Child.,,"A1:1Pv_B-U=
SYS9",True,False,,True,
A3,1.3,Retired text.,,,False,False,,True,
A4,2.0,A chapter,,,True,False,,False,
"""
DOORSTOP_YAML = """\
A1:
  active: true
  header: First
  level: 1.1
  links: []
  normative: true
  text: |
    Top.

A2:
  active: true
  links:
  - A1: 1Pv_B-U=
  - SYS9: null
  text: Child.

A3:
  active: false
  text: Retired text.
"""
F_PRIME = """\
<!-- a page -->
# Svc::Decoder

## 2. Requirements

{id} | Description | {method}
---- | ----------- | ----
**XX-001** | `Fw::Queue<T>` shall hold ~~1~~5 of a\\|b, or 2*3*4<br>per m<sup>2</sup> | Unit Test
XX-002 | It shall *never* [block](a.md) on Buffer<T>. | Inspection, Unit test
~~XX-003~~ | It shall sleep. | Analysis

## 3. Events

| ID | Name | Description |
|---|---|---|
| 0x01 | Full | The queue is full |

```
| ID | Text |
|---|---|
| NO-1 | An example |
```
"""


def test_jira(importer):
    read = importer.read(JIRA)
    assert {name: (r.title, r.text, r.parents, r.attributes) for name, r in read.items()} == {
        "X100": (
            "Ping",
            "It shall answer in  5 s at 10^3 m on a_b-c-d.",
            (),
            {"issue key": "FSW-1", "status": "Done"},
        ),
        "FSW-2": (
            "Pong",
            "From -5 to -3, in built-in order:\n1. arm\n2. check",
            ("X100",),
            {"issue key": "FSW-2", "status": "Done"},
        ),
    }
    assert "list.csv:2: text: struck-out text is left out" in importer.output


@pytest.mark.parametrize("content", [DOORSTOP_CSV, DOORSTOP_YAML], ids=["csv", "yaml"])
def test_doorstop(importer, content):
    read = importer.read(content).values()
    assert [(r.id, r.title, r.text, r.parents, r.outside_parents, r.attributes) for r in read] == [
        ("A1", "First", "Top.", (), (), {}),
        ("A2", "", "Child.", ("A1",), ("SYS9",), {}),
    ]


def test_doors_own_id_is_preferred_to_its_guid(importer):
    guid = "8da68f26-585c-4193-b6ca-a07cedff2a5"
    content = "ID,Object Identifier,Object Heading,Object Text\n"
    read = importer.read(f"{content}{guid}0,SRS-1,Scope,\n{guid}1,SRS-2,,It shall.\n")
    assert [(each.id, each.attributes) for each in read.values()] == [("SRS-2", {})]
    assert "list.csv:2: a heading or plain text is left out" in importer.output


@pytest.mark.parametrize(
    "headings", [("Requirement", "Verification Method"), ("Name", "Validation")], ids=str
)
def test_f_prime(importer, headings):
    read = importer.read(F_PRIME.format(id=headings[0], method=headings[1]), name="sdd.md")
    assert {name: (each.text, each.method) for name, each in read.items()} == {
        "XX-001": ("Fw::Queue<T> shall hold 5 of a|b, or 2*3*4\nper m^2", "test"),
        "XX-002": ("It shall never block on Buffer<T>.", "test, inspection"),
    }
    assert "sdd.md:10: XX-003 is left out: it is struck out" in importer.output
    assert "sdd.md:14: a table is left out" in importer.output


def test_a_bar_in_markdown_text_does_not_cut_it_short(importer):
    content = "| ID | Text |\n|---|---|\n| A | It shall keep |x| under 5 |\n"
    assert "list.txt:3: has 4 fields" in importer.refusal(content, name="list.txt")


def test_a_table_within_a_csv_field_is_text(importer):
    table = "Limits:\n| ID | Text |\n|---|---|\n| B | b |"
    assert importer.read(f'id,text\nA,"{table}"\n')["A"].text == table
