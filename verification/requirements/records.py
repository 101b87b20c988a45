"""Entries of `records`: reading them, and telling whether they still hold."""

import hashlib
import os
import re
from pathlib import Path

from verification.inputs.yaml_node import YamlNode
from verification.requirements.methods import METHODS, TEST, methods_of
from verification.requirements.model import Parameter, Record
from verification.requirements.parameters import digest
from verification.requirements.specification import Specification

RECORD_NEEDS = (
    *("requirement", "method", "result", "by", "date"),
    *("document", "sha256", "requirement_digest"),
)
RECORD_KEYS = (*RECORD_NEEDS, "note", "values")
RESULTS = ("pass", "fail")
RECORDED_METHODS = tuple(method for method in METHODS if method != TEST)


def read_records(
    nodes: list[tuple[Path, YamlNode]], specification: Specification, warnings: list[str]
) -> dict[tuple[str, str], Record]:
    """By requirement and method. One that no requirement calls for any more is passed over."""
    records: dict[tuple[str, str], Record] = {}
    for file, node in nodes:
        record = _record(file, node, specification.folder)
        key = record.requirement, record.method
        requirement = specification.requirements.get(record.requirement)
        if key in records:
            node.problem(f"duplicate {key[1]} of {key[0]}; first in {records[key].file}")
        elif requirement and record.method in methods_of(requirement.method):
            records[key] = record
        else:
            cause = f"is not verified by {record.method}" if requirement else "is no requirement"
            warnings.append(f"{node.where}: {key[0]} {cause}, so this record counts for nothing")
    return records


def requirement_digest(specification: Specification, requirement: str) -> str:
    return digest(repr(sorted(specification.terms[f"requirement {requirement}"].items())))


def record_changes(specification: Specification, record: Record) -> list[str]:
    """What has changed that the record rests on."""
    changes = []
    if record.requirement_digest != requirement_digest(specification, record.requirement):
        changes.append(f"requirement {record.requirement} changed since its {record.method}")
    if not record.path.is_file():
        changes.append(f"document {record.document} is missing")
    elif not _has_hash(record.path.read_bytes(), record.sha256):
        changes.append(f"document {record.document} changed")
    return changes


def _has_hash(content: bytes, sha256: str) -> bool:
    forms = [content]
    if b"\0" not in content:
        # Git changes line ends between systems.
        plain = content.replace(b"\r\n", b"\n")
        forms += [plain, plain.replace(b"\n", b"\r\n")]
    return any(hashlib.sha256(form).hexdigest() == sha256 for form in forms)


def _record(file: Path, node: YamlNode, folder: Path) -> Record:
    fields = node.fields(*RECORD_KEYS, required=RECORD_NEEDS)
    sha256 = fields["sha256"].text().lower()
    if fields["sha256"] and not re.fullmatch("[0-9a-f]{64}", sha256):
        fields["sha256"].problem("expected 64 hexadecimal digits; `navrvm record` writes them")
    if fields["by"] and not fields["by"].text():
        fields["by"].problem("say who closed it")
    values = []
    for name, entry in fields["values"].mapping().items():
        if written := entry.written_quantity():
            values.append(Parameter(name, written.value, written.unit))
    path = Path(os.path.normpath(file.absolute().parent / fields["document"].text()))
    return Record(
        requirement=fields["requirement"].text(),
        method=fields["method"].choice(*RECORDED_METHODS),
        result=fields["result"].choice(*RESULTS),
        by=fields["by"].text(),
        date=fields["date"].date().isoformat(),
        document=Path(os.path.relpath(path, folder.absolute().parent)).as_posix(),
        sha256=sha256,
        requirement_digest=fields["requirement_digest"].text(),
        note=fields["note"].text(),
        values=tuple(values),
        path=path,
        file=file,
    )
