"""Drawing cases, flying them, and steering the next ones towards the thinnest margins.

Cases are drawn in batches of a fixed size, so the same seed gives the same cases on any number of
cores. An interrupted search therefore draws them again, and finds their results in the store.
"""

import functools
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from campaigns.judging.criteria import parameters_read
from campaigns.mission import mission_overrides
from campaigns.software.interface import Software
from campaigns.studies.cases import Case, case_criteria, worst
from campaigns.studies.falsify.envelope import Envelope, merged
from campaigns.studies.job import Job, Outcome
from campaigns.studies.runner import Runner, silent
from campaigns.testbed import load_scenario
from campaigns.testbed.running import Progress
from verification import InputError, Specification
from verification.requirements.limits import describe_excess, severity
from verification.requirements.model import Measurement

SCENARIO = "T.6.2"
CRASH = "crash"

_STEERED_SHARE = 0.5  # of the cases after the first batch; the rest go on exploring
_PARENT_SHARE = 0.1  # of the cases so far, by margin
_REDRAWN, _MOVED, _STEP = 0.1, 0.3, 0.15  # chances for each of a parent's shares; σ of a move
_AT_AN_END = 0.05  # chance of each end of a range, where faults are likeliest


@dataclass(frozen=True)
class Draw:
    seed: int
    shares: Mapping[str, float]
    features: Mapping[str, Mapping[str, str]]
    parent: int = 0  # the case that it was steered from


@dataclass(frozen=True)
class Tried:
    draw: Draw
    case: Case
    outcome: Outcome
    measurements: Mapping[str, Measurement]  # the worst of each criterion that the case showed

    def used(self, name: str) -> float:
        """The share of a criterion's margin that is used up: over 1 it has failed."""
        if name == CRASH:
            return math.inf if self.outcome.crash else 0.0
        if (measurement := self.measurements.get(name)) is None:
            return 0.0
        if measurement.margin is None:
            return math.inf
        if measurement.relative_margin is None:  # a count, of which none is allowed
            return 2.0 if measurement.margin < 0 else 0.0
        return 1 - measurement.relative_margin

    @functools.cached_property
    def faults(self) -> list[str]:
        """What it failed, the worst first."""
        failed = [name for name, each in self.measurements.items() if each.verdict == "fail"]
        return [CRASH] if self.outcome.crash else sorted(failed, key=self.used, reverse=True)

    @property
    def causes(self) -> str:
        """Its faults, in one line."""
        return "; ".join(self._describe(name).partition("\n")[0] for name in self.faults)

    def _describe(self, name: str) -> str:
        if name == CRASH:
            return f"crashed: {self.outcome.crash}"
        return f"{describe_excess(self.measurements[name])} ({self.measurements[name].note})"


class Search:
    """It judges the criteria that the matrix gives T.6.2."""

    def __init__(
        self, envelope: Envelope, specification: Specification, software: Software, runner: Runner
    ) -> None:
        self.envelope, self.software = envelope, software
        self.tried: list[Tried] = []
        self.criteria = case_criteria(specification, SCENARIO)
        self._specification, self._runner = specification, runner
        parameters = specification.values_in(SCENARIO)
        self._parameters, self._mission = parameters_read(parameters), mission_overrides(parameters)

    def batches(self, count: int, progress: Progress = silent) -> Iterator[list[Tried]]:
        while (done := len(self.tried)) < count:
            numbers = range(done + 1, min(done + self.envelope.batch, count) + 1)
            draws = {number: self._draw(number) for number in numbers}
            drawn = [(draw, self.case(number, draw)) for number, draw in draws.items()]
            batch = self.fly(drawn, lambda flown, _: progress(len(self.tried) + flown, count))
            self.tried += batch
            yield batch

    def fly(self, drawn: Sequence[tuple[Draw, Case]], progress: Progress = silent) -> list[Tried]:
        jobs = [Job(case.scenario, self.software, self._parameters) for _, case in drawn]
        return [
            Tried(draw, case, outcome, self._judged(outcome))
            for (draw, case), outcome in zip(drawn, self._runner.run(jobs, progress), strict=True)
        ]

    def case(self, number: int, draw: Draw) -> Case:
        """Raises `InputError` for a draw that is no valid scenario."""
        source, overrides = self.envelope.source, {**self._mission, **merged(draw.features)}
        try:
            scenario = load_scenario(source, {**overrides, "seed": draw.seed})
        except InputError as error:
            features = ", ".join(draw.features)
            raise InputError(f"case {number} ({features}) is no scenario: {error}") from None
        return Case(number, source, overrides, {}, scenario)

    def _judged(self, outcome: Outcome) -> dict[str, Measurement]:
        judged: dict[str, Measurement] = {}
        for requirement, name in self.criteria:
            if figures := outcome.findings.figures.get(name):
                found = worst(self._specification, requirement, SCENARIO, name, figures)
                judged[name] = min(found, judged.get(name, found), key=severity)
        return judged

    def _draw(self, number: int) -> Draw:
        random = self._generator(number, "case")
        seed, steered, same_noise = int(random.integers(2**31)), *random.random(2)
        parent = self._parent(random) if steered < _STEERED_SHARE else None
        inherited = parent.draw.shares if parent else {}
        shares: dict[str, float] = {}

        def share(name: str) -> float:
            # A generator for each, so that a new feature leaves the others as they were.
            own = self._generator(number, name)
            fresh, luck = own.random(2)
            if name in inherited and luck >= _REDRAWN:
                fresh = inherited[name] + (luck < _REDRAWN + _MOVED) * own.normal(0, _STEP)
            elif name not in self.envelope.features:
                fresh = (fresh - _AT_AN_END) / (1 - 2 * _AT_AN_END)
            shares[name] = min(max(float(fresh), 0.0), 1.0)
            return shares[name]

        features = self.envelope.draw(share)
        if parent is None:
            return Draw(seed, shares, features)
        seed = parent.draw.seed if same_noise < 0.5 and features != parent.draw.features else seed
        return Draw(seed, shares, features, parent.case.number)

    def _parent(self, random: np.random.Generator) -> Tried | None:
        """One of the cases nearest to a limit. Beside one that failed, nothing new is learnt."""
        passed = [each for each in self.tried if not each.faults]
        names = [name for _, name in self.criteria]
        used = np.array([[each.used(name) for name in names] for each in passed]).clip(0, 1)
        if not used.any():
            return None
        column = used[:, random.choice(len(names), p=used.sum(axis=0) / used.sum())]
        nearest = np.argsort(-column, kind="stable")[: math.ceil(_PARENT_SHARE * len(passed))]
        return passed[int(random.choice(nearest))]

    def _generator(self, number: int, purpose: str) -> np.random.Generator:
        return np.random.default_rng([zlib.crc32(purpose.encode()), number, self.envelope.seed])


def fixed_share(tried: Sequence[Tried]) -> float:
    """In %, of all the cases' settled epochs outside outages. NaN if there were none."""
    fixed, unfixed = (
        sum(
            figure.value for each in tried for figure in each.outcome.findings.figures.get(name, ())
        )
        for name in ("fixed_epochs", "unfixed_epochs")
    )
    return 100 * fixed / (fixed + unfixed) if fixed + unfixed else math.nan
