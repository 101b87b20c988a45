"""Entries of `waivers`."""

from collections.abc import Iterable

from verification.inputs.yaml_node import YamlNode
from verification.requirements.entries import Fields, is_known
from verification.requirements.methods import methods_of
from verification.requirements.model import Waiver
from verification.requirements.parameters import ParameterScope
from verification.requirements.specification import Specification

WAIVER_NEEDS = ("requirement", "criterion", "up_to", "reason", "expires")
WAIVER_KEYS = (*WAIVER_NEEDS, "scenario", "approver", "reference")


def read_waivers(
    nodes: Iterable[YamlNode], specification: Specification, scope: ParameterScope
) -> dict[tuple[str, str, str], Waiver]:
    waivers: dict[tuple[str, str, str], Waiver] = {}
    for node in nodes:
        fields = node.fields(*WAIVER_KEYS, required=WAIVER_NEEDS)
        bound, expires = scope.quantity(fields["up_to"]), fields["expires"].date()
        key = _waived_cell(node, fields, specification)
        if key is None:
            continue
        criteria = specification.criteria(*key)
        if not (is_known("criterion", fields["criterion"], criteria) and bound):
            continue
        criterion = criteria[fields["criterion"].text()]
        if (*key, criterion.name) in waivers:
            node.problem(f"duplicate waiver of {criterion.name} for {key[0]} in {key[1]}")
        limits = criterion.max, criterion.min
        up_to = scope.converted(fields["up_to"], bound, criterion.unit, *limits) or 0.0
        reason = scope.filled(fields["reason"])
        waivers[*key, criterion.name] = Waiver(
            *key,
            criterion.name,
            up_to,
            criterion.unit,
            reason,
            expires.isoformat(),
            approver=fields["approver"].text(),
            reference=fields["reference"].text(),
        )
    return waivers


def _waived_cell(
    node: YamlNode, fields: Fields, specification: Specification
) -> tuple[str, str] | None:
    name, scenario = fields["requirement"].text(), fields["scenario"]
    is_sound = not scenario or is_known("scenario", scenario, specification.columns)
    if not (
        is_known("requirement", fields["requirement"], specification.requirements) and is_sound
    ):
        return None
    usual = specification.by_method.column(methods_of(specification.requirements[name].method)[0])
    key = name, scenario.text(usual)
    if key in specification.cells:
        return key
    missing = f"the matrix has no cell for {name} in {key[1]}"
    node.problem(missing if scenario else "'scenario' is missing")
    return None
