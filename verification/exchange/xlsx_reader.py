"""Requirements from a workbook, with each cell as the spreadsheet shows it."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from verification.errors import InputError, unknown
from verification.exchange.columns import Columns, Extract
from verification.exchange.containers import check_xml
from verification.exchange.grid import Row, find_header, no_header, read_rows

_LAST_ROW = 1_048_576
_MOST_CELLS = 5_000_000


def read_xlsx(parts: Mapping[str, bytes], name: str, columns: Columns, sheet: str) -> Extract:
    """`parts` are the unpacked members. With no `sheet`, just one must hold requirements."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as repacked:
        for part, content in parts.items():
            check_xml(content, f"{name}[{part}]")
            repacked.writestr(part, content)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, never values
            return _read(archive.getvalue(), name, columns, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds of error for a damaged part
        raise InputError(f"{name}: is a damaged workbook: {error}") from None


def _read(archive: bytes, name: str, columns: Columns, sheet: str) -> Extract:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(archive), read_only=True, data_only=computed, keep_links=False)
        for computed in (True, False)
    )
    titles = [each.title for each in values.worksheets]
    chosen = [title for title in titles if title.casefold() == sheet.casefold() or not sheet]
    if not chosen:
        raise InputError(f"{name}: {unknown('sheet', sheet, titles)} (it has {', '.join(titles)})")
    found = {}
    for title in chosen:
        rows = _rows(values[title], formulas[title], f"{name}[{title}]")
        if header := find_header(rows, columns):
            found[title] = header, rows
    if not found:
        raise no_header(name)
    if len(found) > 1:
        raise InputError(f"{name}: {', '.join(found)} all look like lists; choose one with --sheet")
    return read_rows(*found.popitem()[1], columns, ragged=True)


def _rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    # A sheet's stated size may be wrong, in either direction.
    values.reset_dimensions()
    formulas.reset_dimensions()
    count = 0
    for number, computed, written in zip(itertools.count(1), values.rows, formulas.rows):
        count += len(computed)
        if number > _LAST_ROW or count > _MOST_CELLS:
            raise InputError(
                f"{name}: passes the limit of {_LAST_ROW:,} rows or {_MOST_CELLS:,} cells"
            )
        if computed:
            row = Row(f"{name}:{number}", [])
            for cell, source in zip(computed, written, strict=True):
                row.cells.append("" if source.value is None else _shown(cell, source, row))
            if any(row.cells):
                yield row


def _shown(cell: Any, source: Any, row: Row) -> str:
    """The text of the cell that comes next in `row`, which gains any fault or doubt about it."""
    value, index = cell.value, len(row.cells)
    if value is None:
        if cell.data_type == "str":  # a formula whose result is empty text
            return ""
        row.doubts[index] = "a formula that was never calculated is taken as text"
        return str(getattr(source.value, "text", source.value))
    if cell.data_type == "e":
        row.faults[index] = f"the cell holds the error {value}"
    elif isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        row.faults[index] = f"the spreadsheet made it a date or time, {value}; type it as text"
    elif isinstance(value, int | float) and not isinstance(value, bool):
        text = _formatted(value, cell.number_format)
        if text is None:
            text = f"{value:.15g}"
            if "." in text:
                row.doubts[index] = f"{text} is stored as a number, so {text}0 would read the same"
        return text
    # Excel stores a carriage return as this escape.
    return str(value).replace("_x000D_", "").strip()


def _formatted(value: float, number_format: str) -> str | None:
    """A number under a format such as 0.00, 0% or "SYS-"000; None if that would round it."""
    literal = r'(?:"[^"]*"|\\.|[ -])*'
    pattern = rf"({literal})[#,]*(0+)(?:\.(0+))?(%?)({literal})"
    if not (match := re.fullmatch(pattern, number_format.partition(";")[0])):
        return None
    prefix, suffix = (re.sub(r'"|\\(.)', r"\1", match[group]) for group in (1, 5))
    number = float(f"{value * (100 if match[4] else 1):.15g}")
    decimals = len(match[3] or "")
    text = f"{number:0{len(match[2]) + decimals + bool(decimals)}.{decimals}f}"
    if float(text) != number:
        if not (prefix or suffix or match[4]):
            return None
        text = f"{number:.15g}"
    return f"{prefix}{text}{match[4]}{suffix}".strip()
