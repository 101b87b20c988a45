"""`rvm.html`: one file that needs no network and no script, and prints."""

import base64
import functools
import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from verification.inputs.units import Quantity
from verification.report import digest, margins, wording
from verification.requirements import limits
from verification.requirements.model import Measurement, Waiver
from verification.runs.model import (
    SUITE_PREFIX,
    Cell,
    Reading,
    Result,
    Run,
    ScenarioEvidence,
    TestTrace,
    function_of,
)
from verification.runs.store import read_attachment

_TEMPLATES = Path(__file__).with_name("templates")
_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "csv": "text/csv"}
# With more scenarios than this a grid is unreadable, so each row lists its own cells.
_MOST_COLUMNS = 40
_MOST_EMBEDDED_DATA = 100_000
_MOST_FILTERS = 12
_MOST_CHOICES = 100
_LONGEST_CHOICE = 60


def render_html(run: Run, cautions: Sequence[str] = (), dropped_failures: int = 0) -> str:
    """`cautions` stand under the headline, which also counts `dropped_failures`."""
    cells_of: dict[str, dict[str, Cell]] = defaultdict(dict)
    cells_in: dict[str, list[Cell]] = defaultdict(list)
    for cell in run.cells:
        cells_of[cell.requirement][cell.scenario] = cell
        cells_in[cell.scenario].append(cell)
    tests_in: dict[str, list[TestTrace]] = defaultdict(list)
    for test in run.tests:
        for scenario in test.scenarios:
            tests_in[scenario].append(test)
    evidence_of: dict[str, list[ScenarioEvidence]] = defaultdict(list)
    for evidence in run.evidence:
        evidence_of[evidence.scenario].append(evidence)
    requirement_ids = {each.id for each in run.requirements}
    levels = itertools.groupby(scenario.level for scenario in run.scenarios)
    template = _environment().get_template("report.html.j2")
    return template.render(
        run=run,
        cautions=cautions,
        title=wording.title_of(run),
        scenarios={each.id: each for each in run.scenarios},
        scenario_anchor={
            each.id: f"scenario:{each.id}" if each.id in requirement_ids else each.id
            for each in run.scenarios
        },
        cells_of=cells_of,
        cells_in=cells_in,
        tests_in=tests_in,
        test_links={
            test.id: (number, test.id.split("::", 1)[-1])
            for number, test in enumerate(run.tests, start=1)
        },
        evidence_of=evidence_of,
        level_spans=[(level, len(list(group))) for level, group in levels],
        is_grid=len(run.scenarios) <= _MOST_COLUMNS,
        requirement_counts=digest.count_verdicts(each.verdict for each in run.requirements),
        cell_counts=digest.count_verdicts(cell.verdict for cell in run.cells),
        level_counts=digest.requirement_counts_by_level(run),
        headline=digest.headline(run, dropped_failures),
        open_groups=digest.open_groups(run),
        unplanned=digest.unplanned(run),
        reuse=digest.reuse_notice(run),
        thinnest=margins.thinnest_margins(run, 8),
        fixed_at_limit=margins.fixed_at_limit(run),
        waiver_groups=_waiver_groups(run),
        records=wording.records_of(run),
        attribute_values=_attribute_values(run),
        places=wording.Places(run),
        image_address=functools.partial(_embedded, run),
        data_address=functools.partial(_data_address, run),
    )


def _waiver_groups(run: Run) -> dict[tuple[Waiver, str], list[Waiver]]:
    """Waivers that say the same of several cells, and are in the same state, stand together."""
    groups: dict[tuple[Waiver, str], list[Waiver]] = defaultdict(list)
    for waiver, state in digest.waiver_states(run).items():
        groups[replace(waiver, requirement="", scenario=""), state].append(waiver)
    return groups


def _attribute_values(run: Run) -> dict[str, list[str]]:
    """The attributes to choose from in a list. Search finds those of free text."""
    values: dict[str, set[str]] = defaultdict(set)
    for requirement in run.requirements:
        for name, text in requirement.attributes.items():
            values[name].update(filter(None, text.split(", ")))
    choices = (
        (name, sorted(own, key=str.casefold))
        for name, own in values.items()
        if 0 < len(own) <= _MOST_CHOICES and max(map(len, own)) <= _LONGEST_CHOICE
    )
    return dict(itertools.islice(choices, _MOST_FILTERS))


def _classes(cell: Cell) -> str:
    if not cell.is_open_within_limits:
        return cell.verdict
    return "open measured" + " excused" * digest.leans_on_waiver(cell)


def _embedded(run: Run, name: str) -> str:
    content = read_attachment(run, name)
    if content is None:
        return ""
    media_type = _MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _data_address(run: Run, name: str) -> str:
    """Small data is embedded too; larger data is linked where it lies beside the page."""
    address = _embedded(run, name)
    return name if len(address) > _MOST_EMBEDDED_DATA else address


def _reported(results: tuple[Result, ...]) -> list[Reading]:
    return [reading for result in results for reading in result.reported]


def _tests(cell: Cell, links: dict[str, tuple[int, str]]) -> list[tuple[int, str]]:
    names = dict.fromkeys(function_of(result.test) for result in cell.results)
    return [links[name] for name in names if name in links]


def _bar_width(measurement: Measurement) -> int:
    return min(100, round(abs(measurement.relative_margin or 0.0) * 100))


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters: dict[str, Any] = {
        "bar_width": _bar_width,
        "classes": _classes,
        "counted": wording.counted,
        "limits": limits.describe_limits,
        "margin": margins.describe_margin,
        "mark": digest.mark_of,
        "measured": limits.describe_measured,
        "passed": wording.describe_passes,
        "quantity": Quantity,
        "record": wording.describe_record,
        "reported": _reported,
        "reuse": wording.describe_reuse,
        "sign_off": wording.describe_sign_off,
        "tests": _tests,
        "value": limits.describe_value,
        "when": wording.when,
    }
    environment.filters |= filters
    environment.globals |= {
        "assertions": wording.ASSERTIONS,
        "made_elsewhere": wording.MADE_ELSEWHERE,
        "legend": digest.LEGEND,
        "suite_prefix": SUITE_PREFIX,
        "unplanned_need": digest.UNPLANNED,
    }
    environment.globals |= {
        name: Markup((_TEMPLATES / file).read_text(encoding="utf-8"))
        for name, file in (("style", "report.css"), ("script", "report.js"))
    }
    return environment
