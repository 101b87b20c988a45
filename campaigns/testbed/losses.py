"""Which packets a scenario's `losses` take away."""

import numpy as np

from campaigns.record.arrays import Booleans, Floats
from campaigns.testbed.scenario import Loss, Scenario
from campaigns.testbed.seeds import stream


class _Chain:
    """One loss, for the spacecraft that it strikes together."""

    def __init__(
        self, loss: Loss, spacecraft: tuple[int, ...], random: np.random.Generator
    ) -> None:
        self.loss = loss
        self.spacecraft = list(spacecraft)
        self._random = random
        self._lost = False

    def advance(self, elapsed: Floats) -> Booleans:
        loss = self.loss
        since = elapsed - loss.start
        in_window = since >= 0
        if loss.duration is not None:
            in_window &= (since if loss.every is None else since % loss.every) < loss.duration
        chances = (loss.rate, loss.rate if loss.persistence is None else loss.persistence)
        lost = []
        for inside, draw in zip(
            in_window.tolist(), self._random.random(len(since)).tolist(), strict=True
        ):
            self._lost = inside and draw < chances[self._lost]
            lost.append(self._lost)
        return np.array(lost)


class Losses:
    """The crosslink fades in both directions at once. All else fails on each spacecraft apart."""

    def __init__(self, scenario: Scenario) -> None:
        self._chains: dict[str, list[_Chain]] = {}
        for name, loss in scenario.losses.items():
            together = loss.of == "crosslink"
            for group in [loss.spacecraft] if together else [(one,) for one in loss.spacecraft]:
                random = stream(scenario.seed, f"loss {name}", *group)
                self._chains.setdefault(loss.of, []).append(_Chain(loss, group, random))

    def advance(self, kind: str, elapsed: Floats) -> Booleans:
        """(n, 2): whether each spacecraft goes without, at the next n times."""
        lost = np.zeros((len(elapsed), 2), bool)
        for chain in self._chains.get(kind, ()):
            lost[:, chain.spacecraft] |= chain.advance(elapsed)[:, None]
        return lost
