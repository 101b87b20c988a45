"""One spacecraft's data bus: the frames that its navigation is sent, each a little late."""

import math
from collections.abc import Callable
from typing import Any

import nav
from campaigns.record.arrays import SECOND_NS, nanoseconds
from campaigns.record.happenings import Burn, Command
from campaigns.testbed.attitude_sensor import AttitudeSensor
from campaigns.testbed.probes import Prober
from campaigns.testbed.record import Delivery, Injection, Item, Logbook, Received, Truth
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream
from campaigns.testbed.signals.constellation import ISSUE_NS, Constellation, issue_at
from campaigns.testbed.signals.receiver import Reception
from campaigns.testbed.truth.motion import Motion

_MESSAGE_NS = 30 * SECOND_NS  # a new ephemeris takes up to one navigation message to come down
_POINTING_DOUBT = math.radians(0.1)  # how far two fair models of the Sun may differ
_RECEIVER_ERROR = 1


class Bus:
    """`send(arrival_ns, spacecraft, frames)` takes what it delivers."""

    def __init__(
        self,
        scenario: Scenario,
        settings: nav.Settings,
        constellation: Constellation,
        send: Callable[[int, int, bytes], None],
        log: Logbook,
    ) -> None:
        self._scenario = scenario
        self._index = settings.spacecraft
        self._pointing_tolerance = settings.pointing_tolerance
        self._constellation = constellation
        self._send = send
        self._log = log
        self.prober = Prober(scenario.probes, scenario.start_ns, settings, log)
        self._sensor = AttitudeSensor(scenario, settings)
        self._steady_random = stream(scenario.seed, "steady latency", self._index)
        self._link_random = stream(scenario.seed, "link latency", self._index)
        self._ephemeris_random = stream(scenario.seed, "ephemeris latency", self._index)
        self._issue: int | None = None
        self._sequence = 0

    def feed(self, motion: Motion, reception: Reception | None, truth: Truth) -> None:
        """Queue a block's attitude, and the packets of a simulated receiver if there is one."""
        shares = self._steady_random.random((2, len(motion.time_ns)))
        delays_ns = (nanoseconds(self._scenario.latency.local) * shares).astype(int).tolist()
        self._feed_attitude(motion, truth, delays_ns[0])
        if reception is not None:
            self._feed_ephemerides(int(motion.time_ns[0]), int(motion.time_ns[-1]))
            self._feed_receiver(reception, truth, delays_ns[1])

    def relay(self, frame: bytes, now_ns: int) -> None:
        """Pass on a frame that the other spacecraft has just sent."""
        arrival_ns = now_ns + nanoseconds(self._scenario.latency.link * self._link_random.random())
        if damaged := self.prober.with_crosslink(frame, now_ns):
            self._send(arrival_ns, self._index, damaged)
        self._deliver(arrival_ns, frame, nav.Counter.CROSSLINK_ACCEPTED)

    def announce(self, burn: Burn, arrival_ns: int) -> None:
        x, y, z = burn.planned_eci.tolist()
        frame = nav.encode(nav.Manoeuvre(burn.time_ns, (x, y, z), burn.duration))
        self._deliver(arrival_ns, frame, nav.Counter.MANOEUVRE_ACCEPTED)

    def upload(self, pattern: nav.AntennaPattern) -> None:
        self._send(pattern.time_ns, self._index, nav.encode(pattern))

    def command(self, arrival_ns: int, settings: dict[str, Any]) -> None:
        self._sequence += 1
        packet = nav.Telecommand(arrival_ns, self._sequence, settings)
        self._log.commands.append(Command(arrival_ns, self._index, packet, valid=True))
        self._send(arrival_ns, self._index, nav.encode(packet))

    def _deliver(self, arrival_ns: int, frame: bytes, counter: nav.Counter) -> None:
        self._log.deliveries.append(Delivery(arrival_ns, self._index, counter))
        self._send(arrival_ns, self._index, frame)

    def _feed_ephemerides(self, first_ns: int, last_ns: int) -> None:
        """The receiver starts warm, and hears of each new issue in its own time."""
        interval_ns = self._scenario.interval_ns
        for issue in range(issue_at(first_ns), issue_at(last_ns) + 1):
            if issue == self._issue:
                continue
            for ephemeris in self._constellation.broadcast(issue):
                if self._issue is None:
                    arrival_ns = first_ns - interval_ns // 4
                else:
                    change_ns = max(issue * ISSUE_NS - ISSUE_NS // 2, first_ns)
                    arrival_ns = change_ns + int(self._ephemeris_random.integers(_MESSAGE_NS))
                if arrival_ns <= self._scenario.last_epoch_ns:
                    self._log.received.append(Received(arrival_ns, self._index, ephemeris))
                    self._deliver(arrival_ns, nav.encode(ephemeris), nav.Counter.EPHEMERIS_ACCEPTED)
            self._issue = issue

    def _feed_attitude(self, motion: Motion, truth: Truth, delays_ns: list[int]) -> None:
        reports = self._sensor.observe(motion)
        for time_ns, quaternion, rate, excess, delay_ns, lost, rate_lost in zip(
            reports.time_ns.tolist(),
            reports.body_to_eci.tolist(),
            reports.rate_body.tolist(),
            (reports.off_law - self._pointing_tolerance).tolist(),
            delays_ns,
            truth.attitude_lost[:, self._index].tolist(),
            truth.rates_lost[:, self._index].tolist(),
            strict=True,
        ):
            if lost:
                continue
            packet = nav.Attitude(time_ns, tuple(quaternion), None if rate_lost else tuple(rate))
            self._send(time_ns + delay_ns, self._index, nav.encode(packet))
            if excess > _POINTING_DOUBT:
                item, counter = Item.OFF_PROFILE_ATTITUDE, nav.Counter.POINTING_WARNING
                self._log.injections.append(Injection(time_ns, self._index, item, counter))
            elif excess > -_POINTING_DOUBT:
                item = Item.BORDERLINE_ATTITUDE
                self._log.injections.append(Injection(time_ns, self._index, item, None))

    def _feed_receiver(self, reception: Reception, truth: Truth, delays_ns: list[int]) -> None:
        ephemeris = self._constellation.broadcast(issue_at(int(reception.time_ns[-1])))[0]
        lost = truth.gnss_lost[:, self._index].tolist()
        unhealthy = truth.receiver_error[:, self._index].tolist()
        for row, time_ns in enumerate(reception.time_ns.tolist()):
            if lost[row]:
                continue
            arrival_ns = time_ns + delays_ns[row]
            measurements = reception.measurements(row)
            if not unhealthy[row]:
                self._log.received.append(Received(time_ns, self._index, measurements))
                probe, measurements = self.prober.with_measurements(measurements, ephemeris)
                if probe:
                    self._send(arrival_ns, self._index, probe)
            health = nav.ReceiverHealth(time_ns, _RECEIVER_ERROR * unhealthy[row])
            packets = (health, reception.fix(row), measurements)
            frames = b"".join([nav.encode(packet) for packet in packets if packet is not None])
            self._send(arrival_ns, self._index, frames)
