"""A loaded requirements folder."""

import decimal
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from verification.errors import InputError, unknown
from verification.inputs.units import to_si
from verification.requirements.limits import in_unit_of, judge_value
from verification.requirements.methods import TEST, MethodCells, method_cells
from verification.requirements.model import (
    Criterion,
    Link,
    Measurement,
    Parameter,
    Record,
    Requirement,
    Scenario,
    Suite,
    Waiver,
)
from verification.requirements.values import Read, WatchedValues


@dataclass(frozen=True)
class Specification:
    """Everything in a requirements folder, validated. Mappings are in the order of their ids.

    `terms` holds what evidence depends on, in a spelling that layout and units do not affect.
    `shared_parameters` are those that no requirement or scenario names, so any test may read them.
    `reads` gathers the parameters that are read through `values` and `values_in`.
    `scenarios` and `links` are as declared; `columns` and `cells` add those of the methods.
    """

    folder: Path
    title: str
    parameters: Mapping[str, Parameter]
    requirements: Mapping[str, Requirement]
    scenarios: Mapping[str, Scenario]
    links: Mapping[tuple[str, str], Link]
    waivers: Mapping[tuple[str, str, str], Waiver]
    orbit: float | None
    terms: Mapping[str, dict[str, str]]
    shared_parameters: frozenset[str]
    reads: set[Read] = field(default_factory=set, compare=False)
    suites: Mapping[str, Suite] = field(default_factory=dict)
    records: Mapping[tuple[str, str], Record] = field(default_factory=dict)
    files: tuple[Path, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def by_method(self) -> MethodCells:
        return method_cells(self.requirements, self.scenarios, self.links)

    @cached_property
    def columns(self) -> Mapping[str, Scenario]:
        return {**self.scenarios, **{each.id: each for each in self.by_method.columns.values()}}

    @cached_property
    def cells(self) -> Mapping[tuple[str, str], Link]:
        row = {name: index for index, name in enumerate(self.requirements)}
        links = [*self.links.items(), *self.by_method.links.items()]
        return dict(sorted(links, key=lambda item: row[item[0][0]]))

    @cached_property
    def scenarios_of(self) -> Mapping[str, list[str]]:
        """The scenarios that list each requirement, if any does."""
        scenarios: dict[str, list[str]] = {}
        for requirement, scenario in self.links:
            scenarios.setdefault(requirement, []).append(scenario)
        return scenarios

    @property
    def test_column(self) -> str:
        """Where a test with no scenario counts."""
        return self.by_method.column(TEST)

    @cached_property
    def values(self) -> Mapping[str, float]:
        """Each parameter in SI units."""
        return WatchedValues(self._in_si(self.parameters.values()), "", self.reads)

    def values_in(self, scenario: str) -> Mapping[str, float]:
        """`values`, with the parameters that a scenario sets for itself."""
        values = self._in_si([*self.parameters.values(), *self.columns[scenario].parameters])
        return WatchedValues(values, scenario, self.reads)

    def criteria(self, requirement: str, scenario: str) -> dict[str, Criterion]:
        """The criteria that apply in a cell, with the limits that they have there."""
        link = self.cells.get((requirement, scenario))
        if link is None:
            raise InputError(self.describe_missing_cell(requirement, scenario))
        return link.criteria_of(self.requirements[requirement])

    def judge(
        self, requirement: str, scenario: str, name: str, value: object, unit: str, note: str = ""
    ) -> Measurement:
        """Convert a value to its criterion's unit and judge it, with any waiver in force."""
        criteria = self.criteria(requirement, scenario)
        if name not in criteria:
            raise InputError(f"{requirement} in {scenario}: {unknown('criterion', name, criteria)}")
        criterion = criteria[name]
        converted = self._converted(real_number(name, value), unit, criterion)
        waiver = self.waivers.get((requirement, scenario, name))
        return judge_value(criterion, converted, waiver, note)

    def describe_missing_cell(self, requirement: str, scenario: str) -> str:
        if requirement not in self.requirements:
            return unknown("requirement", requirement, self.requirements)
        if scenario not in self.scenarios:
            return unknown("scenario", scenario, self.scenarios)
        return (
            f"the matrix has no cell for {requirement} in {scenario}: "
            f"{scenario} does not list it under `verifies`"
        )

    def _converted(self, value: float, unit: str, criterion: Criterion) -> float:
        try:
            return in_unit_of(criterion, value, unit, self.orbit)
        except ValueError as error:
            raise InputError(f"{criterion.where}: {criterion.name}: {error}") from None

    def _in_si(self, parameters: Iterable[Parameter]) -> dict[str, float]:
        return {each.name: to_si(each.value, each.unit, self.orbit) for each in parameters}


def real_number(name: str, value: object) -> float:
    """A plain float from a real scalar. Truth values, arrays and the like are refused."""
    if type(value) is float:
        return value
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if hasattr(value, "mask") or hasattr(value, "units") or hasattr(value, "unit"):
        # float() would drop the mask or the unit without a word.
        kind = "?"
    elif isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        kind = kind or "f"
    elif getattr(value, "shape", None) != ():
        kind = "?"
    if kind not in ("f", "i", "u"):
        raise InputError(f"{name}: expected one real number, not {type(value).__name__}")
    try:
        return float(value)  # type: ignore[arg-type]
    except (OverflowError, ValueError):
        return math.nan
