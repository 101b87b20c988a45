"""The streaming decoder that a host puts between a receiver's port and `Navigation`."""

from collections import Counter

from nav.interface.novatel import broadcast
from nav.interface.novatel.framing import Framer
from nav.interface.novatel.logs import Log, UnwantedLog, read_log
from nav.interface.novatel.ranges import RangeReader
from nav.packets import Ephemeris, GnssMeasurements, ReceiverFix, ReceiverHealth

ReceiverPacket = GnssMeasurements | Ephemeris | ReceiverHealth | ReceiverFix

_MAX_NAMED_LOGS = 256  # keeps `skipped` bounded, whatever the stream holds


class NovatelDecoder:
    """Turns one receiver's bytes, split anywhere, into packets. No input makes it raise.

    Measurements, fixes and health are held back until the receiver has the time from a
    satellite. An ephemeris carries its own time, so it always passes.
    """

    def __init__(self) -> None:
        #: Logs read, by name.
        self.decoded: Counter[str] = Counter()
        #: What was passed over, by cause.
        self.skipped: Counter[str] = Counter()
        #: The latest IONUTC log.
        self.ionosphere_utc: broadcast.IonosphereUtc | None = None
        #: The latest ALMANAC entry of each PRN.
        self.almanac: dict[int, broadcast.AlmanacEntry] = {}
        self._framer = Framer(self.skipped)
        self._ranges = RangeReader(self.skipped)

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
            except ValueError:
                self.skipped["logs with impossible content"] += 1
            else:
                self.decoded[log.name] += 1
                if packet is not None:
                    packets.append(packet)
        return packets

    def _packet(self, log: Log) -> ReceiverPacket | None:
        match log.name:
            case "GPSEPHEM":
                return broadcast.read_gpsephem(log.fields)
            case "RAWEPHEM":
                return broadcast.read_rawephem(log.fields)
            case "IONUTC":
                self.ionosphere_utc = broadcast.read_ionutc(log.fields)
            case "ALMANAC":
                entries = [broadcast.read_almanac_entry(record) for record in log.records]
                self.almanac |= {entry.prn: entry for entry in entries if 1 <= entry.prn <= 32}
            case _ if log.time_ns is None:
                self.skipped["logs from before the receiver knew the time"] += 1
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
