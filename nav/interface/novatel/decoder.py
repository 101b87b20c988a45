"""The streaming decoder that a host puts between a receiver's port and `Navigation`."""

from collections import Counter
from collections.abc import Iterable

from nav.interface.novatel import broadcast
from nav.interface.novatel.framing import ABBREVIATED_SYNC, Framer
from nav.interface.novatel.galileo import read_galileo_ephemeris
from nav.interface.novatel.logs import Log, UnwantedLog, is_whole, read_log
from nav.interface.novatel.ranges import RangeReader
from nav.interface.novatel.readings import LAST_PRN
from nav.packets import Ephemeris, GnssMeasurements, ReceiverFix, ReceiverHealth
from nav.signals import SIGNALS, Signal, System

ReceiverPacket = GnssMeasurements | Ephemeris | ReceiverHealth | ReceiverFix

_MAX_NAMED_LOGS = 256  # keeps `skipped` bounded, whatever the stream holds
_SYSTEM_OF = dict.fromkeys(("GPSEPHEM", "RAWEPHEM"), System.GPS) | dict.fromkeys(
    ("GALINAVEPHEMERIS", "GALFNAVEPHEMERIS", "GALEPHEMERIS"), System.GALILEO
)


class NovatelDecoder:
    """Turns one receiver's bytes, split anywhere, into packets. No input makes it raise.

    Measurements, fixes and health are held back until the receiver has the time from a
    satellite. A GPS ephemeris carries its own time, so it always passes. Only `signals` are given,
    and only the ephemerides of their systems.
    """

    def __init__(self, signals: Iterable[Signal] = (Signal.G1,)) -> None:
        #: Logs read, by name.
        self.decoded: Counter[str] = Counter()
        #: What was passed over, by cause.
        self.skipped: Counter[str] = Counter()
        #: The latest IONUTC log.
        self.ionosphere_utc: broadcast.IonosphereUtc | None = None
        #: The latest ALMANAC entry of each PRN.
        self.almanac: dict[int, broadcast.AlmanacEntry] = {}
        wanted = {Signal(signal) for signal in signals}
        self._systems = {SIGNALS[signal].system for signal in wanted}
        self._framer = Framer(self.skipped, is_whole)
        self._ranges = RangeReader(wanted, self.skipped)
        self._undecoded_ranges: set[str] = set()
        self._unchecked = False
        self._inav_times: dict[int, int] = {}  # by PRN, of its latest I/NAV ephemeris

    @property
    def components(self) -> dict[Signal, str]:
        """The RINEX attribute of the one component that is given of each signal seen so far."""
        return dict(self._ranges.components)

    @property
    def advice(self) -> list[str]:
        """What the receiver should log instead, if the stream so far shows anything."""
        advice = [
            f"{name} is of the second antenna, and is not decoded: log RANGEB from the first"
            if name.endswith("_1")
            else f"{name} is not decoded: log RANGEB, or RANGECMP4B where bytes are scarce"
            for name in sorted(self._undecoded_ranges)
        ]
        if self._unchecked:
            advice.append("abbreviated ASCII has no checksum to show damage: log binary, as RANGEB")
        return advice

    def feed(self, data: bytes) -> list[ReceiverPacket]:
        """The packets that these bytes complete."""
        return self._packets(self._framer.feed(data))

    def finish(self) -> list[ReceiverPacket]:
        """At the end of a stream: give up an unfinished frame, and return what lay behind it."""
        return self._packets(self._framer.feed(b"", final=True))

    def _packets(self, frames: list[bytes]) -> list[ReceiverPacket]:
        packets = []
        for frame in frames:
            try:
                log = read_log(frame)
                packet = self._packet(log)
            except UnwantedLog as unwanted:
                cause = f"log {unwanted}"
                named = cause in self.skipped or len(self.skipped) < _MAX_NAMED_LOGS
                self.skipped[cause if named else "other logs"] += 1
                if unwanted.ranges:
                    self._undecoded_ranges.add(unwanted.ranges)
            except ValueError:
                self.skipped["logs with impossible content"] += 1
            else:
                self.decoded[log.name] += 1
                self._unchecked |= frame.startswith(ABBREVIATED_SYNC)
                if packet is not None:
                    packets.append(packet)
        return packets

    def _packet(self, log: Log) -> ReceiverPacket | None:
        match log.name:
            case name if name in _SYSTEM_OF and _SYSTEM_OF[name] not in self._systems:
                raise UnwantedLog(name)
            case "GPSEPHEM":
                return broadcast.read_gpsephem(log.fields)
            case "RAWEPHEM":
                return broadcast.read_rawephem(log.fields)
            case "IONUTC":
                self.ionosphere_utc = broadcast.read_ionutc(log.fields)
            case "ALMANAC":
                entries = [broadcast.read_almanac_entry(record) for record in log.records]
                last = LAST_PRN[System.GPS]
                self.almanac |= {entry.prn: entry for entry in entries if 1 <= entry.prn <= last}
            case _ if log.time_ns is None:
                self.skipped["logs from before the receiver knew the time"] += 1
            case name if name in _SYSTEM_OF:
                return self._galileo_ephemeris(log, log.time_ns)
            case "RXSTATUS":
                status = log.records[0][0] if log.records else 0
                return ReceiverHealth(log.time_ns, log.fields[0], status)
            case "BESTXYZ" if log.fields[0] == log.fields[8] == 0:
                return ReceiverFix(log.time_ns, log.fields[2:5], log.fields[10:13])
            case "BESTXYZ":
                self.skipped["fixes without a solution"] += 1
            case _:
                return self._ranges.read(log, log.time_ns)
        return None

    def _galileo_ephemeris(self, log: Log, time_ns: int) -> Ephemeris | None:
        """F/NAV's clock must not displace I/NAV's of the same issue, but its warnings pass."""
        ephemeris = read_galileo_ephemeris(log, time_ns)
        if log.name != "GALFNAVEPHEMERIS":
            self._inav_times[ephemeris.prn] = ephemeris.toe_ns
        elif self._inav_times.get(ephemeris.prn) == ephemeris.toe_ns and not ephemeris.health:
            self.skipped["F/NAV ephemerides that I/NAV has given"] += 1
            return None
        return ephemeris
