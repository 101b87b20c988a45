"""Requirements from text separated by commas, semicolons, tabs or bars."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator

from verification.errors import InputError
from verification.exchange.columns import Columns
from verification.exchange.extract import Extract
from verification.exchange.formulas import unguard_formula
from verification.exchange.grid import Row, find_header, no_header, read_rows
from verification.exchange.rich_text import Shown

_SEPARATORS = ",;\t|"


def read_csv(text: str, name: str, columns: Columns, extract: Extract) -> None:
    """The separator is the one under which the header has the most known columns."""
    candidates = []
    for separator in _SEPARATORS:
        rows = _rows(text, name, separator)
        # Under the wrong separator, sound quoting looks broken.
        with contextlib.suppress(InputError):
            if header := find_header(rows, columns):
                candidates.append((header, rows))
    if not candidates:
        raise no_header(name)
    header, rows = max(candidates, key=lambda each: len(columns.match_table(each[0].texts)))
    read_rows(header, rows, columns, extract, ragged=False)


def _rows(text: str, name: str, separator: str) -> Iterator[Row]:
    # Only a strict reader notices a quote left open, but it refuses the spaces after a closed one.
    padding = rf'(?<=[^"{separator}\s]") +(?=[{separator}\n]|$)'
    lines = io.StringIO(re.sub(padding, "", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for fields in reader:
            if any(cells := [unguard_formula(field.strip()) for field in fields]):
                yield Row(f"{name}:{line}", list(map(Shown, cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a quote is left open, or is not doubled inside quoted text"
        raise InputError(f"{name}:{line}: {cause} ({error})") from None
