"""Each margin along the steps of a history, in the order in which they deserve a look."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from verification.report.margins import thinness
from verification.requirements.model import Measurement
from verification.trend.history import Key, Step


@dataclass(frozen=True)
class Series:
    """`points` are by the index of their step. A step that did not measure it has none."""

    key: Key
    name: str
    points: dict[int, Measurement]

    @property
    def first(self) -> Measurement:
        return self.points[min(self.points)]

    @property
    def latest(self) -> Measurement:
        return self.points[max(self.points)]

    @cached_property
    def shares(self) -> dict[int, float]:
        """The relative margins, where there are any."""
        shares = ((index, each.relative_margin) for index, each in self.points.items())
        return {index: share for index, share in shares if share is not None}

    @cached_property
    def slope(self) -> float:
        """The change of the relative margin from one step to the next, by least squares."""
        if len(set(self.shares.values())) < 2:
            return 0.0
        return statistics.linear_regression(list(self.shares), list(self.shares.values())).slope

    @property
    def steps_left(self) -> int | None:
        """How many more such steps would use the margin up, if it is shrinking."""
        share = self.latest.relative_margin
        return math.ceil(share / -self.slope) if share and share > 0 > self.slope else None

    @property
    def limit_changes(self) -> list[int]:
        """The steps that had another limit than the one before, which moves a margin too."""
        limits = {index: (m.min, m.max, m.unit) for index, m in self.points.items()}
        return [new for old, new in itertools.pairwise(limits) if limits[old] != limits[new]]


def ranked_series(steps: Sequence[Step]) -> list[Series]:
    """By turns the thinnest and the fastest-shrinking. What is no longer measured comes last."""
    points: dict[Key, dict[int, Measurement]] = defaultdict(dict)
    for index, step in enumerate(steps):
        for key, measurement in step.measurements.items():
            points[key][index] = measurement
    series = (
        Series(key, f"{key[0]} {steps[max(own)].places.column(key[1])}: {key[2]}", own)
        for key, own in points.items()
    )
    thinnest = sorted(series, key=_thinness)
    current = [each for each in thinnest if len(steps) - 1 in each.points]
    shrinking = sorted((each for each in current if each.slope < 0), key=lambda each: each.slope)
    turns = itertools.chain.from_iterable(itertools.zip_longest(current, shrinking))
    return list({each.key: each for each in (*turns, *thinnest) if each}.values())


def _thinness(series: Series) -> tuple[float, float]:
    share = thinness(series.latest)
    return math.inf if share is None else share, series.slope
