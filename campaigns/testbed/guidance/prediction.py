"""What the deputy believes: its navigation's estimate, carried forward with J2 alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import nav
from campaigns.record.arrays import SECOND_NS, Floats, cross, nanoseconds
from campaigns.testbed.guidance import hill
from campaigns.testbed.scenario import EARTH_GM, EARTH_RADIUS, WIDEST_FORMATION
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.elements import mean_motion
from campaigns.testbed.truth.library import brahe, epoch_at, fixed_steps

_STEP = 60.0
_OLDEST_NS = 120 * SECOND_NS
_WIDEST = 1.5 * WIDEST_FORMATION  # m; an estimate of a longer baseline is not believed


def sun_direction(time_ns: int) -> Floats:
    return np.asarray(frames_at(np.array([time_ns])).sun_eci[0])


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """A burn, as `nav.Manoeuvre` has it."""

    time_ns: int
    spacecraft: int
    delta_v_eci: Floats
    duration: float = 0.0

    @property
    def middle_ns(self) -> int:
        return self.time_ns + nanoseconds(self.duration / 2)

    @property
    def end_ns(self) -> int:
        return self.time_ns + nanoseconds(self.duration)

    def split(self, time_ns: int) -> "tuple[list[Plan], list[Plan]]":
        """The part that is flown by a time, and the part that is left."""
        if not self.time_ns < time_ns < self.end_ns:
            return ([self], []) if self.end_ns <= time_ns else ([], [self])
        done = (time_ns - self.time_ns) / SECOND_NS
        flown = self.delta_v_eci * done / self.duration
        left = Plan(time_ns, self.spacecraft, self.delta_v_eci - flown, self.duration - done)
        return [Plan(self.time_ns, self.spacecraft, flown, done)], [left]


@dataclass(frozen=True, slots=True, eq=False)
class Belief:
    time_ns: int
    states_eci: Floats  # (2, 6) spacecraft 0 and 1

    @property
    def motion(self) -> float:
        return mean_motion(self.states_eci[0])

    @property
    def relative_hill(self) -> Floats:
        return hill.to_hill(self.states_eci[0], self.states_eci[1] - self.states_eci[0])

    def at(self, time_ns: int) -> "Belief":
        """Later, with no burns."""
        gravity = brahe.GravityConfiguration.earth_zonal(brahe.ZonalHarmonicsDegree.J2)
        forces = brahe.ForceModelConfig(
            gravity=gravity, frame_transform=brahe.FrameTransformationModel.EARTH_ROTATION_ONLY
        )
        states = []
        for state in self.states_eci:
            propagator = brahe.NumericalOrbitPropagator(
                epoch_at(self.time_ns), state, fixed_steps(_STEP), forces
            )
            propagator.set_trajectory_mode(brahe.TrajectoryMode.DISABLED)
            propagator.propagate_to(epoch_at(time_ns))
            states.append(propagator.current_state())
        return Belief(time_ns, np.array(states))

    def plan(self, time_ns: int, spacecraft: int, impulse_rtn: Floats) -> Plan:
        """The impulse by which one spacecraft changes the relative velocity so."""
        return Plan(time_ns, spacecraft, self._burn_axes(time_ns, spacecraft) @ impulse_rtn)

    def effect(self, plans: Sequence[Plan], time_ns: int) -> Floats:
        """What some burns will have added to the relative state, in the rotating frame."""
        spans = np.array([time_ns - plan.middle_ns for plan in plans]) / SECOND_NS
        total = np.zeros(6)
        for plan, matrix in zip(plans, hill.transition(self.motion, spans), strict=True):
            total += (
                matrix[:, 3:]
                @ self._burn_axes(plan.middle_ns, plan.spacecraft).T
                @ plan.delta_v_eci
            )
        return total

    def _burn_axes(self, time_ns: int, spacecraft: int) -> Floats:
        """The rotating axes at a later time, to about a percent, as columns.

        The relative state is spacecraft 1's, so for spacecraft 0 they are reversed.
        """
        radial, along, normal = hill.eci_to_rtn(self.states_eci[0])
        angle = self.motion * (time_ns - self.time_ns) / SECOND_NS
        radial = math.cos(angle) * radial + math.sin(angle) * along
        return np.array([radial, cross(normal, radial), normal]).T * (1 if spacecraft else -1)

    def next_sunset(self, after_ns: int) -> int:
        """When the Sun next sinks through spacecraft 0's local horizontal."""
        period_ns = round(math.tau / self.motion * SECOND_NS)
        guess_ns = self._nearest_sunset()
        guess_ns += -((guess_ns - after_ns) // period_ns) * period_ns
        return self.at(guess_ns)._nearest_sunset()

    def _nearest_sunset(self) -> int:
        radial, along, _ = hill.eci_to_rtn(self.states_eci[0]) @ sun_direction(self.time_ns)
        return self.time_ns + round(math.atan2(radial, -along) / self.motion * SECOND_NS)


def believe(output: nav.Estimate | nav.Incapable | None, index: int, now_ns: int) -> Belief | None:
    """From spacecraft `index`'s latest output, if that is recent and describes two orbits."""
    if not isinstance(output, nav.Estimate) or output.relative_ecef is None:
        return None
    states_ecef = np.array([output.absolute_ecef, output.absolute_ecef + output.relative_ecef])
    if not (0 <= now_ns - output.time_ns <= _OLDEST_NS and np.isfinite(states_ecef).all()):
        return None
    states = frames_at(np.array([output.time_ns])).to_eci(states_ecef[None])[0]
    if math.hypot(*output.relative_ecef[:3]) > _WIDEST or not all(map(_near_circular, states)):
        return None
    return Belief(output.time_ns, states[::-1].copy() if index else states)


def _near_circular(state_eci: Floats) -> bool:
    radius = math.hypot(*state_eci[:3])
    if not EARTH_RADIUS < radius < 2 * EARTH_RADIUS:
        return False
    circular_speed = math.sqrt(EARTH_GM / radius)
    climb = state_eci[:3] @ state_eci[3:] / radius
    return math.hypot(climb, math.hypot(*state_eci[3:]) - circular_speed) < 0.1 * circular_speed
