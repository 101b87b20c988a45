"""A requirement's `criteria`."""

from verification.inputs.units import Quantity
from verification.inputs.yaml_node import YamlNode
from verification.requirements.entries import texts
from verification.requirements.model import Criterion
from verification.requirements.parameters import ParameterScope

ASSERTIONS = "assertions"
CRITERION_KEYS = ("max", "min", "ideal", "timing", "description", "only_in")


def is_assertions(node: YamlNode) -> bool:
    return isinstance(node.content, str) and node.text().casefold() == ASSERTIONS


def read_criteria(node: YamlNode, scope: ParameterScope) -> tuple[Criterion, ...]:
    if isinstance(node.content, str):
        if not is_assertions(node):
            node.problem(f"expected a mapping of criteria, or the word `{ASSERTIONS}`")
        return ()
    return tuple(_criterion(name, entry, scope) for name, entry in node.mapping().items())


def _criterion(name: str, node: YamlNode, scope: ParameterScope) -> Criterion:
    fields = node.fields(*CRITERION_KEYS)
    if not (fields["max"] or fields["min"]):
        node.problem(f"the criterion {name!r} needs `max`, `min` or both")
    written = {key: scope.quantity(fields[key]) for key in ("max", "min", "ideal") if fields[key]}
    first = next(filter(None, written.values()), Quantity(0.0, ""))
    unit = first.unit
    limits = {k: scope.converted(fields[k], q, unit, first.value) for k, q in written.items() if q}
    upper, lower = limits.get("max"), limits.get("min")
    if upper is not None and lower is not None and lower > upper:
        node.problem(f"the criterion {name!r} has `min` above `max`")
    return Criterion(
        name=name,
        unit=unit,
        max=upper,
        min=lower,
        ideal=limits.get("ideal"),
        timing=fields["timing"].boolean(),
        description=scope.filled(fields["description"]),
        where=node.where,
        only_in=tuple(sorted(set(texts(fields["only_in"])))),
        written=(fields["max"].text(), fields["min"].text()),
    )


def limit_term(criterion: Criterion, scope: ParameterScope) -> str:
    limits = (("min", criterion.min), ("max", criterion.max))
    return ", ".join(
        f"{side} {scope.term(limit, criterion.unit)}" for side, limit in limits if limit is not None
    )
