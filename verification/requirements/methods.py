"""Methods of verification, and the cells that they give a requirement outside any scenario.

`method` is free text, since lists name their methods in many ways. What names none is a test.
"""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from verification.errors import unknown
from verification.requirements.model import Link, Requirement, Scenario

TEST = "test"
_SPELLINGS = {
    TEST: "t tests testing",
    "analysis": "a analyses",
    "inspection": "i inspect",
    "review": "r rod",
    "demonstration": "d demo",
}
METHODS = tuple(_SPELLINGS)
_BY_WORD = {word: name for name, words in _SPELLINGS.items() for word in (name, *words.split())}


@functools.cache
def methods_of(text: str) -> tuple[str, ...]:
    """The methods named by text such as `Analysis`, `T/A` or `review of design`."""
    named = {method for part in _parts(text) for method in _named_in(part)}
    return tuple(method for method in METHODS if method in named) or (TEST,)


def method_warning(text: str) -> str:
    for part in _parts(text):
        if not _named_in(part):
            taken = " and ".join(methods_of(text))
            return f"{unknown('method', part, METHODS)} (it is verified by {taken} alone)"
    return ""


def _parts(text: str) -> list[str]:
    if text.casefold() == "n/a":
        return [text]
    parts = re.split(r"[,;/+&\n]|\b(?:and|or)\b", text.casefold())
    return [part.strip() for part in parts if part.strip()]


def _named_in(part: str) -> list[str]:
    words = re.findall(r"[\w/]+", part)
    # Among longer words, a single letter is an article or the name of a level.
    words = [word for word in words if len(word) > 1] or words
    return [_BY_WORD[word] for word in words if word in _BY_WORD]


@dataclass
class MethodCells:
    """The columns and cells that nobody declares.

    An `optional` cell is in the matrix only once it has evidence. In a `supporting` one no
    criterion need be measured, since another cell has them. `recorded` gives the method of each
    cell, declared or not, that a record counts in.
    """

    columns: dict[str, Scenario] = field(default_factory=dict)
    links: dict[tuple[str, str], Link] = field(default_factory=dict)
    optional: set[tuple[str, str]] = field(default_factory=set)
    supporting: set[tuple[str, str]] = field(default_factory=set)
    recorded: dict[tuple[str, str], str] = field(default_factory=dict)

    def column(self, method: str) -> str:
        return self.columns[method].id


def method_cells(
    requirements: Mapping[str, Requirement],
    scenarios: Mapping[str, Scenario],
    links: Mapping[tuple[str, str], Link],
) -> MethodCells:
    cells = MethodCells()
    for method in METHODS:
        # No declared id begins with an underscore.
        name = f"_{method}" if method in scenarios else method
        cells.columns[method] = Scenario(name, f"By {method}", source="", method=method)
    declared: dict[str, list[tuple[str, str]]] = {}
    for key in links:
        declared.setdefault(key[0], []).append(key)
    parents = {parent for each in requirements.values() for parent in each.parents}
    for name, requirement in requirements.items():
        methods, listed = methods_of(requirement.method), declared.get(name, [])
        if listed and len(methods) == 1:
            if methods != (TEST,):
                cells.recorded |= dict.fromkeys(listed, methods[0])
            continue
        only_sums_up = name in parents and not (requirement.criteria or requirement.assertions)
        for method in dict.fromkeys((TEST, *methods)):
            key = name, cells.column(method)
            if method != TEST:
                cells.recorded[key] = method
                is_needed = not (listed and requirement.criteria)
            elif listed:
                continue
            else:
                # Where there are scenarios, to list a requirement in none is an omission.
                is_meant = requirement.assertions or not scenarios or len(methods) > 1
                is_needed = is_meant and TEST in methods
            cells.links[key] = Link(*key)
            if only_sums_up or not is_needed:
                cells.optional.add(key)
            if listed or method != methods[0]:
                cells.supporting.add(key)
    return cells
