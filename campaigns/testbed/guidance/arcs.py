"""A scenario's `thrust_arcs`, cut into burns so short that each can hold one inertial direction."""

import heapq
from collections.abc import Iterator

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, nanoseconds
from campaigns.testbed.guidance import hill
from campaigns.testbed.guidance.prediction import Belief, Plan
from campaigns.testbed.scenario import Scenario, ThrustArc
from campaigns.testbed.schedule import Agenda, occurrences

_PIECE_NS = 120 * SECOND_NS
_Piece = tuple[int, int, ThrustArc]  # its end, the spacecraft, and its arc


class Arcs:
    def __init__(self, scenario: Scenario) -> None:
        series = [_pieces(scenario, arc) for arc in scenario.thrust_arcs.values()]
        self._agenda = Agenda(heapq.merge(*series, key=lambda entry: entry[0]))

    def due(self, until_ns: int, time_ns: int, states_eci: Floats) -> list[Plan]:
        """The burns that begin by `until_ns`, aimed from the orbits at an earlier time."""
        plans, orbits = [], Belief(time_ns, states_eci)
        for start_ns, (end_ns, index, arc) in self._agenda.due(until_ns):
            middle_ns, duration = (start_ns + end_ns) // 2, (end_ns - start_ns) / SECOND_NS
            orbits = orbits.at(max(middle_ns, orbits.time_ns))
            along_eci = np.array(arc.acceleration) @ hill.eci_to_rtn(orbits.states_eci[index])
            plans.append(Plan(start_ns, index, duration * along_eci, duration))
        return plans


def _pieces(scenario: Scenario, arc: ThrustArc) -> Iterator[tuple[int, _Piece]]:
    # Navigation can know of no plan before its first epoch.
    first_ns, last_ns = scenario.start_ns + scenario.interval_ns, scenario.last_epoch_ns
    for start_ns in occurrences(arc, scenario.start_ns):
        if start_ns >= last_ns:
            return
        end_ns = min(start_ns + nanoseconds(arc.duration or scenario.duration), last_ns)
        for piece_ns in range(max(start_ns, first_ns), end_ns, _PIECE_NS):
            for index in arc.spacecraft:
                yield piece_ns, (min(piece_ns + _PIECE_NS, end_ns), index, arc)
