"""Parameter values that note which of them are read, since evidence then depends on those."""

from collections.abc import Iterator, Mapping
from typing import Any

from verification.errors import unknown

Read = tuple[str, str]
"""The scenario for which a parameter was read (empty if for all), and its name."""


class WatchedValues(Mapping[str, float]):
    def __init__(self, values: dict[str, float], scenario: str, reads: set[Read]) -> None:
        self._values = values
        self._scenario = scenario
        self._reads = reads

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(unknown("parameter", name, self._values))
        self._reads.add((self._scenario, name))
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process may read any of them, so a copy counts as reading them all."""
        return dict, (dict(self),)
