"""Routes each packet through its screen to the queue or the filter, and collects the outputs."""

from collections import deque
from collections.abc import Callable
from typing import Any

from nav import _building as build
from nav import packets as p
from nav._estimator import Estimator
from nav.delegate import NavigationDelegate
from nav.fdir import screening
from nav.filter.state import LOCAL, REMOTE
from nav.interface.codec import encode
from nav.interface.handshake import Handshake
from nav.interface.queue import CLOCK_TOLERANCE_NS, Admission, Queue
from nav.interface.telecommands import read_order
from nav.models.gravity import GravityField
from nav.models.time import SECOND_NS
from nav.packets import Counter, Flag
from nav.settings import Settings

_CLOCK_RESET_NS = 60 * SECOND_NS  # a host's clock that steps back further starts a new run
_OLDEST_ATTITUDE_NS = 300 * SECOND_NS
_HEALTH_LIFETIME_NS = 300 * SECOND_NS  # a lost all-clear must not blind navigation for good
_CROSSLINK_MANOEUVRES = 16
_CROSSLINK_OBSERVATIONS = 160
_REMEMBERED_COMMANDS = 32
_LONGEST_REASON = 200

# By spacecraft
_MEASUREMENTS_ACCEPTED = (Counter.MEASUREMENTS_ACCEPTED, Counter.REMOTE_MEASUREMENTS_ACCEPTED)
_ATTITUDE_ACCEPTED = (Counter.ATTITUDE_ACCEPTED, Counter.REMOTE_ATTITUDE_ACCEPTED)
_MANOEUVRE_ACCEPTED = (Counter.MANOEUVRE_ACCEPTED, Counter.REMOTE_MANOEUVRE_ACCEPTED)
_TIME_REJECTED = (Counter.TIME_TAG_REJECTED, Counter.REMOTE_PACKET_REJECTED)
_ATTITUDE_REJECTED = (Counter.ATTITUDE_REJECTED, Counter.REMOTE_PACKET_REJECTED)
_MANOEUVRE_REJECTED = (Counter.MANOEUVRE_REJECTED, Counter.REMOTE_PACKET_REJECTED)
_CN0_REJECTED = (Counter.CN0_REJECTED, Counter.REMOTE_OBSERVATION_REJECTED)
_RANGE_REJECTED = (Counter.RANGE_REJECTED, Counter.REMOTE_OBSERVATION_REJECTED)


class Core:
    """All of navigation but its locking. Callbacks wait in `outbox`, and are never made here."""

    def __init__(
        self, delegate: NavigationDelegate, settings: Settings, gravity: GravityField
    ) -> None:
        self.outbox: deque[tuple[Callable[[Any], None], Any]] = deque()
        self._delegate = delegate
        self._settings = settings
        self._estimator = Estimator(settings, gravity)
        self.counters = self._estimator.counters
        self._handshake = Handshake(settings.spacecraft)
        self._answers: deque[tuple[bytes, p.Acknowledgement]] = deque(maxlen=_REMEMBERED_COMMANDS)
        self._begin(0)
        self._local_handlers: dict[type, Callable[[Any, int], None]] = {
            p.GnssMeasurements: self._take_measurements,
            p.Attitude: self._take_attitude,
            p.Manoeuvre: self._take_manoeuvre,
            p.Ephemeris: self._take_ephemeris,
            p.TabulatedEphemeris: self._take_ephemeris,
            p.AntennaPattern: self._take_pattern,
            p.ReceiverHealth: self._take_health,
            p.ReceiverFix: lambda packet, spacecraft: None,
            p.Telecommand: self._take_telecommand,
            p.Crosslink: self._take_crosslink,
        }
        self._remote_handlers: dict[type, Callable[[Any, int], None]] = {
            p.GnssMeasurements: self._take_measurements,
            p.Attitude: self._take_attitude,
            p.Manoeuvre: self._take_manoeuvre,
            p.FormationStatus: self._take_status,
            p.Estimate: self._take_estimate,
        }

    def _begin(self, now_ns: int) -> None:
        self._now_ns = now_ns
        self._queue = Queue(self._settings, now_ns)
        self._wake_ns = self._unhealthy_until_ns = 0
        self._pointing_warning = False
        self._latest: p.Estimate | p.Incapable = p.Incapable(now_ns, Flag.NOT_STARTED)
        self._estimator.restart()
        for history in self._estimator.attitudes:
            history.packets.clear()

    def handle(self, packets: list[p.Packet], now_ns: int) -> None:
        """Take these packets, then run every epoch that is due."""
        if not self._now_ns or now_ns < self._now_ns - _CLOCK_RESET_NS:
            self._begin(now_ns)
        elif now_ns > self._now_ns:
            self._now_ns = now_ns
        for packet in packets:
            handler = self._local_handlers.get(type(packet))
            if handler is None:
                self.counters[Counter.FRAME_REJECTED] += 1
            else:
                handler(packet, LOCAL)
        while (due_ns := self._queue.due_ns()) <= self._now_ns:
            self._run_epoch()
        if due_ns != self._wake_ns:
            self._wake_ns = due_ns
            self.outbox.append((self._delegate.on_wake_request, due_ns))

    def _run_epoch(self) -> None:
        epoch, handshake = self._queue.release(self._now_ns), self._handshake
        flags = 0
        if self._pointing_warning:
            flags |= Flag.POINTING_WARNING.value
        if self._now_ns < self._unhealthy_until_ns:
            flags |= Flag.RECEIVER_UNHEALTHY.value
        if handshake.pending:
            flags |= Flag.SWITCH_PENDING.value
        if epoch.local is None:
            self._send_crosslink()
        may_thrust = handshake.may_thrust(self._settings.thrust_policy)
        solution, telemetry = self._estimator.process(
            epoch, flags, may_thrust, handshake.mode, handshake.role
        )
        self._latest = solution
        if isinstance(solution, p.Estimate):
            self.outbox.append((self._delegate.on_estimate, solution))
        else:
            self.outbox.append((self._delegate.on_incapable, solution))
        self.outbox.append((self._delegate.on_telemetry, telemetry))

    def _send_crosslink(self, *members: p.Packet) -> None:
        attitudes, latest = self._estimator.attitudes[LOCAL].packets, self._latest
        if attitudes:
            if attitudes[-1].rate_body is None and len(attitudes) > 1:
                members += (attitudes[-2],)
            members += (attitudes[-1],)
        members += (*self._queue.next_local_manoeuvres(_CROSSLINK_MANOEUVRES),)
        policy = self._settings.thrust_policy
        if isinstance(latest, p.Estimate):
            members += (self._handshake.status(latest.status, latest.flags, policy), latest)
        else:
            members += (self._handshake.status(p.Status.INCAPABLE, latest.flags, policy),)
        message = build.crosslink(self._now_ns, self._settings.spacecraft, members)
        self.outbox.append((self._delegate.on_crosslink, encode(message)))

    def _admitted(self, admission: Admission, spacecraft: int) -> bool:
        if admission is Admission.TAKEN:
            return True
        if admission is Admission.BAD_TIME:
            self.counters[_TIME_REJECTED[spacecraft]] += 1
        elif admission is Admission.FULL:
            self.counters[Counter.QUEUE_OVERFLOW] += 1
        return False

    def _take_measurements(self, packet: p.GnssMeasurements, spacecraft: int) -> None:
        if spacecraft == LOCAL and self._now_ns < self._unhealthy_until_ns:
            return
        passed, weak, impossible = screening.screen_observations(
            packet.observations,
            packet.other_signals,
            self._settings.cn0_floor,
            self._settings.semi_codeless,
        )
        admission = self._queue.add_reception(spacecraft, (packet.time_ns, passed), self._now_ns)
        if not self._admitted(admission, spacecraft):
            return
        self.counters[_MEASUREMENTS_ACCEPTED[spacecraft]] += 1
        if weak or impossible:
            self.counters[_CN0_REJECTED[spacecraft]] += weak
            self.counters[_RANGE_REJECTED[spacecraft]] += impossible
        if spacecraft == LOCAL:
            # The other spacecraft screens by its own settings, so it gets what the receiver gave.
            if len(packet.observations) + len(packet.other_signals) > _CROSSLINK_OBSERVATIONS:
                packet = p.GnssMeasurements(packet.time_ns, packet.observations[:0], passed)
            self._send_crosslink(packet)

    def _take_attitude(self, packet: p.Attitude, spacecraft: int) -> None:
        if not screening.is_valid_attitude(packet):
            self.counters[_ATTITUDE_REJECTED[spacecraft]] += 1
            return
        age_ns = self._now_ns - packet.time_ns
        history = self._estimator.attitudes[spacecraft]
        timely = self._queue.is_timely(packet.time_ns, self._now_ns)
        if age_ns < -CLOCK_TOLERANCE_NS:
            self.counters[_TIME_REJECTED[spacecraft]] += 1
        elif age_ns > _OLDEST_ATTITUDE_NS or not history.add(packet, timely):
            # The crosslink repeats its latest attitude until there is a newer one.
            self.counters[Counter.TIME_TAG_REJECTED] += spacecraft == LOCAL
        else:
            self.counters[_ATTITUDE_ACCEPTED[spacecraft]] += 1
            if spacecraft == LOCAL:
                self._check_pointing(packet)

    def _check_pointing(self, packet: p.Attitude) -> None:
        target_eci = self._estimator.pointing_target_eci(packet.time_ns)
        self._pointing_warning = target_eci is not None and screening.points_away(
            packet, target_eci, self._settings
        )
        if self._pointing_warning:
            self.counters[Counter.POINTING_WARNING] += 1

    def _take_manoeuvre(self, packet: p.Manoeuvre, spacecraft: int) -> None:
        if not screening.is_valid_manoeuvre(packet):
            self.counters[_MANOEUVRE_REJECTED[spacecraft]] += 1
        elif self._admitted(
            self._queue.add_manoeuvre(spacecraft, packet, self._now_ns), spacecraft
        ):
            self.counters[_MANOEUVRE_ACCEPTED[spacecraft]] += 1

    def _take_ephemeris(self, packet: p.Ephemeris | p.TabulatedEphemeris, spacecraft: int) -> None:
        max_age = self._settings.ephemeris_max_age
        validity_ns = screening.ephemeris_validity(packet, self._now_ns, max_age)
        if validity_ns is None:
            self.counters[Counter.EPHEMERIS_REJECTED] += 1
        else:
            self.counters[Counter.EPHEMERIS_ACCEPTED] += 1
            self._estimator.take_ephemeris(packet, validity_ns, self._now_ns)

    def _take_pattern(self, packet: p.AntennaPattern, spacecraft: int) -> None:
        if screening.is_valid_pattern(packet):
            self._settings = self._settings.changed(phase_pattern_sigma=packet.remaining_sigma)
            self._estimator.configure(self._settings)
            self._estimator.take_pattern(packet)
        else:
            self.counters[Counter.FRAME_REJECTED] += 1

    def _take_health(self, packet: p.ReceiverHealth, spacecraft: int) -> None:
        if not -CLOCK_TOLERANCE_NS <= self._now_ns - packet.time_ns <= _HEALTH_LIFETIME_NS:
            self.counters[Counter.TIME_TAG_REJECTED] += 1
            return
        self.counters[Counter.HEALTH_ACCEPTED] += 1
        self._unhealthy_until_ns = packet.time_ns + _HEALTH_LIFETIME_NS if packet.errors else 0

    def _take_telecommand(self, packet: p.Telecommand, spacecraft: int) -> None:
        identity = encode(p.Telecommand(0, packet.sequence, packet.settings))
        answer = next((answer for seen, answer in self._answers if seen == identity), None)
        if answer is None:
            answer = self._execute(packet)
            self._answers.append((identity, answer))
        self.outbox.append((self._delegate.on_acknowledgement, answer))

    def _execute(self, packet: p.Telecommand) -> p.Acknowledgement:
        try:
            order = read_order(packet, self._settings)
        except ValueError as error:
            self.counters[Counter.TELECOMMAND_REFUSED] += 1
            reason = str(error)[:_LONGEST_REASON]
            return p.Acknowledgement(self._now_ns, packet.sequence, False, reason, {})
        self.counters[Counter.TELECOMMAND_ACCEPTED] += 1
        self._settings = order.settings
        self._queue.configure(order.settings)
        self._estimator.configure(order.settings)
        if order.mode is not None or order.role is not None:
            self._handshake.command(order.mode, order.role)
        return p.Acknowledgement(self._now_ns, packet.sequence, True, "", order.read_back)

    def _take_crosslink(self, packet: p.Crosslink, spacecraft: int) -> None:
        if packet.sender != 1 - self._settings.spacecraft:
            self.counters[Counter.REMOTE_PACKET_REJECTED] += 1
            return
        self.counters[Counter.CROSSLINK_ACCEPTED] += 1
        for member in packet.packets:
            handler = self._remote_handlers.get(type(member))
            if handler is None:
                self.counters[Counter.REMOTE_PACKET_REJECTED] += 1
            else:
                handler(member, REMOTE)

    def _take_status(self, packet: p.FormationStatus, spacecraft: int) -> None:
        heard = self._handshake.hear(packet)
        self.counters[
            Counter.REMOTE_STATUS_ACCEPTED if heard else Counter.REMOTE_PACKET_REJECTED
        ] += 1

    def _take_estimate(self, packet: p.Estimate, spacecraft: int) -> None:
        """It rests on the same measurements as ours, so fusing it would count them twice."""
        self.counters[Counter.REMOTE_ESTIMATE_ACCEPTED] += 1
