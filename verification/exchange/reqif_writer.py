"""Requirements and their verdicts as ReqIF.

Identifiers depend only on the title and the ids, so that a tool takes a later file as an update.
"""

import datetime
import functools
import uuid
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from verification.exchange.columns import exported_heading
from verification.exchange.xml_text import xml_text
from verification.report.wording import ASSERTIONS, describe_record
from verification.requirements.limits import describe_limits
from verification.runs.model import JudgedRequirement, Run

_TEMPLATE = Path(__file__).with_name("templates") / "requirements.reqif.j2"
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "navrvm")
_ATTRIBUTES = (
    *("ReqIF.ForeignID", "ReqIF.Name", "ReqIF.Text", "Rationale", "Method"),
    *("Outside parents", "Criteria", "Verdict", "Results"),
)


def render_reqif(run: Run, title: str, comments: Sequence[str]) -> str:
    results: dict[str, list[str]] = defaultdict(list)
    for cell in run.cells:
        line = f"{cell.scenario}{f' ({cell.source})' * bool(cell.source)}: {cell.verdict}"
        results[cell.requirement].append(line + (f": {cell.reason}" if cell.reason else ""))
        results[cell.requirement] += [describe_record(r.record) for r in cell.results if r.record]
    values = {each.id: _values(each, results[each.id]) for each in run.requirements}
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"attribute": _attribute, "xhtml": _xhtml}
    return environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        title=xml_text(title),
        comment=xml_text(" ".join(comments)),
        now=datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        requirements=run.requirements,
        attributes=dict.fromkeys(
            [*_ATTRIBUTES, *(name for each in values.values() for name in each)]
        ),
        values=values,
        longest=max([32_000, *(len(text) for each in values.values() for text in each.values())]),
        identifier=functools.cache(functools.partial(_identifier, title)),
    )


def _values(requirement: JudgedRequirement, results: list[str]) -> dict[str, str]:
    criteria = "\n".join(f"{each.name} {describe_limits(each)}" for each in requirement.criteria)
    texts = (
        requirement.id,
        requirement.title,
        requirement.text,
        requirement.rationale,
        requirement.method,
        ", ".join(requirement.outside_parents),
        ASSERTIONS if requirement.assertions else criteria,
        requirement.verdict,
        "\n".join(filter(None, [requirement.reason, *results])),
    )
    own = {exported_heading(name): text for name, text in requirement.attributes.items()}
    return {
        name: text for name, text in (*zip(_ATTRIBUTES, texts, strict=True), *own.items()) if text
    }


def _attribute(text: str) -> Markup:
    """A parser turns the line breaks of an attribute into spaces, unless they are references."""
    return escape(xml_text(text)).replace("\n", Markup("&#10;")).replace("\t", Markup("&#9;"))


def _xhtml(text: str) -> Markup:
    return Markup("<xhtml:br/>").join(xml_text(text).split("\n"))


def _identifier(*parts: str) -> str:
    return f"_{uuid.uuid5(_NAMESPACE, xml_text('|'.join(parts)))}"
