"""Finding the requirements in rows of cells, under whatever title and blank rows precede them."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from verification.errors import InputError
from verification.exchange.columns import Columns, Extract, Record

MOST_ROWS_ABOVE_HEADER = 50
MOST_REQUIREMENTS = 50_000


@dataclass(frozen=True)
class Row:
    """`faults` and `doubts` say, by column, why a cell cannot or may not be what was meant."""

    where: str
    cells: list[str]
    faults: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)


def find_header(rows: Iterator[Row], columns: Columns) -> Row | None:
    """Advance past the first row that names an id column and a text or title column."""
    for row in itertools.islice(rows, MOST_ROWS_ABOVE_HEADER + 1):
        keys = columns.match(row.cells)
        if "id" in keys and ("text" in keys or "title" in keys):
            return row
    return None


def no_header(name: str) -> InputError:
    return InputError(
        f"{name}: found no header row that has an id column and a text or title column; "
        "name them with --column id=HEADING --column text=HEADING"
    )


def read_rows(header: Row, rows: Iterable[Row], columns: Columns, ragged: bool) -> Extract:
    """The rows below a header. Unless they may be `ragged`, none may be wider than it."""
    extract = Extract()
    matches = columns.match(header.cells)
    causes = columns.not_found(header.cells)
    causes += [f"duplicate column {header.cells[at[1]]!r}" for at in matches.values() if at[1:]]
    extract.problems += [f"{header.where}: {cause}" for cause in causes]
    places = {key: indices[0] for key, indices in matches.items()}
    if unused := [name for i, name in enumerate(header.cells) if name and i not in places.values()]:
        extract.notes.append(f"columns left out: {', '.join(unused)}")
    scenario_columns = [i for i, name in enumerate(header.cells) if name.casefold() == "scenario"]
    first_scenario: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for count, row in enumerate(rows, start=1):
        if count > MOST_REQUIREMENTS:
            raise InputError(f"{row.where}: passes the limit of {MOST_REQUIREMENTS:,} rows")
        if row.cells == header.cells:
            continue
        if not ragged and any(row.cells[len(header.cells) :]):
            extract.problems.append(
                f"{row.where}: has {len(row.cells)} fields and the header has {len(header.cells)}; "
                "put quotes around text that holds the separator, and write 1.5 for 1,5"
            )
            continue
        for key, index in places.items():
            if index in row.faults:
                extract.problems.append(f"{row.where}: {key}: {row.faults[index]}")
            if index in row.doubts and key not in ("max", "min"):
                extract.notes.append(f"{row.where}: {key}: {row.doubts[index]}")
        if places["id"] not in row.faults:
            cells = {key: row.cells[i] for key, i in places.items() if i < len(row.cells)}
            # A fault is told once, not again as a bad limit or an unknown parent.
            cells |= {k: "" for k in ("min", "max", "parents") if places.get(k) in row.faults}
            values = {key: text for key, text in cells.items() if text}
            # A control table repeats a requirement for each scenario, which is no duplicate.
            scenario = [row.cells[i] for i in scenario_columns if i < len(row.cells)]
            if first_scenario.setdefault(tuple(values.items()), scenario) == scenario:
                extract.records.append(Record(row.where, values))
    return extract
