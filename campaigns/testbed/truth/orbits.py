"""True orbits: GGM05S to degree 60, NRLMSISE-00, radiation pressure, the Sun and the Moon.

The models are brahe's, but its integrators call them seven times as often as Chebyshev-Picard
iteration needs to. Each span is first solved for an oblate Earth, which is cheap. The other forces
are then sampled along the path so far, ever more finely, and the span is solved again.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, Integers, norm
from campaigns.record.happenings import Burn
from campaigns.testbed.record import Spacecraft
from campaigns.testbed.scenario import EARTH_RADIUS, Scenario
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.gravity import earth_pull, oblate_pull, third_body_pull
from campaigns.testbed.truth.library import epoch_at
from campaigns.testbed.truth.quadrature import Quadrature, quadrature_over
from campaigns.testbed.truth.surfaces import Surfaces
from verification import InputError

_SPAN_NS = 600 * SECOND_NS
_ROUGH_DEGREE, _DEGREE = 15, 60  # the first brings the path to within a metre or two
_BRIEF_SPAN = 150.0  # s within which the oblate Earth alone does that
_ROUGH_TOLERANCE, _TOLERANCE = 0.1, 1e-6  # m by which the last iteration may move the path
_MOST_ITERATIONS = 30  # ten will do for any path that stays above the air
_REENTRY_RADIUS = EARTH_RADIUS + 150e3
_REENTRY_DRAG = 0.1  # m/s², which takes 100 km off the orbit within a span
_REENTRY = "a spacecraft sinks below 150 km: raise the orbit, lessen its drag or shorten the run"


class Dynamics:
    """Propagates the pair."""

    def __init__(self, scenario: Scenario, spacecraft: Sequence[Spacecraft]) -> None:
        self._surfaces = Surfaces(scenario, spacecraft)

    def propagate(
        self, states_eci: Floats, time_ns: Integers, burns: Sequence[Burn] = ()
    ) -> Floats:
        """The (n, 2, 6) states at rising times, from those at the first.

        Impulses count if they come after the first time, and no later than the last.
        """
        first_ns, last_ns = int(time_ns[0]), int(time_ns[-1])
        edges = {edge for burn in burns for edge in (burn.time_ns, burn.end_ns)}
        edges.update(range(first_ns, last_ns, _SPAN_NS), [last_ns])
        edges_ns = np.array(sorted(edge for edge in edges if first_ns <= edge <= last_ns))
        nodes_ns = np.union1d(time_ns, edges_ns)
        thrusts_eci, impulses_eci = _by_span(edges_ns, burns)

        states = np.empty((len(nodes_ns), 2, 6))
        states[0] = states_eci
        for span, (first, last) in enumerate(itertools.pairwise(nodes_ns.searchsorted(edges_ns))):
            flown = self._fly(states[first], nodes_ns[first : last + 1], thrusts_eci[span])
            states[first + 1 : last + 1] = flown
            states[last, :, 3:] += impulses_eci[span]
        return states[nodes_ns.searchsorted(time_ns)]

    def _fly(self, start_eci: Floats, time_ns: Integers, thrust_eci: Floats) -> Floats:
        """The states at all times after the first, under a steady thrust."""
        times = (time_ns[1:] - time_ns[0]) / SECOND_NS
        rule = quadrature_over(float(times[-1]))
        nodes, cells = slice(len(rule.nodes)), slice(len(rule.nodes), None)
        samples_ns = time_ns[0] + np.rint(rule.samples * SECOND_NS).astype(np.int64)
        eci_to_ecef = frames_at(samples_ns).eci_to_ecef
        path = _Path(start_eci, rule, pole_eci=eci_to_ecef[0, 2])
        epochs = [epoch_at(each) for each in samples_ns[nodes].tolist()]

        path.accelerations[cells] = thrust_eci
        path.settle(_ROUGH_TOLERANCE)
        bodies = third_body_pull(path.positions_eci, epochs)
        if times[-1] > _BRIEF_SPAN:
            path.pull(bodies + earth_pull(path.positions_eci, eci_to_ecef[nodes], _ROUGH_DEGREE))
            path.settle(_ROUGH_TOLERANCE)

        middles_eci = path.states(rule.middles, rule.sample_weights[:, cells])
        pushes = self._surfaces.accelerations(
            samples_ns[cells], rule.cells, middles_eci, eci_to_ecef[cells]
        )
        if not (norm(pushes) < _REENTRY_DRAG).all():
            raise InputError(_REENTRY)
        path.accelerations[cells] += pushes
        path.pull(bodies + earth_pull(path.positions_eci, eci_to_ecef[nodes], _DEGREE))
        path.settle(_TOLERANCE)
        return path.states(times, rule.weights(times))


class _Path:
    """Both spacecraft over one span. Only the oblate Earth's pull follows the path as it moves."""

    def __init__(self, start_eci: Floats, rule: Quadrature, pole_eci: Floats) -> None:
        self._start_eci, self._pole_eci, self._count = start_eci, pole_eci, len(rule.nodes)
        self._weights = rule.sample_weights[0, : self._count]
        self._straight = start_eci[:, :3] + rule.nodes[:, None, None] * start_eci[:, 3:]
        self._beyond_oblate = np.zeros_like(self._straight)
        self.positions_eci = self._straight
        self.accelerations = np.zeros((len(rule.samples), 2, 3))

    def pull(self, gravity_eci: Floats) -> None:
        """Take all of gravity at the nodes as they now lie."""
        self._beyond_oblate = gravity_eci - oblate_pull(self.positions_eci, self._pole_eci)

    def settle(self, tolerance: float) -> None:
        for _ in range(_MOST_ITERATIONS):
            before = self.positions_eci
            oblate = oblate_pull(before, self._pole_eci)
            self.accelerations[: self._count] = oblate + self._beyond_oblate
            bent = self._weights @ self.accelerations.reshape(-1, 6)
            self.positions_eci = self._straight + bent.reshape(-1, 2, 3)
            settled = np.abs(self.positions_eci - before).max() < tolerance
            if settled:
                break
        if not (settled and norm(self.positions_eci).min() > _REENTRY_RADIUS):
            raise InputError(_REENTRY)

    def states(self, times: Floats, weights: Floats) -> Floats:
        moved, sped = (weights @ self.accelerations.reshape(-1, 6)).reshape(2, -1, 2, 3)
        position, velocity = self._start_eci[:, :3], self._start_eci[:, 3:]
        positions = position + times[:, None, None] * velocity + moved
        return np.concatenate([positions, velocity + sped], axis=-1)


def share_flown(burn: Burn, time_ns: Integers) -> Floats:
    """How much of a burn is done at each time, from 0 to 1."""
    length_ns = burn.end_ns - burn.time_ns
    if not length_ns:
        return (time_ns >= burn.time_ns).astype(np.float64)
    return np.clip((time_ns - burn.time_ns) / length_ns, 0.0, 1.0)


def _by_span(edges_ns: Integers, burns: Sequence[Burn]) -> tuple[Floats, Floats]:
    """The (n, 2, 3) acceleration during each span, and the impulse at its end."""
    thrusts, impulses = np.zeros((2, len(edges_ns) - 1, 2, 3))
    for burn in burns:
        spent = np.diff(share_flown(burn, edges_ns))[:, None] * burn.executed_eci
        (thrusts if burn.end_ns > burn.time_ns else impulses)[:, burn.spacecraft] += spent
    return thrusts / (np.diff(edges_ns) / SECOND_NS)[:, None, None], impulses
