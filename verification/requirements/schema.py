"""The JSON Schema of a requirements file, for editors. The loader is the authority."""

from typing import Any

from verification.requirements.criteria import ASSERTIONS
from verification.requirements.loader import FORMAT, ID_PATTERN
from verification.requirements.model import SOURCES
from verification.requirements.records import RECORD_NEEDS, RECORDED_METHODS, RESULTS
from verification.requirements.waivers import WAIVER_NEEDS

_Schema = dict[str, Any]


def requirements_schema() -> _Schema:
    criterion = _object(
        max=_quantity("The largest value that passes."),
        min=_quantity("The least value that passes."),
        ideal=_quantity("The best possible value, from which the relative margin is reckoned."),
        timing={"type": "boolean", "description": "Exempt from the gate's erosion check."},
        description=_text("What is measured."),
        only_in=_one_or_list(_id("A scenario. The criterion applies in no other.")),
    ) | {"anyOf": [{"required": ["max"]}, {"required": ["min"]}]}
    requirement = _object(
        "id",
        id=_id("Unique among requirements."),
        title=_text("A few words."),
        text=_text("The statement. {name} stands for a parameter."),
        rationale=_text("Why it is required."),
        method=_text("test (the default), analysis, inspection, review or demonstration."),
        parents=_one_or_list(_id("A requirement whose verdict takes this one in.")),
        outside_parents=_one_or_list(_scalar("A parent in another document.")),
        criteria=_mapping(criterion, "Limits, by the name that tests give to `measure`.")
        | {"type": ["object", "null", "string"], "pattern": f"^{ASSERTIONS}$"},
        attributes=_mapping(
            {"type": ["string", "number", "boolean", "array", "null"]}, "Such as owner or status."
        ),
    ) | {"anyOf": [{"required": ["text"]}, {"required": ["title"]}]}
    not_applicable = _mapping(_text("Why not."), "Criteria that do not apply here.")
    link = _object(
        "requirement",
        requirement=_id("The requirement verified."),
        note=_text("How the requirement is read in this scenario."),
        not_applicable=not_applicable,
        only=_one_or_list(_text("A criterion. The note says why the others do not apply.")),
    )
    scenario = _object(
        "id",
        id=_id("Unique among scenarios."),
        title=_text("A few words."),
        description=_text("What happens in it."),
        level=_text("Such as software or hardware. Verdicts are also given for each level."),
        source={"enum": list(SOURCES), "description": "Emulated evidence never passes."},
        note=_text("How the requirements are read in this scenario."),
        parameters=_mapping(_quantity("Its value here."), "Parameters set for this scenario."),
        not_applicable=not_applicable,
        verifies=_one_or_list({"anyOf": [_id("The requirement verified."), link]}),
    )
    waiver_fields = {
        "requirement": _id("The cell's requirement."),
        "scenario": _id("The cell's scenario, if it has one."),
        "criterion": _text("The criterion waived."),
        "up_to": _quantity("The worst value accepted."),
        "reason": _text("Why it is acceptable."),
        "expires": {"type": "string", "format": "date", "description": "Its last day, in UTC."},
        "approver": _text("Who accepted it."),
        "reference": _scalar("The document or decision that grants it."),
    }
    suite = _object(
        "id",
        id=_id("Unique among suites."),
        description=_text("What its cases test."),
        command=_one_or_list(_scalar("Run by the shell. It writes JUnit XML to {junit}.")),
        results=_one_or_list(_text("The JUnit files that it writes, if not {junit}. A glob.")),
        timeout=_scalar("How long the command may take: 10 min by default."),
        scenario=_id("The scenario in which its cases count."),
        verifies=_mapping(_one_or_list(_id("A requirement.")), "By pattern on classname.name."),
    )
    record = _object(
        *RECORD_NEEDS,
        requirement=_id("The requirement closed."),
        method={"enum": list(RECORDED_METHODS)},
        result={"enum": list(RESULTS)},
        by=_text("Who closed it."),
        date={"type": "string", "format": "date"},
        document=_text("Its path from this file's folder."),
        sha256=_text("Of the document. `navrvm record` writes it."),
        requirement_digest=_text("Of the requirement. `navrvm record` writes it."),
        note=_text("What was found."),
        values=_mapping(_scalar("A quantity."), "The document's figure for each criterion."),
    )
    value = {"type": ["string", "number"], "description": "A number with its unit: 5 mm/s."}
    parameter = {"anyOf": [value, _object("value", value=value, description=_text("Its meaning."))]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "navrvm requirements file",
        **_object(
            format={"const": FORMAT, "description": "The version of this format."},
            title=_text("The report's heading. In one file only."),
            parameters=_mapping(parameter, "Values for limits, text and tests."),
            requirements={"type": ["array", "null"], "items": requirement},
            scenarios={"type": ["array", "null"], "items": scenario},
            waivers={"type": ["array", "null"], "items": _object(*WAIVER_NEEDS, **waiver_fields)},
            suites={"type": ["array", "null"], "items": suite},
            records={"type": ["array", "null"], "items": record},
        ),
    }


def _object(*required: str, **properties: _Schema) -> _Schema:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": list(required)} if required else {})


def _mapping(entry: _Schema, description: str) -> _Schema:
    return {"type": ["object", "null"], "additionalProperties": entry, "description": description}


def _one_or_list(entry: _Schema) -> _Schema:
    return {"anyOf": [{"type": "array", "items": entry}, {"type": ["string", "number"]}]}


def _text(description: str) -> _Schema:
    return {"type": "string", "description": description}


def _scalar(description: str) -> _Schema:
    return {"type": ["string", "number"], "description": description}


def _id(description: str) -> _Schema:
    return {"type": ["string", "number"], "pattern": f"^{ID_PATTERN}$", "description": description}


def _quantity(description: str) -> _Schema:
    return {"type": ["string", "number"], "description": f"{description} A quantity or parameter."}
