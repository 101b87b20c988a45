import datetime
import io
import zipfile

import openpyxl
import pytest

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
