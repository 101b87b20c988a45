"""Which cells a test module might verify, judged from its source alone.

This is for modules that cannot be collected, and for those that changed after a run. It errs
towards more cells: unless every marker names known ids outright, any cell may be meant.
"""

import ast
import re
import warnings
from collections.abc import Collection
from pathlib import Path

from verification.requirements.loader import ID_PATTERN
from verification.requirements.specification import Specification

_TELLING_WORDS = frozenset(("verifies", "scenario", "measure"))


def suspected_cells(path: Path | None, specification: Specification) -> set[tuple[str, str]]:
    try:
        source = path.read_bytes() if path else b""
    except FileNotFoundError:
        return set()
    except OSError:
        return _any_cell(specification, ())
    text = source.decode(errors="replace")
    mentioned = set(re.findall(rf"""["']({ID_PATTERN})["']""", text))
    requirements = mentioned & specification.requirements.keys()
    scenarios = mentioned & specification.scenarios.keys()
    if not (requirements or scenarios or _TELLING_WORDS.intersection(re.findall(r"\w+", text))):
        return set()
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return _any_cell(specification, requirements)
    any_requirement = not _names_outright(tree, "verifies", requirements)
    any_scenario = not _names_outright(tree, "scenario", scenarios)
    return {
        (requirement, scenario)
        for requirement, scenario in _any_cell(specification, requirements)
        if (any_requirement or requirement in requirements)
        and (any_scenario or scenario in scenarios or scenario == specification.test_column)
    }


def _any_cell(specification: Specification, mentioned: Collection[str]) -> set[tuple[str, str]]:
    """A requirement that needs no test is suspected only where its id is written."""
    cells = specification.by_method
    return set(specification.links) | {
        key
        for key in cells.links
        if key[1] == specification.test_column
        and (key not in cells.optional or key[0] in mentioned)
    }


def _names_outright(tree: ast.AST, marker: str, known: Collection[str]) -> bool:
    """Whether the marker is used, and only ever called on known, literal ids."""
    uses = literal_uses = 0
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node.attr == marker:
            uses += 1
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == marker:
            literal_uses += bool(node.args) and all(
                isinstance(argument, ast.Constant) and argument.value in known
                for argument in node.args
            )
    return 0 < uses == literal_uses
