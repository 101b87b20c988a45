"""What a search shows: its summary, its page of the report, and its files."""

import dataclasses
import json
import math
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from campaigns.judging.assessment import Findings
from campaigns.studies.cases import together
from campaigns.studies.falsify.search import Search, Tried, fixed_share
from campaigns.testbed import load_scenario
from verification import EvidencePage, write_atomically
from verification.requirements.limits import describe_limits, describe_measured

_FORMAT = 1
_MOST_CASES_SHOWN = 10


def findings_of(search: Search) -> Findings:
    """Not every case has an outage or a fix, so one may lack a figure that the others have."""
    return together([(each.case, each.outcome) for each in search.tried], owed=False)


def summary(search: Search) -> dict[str, str]:
    tried, findings = search.tried, findings_of(search)
    steered = sum(bool(each.draw.parent) for each in tried)
    lines = {
        "Cases": f"{len(tried)} with seed {search.envelope.seed}, {steered} of them steered",
        "Failing": str(sum(bool(each.faults) for each in tried)),
    }
    if reused := sum(each.outcome.made is not None for each in tried):
        lines["Cases kept from an earlier run"] = str(reused)
    if math.isfinite(share := fixed_share(tried)):
        lines["Epochs fixed"] = f"{share:.1f} % of those outside outages, after settling"
    for name in dict.fromkeys(name for _, name in search.criteria):
        shown = [each for each in tried if name in each.measurements]
        if not shown:
            lines[name] = f"not measured: {findings.unmeasured.get(name, 'no case gave it')}"
            continue
        thinnest = max(shown, key=lambda each: each.used(name))
        measurement, gap = thinnest.measurements[name], findings.figures[name][0].gap
        everywhere = f"in all {len(shown)} cases that show it"
        where = f"in case {thinnest.case.number}" if thinnest.used(name) else everywhere
        lines[name] = f"{describe_measured(measurement)} ({describe_limits(measurement)}) {where}"
        lines[name] += f"; measured only in part, {gap}" if gap else ""
    for name in ("absolute_nees", "relative_nees"):
        if name in findings.figures:
            lines[name] = f"{findings.largest(name):.3g}, the mean over the cases"
    return lines


def show_search(page: EvidencePage, search: Search) -> None:
    page.seed(search.envelope.seed)
    page.setup({"Features in the envelope": ", ".join(search.envelope.features)})
    page.table("The search", ("Item", "In this run"), list(summary(search).items()))
    nearest = sorted(search.tried, key=lambda each: (not each.faults, -_most_used(each)))
    shown = max(_MOST_CASES_SHOWN, sum(bool(each.faults) for each in nearest))
    page.table(
        "Cases that failed or came nearest to a limit",
        ("Case", "Result", "Features", "Command that flies it alone"),
        [
            (
                str(each.case.number),
                ", ".join(each.faults) or "within limits",
                ", ".join(each.draw.features),
                each.case.command_with(search.software.options),
            )
            for each in nearest[:shown]
        ],
    )


def write_cases(search: Search, path: Path) -> None:
    cases = [
        {
            "case": each.case.number,
            "steered_from": each.draw.parent or None,
            "seed": each.draw.seed,
            "features": each.draw.features,
            "faults": each.faults,
            "crash": each.outcome.crash,
            "figures": {name: found.value for name, found in each.measurements.items()},
            "fixed_percent": share if math.isfinite(share := fixed_share([each])) else None,
        }
        for each in search.tried
    ]
    software = {"name": search.software.name, "sha256": search.software.sha256}
    record = {"format": _FORMAT, "seed": search.envelope.seed, "software": software, "cases": cases}
    write_atomically(path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def write_scenario(tried: Tried, path: Path) -> None:
    """A file that stands alone, unless it needs more of the scenario that the cases change."""
    case, scenario = tried.case, tried.case.scenario
    heading = textwrap.wrap(f"From case {case.number} of a search: {tried.causes}", 98)
    times = {"duration": f"{scenario.duration:g} s", "settling": f"{scenario.settling:g} s"}
    for base in (times, {"extends": case.source}):
        keys = {"format": "1", "seed": str(scenario.seed), **base, **case.overrides}
        lines = [*(f"# {line}" for line in heading), *_yaml_lines(_nested(keys))]
        write_atomically(path, "\n".join(lines) + "\n")
        names = {name: getattr(scenario, name) for name in ("id", "title", "files")}
        if dataclasses.replace(load_scenario(path), **names) == scenario:
            return


def _most_used(tried: Tried) -> float:
    return max(map(tried.used, tried.measurements), default=math.inf)


def _nested(keys: Mapping[str, object]) -> dict[str, Any]:
    root: dict[str, Any] = {}
    for key, text in keys.items():
        *blocks, name = key.split(".")
        inner = root
        for block in blocks:
            if not isinstance(inner.get(block), dict):
                inner[block] = {}
            inner = inner[block]
        inner[name] = text
    return root


def _yaml_lines(block: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    """The values are YAML text already."""
    for key, value in block.items():
        if isinstance(value, dict):
            yield f"{indent}{key}:"
            yield from _yaml_lines(value, indent + "  ")
        else:
            yield f"{indent}{key}: {value}"
