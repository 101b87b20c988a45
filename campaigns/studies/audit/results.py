"""`audit.json`: an audit's results, what they rest on, and whether that still holds."""

import dataclasses
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from verification import InputError, Specification, write_atomically
from verification.inputs.text import read_text
from verification.runs.discovery import configured_requirements
from verification.runs.model import Layout, Table
from verification.runs.project import PACKAGE, Project
from verification.runs.records import RecordError, decoder_for

AUDIT_FILE = "audit.json"
FORMAT = 1

_COLUMNS = ("Requirement", "Defect", "Scenario", "Result", "Measurement")
_CODE = ("package:nav", "package:campaigns/**/*.py", "package:campaigns/scenarios", "scenarios")
_MOST_BYTES = 2**24
_MOST_CHANGES_NAMED = 5

Result = Literal["caught", "missed", "error", "no control", "no defect"]


@dataclass(frozen=True, slots=True)
class Entry:
    """One defect against its requirement. Any result but "caught" fails the audit."""

    requirement: str
    defect: str
    scenario: str
    result: Result
    evidence: str  # the measurements that caught it, or what went wrong
    criteria: tuple[str, ...] = ()  # of its own requirement, that failed
    also_fails: tuple[str, ...] = ()  # other requirements of that scenario


@dataclass(frozen=True, slots=True)
class Audit:
    format: int
    entries: tuple[Entry, ...]
    requirement_count: int  # in the matrix, audited or not
    fingerprints: dict[str, str]
    seed: int | None = None

    @property
    def passed(self) -> bool:
        return all(entry.result == "caught" for entry in self.entries)

    def summary(self) -> str:
        caught = sum(entry.result == "caught" for entry in self.entries)
        seeded = sum(entry.result != "no defect" for entry in self.entries)
        covered = len({entry.requirement for entry in self.entries if entry.result == "caught"})
        text = f"{caught} of {seeded} seeded defects caught, "
        text += f"on {covered} of {self.requirement_count} requirements"
        return text if self.seed is None else f"{text}, with seed {self.seed}"


def take_fingerprints(specification: Specification) -> dict[str, str]:
    """Of the code, the scenarios and the requirements. Layout and units do not affect them."""
    root, _ = configured_requirements(specification.folder) or (specification.folder, None)
    project = Project(root, Layout())
    files = project.digests(name for place in _CODE for name in project.files_at(place))
    terms = {
        group: hashlib.sha256(json.dumps(items, sort_keys=True).encode()).hexdigest()[:16]
        for group, items in specification.terms.items()
    }
    return terms | {name.removeprefix(PACKAGE): digest for name, digest in files.items()}


def write_audit(audit: Audit, path: Path) -> None:
    write_atomically(path, json.dumps(dataclasses.asdict(audit), indent=1) + "\n")


def read_audit(path: Path) -> Audit:
    try:
        record = json.loads(read_text(path, _MOST_BYTES))
        version = record.get("format") if isinstance(record, dict) else None
        if type(version) is int and version > FORMAT:
            raise InputError(
                f"{path}: format {version} is newer than this version reads ({FORMAT}); "
                "upgrade navrvm"
            )
        audit: Audit = decoder_for(Audit)(record)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: invalid JSON: {error.msg}") from None
    except (RecordError, RecursionError, ValueError) as error:
        raise InputError(f"{path}: is not an audit's result: {error}") from None
    return audit


def audit_table(path: Path, specification: Specification | None) -> Table | None:
    """For the review package. An audit that is not of today's project shows no results."""
    if not path.is_file():
        return None
    audit = read_audit(path)
    if specification is None:
        return _stale("the project was not found, so nothing shows that the audit is current")
    then, now = audit.fingerprints, take_fingerprints(specification)
    if changes := [name for name in now | then if then.get(name) != now.get(name)]:
        if len(changes) > _MOST_CHANGES_NAMED:
            changes[_MOST_CHANGES_NAMED:] = [f"{len(changes) - _MOST_CHANGES_NAMED} more"]
        return _stale(f"changed since the audit: {', '.join(changes)}")
    return Table(f"Audit: {audit.summary()}", _COLUMNS, tuple(map(row_of, audit.entries)))


def row_of(entry: Entry) -> tuple[str, ...]:
    others = f". Also fails {', '.join(entry.also_fails)}" if entry.also_fails else ""
    return entry.requirement, entry.defect, entry.scenario, entry.result, entry.evidence + others


def _stale(reason: str) -> Table:
    return Table("Audit: stale", ("Result", "Reason"), (("stale", f"{reason}. Run it again."),))
