"""The sweep's YAML file, and the cases that it stands for."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from campaigns.studies.cases import MOST_CASES, Case, bounded
from campaigns.testbed import load_scenario
from verification import InputError, YamlNode, read_yaml

BUNDLED_SWEEP = Path(__file__).with_name("uncertainties.yaml")
_FORMAT = 1


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    unit: str

    def text(self, value: float) -> str:
        return f"{value:.6g} {self.unit}".strip()


@dataclass(frozen=True)
class Sweep:
    """A Latin hypercube whose levels include both ends of every range."""

    source: str
    seed: int
    case_count: int
    shortened_case_count: int
    ranges: Mapping[str, Range]

    def cases(self, shortened: bool, overrides: Mapping[str, str | float]) -> list[Case]:
        count = self.shortened_case_count if shortened else self.case_count
        # A generator for each key, so that adding a key leaves the others' values as they were.
        levels = {
            key: self._generator(key).permutation(np.linspace(span.low, span.high, count))
            for key, span in self.ranges.items()
        }
        cases = []
        for index, seed in enumerate(self._generator("seed").integers(2**31, size=count)):
            values = {key: float(column[index]) for key, column in levels.items()}
            changes = {**overrides, **{key: self.ranges[key].text(values[key]) for key in values}}
            scenario = load_scenario(self.source, {**changes, "seed": int(seed)}, shortened)
            cases.append(Case(index + 1, self.source, changes, values, scenario))
        return cases

    def _generator(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])


def load_sweep(path: Path, source: str) -> Sweep:
    """A sweep of the scenario with this id or file."""
    with read_yaml(path) as root:
        root.check_format(_FORMAT)
        keys = root.fields("format", "seed", "cases", "shortened_cases", "vary", required=("vary",))
        cases = bounded(keys["cases"], 24, 2, MOST_CASES)
        if keys["vary"].is_mapping and not keys["vary"].mapping():
            keys["vary"].problem("name at least one key of the scenario")
        ranges: dict[str, Range] = {}
        for key, node in keys["vary"].mapping().items():
            if key.lower() == "seed":
                node.problem("each case's seed comes from the sweep's own")
            elif key.lower() in ranges:
                node.problem(f"duplicate key {key!r}")
            ranges[key.lower()] = _range(source, key, node)
        return Sweep(
            source=source,
            seed=bounded(keys["seed"], 1, 0, 2**63 - 1),
            case_count=cases,
            shortened_case_count=bounded(keys["shortened_cases"], 2, 2, MOST_CASES),
            ranges=ranges,
        )


def _range(source: str, key: str, node: YamlNode) -> Range:
    ends = node.fields("from", "to", required=("from", "to"))
    high = ends["to"].written_quantity()
    if high is None:
        return Range(0, 0, "")
    span = Range(ends["from"].quantity(high.unit), high.value, high.unit)
    try:
        for value in (span.low, span.high):
            load_scenario(source, {key: span.text(value)})
    except InputError as error:
        node.problem(str(error))
    return span
