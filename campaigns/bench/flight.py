"""The testbed's closed loop, with receivers' bytes in place of its own measurements."""

import dataclasses
from collections.abc import Iterator

import numpy as np

import nav
from campaigns.bench.clocks import Clock
from campaigns.bench.feeds import Feed
from campaigns.bench.host import Host
from campaigns.bench.ports import BenchFault
from campaigns.bench.track import Track
from campaigns.record.arrays import SECOND_NS, Floats, nanoseconds, rotate
from campaigns.record.instance import PRN_SLOTS, Instance
from campaigns.recordings.integers import implied_integers
from campaigns.recordings.timeline import Delivery, Timeline
from campaigns.software.interface import Factory
from campaigns.testbed import Run, Scenario
from campaigns.testbed.flight import Flight
from campaigns.testbed.guidance.pilot import Pilot
from campaigns.testbed.instances import flying_instances
from campaigns.testbed.record import FLIGHT, Truth
from campaigns.testbed.scenario import BOTH
from campaigns.testbed.signals.receiver import Reception
from campaigns.testbed.truth.motion import Motion


class BenchFlight(Flight):
    """Navigation's clock is the arrival times, so that a replay repeats every call exactly.

    With `clock`, `latencies` says how much later than its epoch each output really came, and a
    receiver that gives no usable epoch for `patience` seconds stops the run.
    """

    def __init__(
        self,
        scenario: Scenario,
        factory: Factory,
        pilot: Pilot,
        feed: Feed,
        clock: Clock | None = None,
        patience: float = 0.0,
    ) -> None:
        super().__init__(scenario, factory)
        self._pilot, self._source, self._clock = pilot, feed, clock
        self._patience_ns = nanoseconds(patience + scenario.receiver.interval)
        self.hosts = [
            Host(scenario, settings, bus.prober, self._log)
            for settings, bus in zip(self._settings[FLIGHT].values(), self._buses, strict=True)
        ]
        self.latencies: list[float] = []
        self._output_ns = [0, 0]
        self._integers: Floats = np.empty((0, PRN_SLOTS))  # of the latest chunk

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
            reference = dataclasses.replace(
                reference,
                integers=-self._integers if local else self._integers,
                observing=reference.observing if observes else np.ones(len(self._integers), bool),
                expected_counts=counts,
                noise_excess=None,
            )
            yield dataclasses.replace(instance, reference=reference)

    def _advance(self, epochs: int) -> tuple[Motion, list[Reception]]:
        trajectory = self._world.trajectory
        motion = trajectory.advance(epochs, self._burns)
        states_ecef = self._source.publish(Track(self._scenario, motion, trajectory, self._burns))
        return dataclasses.replace(motion, states_ecef=states_ecef), [
            Reception.unknown(motion.time_ns)
        ] * 2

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
                self._watch(now_ns, start_ns + self._clock.elapsed_ns())
        self._loop.run_until(end_ns)

    def _watch(self, now_ns: int, real_ns: int) -> None:
        for index, host in enumerate(self.hosts):
            latest = self._instances[FLIGHT][index].recorder.latest
            if latest is not None and latest.time_ns != self._output_ns[index]:
                self._output_ns[index] = latest.time_ns
                self.latencies.append((real_ns - latest.time_ns) / SECOND_NS)
            if now_ns - host.last_epoch_ns > self._patience_ns:
                seconds = (now_ns - host.last_epoch_ns) / SECOND_NS
                cause = _why_no_epoch(host)
                raise BenchFault(
                    f"receiver {index} gave no usable epoch for {seconds:.0f} s: {cause}"
                )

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
                    truth.cn0[row, index, epoch.observations["prn"]] = epoch.observations["cn0"]

        # One ephemeris serves both receivers, so that its error cancels between them.
        ephemerides = self.hosts[1].ephemerides | self.hosts[0].ephemerides
        others = [Delivery(0, index, one) for index in BOTH for one in ephemerides.values()]
        timeline = Timeline(given, others, SECOND_NS, self._scenario.interval_ns, [])
        lever_arms_body = np.array([one.lever_arm_body for one in run.spacecraft])
        antennas_ecef = truth.states_ecef[..., :3] + rotate(truth.body_to_ecef, lever_arms_body)
        self._integers = implied_integers(timeline, antennas_ecef.swapaxes(0, 1), truth.time_ns)
        return run


def _why_no_epoch(host: Host) -> str:
    if host.tag_offset is not None:
        return (
            f"its time is {host.tag_offset:+.1f} s from the bench's; check the simulator's start "
            "time, and reset the receiver before the run"
        )
    skipped = ", ".join(f"{count} {cause}" for cause, count in host.receipt.skipped.most_common(3))
    return f"it sent {host.receipt.size} bytes" + (f", with {skipped}" if skipped else "")
