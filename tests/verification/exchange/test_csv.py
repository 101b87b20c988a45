import csv
import io
import random

import pytest

CLEAN = """\
id,title,text,method,parent
1.1,Café,"It shall hold 5 µm, at most.",Test,
1.10,no,"Two
lines, with ""quotes"" and {braces}.",A,1.1
SYS-12,,=cmd,inspection,1.1 1.10
"""
EXPECTED = [
    ("1.1", "Café", "It shall hold 5 µm, at most.", "test", ()),
    ("1.10", "no", 'Two\nlines, with "quotes" and {braces}.', "analysis", ("1.1",)),
    ("SYS-12", "", "=cmd", "inspection", ("1.1", "1.10")),
]


def separated(separator):
    return CLEAN.replace(", ", "\0").replace(",", separator).replace("\0", ", ")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        separated(";"),
        separated("\t"),
        separated(" , "),
        "sep=;\n" + separated(";"),
        "Requirements, issue 3\n\n,,,,\n" + CLEAN.replace("\nSYS", "\n\n,,,,\nSYS"),
        CLEAN.replace("id,title,text,method", "Req. ID,NAME,Requirement Text,Verification_Method"),
        CLEAN.replace("=cmd", "'=cmd").replace("Test,", "Test,N/A"),
        CLEAN + "id,title,text,method,parent\n",
    ],
)
def test_a_list_as_people_save_it(importer, content):
    read = importer.read(content).values()
    assert [(r.id, r.title, r.text, r.method, r.parents) for r in read] == EXPECTED


def test_any_text_comes_through_unchanged(importer):
    pieces = [*"{{}}ab:#-'\"\\,;&*!|>% \t\n", "\n- id: x", "null", "\x85", "\u2028", "🛰"]
    choose = random.Random(1).choices
    texts = [
        text for _ in range(500) if (text := "".join(choose(pieces, k=8)).strip(" \t\n\x85\u2028'"))
    ]
    content = io.StringIO()
    csv.writer(content).writerows([("id", "text"), *enumerate(texts)])
    assert [each.text for each in importer.read(content.getvalue()).values()] == texts


def test_a_guessed_encoding_is_told(importer):
    for encoding, guessed in (("cp1252", True), ("utf-8-sig", False), ("utf-16", False)):
        importer.read(CLEAN.encode(encoding))
        assert ("read as Windows-1252" in importer.output) == guessed


def test_limits_become_a_criterion(importer):
    read = importer.read("id;text;criterion;min;max;unit\nA;a;drift;-1e-3;5mm/s;m/s\nB;b;;;3;\n")
    (drift,), (value,) = (each.criteria for each in read.values())
    assert (drift.name, drift.min, drift.max, drift.unit) == ("drift", -1, 5, "mm/s")
    assert (value.name, value.max) == ("value", 3)


def test_every_problem_is_told_at_once_by_its_line(importer):
    rows = 'A;"a\nb"', "A;again", "B;b", "C;c;D", "D;d;C", ";no id", "E", "F F;f", "G;g;;1,500 m"
    output = importer.refusal("\n".join(["id;text;parent;max", *rows, "H;h;;;more"]))
    for expected in (
        "7 problems",
        "list.csv:4: duplicate id 'A'; first at list.csv:2",
        "list.csv:6: parent cycle: C → D → C",
        "list.csv:8: has no id",
        "list.csv:9: has no text or title",
        "list.csv:10: 'F F' cannot be an id",
        "list.csv:11: '1,500' may be 1.500 or 1500",
        "list.csv:12: has 5 fields and the header has 4",
    ):
        assert expected in output


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "found no header row"),
        ("a,b\n1,2\n", "--column id=HEADING"),
        ("id,text\n", "holds no requirements"),
        ("id,text,Text\nA,a,b\n", "list.csv:1: duplicate column 'Text'"),
        ('id,text\nA,"open\nB,b\n', "list.csv:2: a quote is left open"),
        ('id,text\nA,"open\nB,"b"\n', "list.csv:2: a quote is left open"),
        (b"%PDF\0\0", "is not CSV, Markdown, XLSX or ReqIF"),
        (b"\xd0\xcf\x11\xe0", "save it as plain .xlsx"),
        pytest.param("id,text\n" + "A,a\n" * 50_001, "limit of 50,000 rows", id="many rows"),
    ],
)
def test_refusals(importer, content, expected):
    assert expected in importer.refusal(content)


def test_an_oversize_file(importer, monkeypatch):
    monkeypatch.setattr("verification.exchange.formats.MOST_BYTES", 2**20)
    assert "larger than the limit of 1 MiB" in importer.refusal("id,text\n" + " " * 2**20)


def test_columns_can_be_named_and_headings_skipped(importer):
    content = "Nr,Wortlaut,Parent,Owner\n,Chapter one\nA,a,SYSTEM-1,me\n"
    words = "--column", "id=Nr", "--column", "Text=wortlaut", "--column", "parent="
    assert "unknown column 'Why'" in importer.refusal(content, *words, "--column", "rationale=Why")
    assert list(importer.read(content, *words, "--skip-incomplete")) == ["A"]
    assert "columns left out: Parent\n" in importer.output
    assert "list.csv:2: skipped: it has no id" in importer.output


def test_parents_from_an_earlier_import_and_no_silent_overwrite(importer):
    importer.read("id,text\nSYS-1,top\n", name="system.csv")
    assert importer.read("id,text,parent\nSW-1,low,SYS-1\n")["SW-1"].parents == ("SYS-1",)
    assert importer.run("id,text\nSW-2,other\n") == 2
    assert "SW-1" in (importer.folder / "reqs/list.yaml").read_text()


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["2,5", "0,125", "-1,5e3"], [2.5, 0.125, -1500]),
        (["2,5", "1,250"], [2.5, 1.25]),
        (["1.234,5", "1 000", "1.000.000"], [1234.5, 1000, 1e6]),
        (["1,234.5", "1.500"], [1234.5, 1.5]),
        (["≤ 5", "3 × 10^-4", "10³"], [5, 3e-4, 1000]),
        (["2,5", "1.250"], "may be 1.250 or 1250"),
        (["1,2,3"], "is not a number"),
        (["≥ 5"], "is not a number"),
    ],
)
def test_limits_as_people_write_them(importer, written, expected):
    content = "id;text;max;unit\n" + "".join(f"R{n};a;{w};kg\n" for n, w in enumerate(written))
    if isinstance(expected, str):
        assert expected in importer.refusal(content)
    else:
        assert [each.criteria[0].max for each in importer.read(content).values()] == expected


def test_other_columns_become_attributes(importer):
    content = "ID,Text,Owner,ASIL,Labels,Labels,Last Modified On\nA,a,Avionics,B,gnc,safety,today\n"
    expected = {"owner": "Avionics", "ASIL": "B", "labels": "gnc, safety"}
    assert importer.read(content)["A"].attributes == expected
    assert "columns left out: Last Modified On" in importer.output
    assert importer.read(content, "--column", "attributes=asil")["A"].attributes == {"ASIL": "B"}
    assert importer.read(content, "--column", "attributes=")["A"].attributes == {}


@pytest.mark.parametrize(
    ("row", "is_live"),
    [
        ("It shall.,Deleted,", False),
        ("It shall.,obsolete (CR-4),", False),
        ("It shall.,approved,yes", False),
        ("<DELETED>,,", False),
        ("[Deleted] It shall.,,", False),
        ("Deleted by CR-12.,,", False),
        ("Deleted files shall be logged.,draft,no", True),
        ("Rejected: such frames shall be counted.,not deleted,", True),
    ],
)
def test_a_deleted_requirement_is_not_live(importer, row, is_live):
    read = importer.read(f"id,text,status,deleted,parent\nA,{row},\nB,b,,,A\n")
    assert ("A" in read, read["B"].parents == ("A",)) == (is_live, is_live)
    assert ("list.csv:2: A is left out" in importer.output) != is_live


def test_a_mistyped_parent_is_not_taken_for_an_outside_one(importer):
    read = importer.read("ID,Text,Parent\nSYS-1,a,\n1.1,b,[sys_01]\nC,c,1.01\n")
    assert (read["1.1"].parents, read["C"].outside_parents) == (("SYS-1",), ("1.01",))
    assert "the parent [sys_01] is taken as SYS-1" in importer.output


def test_a_parent_in_another_document_is_an_outside_link(importer):
    read = importer.read("ID,Text,Parent\n3.4.2[2].a,a,L2-7\n")["3.4.2[2].a"]
    assert (read.parents, read.outside_parents) == ((), ("L2-7",))
    assert "list.csv:2: the parent L2-7 is in no file here" in importer.output
