"""Tables as CSV and as a workbook. No text ever becomes a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from verification.exchange.formulas import guard_formula
from verification.exchange.xml_text import xml_text
from verification.runs.model import Table

_LONGEST_CELL = 32_767
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 70
_CUT = " … (cut here; rvm.html has the rest)"
_VERDICT_COLUMNS = ("verdict", "requirement verdict")
_FILLS = {"pass": "DCF1E3", "fail": "F4B6BB", "waived": "FFE7AD", "open": "E2E6EC"}
_WRAPPED = Alignment(vertical="top", wrap_text=True)


def render_csv(table: Table) -> bytes:
    """UTF-8 with the byte-order mark, without which Excel reads it as Windows-1252."""
    text = io.StringIO()
    rows = (table.columns, *table.rows)
    csv.writer(text).writerows([guard_formula(xml_text(entry)) for entry in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def render_workbook(tables: Iterable[Table]) -> bytes:
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "navrvm"
    for table in tables:
        name = "".join(c if c.isalnum() else " " for c in table.title)[: _LONGEST_SHEET_NAME - 3]
        _fill(workbook.create_sheet(" ".join(name.split()) or "Table"), table)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    for number, column in enumerate(zip(table.columns, *table.rows, strict=False), start=1):
        longest = max(len(line) for entry in column for line in entry.split("\n"))
        sheet.column_dimensions[get_column_letter(number)].width = min(longest + 4, _WIDEST_COLUMN)
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns) or 1)}{len(table.rows) + 1}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    header = _cells(sheet, table.columns)
    for cell in header:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", "14243B")
    sheet.append(header)
    for row in table.rows:
        cells = _cells(sheet, row)
        for heading, cell in zip(table.columns, cells, strict=False):
            if heading in _VERDICT_COLUMNS and cell.value in _FILLS:
                cell.fill = PatternFill("solid", _FILLS[cell.value])
        sheet.append(cells)


def _cells(sheet: Any, row: Sequence[str]) -> list[Any]:
    cells = []
    for entry in map(xml_text, row):
        if len(entry) > _LONGEST_CELL:
            entry = entry[: _LONGEST_CELL - len(_CUT)] + _CUT
        cell = WriteOnlyCell(sheet, entry)
        # The prefix keeps it text when it is edited too. Excel shows long text formatted @ as ###.
        cell.data_type, cell.quotePrefix, cell.alignment = "s", True, _WRAPPED
        cells.append(cell)
    return cells
