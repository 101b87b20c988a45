"""Writing the record that closes an analysis, inspection, review or demonstration."""

import datetime
import hashlib
import os
import urllib.parse
from collections.abc import Mapping
from pathlib import Path

import yaml

from verification.atomic import write_atomically
from verification.errors import InputError, unknown
from verification.inputs.text import read_bytes
from verification.inputs.units import Quantity
from verification.inputs.yaml_reader import compose_file
from verification.requirements.loader import FORMAT
from verification.requirements.methods import TEST, methods_of
from verification.requirements.records import requirement_digest
from verification.requirements.specification import Specification
from verification.runs.store import MOST_BYTES

_HEADING = "# Written by `navrvm record`. Run it again when the requirement or document changes.\n"


def write_record(
    specification: Specification,
    requirement: str,
    document: Path,
    *,
    by: str,
    result: str,
    method: str | None,
    date: datetime.date,
    values: Mapping[str, Quantity],
    note: str,
) -> Path:
    """Write the record, in place of any earlier one for its method, and return its file."""
    method = _method(specification, requirement, method)
    if not by.strip():
        raise InputError("--by: say who closed it")
    if document.resolve() in {path.resolve() for path in specification.files}:
        raise InputError(f"{document}: is one of the requirements files, so it shows no result")
    content = read_bytes(document, MOST_BYTES)
    if not content:
        raise InputError(f"{document}: is empty")
    for key in cells_of_record(specification, requirement, method):
        for name, quantity in values.items():
            if name in specification.criteria(*key) or name not in _names(specification, key[0]):
                specification.judge(*key, name, quantity.value, quantity.unit)
    file = _file(specification, requirement, method)
    entry = {
        "requirement": requirement,
        "method": method,
        "result": result,
        "by": by.strip(),
        "date": date,
        "note": note,
        "values": {name: f"{q.value!r} {q.unit}".rstrip() for name, q in values.items()},
        "document": Path(os.path.relpath(document, file.parent)).as_posix(),
        "sha256": hashlib.sha256(content).hexdigest(),
        "requirement_digest": requirement_digest(specification, requirement),
    }
    text = yaml.safe_dump(
        {"format": FORMAT, "records": [{key: value for key, value in entry.items() if value}]},
        sort_keys=False,
        allow_unicode=True,
    )
    write_atomically(file, _HEADING + text)
    return file


def cells_of_record(
    specification: Specification, requirement: str, method: str | None = None
) -> list[tuple[str, str]]:
    recorded = specification.by_method.recorded
    return [key for key in recorded if key[0] == requirement and method in (None, recorded[key])]


def _names(specification: Specification, requirement: str) -> list[str]:
    return [each.name for each in specification.requirements[requirement].criteria]


def _method(specification: Specification, requirement: str, asked: str | None) -> str:
    if requirement not in specification.requirements:
        raise InputError(unknown("requirement", requirement, specification.requirements))
    written = specification.requirements[requirement].method
    methods = [each for each in methods_of(written) if each != TEST and asked in (None, each)]
    if not methods:
        kinds = asked or "analysis, inspection, review or demonstration"
        raise InputError(f"the method of {requirement} is {written!r}; a record closes {kinds}")
    if methods[1:]:
        raise InputError(f"{requirement} has several methods; choose one with --method")
    return methods[0]


def _file(specification: Specification, requirement: str, method: str) -> Path:
    if earlier := specification.records.get((requirement, method)):
        content = compose_file(earlier.file, [], []).mapping()
        others = {key.casefold(): node for key, node in content.items()}
        if len(others.pop("records").items()) > 1 or others.keys() - {"format"}:
            raise InputError(f"{earlier.file}: remove the earlier record of {requirement} first")
        return earlier.file
    stem = f"{urllib.parse.quote(requirement, safe='+')[:200]}-{method}"
    # Some file systems do not tell the cases of a name apart.
    while (file := specification.folder / "records" / f"{stem}.yaml").exists():
        stem += "_"
    return file
