"""Flying a scenario: truth a block ahead, then the event loop over that block, then guidance."""

from collections.abc import Callable, Iterator

import numpy as np

from campaigns.record.arrays import SECOND_NS, Booleans, joined, nanoseconds, rotate
from campaigns.record.happenings import Burn
from campaigns.software.interface import Factory
from campaigns.testbed.alignment import judge_observation
from campaigns.testbed.bus import Bus
from campaigns.testbed.calibrator import Calibrator
from campaigns.testbed.configuration import starting_settings
from campaigns.testbed.event_loop import EventLoop, Instance
from campaigns.testbed.ground import Ground
from campaigns.testbed.guidance.arcs import Arcs
from campaigns.testbed.guidance.pilot import Pilot
from campaigns.testbed.guidance.prediction import Plan
from campaigns.testbed.guidance.timeline import Timeline
from campaigns.testbed.losses import Losses
from campaigns.testbed.record import FLIGHT, Logbook, Run, SignalTruth, Truth
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.signals.receiver import Reception
from campaigns.testbed.truth.motion import Motion
from campaigns.testbed.truth.spacecraft import Thruster
from campaigns.testbed.world import World

_BLOCK_EPOCHS = 180
_NOTICE_NS = 60 * SECOND_NS  # how long before a burn its plan reaches navigation, at most


class Flight:
    """One run in progress. The loop stands half an interval before the next epoch.

    The bench puts real receivers and real time in place of `_advance`, `_feed` and `_run_until`.
    """

    def __init__(self, scenario: Scenario, factory: Factory) -> None:
        self._scenario = scenario
        self._world = World(scenario)
        self._timeline = Timeline(scenario)
        self._pilot = Pilot(scenario, self._timeline)
        self._arcs = Arcs(scenario)
        self._ground = Ground(scenario, self._timeline)
        self._thruster = Thruster(scenario)
        self._losses = Losses(scenario)
        self._log = Logbook()
        self._settings = starting_settings(scenario)
        self._calibrator = Calibrator(scenario)
        recorders = {(FLIGHT, 0): self._calibrator}
        self._instances = {
            name: {
                index: Instance(factory, one, name == FLIGHT, recorders.get((name, index)))
                for index, one in pair.items()
            }
            for name, pair in self._settings.items()
        }
        everyone = [one for pair in self._instances.values() for one in pair.values()]
        self._loop = EventLoop(everyone, self._transmit)
        self._buses = [
            Bus(scenario, settings, self._world.constellation, self._loop.send, self._log)
            for settings in self._settings[FLIGHT].values()
        ]
        self._half_ns = scenario.interval_ns // 2
        self._blocks: list[Truth] = []
        self._burns: list[Burn] = []
        self._observations_ns: list[int] = []

    def chunks(
        self, chunk_seconds: float, progress: Callable[[int, int], None] | None
    ) -> Iterator[Run]:
        scenario, done = self._scenario, 0
        buffers = [one.remote_buffer for pair in self._settings.values() for one in pair.values()]
        wait_ns = nanoseconds(max(scenario.latency.local + scenario.latency.link, *buffers))
        with self._loop:
            while done < scenario.epochs:
                done += self._fly_block(scenario.epochs - done)
                if progress is not None:
                    progress(done, scenario.epochs)
                # The newest block stays behind, so that all epochs handed over have been answered.
                oldest, newest = self._blocks[0].time_ns, self._blocks[-1].time_ns
                full = newest[0] - oldest[0] >= max(nanoseconds(chunk_seconds), 1)
                if full and newest[-1] - newest[0] >= wait_ns:
                    yield self._hand_over(len(self._blocks) - 1)
            self._run_until(scenario.last_epoch_ns + wait_ns + 1)
        yield self._hand_over(len(self._blocks))

    def _fly_block(self, epochs_left: int) -> int:
        trajectory, interval_ns = self._world.trajectory, self._scenario.interval_ns
        if trajectory.next_ns == self._pilot.next_decision_ns:
            self._guide(trajectory.next_ns)
        for pattern in self._calibrator.due(trajectory.next_ns):
            self._log.patterns.append(pattern)
            for bus in self._buses:
                bus.upload(pattern)
        pause_ns = min(self._pilot.next_decision_ns, self._calibrator.next_upload_ns)
        epochs = min(_BLOCK_EPOCHS, epochs_left, (pause_ns - trajectory.next_ns) // interval_ns)
        end_ns = trajectory.next_ns + epochs * interval_ns
        self._burns = [burn for burn in self._burns if burn.end_ns > trajectory.next_ns]
        for plan in self._arcs.due(
            end_ns + _NOTICE_NS, trajectory.next_ns, trajectory.next_states_eci
        ):
            self._execute(plan, trajectory.next_ns)

        motion, receptions = self._advance(epochs)
        truth = self._truth(motion, receptions)
        self._blocks.append(truth)
        for row in np.flatnonzero(np.isin(motion.time_ns, self._observations_ns)).tolist():
            goal, dynamics = self._scenario.guidance, trajectory.dynamics
            self._log.observations.append(
                judge_observation(goal, dynamics, motion, row, self._burns)
            )
        for time_ns, index, settings in self._ground.due(int(motion.time_ns[-1])):
            # A command for an epoch's own time comes just ahead of that epoch.
            ahead_ns = max(time_ns - self._half_ns // 2, int(motion.time_ns[0]) - self._half_ns)
            self._buses[index].command(ahead_ns, settings)
        self._feed(motion, receptions, truth)
        self._run_until(end_ns - self._half_ns)
        return epochs

    def _advance(self, epochs: int) -> tuple[Motion, list[Reception]]:
        return self._world.advance(epochs, self._burns)

    def _feed(self, motion: Motion, receptions: list[Reception], truth: Truth) -> None:
        for bus, reception in zip(self._buses, receptions, strict=True):
            bus.feed(motion, reception, truth)
            self._log.slips += reception.slips

    def _run_until(self, end_ns: int) -> None:
        self._loop.run_until(end_ns)

    def _guide(self, now_ns: int) -> None:
        latest = [instance.recorder.latest for instance in self._instances[FLIGHT].values()]
        plans, observation_ns = self._pilot.decide(latest)
        if observation_ns is not None:
            self._observations_ns.append(observation_ns)
        for plan in plans:
            self._execute(plan, now_ns)

    def _execute(self, plan: Plan, now_ns: int) -> None:
        elapsed = np.array([plan.time_ns - self._scenario.start_ns]) / SECOND_NS
        reported = not self._losses.advance("plans", elapsed)[0, plan.spacecraft]
        planned, executed = plan.delta_v_eci, self._thruster.execute(plan.delta_v_eci)
        burn = Burn(plan.time_ns, plan.spacecraft, planned, executed, reported, plan.duration)
        self._burns.append(burn)
        self._log.burns.append(burn)
        if reported:
            arrival_ns = max(plan.time_ns - _NOTICE_NS, now_ns - self._half_ns)
            self._buses[plan.spacecraft].announce(burn, arrival_ns)

    def _truth(self, motion: Motion, receptions: list[Reception]) -> Truth:
        def lost(kind: str) -> Booleans:
            return self._losses.advance(kind, motion.elapsed)

        mode, deputy = self._timeline.columns(motion.time_ns)
        return Truth(
            time_ns=motion.time_ns,
            states_ecef=motion.states_ecef,
            body_to_ecef=motion.body_to_ecef,
            sun_ecef=rotate(motion.frames.eci_to_ecef, motion.frames.sun_eci),
            mode=mode,
            deputy=deputy,
            signals={
                signal: SignalTruth.of_both(first, receptions[1].signals[signal])
                for signal, first in receptions[0].signals.items()
            },
            code_noise=np.stack([reception.code_noise for reception in receptions], axis=1),
            phase_noise=np.stack([reception.phase_noise for reception in receptions], axis=1),
            gnss_lost=lost("gnss"),
            crosslink_lost=lost("crosslink"),
            attitude_lost=lost("attitude"),
            rates_lost=lost("rates"),
            receiver_error=lost("health"),
        )

    def _transmit(self, sender: int, frame: bytes, now_ns: int) -> None:
        block = self._blocks[-1]
        row = (now_ns + self._half_ns - int(block.time_ns[0])) // self._scenario.interval_ns
        if row < len(block.time_ns) and not block.crosslink_lost[row, 1 - sender]:
            self._buses[1 - sender].relay(frame, now_ns)

    def _hand_over(self, blocks: int) -> Run:
        truth = joined(self._blocks[:blocks])
        del self._blocks[:blocks]
        end_ns = int(truth.time_ns[-1]) + self._scenario.interval_ns - self._half_ns
        return Run(
            scenario=self._scenario,
            spacecraft=self._world.trajectory.spacecraft,
            settings=self._settings,
            truth=truth,
            log=self._log.take(end_ns),
            outputs={
                name: {index: one.recorder.take(end_ns) for index, one in pair.items()}
                for name, pair in self._instances.items()
            },
        )
