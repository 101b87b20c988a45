"""One spacecraft's host: between its receiver's bytes and navigation.

It decodes, keeps the scenario's epochs, adds the scenario's slips and probes, and writes down
what navigation was given, which the criteria compare with navigation's own counts.
"""

import numpy as np

import nav
from campaigns.bench.receipt import Receipt
from campaigns.formats.novatel_log import EmulatorWatch
from campaigns.formats.recording import HEALTH_LIFETIME_NS
from campaigns.formats.tracks import Rows, all_signals, with_fields
from campaigns.record.arrays import SECOND_NS, Integers, nanoseconds
from campaigns.record.happenings import Slip
from campaigns.record.instance import SIGNAL_SLOTS
from campaigns.recordings.alignment import Epochs
from campaigns.testbed import Scenario
from campaigns.testbed.probes import Prober
from campaigns.testbed.record import Delivery, Logbook
from campaigns.testbed.schedule import agenda
from campaigns.testbed.seeds import stream_of
from campaigns.testbed.signals.tracking import draw_slip

_EARLIEST_NS = 2 * SECOND_NS  # that a tag may be ahead of the bench's clock
_LONGEST_NOTICE = 7800.0  # s before its reference time that an ephemeris goes on the air


class Host:
    def __init__(
        self, scenario: Scenario, settings: nav.Settings, prober: Prober, log: Logbook
    ) -> None:
        self.epochs: Epochs = {}  # as given, before probes; the flight takes them away
        self.unhealthy: set[int] = set()  # those of them that came under a report of errors
        self.withheld: set[int] = set()  # epochs that the scenario takes away
        self.ephemerides: dict[tuple[int, int], nav.Ephemeris] = {}  # the latest, by satellite
        self.last_epoch_ns = scenario.start_ns - 1  # that the receiver gave in time
        self.tag_offset: float | None = None  # s; of the latest epoch, if it was not in time
        self.decoder, self._watch = nav.NovatelDecoder(scenario.receiver.signals), EmulatorWatch()
        self.receipt = Receipt(skipped=self.decoder.skipped)
        self._scenario, self._settings, self._prober, self._log = scenario, settings, prober, log
        self._index = settings.spacecraft
        self._unhealthy_until_ns = 0
        self._unflagged: set[int] = set()  # channels whose loss of lock navigation has not heard
        slips = [(one, one) for one in scenario.slips.values() if self._index in one.spacecraft]
        self._slips = agenda(slips, scenario.start_ns)
        self._slip_randoms = {
            signal: stream_of(signal, scenario.seed, "slips", self._index)
            for signal in scenario.receiver.signals
        }
        self._slipped = np.zeros((len(nav.Signal), SIGNAL_SLOTS))  # cycles, by signal and PRN

    def take(self, data: bytes, now_ns: int) -> list[bytes]:
        """The frames for navigation that these bytes complete."""
        self._watch.feed(data)
        self.receipt.emulated = self._watch.seen
        self.receipt.size += len(data)
        frames = []
        for packet in self.decoder.feed(data):
            if isinstance(packet, nav.GnssMeasurements):
                frames += self._measurements(packet, now_ns)
            elif self._is_passed_on(packet, now_ns):
                frames.append(nav.encode(packet))
        return frames

    def _is_passed_on(
        self, packet: nav.Ephemeris | nav.ReceiverHealth | nav.ReceiverFix, now_ns: int
    ) -> bool:
        # The last telemetry might not count what comes after the last epoch.
        if now_ns > self._scenario.last_epoch_ns:
            return False
        if isinstance(packet, nav.Ephemeris):
            return self._ephemeris(packet, now_ns)
        if not self._is_timely(packet.time_ns, now_ns):
            return False
        if isinstance(packet, nav.ReceiverHealth):
            self._unhealthy_until_ns = packet.time_ns + HEALTH_LIFETIME_NS if packet.errors else 0
            self._expect(now_ns, nav.Counter.HEALTH_ACCEPTED)
        return True

    def _ephemeris(self, packet: nav.Ephemeris, now_ns: int) -> bool:
        """A receiver may still hold ephemerides of an earlier run, from before or after now."""
        age = (now_ns - packet.toe_ns) / SECOND_NS
        if age < -_LONGEST_NOTICE:
            self.receipt.skipped["ephemerides not yet on the air"] += 1
            return False
        if age >= self._settings.ephemeris_max_age:
            self._expect(now_ns, nav.Counter.EPHEMERIS_REJECTED)
        else:
            self._expect(now_ns, nav.Counter.EPHEMERIS_ACCEPTED)
            satellite = packet.system, packet.prn
            self.ephemerides[satellite] = packet
            self.receipt.first_ephemerides.setdefault(satellite, self._elapsed(now_ns))
        return True

    def _measurements(self, packet: nav.GnssMeasurements, now_ns: int) -> list[bytes]:
        epoch_ns = (packet.time_ns + SECOND_NS // 2) // SECOND_NS * SECOND_NS
        if cause := self._cause_to_skip(packet, epoch_ns, now_ns):
            self.receipt.skipped[cause] += 1
            self._unflagged |= _broken_lock(packet)
            return []
        healthy = now_ns >= self._unhealthy_until_ns
        self._note(epoch_ns, now_ns, healthy)
        if epoch_ns in self.withheld or not healthy:
            self._unflagged |= _broken_lock(packet)
        else:
            _flag_pending(packet, self._unflagged)
            self._slip(packet, epoch_ns)
        if epoch_ns in self.withheld:
            return []
        l1, others = packet.observations, packet.other_signals
        l1["carrier_phase"] += self._slipped[nav.Signal.G1, l1["prn"]]
        others["carrier_phase"] += self._slipped[others["signal"], others["prn"]]
        self.epochs[epoch_ns] = packet
        probe = b""
        if not healthy:
            self.unhealthy.add(epoch_ns)
        elif self.ephemerides:
            model = next(reversed(self.ephemerides.values()))
            probe, packet = self._prober.with_measurements(packet, model)
        return [frame for frame in (probe, nav.encode(packet)) if frame]

    def _cause_to_skip(self, packet: nav.GnssMeasurements, epoch_ns: int, now_ns: int) -> str:
        scenario = self._scenario
        if not self._is_timely(packet.time_ns, now_ns):
            self.tag_offset = (packet.time_ns - now_ns) / SECOND_NS
            return "epochs off the bench's clock"
        self.tag_offset = None
        if not len(packet.observations) + len(packet.other_signals):
            return "epochs without a signal"
        wanted = self.last_epoch_ns < epoch_ns <= scenario.last_epoch_ns
        return "" if wanted and not epoch_ns % scenario.interval_ns else "epochs not asked for"

    def _is_timely(self, tag_ns: int, now_ns: int) -> bool:
        return -_EARLIEST_NS <= now_ns - tag_ns < nanoseconds(self._settings.remote_buffer)

    def _note(self, epoch_ns: int, now_ns: int, healthy: bool) -> None:
        receipt, elapsed = self.receipt, self._elapsed(epoch_ns)
        self.last_epoch_ns = epoch_ns
        receipt.epochs += 1
        receipt.settled_epochs += healthy and elapsed >= self._scenario.settling
        receipt.longest_delay = max(receipt.longest_delay, (now_ns - epoch_ns) / SECOND_NS)
        if receipt.first_epoch is None:
            receipt.first_epoch, receipt.had_almanac = elapsed, bool(self.decoder.almanac)

    def _slip(self, packet: nav.GnssMeasurements, epoch_ns: int) -> None:
        rows = all_signals(packet)
        rows = rows[np.isfinite(rows["carrier_phase"]) & (rows["flags"] == 0)]
        for _, fault in self._slips.due(epoch_ns) if len(rows) else ():
            for signal, random in self._slip_randoms.items():
                held = rows["prn"][rows["signal"] == signal].astype(np.int64)
                if len(held) and signal in (fault.signals or [signal]):
                    prns, cycles = draw_slip(fault, held, random)
                    self._slipped[signal, prns] += cycles
                    sizes = tuple(prns.tolist()), tuple(cycles.tolist())
                    whole = len(prns) == len(held)
                    self._log.slips.append(Slip(epoch_ns, self._index, *sizes, whole, signal))

    def _expect(self, now_ns: int, counter: nav.Counter) -> None:
        self._log.deliveries.append(Delivery(now_ns, self._index, counter))

    def _elapsed(self, time_ns: int) -> float:
        return (time_ns - self._scenario.start_ns) / SECOND_NS


def _broken_lock(epoch: nav.GnssMeasurements) -> set[int]:
    """The channels whose phase is flagged."""
    rows = all_signals(epoch)
    return set(_channels(rows)[rows["flags"] != 0].tolist())


def _flag_pending(epoch: nav.GnssMeasurements, pending: set[int]) -> None:
    """Flag a loss of lock on those of the channels that the epoch has, and forget them."""
    for rows in (epoch.observations, epoch.other_signals):
        if pending and len(rows):
            channels = _channels(with_fields(rows, nav.SIGNAL_OBSERVATION))
            rows["flags"][np.isin(channels, list(pending))] |= int(nav.ObservationFlag.LOSS_OF_LOCK)
            pending -= set(channels.tolist())


def _channels(rows: Rows) -> Integers:
    """One number for each signal of each satellite."""
    return np.asarray(rows["signal"] << 16 | rows["prn"], np.int64)
