"""Truth and signals together, block by block, with no navigation and no event loop."""

from collections.abc import Sequence

from campaigns.record.happenings import Burn
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.signals.constellation import Constellation
from campaigns.testbed.signals.receiver import Receiver, Reception
from campaigns.testbed.truth.motion import Motion, Trajectory


class World:
    def __init__(self, scenario: Scenario) -> None:
        self.trajectory = Trajectory(scenario)
        self.constellation = Constellation(scenario)
        self._receivers = [
            Receiver(scenario, index, spacecraft, self.constellation)
            for index, spacecraft in enumerate(self.trajectory.spacecraft)
        ]

    def advance(self, epochs: int, burns: Sequence[Burn] = ()) -> tuple[Motion, list[Reception]]:
        """The next epochs, and what each receiver measures at them."""
        motion = self.trajectory.advance(epochs, burns)
        true = self.constellation.true_states(motion.time_ns)
        broadcast = self.constellation.broadcast_states(motion.time_ns)
        return motion, [receiver.observe(motion, true, broadcast) for receiver in self._receivers]
