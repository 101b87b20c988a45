"""The fixtures that tests ask for."""

from collections.abc import Iterator, Mapping

import pytest

from verification.errors import unknown
from verification.plugin.evidence import Evidence
from verification.plugin.measure import Measure
from verification.plugin.recorder import RECORDER
from verification.plugin.text import plain_text
from verification.requirements.specification import Specification


class _WatchedParameters(Mapping[str, float]):
    """Parameters in SI units, noting which are read: the run's evidence then depends on them."""

    def __init__(self, values: Mapping[str, float], read: set[str]) -> None:
        self._values = values
        self._read = read

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(unknown("parameter", name, self._values))
        self._read.add(plain_text(name))
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


@pytest.fixture
def measure(request: pytest.FixtureRequest) -> Measure:
    """`measure(name, value, unit)` judges a value against the criterion of that name."""
    return request.config.stash[RECORDER].measure_for(request.node)


@pytest.fixture(scope="session")
def evidence(pytestconfig: pytest.Config) -> Evidence:
    """`evidence(scenario)` gives the page that takes a scenario's set-up, tables and plots."""
    recorder = pytestconfig.stash[RECORDER]
    return Evidence(recorder.context.specification, recorder.outbox)


@pytest.fixture(scope="session")
def parameters(pytestconfig: pytest.Config) -> Mapping[str, float]:
    """The mission's parameters, in SI units."""
    recorder = pytestconfig.stash[RECORDER]
    return _WatchedParameters(recorder.context.specification.values, recorder.parameters_read)


@pytest.fixture(scope="session")
def specification(pytestconfig: pytest.Config) -> Specification:
    """The loaded requirements folder."""
    return pytestconfig.stash[RECORDER].context.specification
