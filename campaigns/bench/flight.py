"""The testbed's closed loop, with receivers' bytes in place of its own measurements."""

import dataclasses
from collections.abc import Iterator

import numpy as np

import nav
from campaigns.bench.bench_file import Bench
from campaigns.bench.clocks import Clock
from campaigns.bench.feeds import Feed
from campaigns.bench.host import Host
from campaigns.bench.track import Track
from campaigns.bench.vigil import Vigil
from campaigns.formats.tracks import all_signals
from campaigns.record.arrays import SECOND_NS, Floats, rotate
from campaigns.record.instance import SIGNAL_SLOTS, Instance
from campaigns.recordings.integers import implied_integers
from campaigns.recordings.timeline import Delivery, Timeline
from campaigns.software.interface import Factory
from campaigns.testbed import Run, Scenario
from campaigns.testbed.flight import Flight
from campaigns.testbed.guidance.pilot import Pilot
from campaigns.testbed.instances import flying_instances
from campaigns.testbed.record import FLIGHT, SignalTruth, Truth
from campaigns.testbed.scenario import BOTH
from campaigns.testbed.signals.receiver import Reception
from campaigns.testbed.truth.motion import Motion


class BenchFlight(Flight):
    """Navigation's clock is the arrival times, so that a replay repeats every call exactly.

    With `clock`, `latencies` says how much later than its epoch each output really came. With
    `bench`, a receiver that gives no measurements for longer than it allows stops the run.
    """

    def __init__(
        self,
        scenario: Scenario,
        factory: Factory,
        pilot: Pilot,
        feed: Feed,
        clock: Clock | None = None,
        bench: Bench | None = None,
    ) -> None:
        super().__init__(scenario, factory)
        self._pilot, self._source, self._clock = pilot, feed, clock
        self.hosts = [
            Host(scenario, settings, bus.prober, self._log)
            for settings, bus in zip(self._settings[FLIGHT].values(), self._buses, strict=True)
        ]
        self._vigils = [
            Vigil(index, host.decoder, bench, scenario.receiver.interval)
            for index, host in enumerate(self.hosts)
            if bench
        ]
        self.latencies: list[float] = []
        self._output_ns = [0, 0]
        self._integers: dict[nav.Signal, Floats] = {}  # of the latest chunk

    def instances(self, run: Run) -> Iterator[Instance]:
        """The flying pair, over the chunk that was last handed over."""
        for instance in flying_instances(run):
            reference = instance.reference
            local = reference.spacecraft
            counts = dict(reference.expected_counts)
            counts[nav.Counter.HEALTH_ACCEPTED] = sum(
                item.spacecraft == local and item.counter is nav.Counter.HEALTH_ACCEPTED
                for item in run.log.deliveries
            )
            observes = bool(run.scenario.guidance.phases)
            always = np.ones(len(reference.time_ns), bool)
            integers = {signal: -one if local else one for signal, one in self._integers.items()}
            reference = dataclasses.replace(
                reference,
                integers=integers.pop(nav.Signal.G1),
                signal_integers=integers,
                observing=reference.observing if observes else always,
                expected_counts=counts,
                noise_excess=None,
            )
            yield dataclasses.replace(instance, reference=reference)

    def _advance(self, epochs: int) -> tuple[Motion, list[Reception]]:
        trajectory = self._world.trajectory
        motion = trajectory.advance(epochs, self._burns)
        states_ecef = self._source.publish(Track(self._scenario, motion, trajectory, self._burns))
        unknown = Reception.unknown(motion.time_ns)
        others = {
            signal: SignalTruth.untracked(epochs, SIGNAL_SLOTS)
            for signal in self._scenario.receiver.signals
        }
        unknown = dataclasses.replace(unknown, signals=others | unknown.signals)
        return dataclasses.replace(motion, states_ecef=states_ecef), [unknown] * 2

    def _feed(self, motion: Motion, receptions: list[Reception], truth: Truth) -> None:
        for index, (bus, host) in enumerate(zip(self._buses, self.hosts, strict=True)):
            bus.feed(motion, None, truth)
            host.withheld.update(truth.time_ns[truth.gnss_lost[:, index]].tolist())

    def _run_until(self, end_ns: int) -> None:
        start_ns = self._scenario.start_ns
        for elapsed_ns, index, data in self._source.until(end_ns - start_ns):
            now_ns = start_ns + elapsed_ns
            self._loop.run_until(now_ns)
            for frame in self.hosts[index].take(data, now_ns) if data else ():
                self._loop.send(now_ns, index, frame)
            if self._clock is not None:
                self._note_latencies(start_ns + self._clock.elapsed_ns())
            for vigil, host in zip(self._vigils, self.hosts, strict=False):
                usable_ns = host.last_epoch_ns - start_ns
                vigil.check(elapsed_ns, usable_ns, host.receipt.size, host.tag_offset)
        self._loop.run_until(end_ns)

    def _note_latencies(self, real_ns: int) -> None:
        for index in BOTH:
            latest = self._instances[FLIGHT][index].recorder.latest
            if latest is not None and latest.time_ns != self._output_ns[index]:
                self._output_ns[index] = latest.time_ns
                self.latencies.append((real_ns - latest.time_ns) / SECOND_NS)

    def _hand_over(self, blocks: int) -> Run:
        """With what the receivers really gave filled into the truth."""
        run = super()._hand_over(blocks)
        truth = run.truth
        times_ns = truth.time_ns.tolist()
        given = [
            {time: host.epochs.pop(time) for time in times_ns if time in host.epochs}
            for host in self.hosts
        ]
        for index, host in enumerate(self.hosts):
            for row, time_ns in enumerate(times_ns):
                truth.gnss_lost[row, index] = time_ns not in given[index]
                truth.receiver_error[row, index] = time_ns in host.unhealthy
                if epoch := given[index].get(time_ns):
                    rows = all_signals(epoch)
                    for signal, known in truth.signals.items():
                        own = rows[rows["signal"] == signal]
                        known.cn0[row, index, own["prn"]] = own["cn0"]

        # One ephemeris serves both receivers, so that its error cancels between them.
        ephemerides = self.hosts[1].ephemerides | self.hosts[0].ephemerides
        others = [Delivery(0, index, one) for index in BOTH for one in ephemerides.values()]
        timeline = Timeline(given, others, SECOND_NS, self._scenario.interval_ns, [])
        lever_arms_body = np.array([one.lever_arm_body for one in run.spacecraft])
        antennas_ecef = truth.states_ecef[..., :3] + rotate(truth.body_to_ecef, lever_arms_body)
        self._integers = {
            signal: implied_integers(timeline, antennas_ecef.swapaxes(0, 1), truth.time_ns, signal)
            for signal in truth.signals
        }
        return run
