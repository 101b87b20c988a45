"""The deputy's control loop.

At each decision it predicts the free drift to a target time, spreads the miss over the burn slots
before then, and commits only the burns that come before its next decision. It sees estimates and
the timeline, and nothing else. It plans impulses, and centres a longer burn on its impulse.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import nav
from campaigns.record.arrays import SECOND_NS, Floats, nanoseconds, norm
from campaigns.testbed.guidance import hill
from campaigns.testbed.guidance.budget import SLOTS, Budget, allowance
from campaigns.testbed.guidance.impulses import escape_direction, least_fuel
from campaigns.testbed.guidance.prediction import Belief, Plan, believe, sun_direction
from campaigns.testbed.guidance.thrust import ThrustGauge
from campaigns.testbed.guidance.timeline import Leg, Timeline
from campaigns.testbed.scenario import BOTH, Scenario
from campaigns.testbed.seeds import stream
from campaigns.testbed.truth.elements import relative_elements, state_from_elements

_LEAST_WARM_UP = 600.0
_RETRY_NS = 60 * SECOND_NS
_LEAD_NS = 20 * SECOND_NS  # for a plan to cross the link before it is flown
_QUIET_NS = 30 * SECOND_NS  # no burn this soon before an observation
_LAST_CALL_NS = 80 * SECOND_NS  # nor a decision
_CLOSEST_SLOTS_NS = 20 * SECOND_NS
_MILLISECOND_NS = 1_000_000
_SMALLEST_IMPULSE = 2e-5
_MARGIN = 0.999  # impulses stay under the largest, not at it
# A miss of these sizes (m, m/s) is worth an impulse of the size that divides them.
_ORBIT_SLACK = np.repeat([0.5, 0.5e-3], 3) ** 2 / 1e-3
_ALIGNMENT_SLACK = np.repeat([2e-3, 1e-4], 3) ** 2 / 5e-5
_NO_CONTROL = (nav.Mode.SAFE, nav.Mode.ESCAPE)


@dataclass(frozen=True, slots=True)
class _Slots:
    middles_ns: list[int]
    opening_ns: list[int]  # no burn begins before its slot opens
    largest: float  # m/s that one can hold


class Pilot:
    def __init__(self, scenario: Scenario, timeline: Timeline) -> None:
        self._scenario = scenario
        self._timeline = timeline
        self._largest = _MARGIN * scenario.guidance.largest_impulse
        self._period_ns = self._on_grid(nanoseconds(scenario.orbit.period))
        self._window_ns = nanoseconds(scenario.guidance.observation)
        self._belief: Belief | None = None  # at the last decision
        self._committed: list[Plan] = []  # burns that it did not yet include
        self._gauge = ThrustGauge()
        self._budgets = [Budget(allowance(scenario, index)) for index in BOTH]
        self._random = stream(scenario.seed, "burn times")
        self._origin: tuple[Leg, Floats] | None = None  # the elements that a transfer left from
        self._alignment_ns = 0  # the start of the next observation window
        # Control waits out the settling time, so that every burn counts in the error figures.
        warm_up_ns = nanoseconds(max(scenario.settling, _LEAST_WARM_UP))
        self.next_decision_ns = scenario.start_ns + self._on_grid(warm_up_ns)
        if not scenario.guidance.phases:
            self.next_decision_ns = timeline.legs[-1].end_ns

    def decide(
        self, outputs: Sequence[nav.Estimate | nav.Incapable | None]
    ) -> tuple[list[Plan], int | None]:
        """Given each spacecraft's latest output: new burns, and the start of an observation."""
        now_ns = self.next_decision_ns
        leg = self._timeline.at(now_ns)
        belief = believe(outputs[leg.deputy], leg.deputy, now_ns)
        self.next_decision_ns = leg.end_ns
        if leg.mode == nav.Mode.SAFE:
            return [], None
        if belief is None:
            self._decide_again(now_ns + self._on_grid(_RETRY_NS))
            return [], None

        self._update(belief)
        observation_ns = None
        if leg.mode == nav.Mode.ESCAPE:
            plans = self._escape(now_ns, leg, belief)
        elif leg.destination == nav.Mode.SCIENCE and self._may_observe(now_ns, leg, belief):
            plans = self._align(now_ns, leg, belief)
            if (
                now_ns <= self._alignment_ns < self.next_decision_ns
                and leg.mode == nav.Mode.SCIENCE
            ):
                observation_ns = self._alignment_ns
        else:
            plans = self._follow_elements(now_ns, leg, belief)
        plans = [burn for plan in plans if (burn := self._as_flown(plan, leg))]
        self._committed += plans
        return plans, observation_ns

    def _update(self, belief: Belief) -> None:
        parts = [plan.split(belief.time_ns) for plan in self._committed]
        if self._belief is not None:
            self._gauge.learn(self._belief, belief, [plan for flown, _ in parts for plan in flown])
        self._belief = belief
        self._committed = [plan for _, left in parts for plan in left]

    def _as_flown(self, impulse: Plan, leg: Leg) -> Plan | None:
        """The burn that stands for an impulse, as far as the timeline and the budget allow it."""
        size, acceleration = float(norm(impulse.delta_v_eci)), self._acceleration(leg)
        end_ns = impulse.time_ns + nanoseconds(size / acceleration / 2)
        then = self._timeline.at(end_ns)
        interrupted = then is not leg and (then.mode in _NO_CONTROL or then.deputy != leg.deputy)
        if interrupted or end_ns >= self._scenario.last_epoch_ns:
            return None
        granted = self._budgets[leg.deputy].grant(
            impulse.time_ns, size, leg.mode == nav.Mode.ESCAPE
        )
        if not granted:
            return None
        duration = granted / acceleration
        start_ns = impulse.time_ns - nanoseconds(duration / 2)
        return Plan(start_ns, leg.deputy, impulse.delta_v_eci * (granted / size), duration)

    def _acceleration(self, leg: Leg) -> float:
        return self._scenario.bodies[leg.deputy].acceleration

    def _may_observe(self, now_ns: int, leg: Leg, belief: Belief) -> bool:
        """Find the next alignment, and tell whether it is time to steer for it."""
        if self._alignment_ns < now_ns:
            # The one just passed must not be found again, a few seconds later.
            after_ns = max(now_ns, self._alignment_ns + self._period_ns // 2)
            start_ns = belief.next_sunset(after_ns) - self._window_ns // 2
            self._alignment_ns = now_ns + max(self._on_grid(start_ns - now_ns), 0)
        return leg.mode == nav.Mode.SCIENCE or self._alignment_ns >= leg.end_ns

    def _align(self, now_ns: int, leg: Leg, belief: Belief) -> list[Plan]:
        """Each decision halves the time to go, so that the last is on the freshest estimate."""
        half_ns = self._on_grid((self._alignment_ns - now_ns) // 2)
        if half_ns >= _LAST_CALL_NS:
            self._decide_again(now_ns + half_ns)
        else:
            self._decide_again(self._alignment_ns + self._on_grid(self._window_ns + _RETRY_NS))
        drifted = belief.at(self._alignment_ns + self._window_ns // 2)
        slots = self._slots(leg, now_ns, self._alignment_ns - _QUIET_NS)
        return self._steer(leg, belief, drifted, self._aligned(drifted), slots, _ALIGNMENT_SLACK)

    def _follow_elements(self, now_ns: int, leg: Leg, belief: Belief) -> list[Plan]:
        """Steer for where the formation should be an orbit from now."""
        self._decide_again(now_ns + self._on_grid(self._period_ns // 2))
        goal = np.array(self._scenario.formation.standby)
        if leg.destination == nav.Mode.SCIENCE:
            aligned = belief.at(self._alignment_ns + self._window_ns // 2)
            goal = relative_elements(aligned.states_eci[0], self._aligned(aligned))
        if leg.mode == nav.Mode.TRANSFER:
            if self._origin is None or self._origin[0] is not leg:
                self._origin = leg, relative_elements(*belief.states_eci)
            # A straight line between two passively safe sets of elements, with an orbit to spare.
            available_ns = max(leg.end_ns - leg.start_ns - self._period_ns, 1)
            done = min((now_ns + self._period_ns - leg.start_ns) / available_ns, 1.0)
            goal = done * goal + (1 - done) * self._origin[1]
            goal[0] = 0.0
        drifted = belief.at(now_ns + self._period_ns)
        target_eci = state_from_elements(drifted.states_eci[0], goal)
        slots = self._slots(leg, now_ns, drifted.time_ns)
        return self._steer(leg, belief, drifted, target_eci, slots, _ORBIT_SLACK)

    def _escape(self, now_ns: int, leg: Leg, belief: Belief) -> list[Plan]:
        """One burst of impulses, then a coast."""
        delta_v = self._scenario.guidance.escape_delta_v
        count = math.ceil(delta_v / self._largest)
        longest = self._largest / self._acceleration(leg)
        spacing_ns = max(_CLOSEST_SLOTS_NS, self._next_on_grid(nanoseconds(longest)))
        slots_ns = self._slots(leg, now_ns, leg.end_ns, spacing_ns).middles_ns[:count]
        if not slots_ns:
            return []
        middle = belief.at(slots_ns[len(slots_ns) // 2])
        impulse = delta_v / count * escape_direction(middle.relative_hill, belief.motion, delta_v)
        return [belief.plan(slot_ns, leg.deputy, impulse) for slot_ns in slots_ns]

    def _steer(
        self,
        leg: Leg,
        belief: Belief,
        drifted: Belief,
        target_eci: Floats,
        slots: _Slots,
        slack: Floats,
    ) -> list[Plan]:
        """Bring spacecraft 1 from where it would drift to a target state."""
        if not slots.middles_ns:
            return []
        spans = (drifted.time_ns - np.array(slots.middles_ns)) / SECOND_NS
        effects = self._gauge.gain * hill.transition(belief.motion, spans)[..., 3:]
        miss = hill.to_hill(drifted.states_eci[0], target_eci - drifted.states_eci[1])
        miss -= self._gauge.gain * belief.effect(self._committed, drifted.time_ns)
        impulses = least_fuel(effects, miss, slack, slots.largest)
        return [
            belief.plan(middle_ns, leg.deputy, impulse)
            for opening_ns, middle_ns, impulse in zip(
                slots.opening_ns, slots.middles_ns, impulses, strict=True
            )
            if opening_ns < self.next_decision_ns + _LEAD_NS and norm(impulse) >= _SMALLEST_IMPULSE
        ]

    def _aligned(self, belief: Belief) -> Floats:
        """Spacecraft 1 on the Sun line, at inertial rest against spacecraft 0."""
        offset = self._scenario.guidance.separation * sun_direction(belief.time_ns)
        return np.asarray(belief.states_eci[0] + np.append(offset, np.zeros(3)))

    def _slots(self, leg: Leg, now_ns: int, end_ns: int, spacing_ns: int | None = None) -> _Slots:
        """Room for burns that do not overlap. Each falls anywhere between two epochs."""
        interval_ns, acceleration = self._scenario.interval_ns, self._acceleration(leg)
        spacing_ns = spacing_ns or max((end_ns - now_ns) // SLOTS, _CLOSEST_SLOTS_NS)
        spacing_ns = max(self._on_grid(spacing_ns), interval_ns)
        largest = min(self._largest, _MARGIN * acceleration * spacing_ns / SECOND_NS)
        longest_ns = nanoseconds(largest / acceleration)
        free_ns = max([now_ns + _LEAD_NS, *(plan.end_ns for plan in self._committed)])
        first_ns = now_ns + self._next_on_grid(free_ns - now_ns)
        opening_ns = np.arange(first_ns, end_ns - longest_ns, spacing_ns)
        play = min(interval_ns, spacing_ns - longest_ns) // _MILLISECOND_NS
        delays_ns = _MILLISECOND_NS * self._random.integers(1, max(play, 2), len(opening_ns))
        return _Slots(
            (opening_ns + longest_ns // 2 + delays_ns).tolist(), opening_ns.tolist(), largest
        )

    def _decide_again(self, time_ns: int) -> None:
        self.next_decision_ns = min(self.next_decision_ns, time_ns)

    def _on_grid(self, span_ns: int) -> int:
        return round(span_ns / self._scenario.interval_ns) * self._scenario.interval_ns

    def _next_on_grid(self, span_ns: int) -> int:
        return -(-span_ns // self._scenario.interval_ns) * self._scenario.interval_ns
