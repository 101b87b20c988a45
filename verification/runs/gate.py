"""The regression gate: what a run has lost against a baseline, and what else has changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from verification.errors import InputError, unknown
from verification.inputs.units import Quantity, convert, in_si
from verification.requirements.limits import (
    describe_limits,
    describe_measured,
    has_expired,
    judge_value,
)
from verification.requirements.model import Criterion, Measurement, Waiver
from verification.runs.conditions import changed_parameters, changed_scenarios, orbit_of
from verification.runs.model import Cell, Run

DEFAULT_TOLERANCE = 0.1


@dataclass(frozen=True)
class Finding:
    """One change, or one standing fault. `scenario` is empty if it concerns a whole requirement."""

    blocks: bool
    change: str
    requirement: str
    scenario: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Policy:
    """`tolerance` is how much relative margin a criterion may lose; no `levels` means all."""

    strict: bool = False
    levels: Sequence[str] = ()
    tolerance: float = DEFAULT_TOLERANCE


def compare_runs(run: Run, baseline: Run, policy: Policy) -> list[Finding]:
    """The findings, those that block first. Levels narrow the results, not the definitions."""
    findings = dict.fromkeys(_Comparison(run, baseline, policy).findings())
    return sorted(findings, key=lambda finding: not finding.blocks)


class _Comparison:
    def __init__(self, run: Run, baseline: Run, policy: Policy) -> None:
        self._run, self._baseline, self._policy = run, baseline, policy
        self._now = {each.id: each for each in run.requirements}
        self._then = {each.id: each for each in baseline.requirements}
        self._orbit_now, self._orbit_then = orbit_of(run), orbit_of(baseline)
        # A scenario's level in either run counts, so that relabelling it does not escape the gate.
        scenarios = run.scenarios + baseline.scenarios
        known = {each.level for each in scenarios if each.level}
        levels = {level.casefold() for level in policy.levels}
        for level in sorted(levels - known):
            raise InputError(f"--level: {unknown('level', level, known)}")
        self._gated = {each.id for each in scenarios if each.level in levels} if levels else None

    def findings(self) -> Iterator[Finding]:
        yield from self._requirement_findings()
        cells_now = {cell.key: cell for cell in self._run.cells}
        cells_then = {cell.key: cell for cell in self._baseline.cells}
        for key in cells_then:
            if key not in cells_now and key[0] in self._now:
                yield Finding(True, "cell removed", *key)
        for key, cell in cells_now.items():
            before = cells_then.get(key)
            if before:
                yield from self._limit_findings(cell, before)
            elif key[0] in self._then:
                yield Finding(False, "cell added", *key, cell.verdict)
            if self._gated is None or cell.scenario in self._gated:
                yield from self._verdict_findings(cell, before)
        yield from self._waiver_findings()
        for scenario, detail in changed_parameters(self._run, self._baseline):
            yield Finding(True, "parameter changed", "", scenario, detail)
        for scenario, detail in changed_scenarios(self._run, self._baseline):
            yield Finding(False, "scenario changed", "", scenario, detail)

    def _requirement_findings(self) -> Iterator[Finding]:
        for name, before in self._then.items():
            if name not in self._now:
                yield Finding(True, "requirement removed", name, "", before.title)
                continue
            now = self._now[name]
            then, today = ({c.name: c for c in each.criteria} for each in (before, now))
            yield from self._criteria_findings(name, "", today, then)
            if now.text.split() != before.text.split():
                yield Finding(False, "text changed", name)
        for name, requirement in self._now.items():
            if name not in self._then:
                yield Finding(False, "requirement added", name, "", requirement.verdict)
            passed = name in self._then and self._then[name].verdict == "pass"
            if requirement.reason and (self._policy.strict or passed):
                yield Finding(True, "open", name, "", requirement.reason)
        for test in self._run.tests:
            if test.failed:
                yield Finding(False, "unlinked test failed", "", "", test.id)

    def _limit_findings(self, cell: Cell, before: Cell) -> Iterator[Finding]:
        """Changes in what a scenario leaves out or sets for itself."""
        special = {*cell.not_applicable, *before.not_applicable}
        special.update(each.name for each in cell.overrides + before.overrides)
        if special:
            now, then = (
                {name: c for name, c in link.criteria_of(requirement).items() if name in special}
                for link, requirement in (
                    (cell, self._now[cell.requirement]),
                    (before, self._then[cell.requirement]),
                )
            )
            yield from self._criteria_findings(*cell.key, now, then)

    def _criteria_findings(
        self, requirement: str, scenario: str, now: dict[str, Criterion], then: dict[str, Criterion]
    ) -> Iterator[Finding]:
        for name in then | now:
            if name not in now or name not in then:
                change = "criterion added" if name in now else "criterion removed"
                yield Finding(name in then, change, requirement, scenario, name)
                continue
            old, new = then[name], now[name]
            detail = f"{name}: {describe_limits(old)} → {describe_limits(new)}"
            moves = self._moves(old, new)
            if any(move > 0 for move in moves):
                yield Finding(True, "limit loosened", requirement, scenario, detail)
            elif any(moves):
                yield Finding(False, "limit tightened", requirement, scenario, detail)
            if _is_exempt(new) and not _is_exempt(old):
                yield Finding(True, "exempted from erosion", requirement, scenario, name)

    def _moves(self, old: Criterion, new: Criterion) -> list[int]:
        """For each limit: 1 if it moved outwards, -1 if inwards, 0 if not at all."""
        moves = []
        for before, after, outwards in ((old.max, new.max, 1), (old.min, new.min, -1)):
            if before is None or after is None:
                moves.append((before is not None) - (after is not None))
                continue
            converted = self._in_unit_now(before, old.unit, new.unit)
            if converted is None:
                moves.append(1)
            elif abs(after - converted) > 1e-12 * abs(converted):
                moves.append(outwards if after > converted else -outwards)
        return moves

    def _verdict_findings(self, cell: Cell, before: Cell | None) -> Iterator[Finding]:
        was = before.verdict if before else ""
        step = f"{was} → {cell.verdict}" if was and was != cell.verdict else cell.verdict
        lost = was == "pass" and cell.verdict != "pass"
        unwaived = was == "waived" and cell.verdict == "open"
        if cell.verdict == "fail" or lost or unwaived:
            yield Finding(True, step, *cell.key, cell.reason)
            return
        if cell.verdict == "open" and self._policy.strict:
            yield Finding(True, step, *cell.key, cell.reason)
        elif was and was != cell.verdict:
            yield Finding(False, step, *cell.key, cell.reason)
        # An open cell's figures may come from a shortened run or a stand-in.
        if before and was in ("pass", "waived"):
            criteria = cell.criteria_of(self._now[cell.requirement])
            earlier = {each.name: each for each in before.measurements}
            for each in cell.measurements:
                if each.name in earlier and each.name in criteria:
                    yield from self._erosion(cell, criteria[each.name], each, earlier[each.name])

    def _erosion(
        self, cell: Cell, criterion: Criterion, now: Measurement, then: Measurement
    ) -> Iterator[Finding]:
        """Both values are set against today's limit, so that tightening it is not erosion."""
        if (
            criterion.timing
            or then.value is None
            or (now.value, now.unit) == (then.value, then.unit)
        ):
            return
        value = self._in_unit_now(then.value, then.unit, criterion.unit)
        before, after = (
            judge_value(criterion, each).relative_margin for each in (value, now.value)
        )
        if before is None or after is None or before - after <= self._policy.tolerance + 1e-12:
            return
        values = f"{describe_measured(then)} → {describe_measured(now)}"
        detail = f"{now.name}: {values}, margin {before * 100:.1f} % → {after * 100:.1f} %"
        yield Finding(True, "margin eroded", *cell.key, detail)

    def _waiver_findings(self) -> Iterator[Finding]:
        earlier = {(w.requirement, w.scenario, w.criterion): w for w in self._baseline.waivers}
        for waiver in self._run.waivers:
            key = waiver.requirement, waiver.scenario
            bound = Quantity(waiver.up_to, waiver.unit)
            detail = f"{waiver.criterion} up to {bound}, until {waiver.expires}"
            before = earlier.get((*key, waiver.criterion))
            if has_expired(waiver):
                yield Finding(True, "waiver expired", *key, detail)
            elif before is None:
                yield Finding(False, "waiver added", *key, detail)
            elif self._is_wider(waiver, before):
                was = Quantity(before.up_to, before.unit)
                yield Finding(True, "waiver loosened", *key, f"{detail}; was {was}")
            elif waiver.expires > before.expires:
                yield Finding(False, "waiver extended", *key, f"{detail}; was {before.expires}")

    def _is_wider(self, waiver: Waiver, before: Waiver) -> bool:
        requirement = self._now.get(waiver.requirement)
        criteria = {each.name: each for each in requirement.criteria} if requirement else {}
        bound = self._in_unit_now(before.up_to, before.unit, waiver.unit)
        if bound is None or waiver.criterion not in criteria:
            return True
        then, now = (
            judge_value(criteria[waiver.criterion], x).margin for x in (bound, waiver.up_to)
        )
        return (now or 0.0) < (then or 0.0)

    def _in_unit_now(self, value: float, unit_then: str, unit_now: str) -> float | None:
        """A baseline's value in today's unit; None if they are not of one kind."""
        try:
            if "orbit" in unit_then + unit_now and self._orbit_then != self._orbit_now:
                base = in_si(value, unit_then, self._orbit_then)
                value, unit_then = base.value, base.unit
            return convert(value, unit_then, unit_now, self._orbit_now)
        except ValueError:
            return None


def _is_exempt(criterion: Criterion) -> bool:
    """An ideal equal to the limit leaves no relative margin to erode."""
    ideal = criterion.ideal
    return criterion.timing or (ideal is not None and ideal in (criterion.max, criterion.min))
