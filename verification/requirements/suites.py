"""Entries of `suites`: tests in other languages, and the cells that their cases count in."""

import functools
import re
import shlex
from collections.abc import Mapping

from verification.errors import InputError
from verification.requirements.entries import Fields, is_known, texts
from verification.requirements.model import Suite
from verification.requirements.parameters import digest
from verification.requirements.specification import Specification

SUITE_KEYS = ("id", "description", "command", "results", "timeout", "scenario", "verifies")
JUNIT = "{junit}"
_DEFAULT_TIMEOUT = 600.0
_LONGEST_TIMEOUT = 1e6


def read_suite(
    name: str, fields: Fields, specification: Specification, warnings: list[str]
) -> Suite:
    node = fields["command"]
    command = shlex.join(texts(node)) if node.is_list else node.text()
    results = tuple(texts(fields["results"]))
    if command and JUNIT not in command and not results:
        warnings.append(f"{node.where}: the command has no {JUNIT}, and the suite no `results`")
    timeout = _DEFAULT_TIMEOUT
    if written := fields["timeout"].written_quantity():
        timeout = fields["timeout"].quantity("s", timeout) if written.unit else written.value
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        fields["timeout"].problem(f"a time-out is above 0 s and at most {_LONGEST_TIMEOUT:.0f} s")
    is_placed = is_known("scenario", fields["scenario"], specification.scenarios)
    scenario = fields["scenario"].text() if is_placed else ""
    verifies = {}
    for pattern, ids in fields["verifies"].mapping().items():
        if not ids.items():
            ids.problem(f"the pattern {pattern!r} names no requirement")
        for each in ids.items():
            try:
                cell_of(specification, each.text(), scenario)
            except InputError as error:
                each.problem(str(error))
        verifies[pattern] = tuple(dict.fromkeys(texts(ids)))
    return Suite(name, command, verifies, scenario, timeout, fields["description"].text(), results)


def suite_terms(suite: Suite) -> dict[str, str]:
    """What the suite's evidence rests on."""
    links = sorted((pattern, sorted(ids)) for pattern, ids in suite.verifies.items())
    parts = {"command": (suite.command, suite.results), "verifies": (links, suite.scenario)}
    return {name: digest(repr(part)) for name, part in parts.items()}


def cell_of(specification: Specification, requirement: str, scenario: str) -> tuple[str, str]:
    """Where a case counts, given its suite's scenario, if that has one."""
    listing = specification.scenarios_of.get(requirement, [])
    if len(listing) > 1 and not scenario:
        raise InputError(f"{requirement} is in several scenarios, so the suite needs a `scenario`")
    key = requirement, scenario or (listing[0] if listing else specification.test_column)
    if key not in specification.cells:
        raise InputError(specification.describe_missing_cell(*key))
    return key


def declared_cells(
    specification: Specification, suite: Suite
) -> Mapping[str, list[tuple[str, str]]]:
    """The cells of each of the suite's patterns."""
    return {
        pattern: [cell_of(specification, name, suite.scenario) for name in ids]
        for pattern, ids in suite.verifies.items()
    }


def matches(pattern: str, case: str) -> bool:
    """Only `*` and `?` are special, since the names of cases often hold brackets."""
    return bool(_compiled(pattern).fullmatch(case))


@functools.cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
