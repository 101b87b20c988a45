"""The text of `rvm.json`: one record to a line, so that a committed baseline diffs well."""

import dataclasses
import json
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from verification.errors import InputError, raise_problems
from verification.inputs.units import parse_unit
from verification.runs.model import FORMAT, Cell, Run
from verification.runs.records import RecordError, decoder_for, to_record

_LEVELS_SPREAD = {"sessions": 4, "evidence": 2}
_encode = json.JSONEncoder(
    default=to_record, ensure_ascii=False, allow_nan=False, check_circular=False
).encode


def format_run(run: Run) -> str:
    entries = (
        f' "{key}": {_spread(value, _LEVELS_SPREAD.get(key, 1), " ")}'
        for key, value in to_record(run).items()
    )
    return "{\n" + ",\n".join(entries) + "\n}\n"


def parse_run(text: str, name: str) -> Run:
    """Read and check a run. Each problem gets its line."""
    try:
        record = json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}:{error.lineno}: invalid JSON: {error.msg}") from None
    except _DuplicateKeyError as error:
        key = re.escape(json.dumps(error.args[0]))
        twice = re.search(rf"{key}\s*:[^{{}}]*({key})\s*:", text) or re.search(f"({key})", text)
        line = text.count("\n", 0, twice.start(1) if twice else 0) + 1
        raise InputError(f"{name}:{line}: duplicate key {error.args[0]!r}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}:1: invalid JSON: too deeply nested, or a huge number") from None
    version = record.get("format") if isinstance(record, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{name}:1: is not an rvm.json: it has no `format` number")
    if version > FORMAT:
        raise InputError(
            f"{name}:{_line_of(text, ['format'])}: format {version} is newer than this version "
            f"reads ({FORMAT}); upgrade navrvm"
        )
    try:
        run: Run = decoder_for(Run)(record)
        errors = list(_inconsistencies(run))
    except RecordError:
        errors = list(_every_record_error(record))
    raise_problems([_located(error, text, name) for error in errors[:20]])
    return run


def _spread(value: Any, levels: int, indent: str) -> str:
    if levels and dataclasses.is_dataclass(value):
        value = to_record(value)
    if not (levels and value and isinstance(value, dict | tuple)):
        return _encode(value)
    inner = indent + " "
    if isinstance(value, dict):
        # Only a long mapping is worth a line for each entry.
        if levels == 1 and len(value) < 8:
            return _encode(value)
        lines = (f"{_encode(k)}: {_spread(v, levels - 1, inner)}" for k, v in value.items())
        return f"{{\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}}}"
    lines = (_spread(item, levels - 1, inner) for item in value)
    return f"[\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}]"


class _DuplicateKeyError(Exception):
    pass


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise _DuplicateKeyError(pairs[next(_repeats(key for key, _ in pairs))][0])
    return record


def _repeats(keys: Iterable[Hashable]) -> Iterator[int]:
    first: dict[Hashable, int] = {}
    return (index for index, key in enumerate(keys) if first.setdefault(key, index) != index)


def _every_record_error(record: dict[str, Any]) -> Iterator[RecordError]:
    """Decode each top-level entry alone, since decoding stops at its first error."""
    empty = {"format": FORMAT, "requirements": [], "cells": []}
    yield from (RecordError(f"{key!r} is missing") for key in empty if key not in record)
    for key, value in record.items():
        parts = [[item] for item in value] if isinstance(value, list) and value else [value]
        for index, part in enumerate(parts):
            try:
                decoder_for(Run)(empty | {key: part})
            except RecordError as error:
                if error.path[1:2] == [0]:
                    error.path[1] = index
                yield error


def _inconsistencies(run: Run) -> Iterator[RecordError]:
    for index in _repeats(each.id for each in run.requirements):
        yield RecordError("duplicate id", "requirements", index)
    for index in _repeats(cell.key for cell in run.cells):
        yield RecordError("duplicate cell", "cells", index)
    requirements = {each.id for each in run.requirements}
    scenarios = {each.id for each in run.scenarios}
    sessions = range(len(run.sessions))
    for index, requirement in enumerate(run.requirements):
        for cause in _bad_units(each.unit for each in requirement.criteria):
            yield RecordError(cause, "requirements", index)
    for index, cell in enumerate(run.cells):
        causes = _bad_units(_units_of(cell))
        if cell.requirement not in requirements:
            causes.append(f"unknown requirement {cell.requirement!r}")
        if scenarios and cell.scenario not in scenarios:
            causes.append(f"unknown scenario {cell.scenario!r}")
        if any(r.session not in sessions and r.kind != "record" for r in cell.results):
            causes.append("a result names a session that the file lacks")
        if cell.verdict == "pass" and any(m.verdict == "fail" for m in cell.measurements):
            causes.append("the cell passes though a measurement fails")
        yield from (RecordError(cause, "cells", index) for cause in causes)
    for index, evidence in enumerate(run.evidence):
        if evidence.session not in sessions:
            yield RecordError("names a session that the file lacks", "evidence", index)


def _units_of(cell: Cell) -> list[str]:
    units = [each.unit for each in cell.measurements] + [each.unit for each in cell.overrides]
    return units + [each.unit for result in cell.results for each in result.readings]


def _bad_units(units: Iterable[str]) -> list[str]:
    causes = []
    for unit in units:
        try:
            parse_unit(unit)
        except ValueError as error:
            causes.append(str(error))
    return causes


def _located(error: RecordError, text: str, name: str) -> str:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error.path)
    place = f"{path.lstrip('.')}: " if path else ""
    return f"{name}:{_line_of(text, error.path)}: {place}{error}"


def _line_of(text: str, path: Sequence[str | int]) -> int:
    """Follow `path` through valid JSON text, stepping over the values on the way."""
    decode, gap = json.JSONDecoder().raw_decode, re.compile(r"[\s,:]*")

    def skip(position: int) -> int:
        match = gap.match(text, position)
        return match.end() if match else position

    position = skip(0)
    for step in path:
        position = skip(position + 1)
        if isinstance(step, int):
            for _ in range(step):
                position = skip(decode(text, position)[1])
            continue
        while True:
            key, end = decode(text, position)
            position = skip(end)
            if key == step:
                break
            position = skip(decode(text, position)[1])
    return text.count("\n", 0, position) + 1
