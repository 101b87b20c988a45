"""Navigation inside a wrapper that a defect alters. The flight code knows nothing of it."""

import dataclasses
from typing import Any

import nav


class Tampered(nav.NavigationDelegate):
    """Changes nothing by itself, and so is the audit's control.

    A defect overrides `changes`, `read`, `take` or a callback. The wrapper stands for part of the
    software, so it sees packets and settings only, and never truth.
    """

    def __init__(self, delegate: nav.NavigationDelegate, settings: nav.Settings) -> None:
        self.host = delegate
        self.settings = settings.changed(**self.changes(settings))
        self.now_ns = 0
        self.navigation = nav.Navigation(self, self.settings)

    def changes(self, settings: nav.Settings) -> dict[str, Any]:
        """Settings that the software has in place of those it was given."""
        return {}

    def read(self, frames: bytes) -> bytes:
        """Bytes on their way in."""
        return frames

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet | None:
        """A packet on its way in, from the bus or from within a crosslink message."""
        return packet

    def receive(self, frames: bytes, now_ns: int) -> None:
        self.now_ns = now_ns
        frames = self.read(frames)
        if type(self).take is not Tampered.take:
            reader = nav.FrameReader()
            packets = reader.feed(frames)
            # Damaged bytes come on their own, and go on as they are for navigation to count.
            if not (reader.rejected or reader.pending):
                frames = b"".join(nav.encode(each) for each in self._taken(packets, False))
        self.navigation.receive(frames, now_ns)

    def wake(self, now_ns: int) -> None:
        self.now_ns = now_ns
        self.navigation.wake(now_ns)

    def on_estimate(self, estimate: nav.Estimate) -> None:
        self.host.on_estimate(estimate)

    def on_incapable(self, incapable: nav.Incapable) -> None:
        self.host.on_incapable(incapable)

    def on_telemetry(self, telemetry: nav.Telemetry) -> None:
        self.host.on_telemetry(telemetry)

    def on_crosslink(self, frame: bytes) -> None:
        self.host.on_crosslink(frame)

    def on_acknowledgement(self, acknowledgement: nav.Acknowledgement) -> None:
        self.host.on_acknowledgement(acknowledgement)

    def on_wake_request(self, time_ns: int) -> None:
        self.host.on_wake_request(time_ns)

    def _taken(self, packets: list[nav.Packet], remote: bool) -> list[nav.Packet]:
        taken = []
        for packet in packets:
            if isinstance(packet, nav.Crosslink):
                members = self._taken(list(packet.packets), True)
                packet = nav.Crosslink(packet.time_ns, packet.sender, tuple(members))
            if (kept := self.take(packet, remote)) is not None:
                taken.append(kept)
        return taken


class Misconfigured(Tampered):
    """Has these values whatever it is given at start-up."""

    def __init__(
        self, delegate: nav.NavigationDelegate, settings: nav.Settings, **changes: Any
    ) -> None:
        super().__init__(delegate, settings.changed(**changes))


def writable(packet: nav.GnssMeasurements) -> nav.GnssMeasurements:
    """A copy whose observations can be written to."""
    return dataclasses.replace(packet, observations=packet.observations.copy())
