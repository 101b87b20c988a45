"""A run of a scenario, simulated or on the bench: its figures, and what happened in it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from campaigns.judging.assessment import Findings, judge
from campaigns.judging.events import Events
from campaigns.judging.history import History
from campaigns.record.instance import Instance
from campaigns.testbed import Run, Scenario
from campaigns.testbed.instances import flying_instances, shadow_instances


@dataclass(frozen=True)
class Flight:
    """The fields after `events` are those of `Judged`."""

    scenario: Scenario
    events: Events
    findings: Findings
    shadow_findings: Mapping[str, Findings]
    histories: Mapping[str, History]


def assess(
    chunks: Iterable[Run],
    parameters: Mapping[str, float],
    instances: Callable[[Run], Iterable[Instance]] = flying_instances,
) -> Flight:
    """Judge a run as its chunks go by. `parameters` are the mission's, in SI units."""
    events = Events()
    scenarios: list[Scenario] = []

    def record() -> Iterator[Instance]:
        for run in chunks:
            events.add(run)
            scenarios[:] = [run.scenario]
            yield from instances(run)
            yield from shadow_instances(run)

    judged = judge(record(), parameters)
    return Flight(scenarios[0], events, **vars(judged))
