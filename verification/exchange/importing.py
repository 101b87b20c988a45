"""Turning a list from another tool into a requirements file, or into changes to one.

The loader is the authority on what is valid, so the result is put through it, and its problems are
told by the rows that they came from.
"""

import re
import tempfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from verification.errors import InputError, raise_problems
from verification.exchange.columns import Columns
from verification.exchange.entries import Entries, Entry, without_blanks
from verification.exchange.extract import Extract, Record
from verification.exchange.formats import read_list
from verification.exchange.yaml_text import dump
from verification.inputs.yaml_reader import MOST_BYTES
from verification.requirements.loader import FORMAT, load_requirements, natural_order


@dataclass(frozen=True)
class Imported:
    yaml: str
    entries: list[Entry]


def read_requirements(
    path: Path, columns: Mapping[str, str], sheet: str, hidden: bool, skip_incomplete: bool
) -> Extract:
    """The list's complete records. Its problems are kept for `convert` to raise."""
    extract = read_list(path, Columns(columns), sheet, hidden)
    rows = (row for record in extract.records for row in (record, *record.continued))
    texts = (text for row in rows for text in (*row.values.values(), *row.attributes.values()))
    if sum(map(len, texts)) > MOST_BYTES:
        raise InputError(f"{path}: its text passes the limit of {MOST_BYTES // 2**20} MiB")
    for record in extract.records:
        if (lack := _lack(record)) and skip_incomplete:
            extract.note(f"skipped: it has {lack}", record.where)
        elif lack:
            hint = "--skip-incomplete leaves out such rows"
            extract.problems.append(f"{record.where}: has {lack}; {hint}")
    extract.records = [record for record in extract.records if not _lack(record)]
    return extract


def convert(extract: Extract, path: Path, elsewhere: Collection[str]) -> Imported:
    """`elsewhere` are the ids of the project's other files, which may be parents."""
    entries = list(map(Entries(extract, elsewhere).entry, extract.records))
    text = dump({"format": FORMAT, "requirements": list(map(without_blanks, entries))}) + "\n"
    if entries:
        named = {parent for entry in entries for parent in entry.get("parents", ())}
        places = [record.where for record in extract.records]
        extract.problems += _loader_problems(text, path, places, named - {e["id"] for e in entries})
    raise_problems(sorted(extract.problems, key=natural_order))
    if not entries:
        raise InputError(f"{path}: holds no requirements")
    return Imported(text, entries)


def _lack(record: Record) -> str:
    if not record.id:
        return "no id"
    return "" if record.values.get("text") or record.values.get("title") else "no text or title"


def _loader_problems(
    text: str, path: Path, places: Sequence[str], elsewhere: Collection[str]
) -> list[str]:
    place_of_line, remaining = [str(path)], iter(places)
    for line in text.split("\n"):
        place_of_line.append(next(remaining) if line.startswith("- id:") else place_of_line[-1])
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "imported.yaml")
        draft.write_text(text, encoding="utf-8")
        stand_ins = {"requirements": [{"id": name, "title": name} for name in elsewhere]}
        Path(folder, "parents.yaml").write_text(dump(stand_ins), encoding="utf-8")
        try:
            load_requirements(folder)
        except InputError as error:
            place = re.compile(rf"{re.escape(str(draft))}(?::([0-9]+))?")
            told = place.sub(lambda match: place_of_line[int(match[1] or 0)], str(error))
            return [line for line in told.split("\n") if not re.fullmatch(r"\d+ problems", line)]
    return []
