"""Defects against R2.2 to R2.9."""

import dataclasses
import math
import time

import numpy as np

import nav
from campaigns.record.arrays import SECOND_NS
from campaigns.studies.audit.defect import FlownDefect, configured
from campaigns.studies.audit.tampering import Tampered, writable

NO_SLIP_SCREEN = {"fault_isolation": False, "gate": 1e6, "monitor_threshold": 100.0}
_SWITCHES = frozenset({"mode", "role"})


class PlannedBurnsCalledUnreported(Tampered):
    def __init__(self, delegate: nav.NavigationDelegate, settings: nav.Settings) -> None:
        super().__init__(delegate, settings)
        self._due_ns: set[int] = set()

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.Manoeuvre) and packet.time_ns > self.now_ns:
            self._due_ns.add(packet.time_ns)
        return packet

    def on_estimate(self, estimate: nav.Estimate) -> None:
        if past := {time_ns for time_ns in self._due_ns if time_ns <= estimate.time_ns}:
            self._due_ns -= past
            flags = estimate.flags | nav.Flag.UNREPORTED_MANOEUVRE
            estimate = dataclasses.replace(estimate, flags=flags)
        self.host.on_estimate(estimate)


class SlowSearches(Tampered):
    updates = 0

    def on_estimate(self, estimate: nav.Estimate) -> None:
        self.updates += 1
        if self.settings.spacecraft == 0 and self.updates % 60 == 0:
            end = time.thread_time() + 0.12
            while time.thread_time() < end:
                pass
        self.host.on_estimate(estimate)


class LatePlansApplied(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.Manoeuvre) and not remote:
            return dataclasses.replace(packet, time_ns=max(packet.time_ns, self.now_ns))
        return packet


class RangeRateUnchecked(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.GnssMeasurements):
            packet = writable(packet)
            packet.observations["doppler"] = np.nan
        return packet


class QuaternionsNormalised(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.Attitude):
            w, x, y, z = (part / math.hypot(*packet.body_to_eci) for part in packet.body_to_eci)
            return dataclasses.replace(packet, body_to_eci=(w, x, y, z))
        return packet


class _Resetting(Tampered):
    """Starts a new filter before it obeys, and keeps only its ephemerides."""

    def __init__(self, delegate: nav.NavigationDelegate, settings: nav.Settings) -> None:
        super().__init__(delegate, settings)
        self._ephemerides: list[nav.Ephemeris] = []

    def resets_for(self, command: nav.Telecommand) -> bool:
        raise NotImplementedError

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.Ephemeris):
            self._ephemerides.append(packet)
        elif isinstance(packet, nav.Telecommand) and self.resets_for(packet):
            self.navigation = nav.Navigation(self, self.settings)
            for ephemeris in self._ephemerides:
                self.navigation.receive(ephemeris, self.now_ns)
        return packet


class ResetOnTelecommand(_Resetting):
    def resets_for(self, command: nav.Telecommand) -> bool:
        return _SWITCHES.isdisjoint(command.settings)


class ResetOnSwitch(_Resetting):
    def resets_for(self, command: nav.Telecommand) -> bool:
        return not _SWITCHES.isdisjoint(command.settings)


class TelemetryOnceAMinute(Tampered):
    def on_telemetry(self, telemetry: nav.Telemetry) -> None:
        if telemetry.time_ns % (60 * SECOND_NS) == 0:
            self.host.on_telemetry(telemetry)


class SwitchNotPassedOn(Tampered):
    """Each spacecraft obeys its own telecommands, and takes no notice of the other's."""

    own: nav.FormationStatus | None = None

    def on_crosslink(self, frame: bytes) -> None:
        message = nav.decode(frame)
        for member in message.packets if isinstance(message, nav.Crosslink) else ():
            if isinstance(member, nav.FormationStatus):
                self.own = member
        self.host.on_crosslink(frame)

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.FormationStatus) and self.own:
            return dataclasses.replace(self.own, status=packet.status, flags=packet.flags)
        return packet


class NoRecovery(Tampered):
    """Once it has fallen back from a differential solution, it stays alone."""

    paired = fallen_back = False

    def on_estimate(self, estimate: nav.Estimate) -> None:
        self.fallen_back |= self.paired and nav.Flag.NO_REMOTE_MEASUREMENTS in estimate.flags
        self.paired |= estimate.status >= nav.Status.FLOAT
        self.host.on_estimate(estimate)

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet | None:
        ignored = self.fallen_back and remote and isinstance(packet, nav.GnssMeasurements)
        return None if ignored else packet


class StatusKeptInOutage(Tampered):
    status = nav.Status.ABSOLUTE

    def on_estimate(self, estimate: nav.Estimate) -> None:
        if nav.Flag.NO_REMOTE_MEASUREMENTS not in estimate.flags or estimate.relative_ecef is None:
            self.status = estimate.status
        self.host.on_estimate(dataclasses.replace(estimate, status=self.status))


class AttitudeNotPropagated(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if isinstance(packet, nav.Attitude):
            return dataclasses.replace(packet, rate_body=(0.0, 0.0, 0.0))
        return packet


class RemoteAttitudeNotPropagated(AttitudeNotPropagated):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        return super().take(packet, remote) if remote else packet


class EveryChannelReset(Tampered):
    """After a slip, it gives up all ambiguities, and says so at the epoch of the slip."""

    slipped = False

    def on_telemetry(self, telemetry: nav.Telemetry) -> None:
        channels = telemetry.channels.copy()
        if (channels["flags"] & nav.ChannelFlag.RESET.value).any() and not self.slipped:
            channels["flags"] |= nav.ChannelFlag.RESET.value
            self.slipped = True
        else:
            self.slipped = False
        self.host.on_telemetry(dataclasses.replace(telemetry, channels=channels))

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if self.slipped and remote and isinstance(packet, nav.GnssMeasurements):
            packet = writable(packet)
            packet.observations["flags"] |= nav.ObservationFlag.LOSS_OF_LOCK.value
        return packet


DEFECTS = (
    FlownDefect(
        "R2.2",
        "T.3.4",
        "Planned burns flagged as unreported",
        PlannedBurnsCalledUnreported,
        criterion="false_manoeuvres",
    ),
    FlownDefect("R2.2", "T.4.6", "Gravity cut off at degree 2", configured(gravity_degree=2)),
    FlownDefect("R2.2", "T.4.6", "One update in 60 takes 120 ms", SlowSearches),
    FlownDefect("R2.3", "T.4.6", "Weak signals accepted", configured(cn0_floor=0.0)),
    FlownDefect("R2.3", "T.4.6", "Outdated manoeuvres applied at once", LatePlansApplied),
    FlownDefect("R2.3", "T.4.6", "Range rates not screened", RangeRateUnchecked),
    FlownDefect("R2.3", "T.4.6", "Stale ephemerides accepted", configured(ephemeris_max_age=14400)),
    FlownDefect("R2.3", "T.4.6", "Bad quaternions normalised and used", QuaternionsNormalised),
    FlownDefect("R2.4", "T.5.1", "Reset on telecommand", ResetOnTelecommand),
    FlownDefect("R2.4", "T.5.1", "Telemetry only once a minute", TelemetryOnceAMinute),
    FlownDefect("R2.5", "T.5.1", "Reset on a mode or role switch", ResetOnSwitch),
    FlownDefect("R2.5", "T.5.1", "Switches made without the handshake", SwitchNotPassedOn),
    FlownDefect("R2.6", "T.4.3", "Crosslink awaited for 8 s", configured(remote_buffer=8.0)),
    FlownDefect("R2.6", "T.4.3", "No recovery after an outage", NoRecovery),
    FlownDefect("R2.6", "T.4.3", "Status left at fixed through an outage", StatusKeptInOutage),
    FlownDefect("R2.7", "T.4.6", "Attitude not propagated", AttitudeNotPropagated),
    FlownDefect("R2.7", "T.4.6", "Remote attitude not propagated", RemoteAttitudeNotPropagated),
    FlownDefect("R2.9", "T.4.7", "Slips not screened", configured(**NO_SLIP_SCREEN)),
    FlownDefect("R2.9", "T.4.7", "Every channel reset for one slip", EveryChannelReset),
)
