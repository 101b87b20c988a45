"""What every form of the report says first: what the run showed, and what closes the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from verification.report.wording import counted, when
from verification.requirements.limits import has_expired
from verification.requirements.model import Verdict, Waiver
from verification.runs.model import Cell, JudgedRequirement, Run
from verification.runs.roll_up import worst

READING_ORDER: tuple[Verdict, ...] = ("pass", "fail", "waived", "open")
LEGEND = {
    "pass": "All of its evidence passed, and every criterion was measured and met.",
    "fail": "A test or a record failed, or a value is out of limits.",
    "waived": "Out of limits, within a waiver\u2019s bound and date. Not a pass.",
    "open*": "It ran within its limits or a waiver, but this run cannot close it.",
    "open": "It has not run, or is out of date. A requirement is open if any cell of it is.",
}
UNPLANNED = "list it under a scenario's `verifies`"


@dataclass(frozen=True)
class Headline:
    """`lead` says whether anything failed. `tone` is the verdict whose colour it takes."""

    tone: Verdict
    lead: str
    cells: str
    requirements: str


@dataclass(frozen=True)
class OpenGroup:
    """Open cells that are so for one kind of reason, and are closed by the same things."""

    reason: str
    closed_by: tuple[str, ...]
    cells: list[Cell]

    @property
    def showed(self) -> str:
        """What the run showed of them, for all that they are open."""
        measured = [cell for cell in self.cells if cell.is_open_within_limits]
        if not measured:
            return "out of date" if self.cells[0].stale else "not run"
        share = "ran" if len(measured) == len(self.cells) else f"{len(measured)} ran"
        return f"{share} within limits" + " or waivers" * any(map(leans_on_waiver, measured))


def mark_of(cell: Cell) -> str:
    """Its key in `LEGEND`."""
    return "open*" if cell.is_open_within_limits else cell.verdict


def leans_on_waiver(cell: Cell) -> bool:
    return any(each.verdict == "waived" for each in cell.measurements)


def headline(run: Run, dropped_failures: int = 0) -> Headline:
    """`dropped_failures` failed in the run, and have since left the matrix."""
    cells = count_verdicts(cell.verdict for cell in run.cells)
    stray = sum(test.failed for test in run.tests)
    failed = {"cell": cells["fail"] + dropped_failures, "unlinked test": stray}
    failures = [counted(count, noun) for noun, count in failed.items() if count]
    outcomes = {result.outcome for cell in run.cells for result in cell.results}
    tone = worst(each.verdict for each in run.requirements)
    if failures:
        tone, lead = "fail", f"{' and '.join(failures)} failed."
    elif outcomes & {"failed", "not collected"}:
        lead = "No cell failed, but a test could not be collected, or its failure is out of date."
    elif cells["pass"] or cells["waived"] or any(c.is_open_within_limits for c in run.cells):
        lead = "Nothing failed."
    else:
        lead = "Nothing failed, but nothing is shown yet."
    requirements = count_verdicts(each.verdict for each in run.requirements)
    rolled_up = _tally(requirements, "requirement")
    if requirements["open"] and cells["open"]:
        rolled_up += " A requirement stays open while any cell of it does."
    return Headline(tone, lead, _tally(cells, "cell"), rolled_up)


def count_verdicts(verdicts: Iterable[Verdict]) -> dict[Verdict, int]:
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in READING_ORDER}


def requirement_counts_by_level(run: Run) -> dict[str, dict[Verdict, int]]:
    levels = dict.fromkeys(scenario.level for scenario in run.scenarios if scenario.level)
    return {
        level: count_verdicts(r.levels[level] for r in run.requirements if level in r.levels)
        for level in levels
    }


def open_groups(run: Run) -> list[OpenGroup]:
    """The largest first."""
    groups: dict[tuple[str, tuple[str, ...]], list[Cell]] = defaultdict(list)
    for cell in run.cells:
        if cell.verdict == "open":
            groups[_kind_of_reason(cell), _general_needs(cell)].append(cell)
    return [
        OpenGroup(reason, needs if cells[1:] else cells[0].closed_by, cells)
        for (reason, needs), cells in sorted(groups.items(), key=lambda item: -len(item[1]))
    ]


def unplanned(run: Run) -> list[JudgedRequirement]:
    """Those that the matrix does not wholly cover, but for parents that only wait for them."""
    return [each for each in run.requirements if each.reason.startswith("no scenario")]


def waiver_states(run: Run) -> dict[Waiver, str]:
    used = {(*c.key, m.name) for c in run.cells for m in c.measurements if m.verdict == "waived"}

    def state(waiver: Waiver) -> str:
        is_used = (waiver.requirement, waiver.scenario, waiver.criterion) in used
        return "expired" if has_expired(waiver) else "in use" if is_used else "not in use"

    return {waiver: state(waiver) for waiver in run.waivers}


def reuse_notice(run: Run) -> str:
    """Empty if this run made all of its own evidence."""
    made = [times for cell in run.cells if (times := [r.made for r in cell.results if r.made])]
    if not made:
        return ""
    first, last = when(min(map(min, made))), when(max(map(max, made)))
    span = f"on {first}" if first == last else f"between {first} and {last}"
    return f"The evidence of {counted(len(made), 'cell')} was reused; it was made {span}."


def _kind_of_reason(cell: Cell) -> str:
    """Its leading words. With no `closed_by`, the rest stays if it names an option that helps."""
    reason = cell.reason.removeprefix("skipped: ").partition(";")[0]
    kind, _, detail = reason.partition(":")
    return reason if "--" in detail and not cell.closed_by else kind


def _general_needs(cell: Cell) -> tuple[str, ...]:
    """A command that names its cell's requirement is the same command for them all."""
    return tuple(
        " ".join("ID" if word == cell.requirement else word for word in need.split())
        for need in cell.closed_by
    )


def _tally(counts: dict[Verdict, int], noun: str) -> str:
    total = counted(sum(counts.values()), noun)
    parts = [f"{counts['pass']} of {total} passed"]
    parts += [f"{counts['fail']} failed"] * bool(counts["fail"])
    parts += [f"{n} {'is' if n == 1 else 'are'} {v}" for v in READING_ORDER[2:] if (n := counts[v])]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]])) + "."
