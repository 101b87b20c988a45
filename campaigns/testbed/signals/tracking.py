"""Which satellites a receiver's channels hold, and the whole cycles in each one's phase."""

from dataclasses import dataclass

import numpy as np

from campaigns.record.arrays import Booleans, Floats, Integers
from campaigns.record.happenings import Slip
from campaigns.testbed.scenario import Scenario, Slips
from campaigns.testbed.schedule import agenda
from campaigns.testbed.seeds import stream

_LARGEST_INTEGER = 100_000


@dataclass(frozen=True, slots=True, eq=False)
class Tracks:
    """n epochs by s satellites."""

    tracked: Booleans
    integers: Integers
    acquired_ns: Integers  # the first epoch of the pass
    slips: list[Slip]


def draw_slip(
    fault: Slips, held: Integers, random: np.random.Generator
) -> tuple[Integers, Integers]:
    """Which of the satellites held slip, and by how many cycles."""
    chosen = np.sort(random.permutation(held)[: fault.channels])
    sizes = random.integers(fault.cycles, fault.up_to or fault.cycles, len(chosen), endpoint=True)
    return chosen, sizes * random.choice([-1, 1], len(chosen))


class Tracker:
    """A channel keeps its satellite until it sets. Free ones take the strongest in view."""

    def __init__(self, scenario: Scenario, index: int, prns: Integers) -> None:
        self._index = index
        self._prns = prns
        self._channels = scenario.receiver.channels
        self._random = stream(scenario.seed, "integers", index)
        self._slip_random = stream(scenario.seed, "slips", index)
        own_slips = [(one, one) for one in scenario.slips.values() if index in one.spacecraft]
        self._slips = agenda(own_slips, scenario.start_ns)
        self._tracked = np.zeros(len(prns), bool)
        self._integers = np.zeros(len(prns), np.int64)
        self._acquired_ns = np.zeros(len(prns), np.int64)

    def advance(self, time_ns: Integers, visible: Booleans, strength: Floats) -> Tracks:
        tracks = Tracks(
            np.empty(visible.shape, bool),
            np.empty(visible.shape, np.int64),
            np.empty(visible.shape, np.int64),
            [],
        )
        due = self._slips.due(int(time_ns[-1]))
        slip_rows = np.searchsorted(time_ns, [when_ns for when_ns, _ in due]).tolist()
        changes = np.flatnonzero((visible[1:] != visible[:-1]).any(axis=1)) + 1
        for row in sorted({0, *changes.tolist(), *slip_rows}):
            self._tracked &= visible[row]
            for slip_row, (_, fault) in zip(slip_rows, due, strict=True):
                if slip_row == row and self._tracked.any():
                    tracks.slips.append(self._slip(fault, int(time_ns[row])))
            waiting = np.flatnonzero(visible[row] & ~self._tracked)
            free = self._channels - np.count_nonzero(self._tracked)
            for satellite in waiting[np.argsort(-strength[row, waiting])][:free]:
                self._tracked[satellite] = True
                self._acquired_ns[satellite] = time_ns[row]
                self._integers[satellite] = self._random.integers(
                    -_LARGEST_INTEGER, _LARGEST_INTEGER
                )
            tracks.tracked[row:] = self._tracked
            tracks.integers[row:] = self._integers
            tracks.acquired_ns[row:] = self._acquired_ns
        return tracks

    def _slip(self, fault: Slips, time_ns: int) -> Slip:
        held = np.flatnonzero(self._tracked)
        chosen, cycles = draw_slip(fault, held, self._slip_random)
        self._integers[chosen] += cycles
        prns = tuple(self._prns[chosen].tolist())
        return Slip(time_ns, self._index, prns, tuple(cycles.tolist()), len(chosen) == len(held))
