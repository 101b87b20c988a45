"""Defects against R1."""

import dataclasses
import struct
import zlib

import numpy as np

import nav
from campaigns.studies.audit.defect import FlownDefect, configured
from campaigns.studies.audit.tampering import Tampered

_CHECKSUM = struct.Struct("<I")


def _believed(frames: bytes, crosslink: bool) -> bytes:
    """One frame with its checksum made good, if it is of that kind. Other bytes as they are."""
    body = frames[: -_CHECKSUM.size]
    mended = body + _CHECKSUM.pack(zlib.crc32(body))
    try:
        return mended if isinstance(nav.decode(mended), nav.Crosslink) == crosslink else frames
    except nav.FrameError:
        return frames


class LocalChecksumIgnored(Tampered):
    def read(self, frames: bytes) -> bytes:
        return _believed(frames, crosslink=False)


class CrosslinkChecksumIgnored(Tampered):
    def read(self, frames: bytes) -> bytes:
        return _believed(frames, crosslink=True)


class FirstEphemeridesKept(Tampered):
    known: frozenset[int] = frozenset()

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet | None:
        if isinstance(packet, nav.Ephemeris):
            if packet.prn in self.known:
                return None
            self.known |= {packet.prn}
        return packet


class MissingRateIsZero(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.Attitude) and packet.rate_body is None:
            return dataclasses.replace(packet, rate_body=(0.0, 0.0, 0.0))
        return packet


class RatelessAttitudeDropped(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet | None:
        return None if isinstance(packet, nav.Attitude) and packet.rate_body is None else packet


class ManoeuvresDropped(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet | None:
        return None if isinstance(packet, nav.Manoeuvre) else packet


class ManoeuvresReversed(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.Manoeuvre) and not remote:
            x, y, z = packet.delta_v_eci
            return nav.Manoeuvre(packet.time_ns, (-x, -y, -z))
        return packet


class CrosslinkAtHalfRate(Tampered):
    sent = False

    def on_crosslink(self, frame: bytes) -> None:
        self.sent = not self.sent
        if self.sent:
            self.host.on_crosslink(frame)


class RefusalsAcknowledged(Tampered):
    def on_acknowledgement(self, acknowledgement: nav.Acknowledgement) -> None:
        self.host.on_acknowledgement(dataclasses.replace(acknowledgement, accepted=True))


class TelecommandsInSinglePrecision(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if not isinstance(packet, nav.Telecommand):
            return packet
        rounded = {
            name: float(np.float32(value)) if isinstance(value, float) else value
            for name, value in packet.settings.items()
        }
        return dataclasses.replace(packet, settings=rounded)


class FlagsNotApplied(Tampered):
    """The on/off settings of a telecommand are read back from the packet, and never stored."""

    unapplied: nav.Telecommand | None = None

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if not isinstance(packet, nav.Telecommand):
            return packet
        self.unapplied = packet
        kept = {
            name: getattr(self.settings, name) if isinstance(value, bool) else value
            for name, value in packet.settings.items()
        }
        return dataclasses.replace(packet, settings=kept)

    def on_acknowledgement(self, acknowledgement: nav.Acknowledgement) -> None:
        if acknowledgement.accepted and self.unapplied:
            acknowledgement = dataclasses.replace(acknowledgement, settings=self.unapplied.settings)
        self.host.on_acknowledgement(acknowledgement)


class SilentWhenIncapable(Tampered):
    def on_incapable(self, incapable: nav.Incapable) -> None:
        pass


class ZeroesWhenIncapable(Tampered):
    def on_incapable(self, incapable: nav.Incapable) -> None:
        blank = np.zeros(6), np.eye(6)
        self.host.on_estimate(
            nav.Estimate(incapable.time_ns, nav.Status.ABSOLUTE, nav.Flag(0), *blank)
        )


DEFECTS = (
    FlownDefect("R1.1", "T.4.6", "Checksum of local frames ignored", LocalChecksumIgnored),
    FlownDefect("R1.1", "T.4.6", "New issues of an ephemeris ignored", FirstEphemeridesKept),
    FlownDefect("R1.2", "T.2.3", "A missing angular rate taken as zero", MissingRateIsZero),
    FlownDefect("R1.2", "T.2.3", "Attitudes without a rate dropped", RatelessAttitudeDropped),
    FlownDefect("R1.3", "T.2.3", "Manoeuvres dropped", ManoeuvresDropped),
    FlownDefect("R1.3", "T.2.3", "Manoeuvres applied with the wrong sign", ManoeuvresReversed),
    FlownDefect("R1.4", "T.2.3", "Checksum of the crosslink ignored", CrosslinkChecksumIgnored),
    FlownDefect("R1.4", "T.2.3", "Crosslink sent at every second epoch", CrosslinkAtHalfRate),
    FlownDefect("R1.5", "T.2.3", "Refusals reported as accepted", RefusalsAcknowledged),
    FlownDefect("R1.5", "T.2.3", "Values kept in single precision", TelecommandsInSinglePrecision),
    FlownDefect("R1.5", "T.2.3", "On/off settings acknowledged but not applied", FlagsNotApplied),
    FlownDefect("R1.6", "T.4.6", "Silence in place of the incapability flag", SilentWhenIncapable),
    FlownDefect("R1.6", "T.4.6", "Zeroes in place of the incapability flag", ZeroesWhenIncapable),
    FlownDefect("R1.6", "T.4.6", "Outputs held for over an epoch", configured(local_buffer=12.0)),
)
