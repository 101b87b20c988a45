"""The regression gate: what a run has lost against a baseline, and what else has changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from verification.errors import InputError, unknown
from verification.inputs.units import Quantity, convert, in_si
from verification.requirements.limits import (
    describe_limits,
    describe_measured,
    has_expired,
    judge_value,
)
from verification.requirements.model import Criterion, Measurement, Waiver
from verification.runs.conditions import changed_files, changed_parameters, orbit_of
from verification.runs.edits import edit_findings
from verification.runs.losses import lost_evidence
from verification.runs.model import Cell, Finding, Run

DEFAULT_TOLERANCE = 0.1


@dataclass(frozen=True)
class Policy:
    """`tolerance` is how much relative margin a criterion may lose; no `levels` means all."""

    strict: bool = False
    levels: Sequence[str] = ()
    tolerance: float = DEFAULT_TOLERANCE


def compare_runs(
    run: Run, baseline: Run, policy: Policy, today: Run | None = None
) -> list[Finding]:
    """The findings, those that block first. Levels narrow the results, not the definitions."""
    findings = dict.fromkeys(_Comparison(run, baseline, policy).findings(today or run))
    return sorted(findings, key=lambda finding: not finding.blocks)


class _Comparison:
    def __init__(self, run: Run, baseline: Run, policy: Policy) -> None:
        self._run, self._baseline, self._policy = run, baseline, policy
        self._now = {each.id: each for each in run.requirements}
        self._then = {each.id: each for each in baseline.requirements}
        self._cells_now = {cell.key: cell for cell in run.cells}
        self._orbit_now, self._orbit_then = orbit_of(run), orbit_of(baseline)
        # A scenario's level in either run counts, so that relabelling it does not escape the gate.
        scenarios = run.scenarios + baseline.scenarios
        known = {each.level for each in scenarios if each.level}
        levels = {level.casefold() for level in policy.levels}
        for level in sorted(levels - known):
            raise InputError(f"--level: {unknown('level', level, known)}")
        # What is verified outside any scenario counts at every level.
        self._gated = {s.id for s in scenarios if s.level in levels or s.method}
        self._is_narrowed = bool(levels)

    def findings(self, today: Run) -> Iterator[Finding]:
        yield from self._requirement_findings()
        cells_now = self._cells_now
        cells_then = {cell.key: cell for cell in self._baseline.cells}
        for key in cells_then:
            if key not in cells_now and key[0] in self._now:
                yield Finding(True, "cell removed", *key)
        for key, cell in cells_now.items():
            before = cells_then.get(key)
            is_gated = cell.scenario in self._gated or not self._is_narrowed
            if before:
                yield from self._limit_findings(cell, before)
                yield from lost_evidence(cell, before, is_gated)
            elif key[0] in self._then:
                yield Finding(False, "cell added", *key, cell.verdict)
            if is_gated:
                yield from self._verdict_findings(cell, before)
        yield from self._waiver_findings()
        yield from edit_findings(self._run, self._baseline)
        yield from changed_parameters(self._run, self._baseline, today)
        yield from changed_files(self._run, self._baseline)

    def _requirement_findings(self) -> Iterator[Finding]:
        for name, before in self._then.items():
            if name not in self._now:
                yield Finding(True, "requirement removed", name, "", before.title)
                continue
            now = self._now[name]
            then, today = ({c.name: c for c in each.criteria} for each in (before, now))
            yield from self._criteria_findings(name, "", today, then)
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
        old, new = self._then[cell.requirement], self._now[cell.requirement]
        narrowed = {each.name for each in old.criteria + new.criteria if each.only_in}
        special |= narrowed.intersection(*({c.name for c in r.criteria} for r in (old, new)))
        if special:
            now, then = (
                {name: c for name, c in link.criteria_of(requirement).items() if name in special}
                for link, requirement in ((cell, new), (before, old))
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
            else:
                yield from self._ideal_findings(requirement, scenario, old, new)

    def _ideal_findings(
        self, requirement: str, scenario: str, old: Criterion, new: Criterion
    ) -> Iterator[Finding]:
        """The farther the ideal is from a limit, the more of a loss passes for no erosion."""
        before = 0.0 if old.ideal is None else self._in_unit_now(old.ideal, old.unit, new.unit)
        after = new.ideal or 0.0
        if before is None or (
            _is_same(before, after) and (old.ideal is None) == (new.ideal is None)
        ):
            return
        limits = [limit for limit in (new.max, new.min) if limit is not None]
        is_farther = any(abs(x - after) > abs(x - before) for x in limits) and not _is_exempt(old)
        ideals = ("none" if c.ideal is None else str(Quantity(c.ideal, c.unit)) for c in (old, new))
        detail = f"{new.name}: {' → '.join(ideals)}"
        yield Finding(is_farther, "ideal changed", requirement, scenario, detail)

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
            elif not _is_same(converted, after):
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
            else:
                yield from self._waiver_edits(waiver, before, detail)

    def _waiver_edits(self, waiver: Waiver, before: Waiver, detail: str) -> Iterator[Finding]:
        key = waiver.requirement, waiver.scenario
        bound = self._in_unit_now(before.up_to, before.unit, waiver.unit)
        if bound is None or not _is_same(bound, waiver.up_to):
            is_wider = bound is None or self._is_wider(waiver, bound)
            change = "waiver loosened" if is_wider else "waiver tightened"
            was = Quantity(before.up_to, before.unit)
            yield Finding(is_wider, change, *key, f"{detail}; was {was}")
        if waiver.expires != before.expires:
            is_later = waiver.expires > before.expires
            change = "waiver extended" if is_later else "waiver shortened"
            yield Finding(is_later, change, *key, f"{detail}; was {before.expires}")

    def _is_wider(self, waiver: Waiver, bound: float) -> bool:
        """Whether it accepts any value that it did not with `bound`, on either side."""
        requirement = self._now.get(waiver.requirement)
        criteria = {each.name: each for each in requirement.criteria} if requirement else {}
        cell = self._cells_now.get((waiver.requirement, waiver.scenario))
        criteria |= {each.name: each for each in cell.overrides} if cell else {}
        if waiver.criterion not in criteria:
            return True
        earlier = replace(waiver, up_to=bound)
        return judge_value(criteria[waiver.criterion], waiver.up_to, earlier).verdict == "fail"

    def _in_unit_now(self, value: float, unit_then: str, unit_now: str) -> float | None:
        """A baseline's value in today's unit; None if they are not of one kind."""
        try:
            if "orbit" in unit_then + unit_now and self._orbit_then != self._orbit_now:
                base = in_si(value, unit_then, self._orbit_then)
                value, unit_then = base.value, base.unit
            return convert(value, unit_then, unit_now, self._orbit_now)
        except ValueError:
            return None


def _is_same(before: float, after: float) -> bool:
    return abs(after - before) <= 1e-12 * abs(before)


def _is_exempt(criterion: Criterion) -> bool:
    """An ideal equal to the limit leaves no relative margin to erode."""
    ideal = criterion.ideal
    return criterion.timing or (ideal is not None and ideal in (criterion.max, criterion.min))
