import datetime
import io
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from verification.exchange.number_formats import format_number

SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, start=1):
            for column, entry in enumerate(row, start=2):
                value, number_format = entry if isinstance(entry, tuple) else (entry, "General")
                sheet.cell(number, column, value).number_format = number_format
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def drawn(rows, draw):
    """One sheet of these rows, after `draw` has formatted it."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    draw(book.active)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def edited(content, change):
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == SHEET else source.read(name))
    return result.getvalue()


def test_cells_read_as_they_are_shown(importer):
    rows = [
        ["Subsystem requirements"],
        [],
        ["ID", "Text", "Parent", "Min"],
        [1.1, "one"],
        [(1.1, "0.00"), "ten", (1.1, "0.0"), (0.995, "0%")],
        [],
        ["1.20", "=cmd|calc", (1.1, "0.00"), (0.126, "0.00")],
        [(7, '"SYS-"000'), "seven"],
        [12.0, "twelve"],
    ]
    read = importer.read(workbook(Cover=[["Issue 3"]], List=rows), name="list.xlsx")
    assert {name: (each.text, each.parents) for name, each in read.items()} == {
        "1.1": ("one", ()),
        "1.10": ("ten", ("1.1",)),
        "1.20": ("=cmd|calc", ("1.10",)),
        "12": ("twelve", ()),
        "SYS-007": ("seven", ()),
    }
    limits = [(c.min, c.unit) for each in read.values() for c in each.criteria]
    assert limits == [(99.5, "%"), (0.126, "")]
    assert "[List]:4: id: 1.1 is stored as a number, so 1.10 would read the same" in importer.output


def test_a_formula_gives_its_result(importer):
    content = workbook(List=[["id", "text", "parent"], ["=1+1", "two", "=T(1)"]])
    for old, new in (
        (b"<f>1+1</f><v></v>", b"<f>1+1</f><v>2</v>"),
        (b'<c r="D2">', b'<c r="D2" t="str">'),
    ):
        content = edited(content, lambda xml, old=old, new=new: xml.replace(old, new))
    assert importer.read(content)["2"].parents == ()


def test_what_the_spreadsheet_has_spoilt_is_refused(importer):
    rows = [
        ["id", "text"],
        [1.1, "a"],
        [1.1, "j"],
        [(datetime.date(2026, 10, 1), "d-mmm"), "b"],
        ["C", "#REF!"],
    ]
    output = importer.refusal(workbook(List=rows), name="list.xlsx")
    assert "list.xlsx[List]:3: duplicate id '1.1'; first at list.xlsx[List]:2" in output
    assert "1.10 would read the same" in output
    assert "[List]:4: id: the spreadsheet made it a date" in output
    assert "[List]:5: text: the cell holds the error #REF!" in output


def test_several_lists_need_a_choice(importer):
    content = workbook(Old=[["id", "text"], ["A", "a"]], New=[["id", "text"], ["B", "b"]])
    assert "Old, New all look like lists" in importer.refusal(content)
    assert "did you mean 'New'" in importer.refusal(content, "--sheet", "News")
    assert list(importer.read(content, "--sheet", "new")) == ["B"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda xml: xml + b" " * 2**26, "unpacks past the limit of 64 MiB"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "has a DOCTYPE"),
        (
            lambda xml: xml.replace(b'<row r="2"', b'<row r="99999999999"'),
            "limit of 1,048,576 rows",
        ),
        (lambda xml: xml[:-20], "invalid XML"),
        (lambda xml: xml.replace(b'r="B2"', b'r="?"'), "damaged workbook"),
    ],
)
def test_bombs_and_damage(importer, change, expected):
    content = edited(workbook(List=[["id", "text"], ["A", "a"]]), change)
    assert expected in importer.refusal(content)


def test_a_cut_off_workbook(importer):
    assert "damaged or encrypted archive" in importer.refusal(workbook(List=[["id"]])[:-100])


def test_struck_out_and_raised_text(importer):
    struck, raised = InlineFont(strike=True), InlineFont(vertAlign="superscript")
    rows = [
        ["ID", "Text", "Max", "Min"],
        ["R1", CellRichText("Under ", TextBlock(struck, "1"), "5 m."), 5, 2],
        ["R2", "Far.", CellRichText("10", TextBlock(raised, "3"), " m")],
        ["R3", "Withdrawn text."],
        ["R4", "Also withdrawn."],
        ["R5", CellRichText("Old. ", TextBlock(InlineFont(), "New."))],
    ]

    def draw(sheet):
        for name in ("D2", "A4", "B5", "B6"):
            sheet[name].font = Font(strike=True)

    read = importer.read(drawn(rows, draw))
    limits = {name: [(c.min, c.max) for c in each.criteria] for name, each in read.items()}
    assert limits == {"R1": [(None, 5)], "R2": [(None, 1000)], "R5": []}
    assert (read["R1"].text, read["R5"].text) == ("Under 5 m.", "New.")
    for note in (
        ":2: min: struck-out",
        ":3: max: a superscript",
        ":4: R3 is left",
        ":5: R4 is left",
    ):
        assert note in importer.output


def test_a_stored_number_is_never_in_doubt(importer):
    content = workbook(List=[["id", "text", "max"], ["A", "a", 1.125], ["B", "b", "2,5"]])
    assert [each.criteria[0].max for each in importer.read(content).values()] == [1.125, 2.5]


def test_merged_cells(importer):
    rows = [
        ["ID", "Text", "Method", "Criterion", "Limits"],
        [None, None, None, None, "Min", "Max"],
        ["3.1 Power"],
        ["R1", "Both.", "Analysis", "mass", None, 2],
        [None, None, None, "power", 1, 5],
        ["R2", "Exact.", None, None, 7],
    ]
    ranges = "A1:A2 B1:B2 C1:C2 D1:D2 E1:F1 A3:F3 A4:A5 B4:B5 C4:C6 E6:F6"
    read = importer.read(drawn(rows, lambda sheet: list(map(sheet.merge_cells, ranges.split()))))
    assert [
        (r.text, r.method, [(c.name, c.min, c.max) for c in r.criteria]) for r in read.values()
    ] == [
        ("Both.", "analysis", [("mass", None, 2), ("power", 1, 5)]),
        ("Exact.", "analysis", [("value", 7, 7)]),
    ]
    assert ":5: method: a merged cell counts for all that it spans (also at 6)" in importer.output


def test_what_is_hidden_is_left_out_but_never_removed(importer):
    def draw(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True
        (old := sheet.parent.copy_worksheet(sheet)).sheet_state = "hidden"
        old.title = "Old"

    content = drawn([["ID", "Text", "Max"], ["R1", "a", 5], ["R2", "b"]], draw)
    assert [(each.id, each.criteria) for each in importer.read(content).values()] == [("R1", ())]
    for note in (
        ":3: R2 is left out: its row is hidden",
        "hidden column 'Max'",
        "hidden sheet Old",
    ):
        assert note in importer.output
    read = importer.read(content, "--hidden", "--sheet", "Sheet")
    assert (list(read), read["R1"].criteria[0].max) == (["R1", "R2"], 5)
    assert (importer.run(content), "nothing changed" in importer.output) == (0, True)


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (1234.5, "#,##0.00", "1234.50"),
        (0.00025, '0.0E+00" m"', "0.00025 m"),
        (5, 'General" mm"', "5 mm"),
        (2.5, '[Blue]#.##_)\\ "kg"', "2.5 kg"),
        (-5, '0" K";[Red]\\(0" K"\\)', "-5 K"),
        (1500, '0.0,"km"', "1.5km"),
        (3012, "00\\-000", "03-012"),
        (0.5, "# ?/?", "0.5"),
        (0.9995, "0%", "99.95%"),
        (5, ";;;", ""),
    ],
)
def test_number_formats(value, number_format, text):
    assert format_number(value, number_format).text == text
