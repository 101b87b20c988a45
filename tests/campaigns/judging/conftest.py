import dataclasses
from pathlib import Path

import pytest

from campaigns.judging.assessment import Assessment
from campaigns.record.arrays import joined
from campaigns.testbed import fly, load_scenario
from campaigns.testbed.instances import flying_instances
from verification import load_requirements

EVERYTHING = """
extends: T.2.3
shadows:
  float: {spacecraft: 0, settings: {integer_resolution: false}}
losses:
  no_rates: {start: 12 min, duration: 3 min}
  outage: {of: crosslink, start: 84 min, duration: 5 min}
slips:
  one: {start: 32 min, channels: 1}
  all: {start: 95 min, up_to: 100}
telecommands: {float_only: null, restore: null, lever_arms: null}
"""


@pytest.fixture(scope="session")
def visors():
    return load_requirements(Path(__file__).parents[3] / "requirements")


@pytest.fixture(scope="session")
def chunks(tmp_path_factory):
    """A short run with every kind of event, in chunks."""
    path = tmp_path_factory.mktemp("scenario") / "everything.yaml"
    path.write_text(EVERYTHING)
    return list(fly(load_scenario(path), chunk_seconds=1))


@pytest.fixture(scope="session")
def instance(chunks):
    """Spacecraft 0 over the whole run, as if it were observing throughout, outages aside."""
    first = next(flying_instances(joined(chunks)))
    observing = ~first.reference.remote_lost
    return dataclasses.replace(
        first, reference=dataclasses.replace(first.reference, observing=observing)
    )


@pytest.fixture(scope="session")
def findings_of(visors):
    def findings_of(*instances):
        assessment = Assessment(visors.values)
        for each in instances:
            assessment.add(each)
        return assessment.findings()

    return findings_of
