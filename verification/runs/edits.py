"""The gate's findings on edits to the requirements folder that move no limit.

Entries are compared field by field, so a field that is added to the model is noted without more
ado. `_WEAKENS` says which edits block.
"""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

from verification.requirements.methods import methods_of
from verification.requirements.model import (
    Criterion,
    Link,
    Parameter,
    Record,
    Requirement,
    Scenario,
    Suite,
    Waiver,
)
from verification.runs.model import Finding, Run

_WEAKENS: dict[tuple[type, str], Callable[[Any, Any], bool]] = {
    (Requirement, "method"): lambda then, now: bool(set(methods_of(then)) - set(methods_of(now))),
    (Requirement, "parents"): lambda then, now: bool(set(then) - set(now)),
    (Scenario, "level"): lambda then, now: bool(then),
    (Scenario, "source"): lambda then, now: True,
}
# What identifies an entry, holds entries of its own, or is a quantity that the gate compares.
_ELSEWHERE: dict[type, Collection[str]] = {
    Requirement: ("criteria",),
    Criterion: ("unit", "max", "min", "ideal"),
    Scenario: ("parameters",),
    Link: ("overrides",),
    Waiver: ("up_to", "unit", "expires"),
    Parameter: ("value", "unit"),
    Suite: (),
    Record: (),
}
_LONGEST_VALUE = 60


def edit_findings(run: Run, baseline: Run) -> Iterator[Finding]:
    if run.title != baseline.title:
        yield Finding(False, "title changed", "", "", f"{baseline.title} → {run.title}")
    now, then = _entries(run), _entries(baseline)
    for key in then | now:
        kind, requirement, scenario, name = key
        if key in then and key in now:
            yield from _edits(key, then[key], now[key])
        elif kind in (Scenario, Parameter, Suite, Record) or (kind is Waiver and key in then):
            change = f"{kind.__name__.lower()} {'added' if key in now else 'removed'}"
            yield Finding(False, change, requirement, scenario, name)


_Key = tuple[type, str, str, str]
"""The kind of an entry, its requirement, its scenario and its own name."""


def _entries(run: Run) -> dict[_Key, Any]:
    records = [result.record for cell in run.cells for result in cell.results if result.record]
    scenarios = [each for each in run.scenarios if not each.method]
    return {
        **{(Requirement, each.id, "", ""): each for each in run.requirements},
        **{(Criterion, r.id, "", each.name): each for r in run.requirements for each in r.criteria},
        **{(Scenario, "", each.id, ""): each for each in scenarios},
        **{(Link, *each.key, ""): each for each in run.cells},
        **{(Waiver, w.requirement, w.scenario, w.criterion): w for w in run.waivers},
        **{(Parameter, "", "", each.name): each for each in run.parameters},
        **{(Parameter, "", s.id, each.name): each for s in scenarios for each in s.parameters},
        **{(Suite, "", "", each.id): each for each in run.suites},
        **{(Record, each.requirement, "", each.method): each for each in records},
    }


def _edits(key: _Key, then: Any, now: Any) -> Iterator[Finding]:
    kind, requirement, scenario, name = key
    if then == now:
        return
    for field in dataclasses.fields(kind):
        if not field.compare or field.name in _ELSEWHERE[kind]:
            continue
        old, new = getattr(then, field.name), getattr(now, field.name)
        if field.name == "not_applicable":
            # Which criteria apply is compared with the limits. The reasons are left.
            old, new = ({name: each[name] for name in old.keys() & new} for each in (old, new))
        if old == new or (before := _shown(old)) == (after := _shown(new)):
            continue
        weakens = _WEAKENS.get((kind, field.name))
        owner = f"{kind.__name__.lower()} " * (kind in (Waiver, Suite, Record, Parameter))
        change = f"{owner}{field.name.replace('_', ' ')} changed"
        is_short = max(len(before), len(after)) <= _LONGEST_VALUE
        detail = ": ".join(filter(None, (name, f"{before} → {after}" * is_short)))
        yield Finding(bool(weakens and weakens(old, new)), change, requirement, scenario, detail)


def _shown(value: object) -> str:
    """The same text whatever the order of a list, or the line breaks of a paragraph."""
    if isinstance(value, Parameter):
        return f"{value.name} {value.value!r} {value.unit}".rstrip()
    if isinstance(value, Mapping):
        value = [f"{name}: {_shown(each)}" for name, each in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        value = ", ".join(sorted(map(_shown, value)))
    return " ".join(str(value).split()) or "none"
