"""A requirements folder as `navrvm check` prints it."""

from collections import defaultdict

from verification.inputs.units import Quantity
from verification.report.terminal import printable
from verification.report.wording import counted, describe_record, describe_sign_off
from verification.requirements.limits import describe_limits, has_expired
from verification.requirements.model import Requirement
from verification.requirements.specification import Specification


def listing_lines(specification: Specification) -> list[str]:
    """The last line counts what the folder holds."""
    cells = [key for key in specification.cells if key not in specification.by_method.optional]
    columns_of: dict[str, list[str]] = defaultdict(list)
    for requirement_id, column in cells:
        columns_of[requirement_id].append(column)
    lines = ["Parameters"] if specification.parameters else []
    for name, parameter in specification.parameters.items():
        lines.append(f"  {name} = {Quantity(parameter.value, parameter.unit)}")
    lines.append("Requirements")
    for name, requirement in specification.requirements.items():
        lines.append(f"  {name}  {requirement.title}".rstrip())
        lines += [
            f"      {each}" for each in _details(specification, requirement, columns_of[name])
        ]
    lines += ["Suites"] if specification.suites else []
    for suite in specification.suites.values():
        lines.append(f"  {suite.id}  {suite.command or '(its results are made elsewhere)'}")
        lines += [f"      {cases}: {', '.join(ids)}" for cases, ids in suite.verifies.items()]
    lines += ["Records"] if specification.records else []
    for record in specification.records.values():
        lines.append(f"  {record.requirement}  {describe_record(record)}, on {record.document}")
    lines += ["Waivers"] if specification.waivers else []
    for waiver in specification.waivers.values():
        lines.append(
            f"  {waiver.requirement} in {waiver.scenario}: {waiver.criterion} up to "
            f"{Quantity(waiver.up_to, waiver.unit)}, "
            f"{'EXPIRED on' if has_expired(waiver) else 'until'} {waiver.expires}"
        )
        lines += [f"      {sign_off}" for sign_off in [describe_sign_off(waiver)] if sign_off]
    counts = [
        counted(len(specification.requirements), "requirement"),
        counted(len(specification.scenarios), "scenario"),
        counted(len(cells), "cell"),
    ]
    return [printable(line) for line in (*lines, f"Valid: {', '.join(counts)}")]


def _details(
    specification: Specification, requirement: Requirement, columns: list[str]
) -> list[str]:
    scenarios = [name for name in columns if name in specification.scenarios]
    facts = {
        "criteria": "assertions" * requirement.assertions,
        "method": requirement.method * (requirement.method != "test"),
        "parents": ", ".join(requirement.parents),
        "outside parents": ", ".join(requirement.outside_parents),
        "attributes": "; ".join(
            f"{name} = {text}" for name, text in requirement.attributes.items()
        ),
        "scenarios": ", ".join(scenarios) or "none" * (not columns),
    }
    details = [" ".join(requirement.text.split())]
    details += [f"{each.name} {describe_limits(each)}" for each in requirement.criteria]
    details += [f"{name}: {text}" for name, text in facts.items() if text]
    return list(filter(None, details))
