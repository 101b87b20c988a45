"""Finding the requirements in rows of cells, under whatever title and blank rows precede them."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from verification.errors import InputError
from verification.exchange.columns import PROSE, Columns, guid_places, plain
from verification.exchange.extract import Extract, Record
from verification.exchange.jira_markup import from_jira
from verification.exchange.rich_text import Shown
from verification.exchange.standing import is_heading, why_deleted

MOST_ROWS_ABOVE_HEADER = 50
MOST_REQUIREMENTS = 50_000
_FRACTION = re.compile(r"\d+\.\d*[1-9]")
_EMPTY = Shown()


@dataclass(frozen=True)
class Row:
    """Merged cells: those `from_above` repeat the row above, and those `from_left` are empty, and
    map to the column that they are part of."""

    where: str
    cells: list[Shown]
    hidden: bool = False
    from_above: frozenset[int] = frozenset()
    from_left: dict[int, int] = field(default_factory=dict)

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    def cell(self, index: int) -> Shown:
        return self.cells[index] if index < len(self.cells) else _EMPTY


def find_header(rows: Iterator[Row], columns: Columns) -> Row | None:
    """Advance past the first row that names an id column and a text or title column."""
    for row in itertools.islice(rows, MOST_ROWS_ABOVE_HEADER + 1):
        keys = columns.match_table(row.texts)
        if "id" in keys and ("text" in keys or "title" in keys):
            return row
    return None


def no_header(name: str) -> InputError:
    return InputError(
        f"{name}: found no header row that has an id column and a text or title column; "
        "name them with --column id=HEADING --column text=HEADING"
    )


def read_rows(
    header: Row, rows: Iterable[Row], columns: Columns, extract: Extract, ragged: bool
) -> None:
    """Add the rows below a header. Unless they may be `ragged`, none may be wider than it."""
    body = list(itertools.islice(rows, MOST_REQUIREMENTS + 1))
    if body[MOST_REQUIREMENTS:]:
        raise InputError(f"{body[-1].where}: passes the limit of {MOST_REQUIREMENTS:,} rows")
    if body and columns.match_table(header.texts)["id"][0] in body[0].from_above:
        header = _two_tier(header, body.pop(0), columns)
    table = _Table(header, body, columns, extract)
    for row in body:
        if row.texts == header.texts:
            continue
        if not ragged and any(row.texts[len(header.cells) :]):
            extract.problems.append(
                f"{row.where}: has {len(row.cells)} fields and the header has {len(header.cells)}; "
                "quote or escape text that holds the separator, and write 1.5 for 1,5"
            )
        else:
            table.add(row)


def _two_tier(upper: Row, lower: Row, columns: Columns) -> Row:
    """One header from two, such as "Limits" over "Min" and "Max"."""
    cells = []
    for index in range(max(len(upper.cells), len(lower.cells))):
        group, own = upper.cell(upper.from_left.get(index, index)), lower.cell(index)
        joined = Shown(f"{group.text} {own.text}")
        cells.append(
            joined if columns.match([joined.text]) else own if own.text else upper.cell(index)
        )
    return replace(upper, cells=cells)


class _Table:
    def __init__(
        self, header: Row, body: Sequence[Row], columns: Columns, extract: Extract
    ) -> None:
        self._extract = extract
        headings = self._headings = header.texts
        guids = {index for row in body[:20] for index in guid_places(row.texts)}
        matches = columns.match_table(headings, guids)
        causes = columns.not_found(headings)
        causes += [f"duplicate column {headings[at[1]]!r}" for at in matches.values() if at[1:]]
        extract.problems += [f"{header.where}: {cause}" for cause in causes]
        self._places = {key: indices[0] for key, indices in matches.items()}
        if "id" not in columns.match(headings):
            extract.note(f"the column {headings[self._places['id']]!r} is taken for the ids")
        filled = {index for row in body for index, cell in enumerate(row.cells) if cell.text}
        self._attributes = columns.attribute_names(headings, {*self._places.values(), *guids})
        others = sorted(filled - set(self._places.values()))
        if kept := [self._attributes[i] for i in others if i in self._attributes]:
            extract.note(f"columns kept as attributes: {', '.join(dict.fromkeys(kept))}")
        names = (
            header.cell(i).text or f"no. {i + 1} (it has no heading)"
            for i in others
            if i not in self._attributes
        )
        if unused := list(dict.fromkeys(names)):
            extract.note(f"columns left out: {', '.join(unused)}")
        named = {plain(heading): index for index, heading in enumerate(headings)}
        self._scenario = named.get("scenario")
        self._jira_keys = [named[name] for name in ("issuekey", "issueid") if name in named]
        self._aliases = [*self._jira_keys, *guids]
        self._is_jira = bool(self._jira_keys) or any(
            h.startswith("Custom field (") for h in headings
        )
        self._first_scenario: dict[tuple[tuple[str, str], ...], str] = {}
        self._previous: Record | None = None

    def add(self, row: Row) -> None:
        extract, id_place = self._extract, self._places["id"]
        cells = {key: row.cell(index) for key, index in self._places.items()}
        if self._is_jira:
            cells |= {key: from_jira(cells[key]) for key in ("text", "rationale") if key in cells}
        record = self._record(row, cells)
        continues = id_place in row.from_above
        previous, self._previous = self._previous, self._previous if continues else None
        statement = cells.get("text") or cells["title"]
        labelled = list(zip(self._headings, row.texts, strict=False))
        if row.hidden:
            extract.hidden.add(record.id)
            name = record.id or "the row"
            extract.note(f"{name} is left out: its row is hidden; --hidden takes it", row.where)
        elif cells["id"].is_struck_out or statement.is_struck_out:
            record.values["id"] = record.id or cells["id"].struck_text
            extract.leave_out_deleted(record, "it is struck out")
        elif why := why_deleted(labelled, record.values):
            extract.leave_out_deleted(record, why)
        elif self._is_banner(row) or is_heading(labelled, record.values):
            extract.note("a heading or plain text is left out", row.where)
        else:
            self._tell_of(row, cells, record.values)
            if continues and previous:
                previous.continued.append(record)
            elif not cells["id"].fault and not self._is_repeat(row, record):
                extract.records.append(record)
                self._previous = record

    def _record(self, row: Row, cells: dict[str, Shown]) -> Record:
        values = {key: cell.text for key, cell in cells.items()}
        # A fault is told once, not again as a bad limit or an unknown parent.
        values |= {key: "" for key in ("min", "max", "parents") if cells.get(key, _EMPTY).fault}
        for side, other in (("min", "max"), ("max", "min")):
            spanned_from = row.from_left.get(self._places.get(side, -1))
            if other in values and spanned_from == self._places[other]:
                values[side] = values[other]
        if not values["id"] and self._jira_keys and (key := row.cell(self._jira_keys[0]).text):
            values["id"] = key
            self._extract.note("it has no id, so Jira's own stands for one", row.where)
        attributes: dict[str, str] = {}
        for index, name in self._attributes.items():
            # Jira repeats a column for each of its values.
            attributes[name] = ", ".join(filter(None, [attributes.get(name), row.cell(index).text]))
        aliases = [row.cell(index).text for index in self._aliases]
        numbers = frozenset(key for key, cell in cells.items() if cell.is_number)
        return Record(row.where, values, attributes, aliases, numbers=numbers)

    def _tell_of(self, row: Row, cells: dict[str, Shown], values: dict[str, str]) -> None:
        for key, cell in cells.items():
            if cell.fault:
                self._extract.problems.append(f"{row.where}: {key}: {cell.fault}")
            notes = list(cell.notes)
            if (
                cell.is_number
                and key in ("id", "parents")
                and _FRACTION.fullmatch(text := cell.text)
            ):
                notes.append(f"{text} is stored as a number, so {text}0 would read the same")
            if values[key] and self._places[key] in (*row.from_above, *row.from_left):
                notes.append("a merged cell counts for all that it spans")
            for note in notes:
                self._extract.note(f"{key}: {note}", row.where)
        for index, name in self._attributes.items():
            for note in row.cell(index).notes:
                self._extract.note(f"{name}: {note}", row.where)

    def _is_banner(self, row: Row) -> bool:
        """Whether one cell spans the id and the text, as a section's title does."""
        origins = {key: row.from_left.get(index, index) for key, index in self._places.items()}
        return any(origins.get(key) == origins["id"] for key in PROSE)

    def _is_repeat(self, row: Row, record: Record) -> bool:
        """A control table repeats a requirement for each scenario, which is no duplicate."""
        if self._scenario is None:
            return False
        scenario = row.cell(self._scenario).text
        return self._first_scenario.setdefault(tuple(record.values.items()), scenario) != scenario
