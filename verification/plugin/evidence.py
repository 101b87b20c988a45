"""The `evidence` fixture: what tests and fixtures attach to a scenario's page of the report.

Each call posts a note in plain types, which leaves on the next test report. A note replaces an
earlier one of the same kind and name, so several xdist workers may post the same evidence.
"""

import base64
import datetime
import hashlib
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from verification.errors import InputError, unknown
from verification.plugin.spool import Spool
from verification.requirements.limits import describe_value
from verification.requirements.model import SOURCES
from verification.requirements.specification import Specification
from verification.runs.model import Figure, ScenarioEvidence, Table
from verification.runs.project import digest_of
from verification.runs.store import attachment_name
from verification.runs.text import plain_text, time_text

Note = tuple[str, str, str, Any]
"""Scenario, kind, name and content."""


class Outbox(list[Note]):
    """In a child process, notes go back to the test's own."""

    def __init__(self, spool: Spool) -> None:
        self._spool = spool

    def __reduce__(self) -> tuple[Any, ...]:
        return Outbox, (self._spool,)

    def append(self, note: Note) -> None:
        if self._spool.is_elsewhere:
            self._spool.send("note", note)
        else:
            super().append(note)


class EvidencePage:
    """One scenario's evidence."""

    def __init__(self, scenario: str, outbox: list[Note]) -> None:
        self._scenario = plain_text(scenario)
        self._outbox = outbox

    def setup(self, entries: Mapping[str, object]) -> None:
        """Add rows to the table of how the scenario was set up."""
        for name, value in entries.items():
            self._post("setup", name, plain_text(value))

    def seed(self, seed: object) -> None:
        self._post("seed", "", plain_text(seed))

    def table(self, title: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
        table = make_table(title, columns, rows)
        self._post("table", title, (table.columns, table.rows))

    def figure(self, name: str, image: bytes, caption: str, data: str = "") -> None:
        """Add a PNG or SVG image. `data` is the CSV text behind it."""
        if not (image.startswith(b"\x89PNG") or b"<svg" in image[:2000]):
            raise InputError(f"figure {name!r}: the image is neither PNG nor SVG")
        encoded = base64.b64encode(image).decode()
        self._post("figure", name, (plain_text(caption), encoded, plain_text(data)))

    def input(self, path: str | os.PathLike[str]) -> None:
        """Record an input file's name and SHA-256. A change in it makes the scenario stale."""
        with Path(path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        self._post("input", digest, plain_text(Path(path).name))
        if Path(path).is_file():
            place = os.path.normpath(Path(path).absolute())
            self._post("input_at", f"{digest_of(Path(path))} {place}", None)

    def rests_on(self, scenario: str) -> None:
        """Go stale with another scenario's entry, files, inputs and parameters."""
        self._post("rests_on", scenario, None)

    def leave_open(self, reason: str, closed_by: str = "") -> None:
        """Keep all of the scenario's cells from passing. A failure still fails them."""
        self._post("open", reason.strip() or "left open by its test", None)
        if closed_by:
            self._post("closed_by", closed_by, None)

    def reused(self, made: datetime.datetime) -> None:
        """Say that the scenario's data were kept from an earlier run, and when they were made."""
        self._post("made", time_text(made), None)

    def source(self, source: str) -> None:
        """Say where the scenario's data came from, if not where its entry declares."""
        if source not in SOURCES:
            raise InputError(unknown("source", str(source), SOURCES))
        self._post("source", source, None)

    def _post(self, kind: str, name: str, content: object) -> None:
        self._outbox.append((self._scenario, kind, plain_text(name), content))


class Evidence:
    """`evidence("T.3.1")` gives that scenario's page, and `evidence()` that of tests in none."""

    def __init__(self, specification: Specification, outbox: list[Note]) -> None:
        self._specification = specification
        self._outbox = outbox

    def __call__(self, scenario: str | None = None) -> EvidencePage:
        scenarios = self._specification.scenarios
        if scenario is None:
            scenario = self._specification.test_column
        elif scenario not in scenarios:
            raise InputError(unknown("scenario", scenario, scenarios))
        return EvidencePage(scenario, self._outbox)


class EvidenceInbox:
    """Gathers the notes of all processes."""

    def __init__(self) -> None:
        self._pages: dict[str, dict[str, dict[str, Any]]] = {}
        self.attachments: dict[str, bytes | Path] = {}

    def receive(self, notes: Iterable[Note]) -> None:
        for scenario, kind, name, content in notes:
            self._pages.setdefault(scenario, {}).setdefault(kind, {})[name] = content

    def said(self, scenario: str, kind: str) -> list[str]:
        """The names of a scenario's notes of one kind."""
        return list(self._pages.get(scenario, {}).get(kind, ()))

    def inputs(self) -> dict[str, dict[str, str]]:
        """For each scenario that has inputs, the digest that each path had when first named."""
        return {
            scenario: dict(note.split(" ", 1)[::-1] for note in reversed(kinds["input_at"]))
            for scenario, kinds in self._pages.items()
            if "input_at" in kinds
        }

    def lenders(self) -> dict[str, list[str]]:
        """For each scenario, the others that it rests on."""
        return {scenario: self.said(scenario, "rests_on") for scenario in self._pages}

    def pages(self) -> tuple[ScenarioEvidence, ...]:
        pages = (self._page(scenario, kinds) for scenario, kinds in sorted(self._pages.items()))
        return tuple(page for page in pages if page != ScenarioEvidence(page.scenario))

    def _page(self, scenario: str, kinds: dict[str, dict[str, Any]]) -> ScenarioEvidence:
        inputs: dict[str, str] = {}
        for digest, name in kinds.get("input", {}).items():
            inputs[f"{name} ({digest[:8]})" if name in inputs else name] = digest
        return ScenarioEvidence(
            scenario=scenario,
            seed=kinds.get("seed", {}).get("", ""),
            setup=kinds.get("setup", {}),
            tables=tuple(
                make_table(title, *body) for title, body in kinds.get("table", {}).items()
            ),
            figures=tuple(
                self._figure(scenario, name, *body)
                for name, body in kinds.get("figure", {}).items()
            ),
            inputs=inputs,
        )

    def _figure(self, scenario: str, name: str, caption: str, encoded: str, data: str) -> Figure:
        image = base64.b64decode(encoded)
        suffix = "png" if image.startswith(b"\x89PNG") else "svg"
        image_name = self._attach(f"{scenario}-{name}", suffix, image)
        data_name = self._attach(f"{scenario}-{name}", "csv", data.encode()) if data else ""
        return Figure(name, caption, image_name, data_name)

    def _attach(self, stem: str, suffix: str, content: bytes) -> str:
        name = attachment_name(stem, suffix, content)
        self.attachments[name] = content
        return name


def make_table(title: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    table = Table(
        plain_text(title),
        tuple(map(plain_text, columns)),
        tuple(tuple(map(_table_entry, row)) for row in rows),
    )
    if any(len(row) != len(table.columns) for row in table.rows):
        raise InputError(f"table {title!r}: each row needs {len(table.columns)} entries")
    return table


def _table_entry(value: object) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return describe_value(float(value), "")
    return "" if value is None else plain_text(value)
