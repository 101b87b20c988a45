"""The two ways to run a scenario. The models load only now, so the record's types stay cheap."""

from collections.abc import Callable, Iterator

import nav
from campaigns.record.arrays import joined
from campaigns.software.interface import Factory
from campaigns.testbed.record import Run
from campaigns.testbed.scenario import Scenario

Progress = Callable[[int, int], None]  # epochs flown, and epochs in all


def fly(
    scenario: Scenario,
    factory: Factory | None = None,
    progress: Progress | None = None,
    chunk_seconds: float = 21600.0,
) -> Iterator[Run]:
    """The run in consecutive chunks, so that memory does not grow with the length flown.

    `factory(delegate, settings)` builds each instance of the software, by default `nav.Navigation`.
    """
    from campaigns.testbed.flight import Flight

    return Flight(scenario, factory or nav.Navigation).chunks(chunk_seconds, progress)


def simulate(
    scenario: Scenario, factory: Factory | None = None, progress: Progress | None = None
) -> Run:
    """The whole run in one record."""
    return joined(list(fly(scenario, factory, progress)))
