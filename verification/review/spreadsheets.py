"""Tables as CSV and as a workbook. No text ever becomes a formula."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from xlsxwriter import Workbook

from verification.exchange.formulas import guard_formula
from verification.exchange.xml_text import xml_text
from verification.runs.model import Table

_LONGEST_CELL = 32_767
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 70
_CUT = " … (cut here; rvm.html has the rest)"
_VERDICT_COLUMNS = ("verdict", "requirement verdict")
_FILLS = {"pass": "#DCF1E3", "fail": "#F4B6BB", "waived": "#FFE7AD", "open": "#E2E6EC"}
# The prefix keeps it text when it is edited too. Excel shows long text formatted @ as ###.
_TEXT = {"quote_prefix": True, "text_wrap": True, "valign": "top"}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#14243B"}


def render_csv(table: Table) -> bytes:
    """UTF-8 with the byte-order mark, without which Excel reads it as Windows-1252."""
    text = io.StringIO()
    rows = (table.columns, *table.rows)
    csv.writer(text).writerows([guard_formula(xml_text(entry)) for entry in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def render_workbook(tables: Iterable[Table]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"author": "navrvm"})
        styles = {name: workbook.add_format(_TEXT | {"bg_color": c}) for name, c in _FILLS.items()}
        header, plain = workbook.add_format(_TEXT | _HEADER), workbook.add_format(_TEXT)
        for table in tables:
            sheet = workbook.add_worksheet(_sheet_name(table.title, workbook.sheetnames))
            _lay_out(sheet, table)
            coloured = {i for i, name in enumerate(table.columns) if name in _VERDICT_COLUMNS}
            for number, row in enumerate((table.columns, *table.rows)):
                for index, entry in enumerate(row):
                    style = styles.get(entry, plain) if index in coloured else plain
                    if entry:
                        _write(sheet, number, index, entry, style if number else header)
    return content.getvalue()


def _sheet_name(title: str, taken: Iterable[str]) -> str:
    words = "".join(c if c.isalnum() else " " for c in title)[: _LONGEST_SHEET_NAME - 4].split()
    name = stem = " ".join(words) or "Table"
    used = [each.casefold() for each in taken]
    for number in range(2, len(used) + 2):
        name = f"{stem} {number}" if name.casefold() in used else name
    return name


def _lay_out(sheet: Any, table: Table) -> None:
    for index, column in enumerate(zip(table.columns, *table.rows, strict=False)):
        longest = max(len(line) for entry in set(column) for line in entry.split("\n"))
        sheet.set_column(index, index, min(longest + 4, _WIDEST_COLUMN))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), max(len(table.columns) - 1, 0))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write(sheet: Any, row: int, column: int, entry: str, style: Any) -> None:
    text = xml_text(entry)
    if len(text) > _LONGEST_CELL:
        text = text[: _LONGEST_CELL - len(_CUT)] + _CUT
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for the XML of formatted text
    sheet.write_string(row, column, text, style)
