"""The formation's true motion, one block of epochs after another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, Integers
from campaigns.record.happenings import Burn
from campaigns.testbed.scenario import BOTH, Scenario
from campaigns.testbed.truth import elements
from campaigns.testbed.truth.attitude import body_to_eci
from campaigns.testbed.truth.earth import Frames, frames_at
from campaigns.testbed.truth.orbits import Dynamics
from campaigns.testbed.truth.spacecraft import draw_spacecraft


@dataclass(frozen=True, slots=True, eq=False)
class Motion:
    """Both spacecraft at n consecutive epochs."""

    time_ns: Integers
    elapsed: Floats  # s since the start
    frames: Frames
    states_eci: Floats  # (n, 2, 6)
    states_ecef: Floats  # (n, 2, 6)
    body_to_ecef: Floats  # (n, 2, 3, 3)


class Trajectory:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.spacecraft = (draw_spacecraft(scenario, 0), draw_spacecraft(scenario, 1))
        self.dynamics = Dynamics(scenario, self.spacecraft)
        self.next_ns = scenario.start_ns  # the first epoch of the next block
        reference = elements.initial_state(scenario.orbit)
        other = elements.state_from_elements(reference, np.array(scenario.formation.initial))
        self.next_states_eci = np.array([reference, other])

    def advance(self, epochs: int, burns: Sequence[Burn] = ()) -> Motion:
        """The next epochs, with those of the burns that fall before the next block."""
        scenario = self._scenario
        nodes_ns = self.next_ns + scenario.interval_ns * np.arange(epochs + 1)
        nodes_eci = self.dynamics.propagate(self.next_states_eci, nodes_ns, burns)
        self.next_ns, self.next_states_eci = int(nodes_ns[-1]), nodes_eci[-1]

        time_ns, states_eci = nodes_ns[:-1], nodes_eci[:-1]
        elapsed = (time_ns - scenario.start_ns) / SECOND_NS
        frames = frames_at(time_ns)
        attitudes = [
            body_to_eci(scenario, index, elapsed, states_eci[:, index], frames.sun_eci)
            for index in BOTH
        ]
        body_to_ecef = frames.eci_to_ecef[:, None] @ np.stack(attitudes, axis=1)
        return Motion(
            time_ns, elapsed, frames, states_eci, frames.to_ecef(states_eci), body_to_ecef
        )
