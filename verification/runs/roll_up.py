"""A requirement takes the worst of its cells and its children, overall and at each level."""

import dataclasses
import graphlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from verification.requirements.model import VERDICTS, Requirement, Verdict
from verification.requirements.specification import Specification
from verification.runs.model import Cell, JudgedRequirement
from verification.runs.text import joined

_REQUIREMENT_FIELDS = dataclasses.fields(Requirement)
_ANY = "\0"
"""Stands for the level of what is verified outside any scenario, which counts at every level."""


def roll_up(
    specification: Specification, cells: Sequence[Cell]
) -> tuple[tuple[JudgedRequirement, ...], tuple[str, ...]]:
    """The judged requirements, and the ids of those that no evidence bears on."""
    cells_of: dict[str, list[Cell]] = defaultdict(list)
    for cell in cells:
        cells_of[cell.requirement].append(cell)
    children: dict[str, list[str]] = {name: [] for name in specification.requirements}
    for requirement in specification.requirements.values():
        for parent in requirement.parents:
            children[parent].append(requirement.id)
    level_of = {name: _ANY if s.method else s.level for name, s in specification.columns.items()}
    by_level: dict[str, dict[str, Verdict]] = {}
    judged: dict[str, JudgedRequirement] = {}
    tested: set[str] = set()
    for name in graphlib.TopologicalSorter(children).static_order():
        own_children = [judged[child] for child in children[name]]
        requirement = specification.requirements[name]
        below = [by_level[child] for child in children[name]]
        by_level[name] = _levels(cells_of[name], below, level_of)
        judged[name] = _judge_requirement(requirement, cells_of[name], own_children, by_level[name])
        if any(cell.results for cell in cells_of[name]) or tested.intersection(children[name]):
            tested.add(name)
    untested = tuple(name for name in children if name not in tested)
    return tuple(judged[name] for name in children), untested


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=VERDICTS.index, default="open")


def _levels(
    cells: Sequence[Cell], below: Sequence[Mapping[str, Verdict]], level_of: Mapping[str, str]
) -> dict[str, Verdict]:
    by_level: dict[str, list[Verdict]] = defaultdict(list)
    for cell in cells:
        by_level[level_of[cell.scenario]].append(cell.verdict)
    for level, verdict in (item for child in below for item in child.items()):
        by_level[level].append(verdict)
    return {level: worst(verdicts) for level, verdicts in by_level.items()}


def _judge_requirement(
    requirement: Requirement,
    cells: Sequence[Cell],
    children: Sequence[JudgedRequirement],
    levels: Mapping[str, Verdict],
) -> JudgedRequirement:
    reason = ""
    unverified = [
        criterion.name
        for criterion in requirement.criteria
        if not any(criterion.name in cell.criteria_of(requirement) for cell in cells)
    ]
    if not cells and (unverified or not children):
        reason = "no scenario verifies it"
    elif unverified:
        reason = f"no scenario verifies {', '.join(unverified)}"
    elif unplanned := [child.id for child in children if child.reason]:
        reason = f"not wholly verified: {joined(unplanned, ', ')}"
    # What no scenario verifies belongs to no level, so it holds every level open.
    floor: list[Verdict] = ["open"] if reason else []
    return JudgedRequirement(
        **{each.name: getattr(requirement, each.name) for each in _REQUIREMENT_FIELDS},
        verdict=worst([*(c.verdict for c in cells), *(c.verdict for c in children), *floor]),
        reason=reason,
        levels={
            level: worst([verdict, levels.get(_ANY, "pass"), *floor])
            for level, verdict in levels.items()
            if level not in ("", _ANY)
        },
        children=tuple(child.id for child in children),
    )
