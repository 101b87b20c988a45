"""Defects against R3."""

import dataclasses
from typing import Any

import numpy as np

import nav
from campaigns.record.arrays import Floats
from campaigns.studies.audit.defect import FlownDefect, configured
from campaigns.studies.audit.defects.functions import NO_SLIP_SCREEN
from campaigns.studies.audit.tampering import Tampered, writable

_LEVER_ARMS = ("local_lever_arm_body", "remote_lever_arm_body")
_NOWHERE = (0.0, 0.0, 0.0)


class StateOneMillisecondOld(Tampered):
    def on_estimate(self, estimate: nav.Estimate) -> None:
        state = estimate.absolute_ecef.copy()
        state[:3] -= 1e-3 * state[3:]
        self.host.on_estimate(dataclasses.replace(estimate, absolute_ecef=state))


class RemoteLeverArmIsLocal(Tampered):
    def changes(self, settings: nav.Settings) -> dict[str, Any]:
        return {"remote_lever_arm_body": settings.local_lever_arm_body}


class AmbiguitiesNeverConverge(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if remote and isinstance(packet, nav.GnssMeasurements):
            packet = writable(packet)
            packet.observations["flags"] |= nav.ObservationFlag.LOSS_OF_LOCK.value
        return packet


class WrongIntegerHeld(Tampered):
    """From the first fix, one channel's integer is a cycle short, and no residual undoes that.

    A cycle added to the remote's phase is, to the filter, a cycle taken from the integer.
    """

    prn = 0

    def changes(self, settings: nav.Settings) -> dict[str, Any]:
        return NO_SLIP_SCREEN | {"adaptive_noise": False}  # which would give up a drifting fix

    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        if self.prn > 0 and remote and isinstance(packet, nav.GnssMeasurements):
            packet = writable(packet)
            packet.observations["carrier_phase"] += packet.observations["prn"] == self.prn
        return packet

    def on_telemetry(self, telemetry: nav.Telemetry) -> None:
        channels = telemetry.channels.copy()
        channels["integer"] -= channels["prn"] == self.prn
        fixed = channels["prn"][channels["flags"] & nav.ChannelFlag.FIXED.value != 0]
        if not self.prn and len(fixed):
            self.prn = int(fixed[0])
        self.host.on_telemetry(dataclasses.replace(telemetry, channels=channels))


class RelativeStateAnEpochOld(Tampered):
    earlier: Floats | None = None

    def on_estimate(self, estimate: nav.Estimate) -> None:
        earlier, self.earlier = self.earlier, estimate.relative_ecef
        if earlier is not None and estimate.relative_ecef is not None:
            estimate = dataclasses.replace(estimate, relative_ecef=earlier)
        self.host.on_estimate(estimate)


class StraightLineInOutage(Tampered):
    start: nav.Estimate | None = None

    def on_estimate(self, estimate: nav.Estimate) -> None:
        if estimate.status >= nav.Status.FLOAT:
            self.start = estimate
        elif self.start and self.start.relative_ecef is not None:
            position, velocity = np.split(self.start.relative_ecef, 2)
            seconds = (estimate.time_ns - self.start.time_ns) / 1e9
            if estimate.relative_ecef is not None:
                state = np.concatenate([position + seconds * velocity, velocity])
                estimate = dataclasses.replace(estimate, relative_ecef=state)
        self.host.on_estimate(estimate)


class NoRelativeStateInOutage(Tampered):
    def on_estimate(self, estimate: nav.Estimate) -> None:
        if estimate.status == nav.Status.ABSOLUTE:
            estimate = dataclasses.replace(estimate, relative_ecef=None, relative_covariance=None)
        self.host.on_estimate(estimate)


class VelocityFollowsSlowly(Tampered):
    """After a detected impulse, the relative velocity is given as it was, for three more epochs."""

    earlier: Floats | None = None
    held = 0

    def on_estimate(self, estimate: nav.Estimate) -> None:
        state = estimate.relative_ecef
        self.held = 4 if nav.Flag.UNREPORTED_MANOEUVRE in estimate.flags else self.held - 1
        if self.held > 0 and state is not None and self.earlier is not None:
            state = np.concatenate([state[:3], self.earlier[3:]])
        self.earlier = state
        self.host.on_estimate(dataclasses.replace(estimate, relative_ecef=state))


class LeverArmsReversed(Tampered):
    def changes(self, settings: nav.Settings) -> dict[str, Any]:
        return {name: tuple(-part for part in getattr(settings, name)) for name in _LEVER_ARMS}


DEFECTS = (
    FlownDefect("R3.1", "T.4.6", "State 1 ms older than its time tag", StateOneMillisecondOld),
    FlownDefect("R3.2", "T.4.6", "The local lever arm used for both", RemoteLeverArmIsLocal),
    FlownDefect("R3.3", "T.4.3", "Ambiguities started anew each epoch", AmbiguitiesNeverConverge),
    FlownDefect(
        "R3.3", "T.4.3", "A wrong integer held", WrongIntegerHeld, criterion="wrong_integers"
    ),
    FlownDefect("R3.4", "T.5.1", "Relative state an epoch old", RelativeStateAnEpochOld),
    FlownDefect(
        "R3.4",
        "T.5.1",
        "Baseline of the antennas given for the centres of mass",
        configured(**dict.fromkeys(_LEVER_ARMS, _NOWHERE)),
    ),
    FlownDefect("R3.5", "T.4.3", "No relative state in an outage", NoRelativeStateInOutage),
    FlownDefect("R3.5", "T.4.1", "Relative state carried on a straight line", StraightLineInOutage),
    FlownDefect("R3.5", "T.4.1", "Process noise uncorrelated", configured(correlated_noise=False)),
    FlownDefect("R3.6", "T.4.6", "Lever arms' sign flipped", LeverArmsReversed),
    FlownDefect("R3.6", "T.4.8", "Lever arms taken as exact", configured(lever_arm_mode="ignored")),
    FlownDefect(
        "R3.7",
        "T.4.4",
        "Unreported impulses not looked for",
        configured(unreported_impulse_sigma=1e-6),
    ),
    FlownDefect(
        "R3.7",
        "T.4.4",
        "Velocity held after an impulse",
        VelocityFollowsSlowly,
        criterion="recovered_velocity_rms",
    ),
    FlownDefect("R3.8", "T.4.5", "Noise model never adapted", configured(adaptive_noise=False)),
)
