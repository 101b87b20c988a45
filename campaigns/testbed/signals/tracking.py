"""Which satellites of one system a receiver holds, and the whole cycles in each signal's phase."""

from dataclasses import dataclass

import numpy as np

import nav
from campaigns.record.arrays import Booleans, Floats, Integers, nanoseconds
from campaigns.record.happenings import Slip
from campaigns.testbed.scenario import Scenario, Slips
from campaigns.testbed.schedule import agenda
from campaigns.testbed.seeds import stream, stream_of

_LARGEST_INTEGER = 100_000


@dataclass(frozen=True, slots=True, eq=False)
class Tracks:
    """n epochs by s satellites."""

    tracked: Booleans
    integers: Integers  # (n, signals, s)
    acquired_ns: Integers  # the first epoch of the pass
    resolved_ns: Integers  # when the data message shows the carrier's polarity
    inverted: Booleans  # whether the loop is half a cycle out until then
    slips: list[Slip]


def draw_slip(
    fault: Slips, held: Integers, random: np.random.Generator
) -> tuple[Integers, Integers]:
    """Which of the satellites held slip, and by how many cycles."""
    chosen = np.sort(random.permutation(held)[: fault.channels])
    return chosen, _draw_cycles(fault, len(chosen), random)


def _draw_cycles(fault: Slips, count: int, random: np.random.Generator) -> Integers:
    sizes = random.integers(fault.cycles, fault.up_to or fault.cycles, count, endpoint=True)
    return np.asarray(sizes * random.choice([-1, 1], count))


class Tracker:
    """A channel keeps its satellite until it sets. Free ones take the strongest in view."""

    def __init__(
        self, scenario: Scenario, index: int, signals: list[nav.Signal], prns: Integers
    ) -> None:
        self._index = index
        self._signals = signals
        self._prns = prns
        self._channels = scenario.receiver.channels
        self._half_cycle = scenario.receiver.half_cycle
        seed = scenario.seed
        self._integer_randoms = [stream_of(signal, seed, "integers", index) for signal in signals]
        self._slip_randoms = [stream_of(signal, seed, "slips", index) for signal in signals]
        self._polarity_random = stream(seed, "polarity", index)
        own_slips = [(one, one) for one in scenario.slips.values() if index in one.spacecraft]
        self._slips = agenda(own_slips, scenario.start_ns)
        self._tracked = np.zeros(len(prns), bool)
        self._integers = np.zeros((len(signals), len(prns)), np.int64)
        self._acquired_ns = np.zeros(len(prns), np.int64)
        self._resolved_ns = np.zeros(len(prns), np.int64)
        self._inverted = np.zeros(len(prns), bool)

    def advance(self, time_ns: Integers, visible: Booleans, strength: Floats) -> Tracks:
        due = self._slips.due(int(time_ns[-1]))
        slip_rows = np.searchsorted(time_ns, [when_ns for when_ns, _ in due]).tolist()
        changes = np.flatnonzero((visible[1:] != visible[:-1]).any(axis=1)) + 1
        rows = sorted({0, *changes.tolist(), *slip_rows})
        state = self._tracked, self._integers, self._acquired_ns, self._resolved_ns, self._inverted
        histories = [np.empty((len(rows), *part.shape), part.dtype) for part in state]
        slips: list[Slip] = []
        for place, row in enumerate(rows):
            self._tracked &= visible[row]
            for slip_row, (_, fault) in zip(slip_rows, due, strict=True):
                if slip_row == row and self._tracked.any():
                    slips += self._slip(fault, int(time_ns[row]))
            waiting = np.flatnonzero(visible[row] & ~self._tracked)
            free = self._channels - np.count_nonzero(self._tracked)
            for satellite in waiting[np.argsort(-strength[row, waiting])][:free]:
                self._acquire(satellite, int(time_ns[row]))
            for history, part in zip(histories, state, strict=True):
                history[place] = part
        lengths = np.diff(rows, append=len(time_ns))
        tracked, integers, acquired_ns, resolved_ns, inverted = (
            np.repeat(history, lengths, axis=0) for history in histories
        )
        return Tracks(tracked, integers, acquired_ns, resolved_ns, inverted, slips)

    def _acquire(self, satellite: int, time_ns: int) -> None:
        self._tracked[satellite] = True
        self._acquired_ns[satellite] = time_ns
        for integers, random in zip(self._integers, self._integer_randoms, strict=True):
            integers[satellite] = random.integers(-_LARGEST_INTEGER, _LARGEST_INTEGER)
        if self._half_cycle:
            wait, toss = self._polarity_random.random(2).tolist()
            self._resolved_ns[satellite] = time_ns + nanoseconds(wait * self._half_cycle)
            self._inverted[satellite] = toss < 0.5

    def _slip(self, fault: Slips, time_ns: int) -> list[Slip]:
        """The same satellites slip on each signal, by that signal's own draw."""
        held = np.flatnonzero(self._tracked)
        slips: list[Slip] = []
        for signal, integers, random in zip(
            self._signals, self._integers, self._slip_randoms, strict=True
        ):
            if fault.signals and signal not in fault.signals:
                continue
            if not slips:
                chosen, cycles = draw_slip(fault, held, random)
            else:
                cycles = _draw_cycles(fault, len(chosen), random)
            integers[chosen] += cycles
            prns, whole = tuple(self._prns[chosen].tolist()), len(chosen) == len(held)
            slips.append(Slip(time_ns, self._index, prns, tuple(cycles.tolist()), whole, signal))
        return slips
