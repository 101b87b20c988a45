"""The fixtures that tests ask for."""

from collections.abc import Mapping

import pytest

from verification.plugin.evidence import Evidence
from verification.plugin.measure import Measure
from verification.plugin.recorder import RECORDER
from verification.requirements.specification import Specification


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
    return pytestconfig.stash[RECORDER].context.specification.values


@pytest.fixture(scope="session")
def specification(pytestconfig: pytest.Config) -> Specification:
    """The loaded requirements folder."""
    return pytestconfig.stash[RECORDER].context.specification
