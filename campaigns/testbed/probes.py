"""Bad packets that navigation's screens should catch, each harmless once it is rejected."""

import dataclasses
from collections import deque
from collections.abc import Iterator

import numpy as np

import nav
from campaigns.record.arrays import SECOND_NS, Floats, nanoseconds
from campaigns.record.happenings import Command
from campaigns.testbed.record import Injection, Item, Logbook
from campaigns.testbed.scenario import Probes
from campaigns.testbed.schedule import Agenda, occurrences

_COUNTERS = {
    Item.CORRUPT_LOCAL_FRAME: nav.Counter.FRAME_REJECTED,
    Item.CORRUPT_CROSSLINK_FRAME: nav.Counter.FRAME_REJECTED,
    Item.WEAK_SIGNAL: nav.Counter.CN0_REJECTED,
    Item.IMPOSSIBLE_RANGE: nav.Counter.RANGE_REJECTED,
    Item.IMPOSSIBLE_RANGE_RATE: nav.Counter.RANGE_REJECTED,
    Item.LATE_MEASUREMENTS: nav.Counter.TIME_TAG_REJECTED,
    Item.LATE_MANOEUVRE: nav.Counter.TIME_TAG_REJECTED,
    Item.IMPOSSIBLE_MANOEUVRE: nav.Counter.MANOEUVRE_REJECTED,
    Item.STALE_EPHEMERIS: nav.Counter.EPHEMERIS_REJECTED,
    Item.NON_KEPLERIAN_EPHEMERIS: nav.Counter.EPHEMERIS_REJECTED,
    Item.NON_UNIT_QUATERNION: nav.Counter.ATTITUDE_REJECTED,
    Item.BAD_TELECOMMAND: nav.Counter.TELECOMMAND_REFUSED,
}
ROUND_LENGTH = len(_COUNTERS)
_LATE_NS = 120 * SECOND_NS
PAST_STALE = 600.0  # s beyond the greatest age allowed
_FIRST_SEQUENCE = 2**31  # clear of the good telecommands


def _rounds(probes: Probes, start_ns: int, spacecraft: int) -> Iterator[tuple[int, Item]]:
    """Spacecraft 1's probes fall between spacecraft 0's."""
    for round_ns in occurrences(probes, start_ns) if probes.enabled else ():
        for place, item in enumerate(_COUNTERS):
            yield round_ns + nanoseconds(probes.spacing * (place + spacecraft / 2)), item


def damaged(frame: bytes) -> bytes:
    """One bit flipped in the middle, where only a checksum can tell."""
    middle = len(frame) // 2
    return frame[:middle] + bytes([frame[middle] ^ 1]) + frame[middle + 1 :]


def _strengths(packet: nav.GnssMeasurements) -> Floats:
    return np.concatenate([packet.observations["cn0"], packet.other_signals["cn0"]])


class Prober:
    """Probes one spacecraft, on simulated or real packets. Each probe waits for a packet."""

    def __init__(self, probes: Probes, start_ns: int, settings: nav.Settings, log: Logbook) -> None:
        self._spacecraft = settings.spacecraft
        self._cn0_floor = settings.cn0_floor
        self._stale_ns = nanoseconds(settings.ephemeris_max_age + PAST_STALE)
        self._agenda = Agenda(_rounds(probes, start_ns, settings.spacecraft))
        self._waiting: deque[Item] = deque()
        self._damage_crosslink = False
        self._sequence = _FIRST_SEQUENCE
        self._log = log

    def with_measurements(
        self, packet: nav.GnssMeasurements, ephemeris: nav.Ephemeris
    ) -> tuple[bytes, nav.GnssMeasurements]:
        """Bytes to deliver on their own just ahead of an epoch, and the epoch as it should go.

        `ephemeris` is any current one, to make bad ones from.
        """
        for _, item in self._agenda.due(packet.time_ns):
            if item is Item.CORRUPT_CROSSLINK_FRAME:
                self._damage_crosslink = True
            elif item not in self._waiting:
                self._waiting.append(item)
        if not self._waiting or not (_strengths(packet) >= self._cn0_floor).any():
            return b"", packet

        item = self._waiting.popleft()
        self._note(packet.time_ns, item)
        match item:
            case Item.CORRUPT_LOCAL_FRAME:
                return damaged(nav.encode(packet)), packet
            case Item.WEAK_SIGNAL:
                return b"", self._spoiled(packet, "cn0", self._cn0_floor - 1)
            case Item.IMPOSSIBLE_RANGE:
                return b"", self._spoiled(packet, "pseudorange", 1e9)
            case Item.IMPOSSIBLE_RANGE_RATE:
                return b"", self._spoiled(packet, "doppler", 1e6)
        return nav.encode(self._bad_packet(item, packet, ephemeris)), packet

    def with_crosslink(self, frame: bytes, now_ns: int) -> bytes:
        """Bytes to deliver on their own just ahead of a crosslink frame."""
        if not (self._damage_crosslink and frame):
            return b""
        self._damage_crosslink = False
        self._note(now_ns, Item.CORRUPT_CROSSLINK_FRAME)
        return damaged(frame)

    def _note(self, time_ns: int, item: Item) -> None:
        self._log.injections.append(Injection(time_ns, self._spacecraft, item, _COUNTERS[item]))

    def _spoiled(
        self, packet: nav.GnssMeasurements, name: str, value: float
    ) -> nav.GnssMeasurements:
        """With one value changed, on the weakest signal that would otherwise pass."""
        l1, others, cn0 = (
            packet.observations.copy(),
            packet.other_signals.copy(),
            _strengths(packet),
        )
        weakest = int(np.where(cn0 >= self._cn0_floor, cn0, np.inf).argmin())
        if weakest < len(l1):
            l1[name][weakest] = value
        else:
            others[name][weakest - len(l1)] = value
        return nav.GnssMeasurements(packet.time_ns, l1, others)

    def _bad_packet(
        self, item: Item, packet: nav.GnssMeasurements, ephemeris: nav.Ephemeris
    ) -> nav.Packet:
        now_ns = packet.time_ns
        other_issue = dataclasses.replace(ephemeris, issue=(ephemeris.issue + 128) % 256)
        match item:
            case Item.LATE_MEASUREMENTS:
                return dataclasses.replace(packet, time_ns=now_ns - _LATE_NS)
            case Item.LATE_MANOEUVRE:
                return nav.Manoeuvre(now_ns - _LATE_NS, (0.002, 0.0, 0.0))
            case Item.IMPOSSIBLE_MANOEUVRE:
                return nav.Manoeuvre(now_ns + _LATE_NS, (1000.0, 0.0, 0.0))
            case Item.STALE_EPHEMERIS:
                old_ns = now_ns - self._stale_ns
                return dataclasses.replace(other_issue, toe_ns=old_ns, toc_ns=old_ns)
            case Item.NON_KEPLERIAN_EPHEMERIS:
                return dataclasses.replace(other_issue, eccentricity=-0.01)
            case Item.NON_UNIT_QUATERNION:
                return nav.Attitude(now_ns, (0.55, 0.55, 0.55, 0.55), (0.0, 0.0, 0.0))
        self._sequence += 1
        command = nav.Telecommand(now_ns, self._sequence, {"gate": -1.0})
        self._log.commands.append(Command(now_ns, self._spacecraft, command, valid=False))
        return command
