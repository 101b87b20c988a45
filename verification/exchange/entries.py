"""A list's records as entries of a requirements file."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from verification.exchange.columns import PROSE
from verification.exchange.extract import Extract, Record
from verification.exchange.written_limits import decimal_marks, read_limit
from verification.requirements.methods import method_warning, methods_of
from verification.requirements.parameters import escape_placeholders

Entry = dict[str, Any]
"""It has a key for each column of the list, with an empty value for an empty cell."""

_NOTHING = frozenset(("", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "none"))


def without_blanks(value: Any) -> Any:
    """An entry as it is first written."""
    if not isinstance(value, dict):
        return value
    return {key: kept for key, item in value.items() if (kept := without_blanks(item))}


class Entries:
    """`elsewhere` are the ids of the project's other files."""

    def __init__(self, extract: Extract, elsewhere: Collection[str]) -> None:
        self._extract = extract
        records = extract.records
        self._known = {*elsewhere, *(record.id for record in records)}
        self._alike = {_loosely(name): name for name in sorted(self._known)}
        self._aliases = {alias: record.id for record in records for alias in record.aliases}
        rows = [row for record in records for row in (record, *record.continued)]
        self._marks = decimal_marks(
            row.values.get(side, "") for row in rows for side in {"min", "max"} - row.numbers
        )

    def entry(self, record: Record) -> Entry:
        rows = record, *record.continued
        entry: Entry = {"id": record.id}
        for key in (key for key in PROSE if key in record.values):
            text = _joined((row.values[key] for row in rows), "\n").replace("\r\n", "\n")
            entry[key] = escape_placeholders(text)
        if method := _joined((_given(row, "method") for row in rows), ", "):
            entry["method"] = self._method(method, record)
        elif "method" in record.values:
            self._extract.note("it has no method; the default is test", record.where)
        if "parents" in record.values:
            entry |= self._parents(" ".join(_given(row, "parents") for row in rows), record)
        entry["attributes"] = {
            name: _joined((row.attributes[name] for row in rows), ", ")
            for name in record.attributes
        }
        entry["criteria"] = {}
        for row in rows:
            self._add_criterion(entry["criteria"], row)
        return entry

    def _method(self, text: str, record: Record) -> str:
        if warning := method_warning(text):
            self._extract.note(warning, record.where)
            return text
        method = ", ".join(methods_of(text))
        if method != text.casefold():
            self._extract.note(f"the method {text!r} is taken as {method}", record.where)
        return method

    def _parents(self, text: str, record: Record) -> Entry:
        parents: dict[str, None] = {}
        outside: dict[str, None] = {}
        # Doorstop adds a fingerprint to each link, after a colon.
        for word in re.findall(r"[^\s,;|]+", re.sub(r":[\w=-]*(?![^\s,;|])", "", text)):
            name = word if word in self._known else self._aliases.get(word, word)
            if name not in self._known and _loosely(name) in self._alike:
                name = self._alike[_loosely(name)]
                self._extract.note(f"the parent {word} is taken as {name}", record.where)
            if name in self._known:
                parents[name] = None
            elif name in self._extract.deleted:
                self._extract.note(f"the link to {name} is left out with it", record.where)
            else:
                outside[name] = None
                note = f"the parent {name} is in no file here, so it is kept as an outside link"
                self._extract.note(note, record.where)
        return {"parents": list(parents), "outside_parents": list(outside)}

    def _add_criterion(self, criteria: dict[str, dict[str, str]], row: Record) -> None:
        written = {side: _given(row, side) for side in ("min", "max") if side in row.values}
        name = _given(row, "criterion") or "value"
        if not any(written.values()):
            if left := _joined((_given(row, key) for key in ("criterion", "unit")), ", "):
                self._extract.note(f"{left!r} is left out: the row has no limit", row.where)
            return
        try:
            limits: dict[str, str] = {
                side: text
                and read_limit(
                    side, text, _given(row, "unit"), {"."} if side in row.numbers else self._marks
                )
                for side, text in written.items()
            }
        except ValueError as error:
            self._extract.problems.append(f"{row.where}: {error}")
            return
        for side, text in written.items():
            if "," in text:
                self._extract.note(f"{side}: {text!r} is taken as {limits[side]}", row.where)
        if criteria.setdefault(name, limits) != limits:
            cause = f"a second limit named {name!r}; give each a name in a Criterion column"
            self._extract.problems.append(f"{row.where}: {cause}")


def _loosely(name: str) -> str:
    """An id as it might be mistyped: [sys_01] for SYS-1."""
    return re.sub(r"(?<![\d.])0+(?=\d)", "", re.sub(r"[^\w.]|_", "-", name.casefold()).strip("-."))


def _given(row: Record, key: str) -> str:
    text = row.values.get(key, "")
    return "" if text.casefold() in _NOTHING else text


def _joined(texts: Iterable[str], separator: str) -> str:
    return separator.join(dict.fromkeys(filter(None, texts)))
