"""The planned modes and roles, laid out on the epochs of a run."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

import nav
from campaigns.record.arrays import Integers
from campaigns.testbed.scenario import Scenario


@dataclass(frozen=True, slots=True)
class Leg:
    start_ns: int
    end_ns: int
    mode: nav.Mode
    destination: nav.Mode  # the mode that a transfer leads to; else the leg's own
    deputy: int


class Timeline:
    """The last leg lasts to the end of the run. With no phases there is one, in Standby."""

    FIRST_MODE = nav.Mode.STANDBY  # as navigation starts
    FIRST_DEPUTY = 1

    def __init__(self, scenario: Scenario) -> None:
        phases = list(scenario.guidance.phases.values()) * scenario.guidance.repeat
        modes = [nav.Mode[phase.mode.upper()] for phase in phases] or [self.FIRST_MODE]
        deputies = (self.FIRST_DEPUTY + np.cumsum([p.switch_roles for p in phases] or [False])) % 2
        elapsed = np.cumsum([0.0] + [phase.duration for phase in phases[:-1]])
        epochs = np.round(elapsed / scenario.receiver.interval).astype(np.int64)
        self._starts_ns = (scenario.start_ns + epochs * scenario.interval_ns).tolist()
        ends_ns = [*self._starts_ns[1:], scenario.last_epoch_ns + scenario.interval_ns]

        self.legs: list[Leg] = []
        destination = self.FIRST_MODE
        for place in reversed(range(len(modes))):
            if modes[place] != nav.Mode.TRANSFER:
                destination = modes[place]
            span_ns = self._starts_ns[place], ends_ns[place]
            self.legs.insert(0, Leg(*span_ns, modes[place], destination, int(deputies[place])))

    def at(self, time_ns: int) -> Leg:
        return self.legs[bisect_right(self._starts_ns, time_ns) - 1]

    def columns(self, time_ns: Integers) -> tuple[Integers, Integers]:
        """The mode and the deputy at each time."""
        modes, deputies = np.array([(leg.mode, leg.deputy) for leg in self.legs], np.int64).T
        places = np.searchsorted(self._starts_ns, time_ns, side="right") - 1
        return modes[places], deputies[places]
