"""Turning a list from another tool into a requirements file.

The loader is the authority on what is valid, so the result is put through it, and its problems are
told by the rows that they came from.
"""

import contextlib
import re
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from verification.errors import InputError, raise_problems
from verification.exchange.columns import Columns, Record
from verification.exchange.formats import read_list
from verification.inputs.text import read_text
from verification.inputs.units import parse_quantity
from verification.inputs.yaml_reader import MOST_BYTES, compose
from verification.report.terminal import printable
from verification.requirements.loader import FORMAT, load_requirements, natural_order, yaml_files
from verification.requirements.parameters import escape_placeholders

_Entry = dict[str, Any]
_MOST_NOTES = 20
_NOTHING = frozenset(("-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "none"))
_METHODS = {"t": "test", "a": "analysis", "i": "inspection", "d": "demonstration"}
_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


@dataclass(frozen=True)
class Imported:
    yaml: str
    count: int
    notes: list[str]


def import_list(
    path: Path,
    *,
    columns: Mapping[str, str],
    sheet: str = "",
    skip_incomplete: bool = False,
    destination: Path | None = None,
) -> Imported:
    """Read a CSV, XLSX or ReqIF file. Parents may also be in the files beside `destination`."""
    extract = read_list(path, Columns(columns), sheet)
    if sum(len(text) for each in extract.records for text in each.values.values()) > MOST_BYTES:
        raise InputError(f"{path}: its text passes the limit of {MOST_BYTES // 2**20} MiB")
    entries, places = [], []
    for record in extract.records:
        if lack := _lack(record):
            if skip_incomplete:
                extract.notes.append(f"{record.where}: skipped: it has {lack}")
            else:
                hint = "--skip-incomplete leaves out such rows"
                extract.problems.append(f"{record.where}: has {lack}; {hint}")
        else:
            entries.append(_entry(record, extract.problems))
            places.append(record.where)
    text = _dump({"format": FORMAT, "requirements": entries})
    if entries:
        named = {parent for entry in entries for parent in entry.get("parents", ())}
        elsewhere = named.intersection(_ids_beside(destination)) - {e["id"] for e in entries}
        extract.problems += _loader_problems(text, path, places, elsewhere)
    try:
        raise_problems(sorted(extract.problems, key=natural_order))
    except InputError as error:
        # What was assumed may be the cause, as when 1.10 stored as a number repeats 1.1.
        raise InputError("\n".join([str(error), *_notes(extract.notes)])) from None
    if not entries:
        raise InputError(f"{path}: holds no requirements")
    return Imported(text, len(entries), _notes(extract.notes))


def _notes(notes: list[str]) -> list[str]:
    more = [f"and {len(notes) - _MOST_NOTES} more"] if notes[_MOST_NOTES:] else []
    return [printable(f"note: {note}") for note in notes[:_MOST_NOTES] + more]


def _lack(record: Record) -> str:
    if "id" not in record.values:
        return "no id"
    return "" if record.values.keys() & {"text", "title"} else "no text or title"


def _entry(record: Record, problems: list[str]) -> _Entry:
    values = {key: text.replace("\r\n", "\n") for key, text in record.values.items()}
    entry: _Entry = {"id": values["id"]}
    for key in ("title", "text", "rationale"):
        if key in values:
            entry[key] = escape_placeholders(values[key])
    values = {key: text for key, text in values.items() if text.casefold() not in _NOTHING}
    if method := values.get("method", "").casefold():
        known = method in _METHODS.values()
        entry["method"] = method if known else _METHODS.get(method, values["method"])
    if parents := re.findall(r"[^\s,;|]+", values.get("parents", "")):
        entry["parents"] = list(dict.fromkeys(parents))
    try:
        limits = {
            key: _limit(values[key], values.get("unit", ""))
            for key in ("min", "max")
            if key in values
        }
        if limits:
            entry["criteria"] = {values.get("criterion", "value"): limits}
    except ValueError as error:
        problems.append(f"{record.where}: {error}")
    return entry


def _limit(text: str, unit: str) -> str:
    limit = text if parse_quantity(text).unit else f"{text} {unit}"
    return str(parse_quantity(limit))


def _dump(document: object) -> str:
    text: str = yaml.dump(document, Dumper=_Dumper, allow_unicode=True, sort_keys=False, width=96)
    return text


def _ids_beside(destination: Path | None) -> Iterator[str]:
    """Their faults are for `navrvm check` to tell."""
    with contextlib.suppress(InputError):
        for path in yaml_files(destination.parent) if destination else []:
            if path != destination:
                root = compose(read_text(path, MOST_BYTES), str(path), [])
                for node in root.fields("requirements")["requirements"].items():
                    yield node.fields("id")["id"].text()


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
        Path(folder, "parents.yaml").write_text(_dump(stand_ins), encoding="utf-8")
        try:
            load_requirements(folder)
        except InputError as error:
            place = re.compile(rf"{re.escape(str(draft))}(?::([0-9]+))?")
            told = place.sub(lambda match: place_of_line[int(match[1] or 0)], str(error))
            return [line for line in told.split("\n") if not re.fullmatch(r"\d+ problems", line)]
    return []
