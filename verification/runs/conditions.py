"""What two runs were tested under, apart from their limits: parameters and scenario files.

A parameter that sets a window or a threshold inside a test can weaken it as much as a looser limit
does, and nothing here can tell in which direction.
"""

import math
from collections.abc import Iterator, Mapping

from verification.inputs.units import Quantity, convert, parse_unit, to_si
from verification.requirements.model import Parameter
from verification.runs.model import Finding, Run


def orbit_of(run: Run) -> float | None:
    for parameter in run.parameters:
        if parameter.name == "orbit":
            try:
                return convert(parameter.value, parameter.unit, "s")
            except ValueError:
                break
    return None


def changed_parameters(run: Run, baseline: Run, today: Run) -> Iterator[Finding]:
    """A change blocks if tests may read the parameter, and no limit that names it accounts for it.

    `today` tells which limits name which parameters, if it was judged from a requirements folder.
    """
    read = {
        name
        for session in (*run.sessions, *baseline.sessions)
        for group, terms in session.fingerprints.items()
        if group.startswith("parameters")
        for name in terms
    }
    now, then = _Conditions(run), _Conditions(baseline)
    criteria = {(r.id, each.name): each for r in today.requirements for each in r.criteria}
    moves = {
        (criteria[requirement, name].written[side], then.limits[key], now.limits[key])
        for key in then.limits.keys() & now.limits.keys()
        for requirement, _, name, side in [key]
        if (requirement, name) in criteria
    }
    for scenario in sorted(now.own.keys() & then.own.keys()):
        named = now.own[scenario].keys() | then.own[scenario].keys()
        for name in sorted(named):
            old, new = then.parameter(scenario, name), now.parameter(scenario, name)
            if old is None or new is None:
                continue
            before, after = then.in_si(old.value, old.unit), now.in_si(new.value, new.unit)
            if (before, _kind(old)) != (after, _kind(new)) and (name, before, after) not in moves:
                values = f"{Quantity(old.value, old.unit)} → {Quantity(new.value, new.unit)}"
                yield Finding(name in read, "parameter changed", "", scenario, f"{name}: {values}")


def changed_files(run: Run, baseline: Run) -> Iterator[Finding]:
    """Each scenario whose files or inputs differ, with their names."""
    for scenario in run.scenarios:
        for group, change in (("files", "scenario changed"), ("inputs", "input changed")):
            now, then = (_files(each, f"{group} of {scenario.id}") for each in (run, baseline))
            if now and then and (names := sorted({name for name, _ in now ^ then})):
                detail = ", ".join(name.rpartition("/")[2] for name in names)
                yield Finding(False, change, "", scenario.id, detail)


def is_portable(group: str, name: str) -> bool:
    """The place of an input outside the project means nothing on another machine."""
    return not (group.startswith("inputs of ") and name.startswith("../"))


def _kind(parameter: Parameter) -> object:
    try:
        return parse_unit(parameter.unit, 1.0).dimension
    except ValueError:
        return parameter.unit


def _files(run: Run, group: str) -> set[tuple[str, str]]:
    files = {item for each in run.sessions for item in each.fingerprints.get(group, {}).items()}
    return {item for item in files if is_portable(group, item[0])}


class _Conditions:
    """One run's parameters, by the scenario that sets them, and its limits in SI units."""

    def __init__(self, run: Run) -> None:
        self._orbit = orbit_of(run)
        groups = {"": run.parameters} | {each.id: each.parameters for each in run.scenarios}
        self.own: Mapping[str, Mapping[str, Parameter]] = {
            scenario: {each.name: each for each in group} for scenario, group in groups.items()
        }
        requirements = {each.id: each for each in run.requirements}
        self.limits = {
            (cell.requirement, cell.scenario, name, side): self.in_si(limit, criterion.unit)
            for cell in run.cells
            for name, criterion in cell.criteria_of(requirements[cell.requirement]).items()
            for side, limit in enumerate((criterion.max, criterion.min))
            if limit is not None
        }

    def parameter(self, scenario: str, name: str) -> Parameter | None:
        return self.own[scenario].get(name) or self.own[""].get(name)

    def in_si(self, value: float, unit: str) -> float:
        """Rounded, so that every spelling of a quantity is the same."""
        try:
            return float(f"{to_si(value, unit, self._orbit):.12g}")
        except ValueError:
            return math.nan
