"""A requirements folder as `navrvm check` prints it."""

from collections import defaultdict

from verification.inputs.units import Quantity
from verification.report.terminal import printable
from verification.requirements.limits import describe_limits, has_expired
from verification.requirements.specification import Specification


def listing_lines(specification: Specification) -> list[str]:
    scenarios_of: dict[str, list[str]] = defaultdict(list)
    for requirement_id, scenario in specification.links:
        scenarios_of[requirement_id].append(scenario)
    lines = ["Parameters"] if specification.parameters else []
    for name, parameter in specification.parameters.items():
        lines.append(f"  {name} = {Quantity(parameter.value, parameter.unit)}")
    lines.append("Requirements")
    for name, requirement in specification.requirements.items():
        lines.append(f"  {name}  {requirement.title}".rstrip())
        details = [" ".join(requirement.text.split())]
        details += [f"{each.name} {describe_limits(each)}" for each in requirement.criteria]
        if requirement.parents:
            details.append(f"parents: {', '.join(requirement.parents)}")
        details.append(f"scenarios: {', '.join(scenarios_of[name]) or 'none'}")
        lines += [f"      {detail}" for detail in details if detail]
    lines += ["Waivers"] if specification.waivers else []
    for waiver in specification.waivers.values():
        lines.append(
            f"  {waiver.requirement} in {waiver.scenario}: {waiver.criterion} up to "
            f"{Quantity(waiver.up_to, waiver.unit)}, "
            f"{'EXPIRED on' if has_expired(waiver) else 'until'} {waiver.expires}"
        )
    counts = {
        "requirement": len(specification.requirements),
        "scenario": len(specification.scenarios),
        "cell": len(specification.links),
    }
    lines.append("Valid: " + ", ".join(f"{n} {kind}{'s' * (n != 1)}" for kind, n in counts.items()))
    return [printable(line) for line in lines]
