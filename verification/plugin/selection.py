"""Ids as markers: `-m R3.1`, `-m R3`, `-m "R2.6 and not T.7"`.

A test answers to its requirements and their ancestors, to its scenario, and to each leading part
of those ids. Only the names that the expression uses become markers.
"""

import re
from collections.abc import Iterable

import pytest

from verification.errors import unknown
from verification.requirements.specification import Specification

_OPERATORS = frozenset(("and", "or", "not"))
# A marker of one of these names would change how the test runs.
_ACTIVE_MARKERS = frozenset(("skip", "skipif", "xfail", "parametrize", "verifies", "scenario"))


class IdSelection:
    def __init__(self, config: pytest.Config, specification: Specification) -> None:
        expression = re.sub(r"\([^()]*=[^()]*\)", " ", config.option.markexpr)
        self._names = set(re.findall(r"[^\s()]+", expression)) - _OPERATORS
        self._specification = specification
        self._registered = {re.split(r"[:(]", line)[0].strip() for line in config.getini("markers")}
        ids = [*specification.requirements, *specification.scenarios]
        self._known = dict.fromkeys(ids + [name for each in ids for name in _groups(each)])
        self._markers = {}
        for name in (self._names & self._known.keys()) - _ACTIVE_MARKERS:
            config.addinivalue_line("markers", name)
            self._markers[name] = getattr(pytest.mark, name)

    def mark(self, item: pytest.Item, scenario: str, requirements: Iterable[str]) -> None:
        ids, pending = {scenario}, list(requirements)
        ancestry: set[str] = set()
        while pending:
            name = pending.pop()
            if name not in ancestry and name in self._specification.requirements:
                ancestry.add(name)
                pending += self._specification.requirements[name].parents
        for name in {group for each in ids | ancestry for group in _groups(each)}:
            if name in self._markers:
                item.add_marker(self._markers[name])

    def problems(self, items: Iterable[pytest.Item]) -> list[str]:
        """A message for each name that is neither an id nor a marker."""
        strangers = self._names - self._known.keys() - self._registered
        if strangers:
            strangers -= {mark.name for item in items for mark in item.iter_markers()}
        known = [*self._known, *self._registered]
        return [f"-m: {unknown('id', name, known)}" for name in sorted(strangers)]


def _groups(name: str) -> list[str]:
    return [name[: match.start()] for match in re.finditer(r"[._/-]|$", name)]
