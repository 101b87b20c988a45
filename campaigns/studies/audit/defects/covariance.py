"""Defects against R2.1."""

import dataclasses
import functools

import numpy as np

import nav
from campaigns.record.arrays import Floats, unit
from campaigns.software.interface import Factory
from campaigns.studies.audit.defect import FlownDefect
from campaigns.studies.audit.tampering import Tampered

_WORST, _SHARE = "worst_error_in_sigma", "errors_within_3_sigma"
_START_UP_EPOCHS = 3


def _scaled(estimate: nav.Estimate, factor: float) -> nav.Estimate:
    relative = estimate.relative_covariance
    return dataclasses.replace(
        estimate,
        absolute_covariance=factor * estimate.absolute_covariance,
        relative_covariance=None if relative is None else factor * relative,
    )


class CovarianceScaled(Tampered):
    def __init__(
        self, delegate: nav.NavigationDelegate, settings: nav.Settings, factor: float
    ) -> None:
        super().__init__(delegate, settings)
        self._factor = factor

    def on_estimate(self, estimate: nav.Estimate) -> None:
        self.host.on_estimate(_scaled(estimate, self._factor))


class SureAtStartUp(Tampered):
    """It is over before the settling time ends, so that no share or RMS sees it."""

    estimates = 0

    def on_estimate(self, estimate: nav.Estimate) -> None:
        self.estimates += 1
        early = self.estimates <= _START_UP_EPOCHS
        self.host.on_estimate(_scaled(estimate, 1e-4) if early else estimate)


class CovarianceFrozenInOutage(Tampered):
    held: Floats | None = None

    def on_estimate(self, estimate: nav.Estimate) -> None:
        if estimate.status >= nav.Status.FLOAT:
            self.held = estimate.relative_covariance
        elif self.held is not None and estimate.relative_ecef is not None:
            estimate = dataclasses.replace(estimate, relative_covariance=self.held)
        self.host.on_estimate(estimate)


class RadialSigmaUnderstated(Tampered):
    def on_estimate(self, estimate: nav.Estimate) -> None:
        radial = unit(estimate.absolute_ecef[:3])
        squeeze = np.eye(6)
        squeeze[:3, :3] -= 0.9 * np.outer(radial, radial)
        covariance = squeeze @ estimate.absolute_covariance @ squeeze
        self.host.on_estimate(dataclasses.replace(estimate, absolute_covariance=covariance))


class CrossCovarianceForgotten(Tampered):
    """The relative covariance as the sum of two absolute ones, which are nearly equal."""

    def on_estimate(self, estimate: nav.Estimate) -> None:
        if estimate.relative_ecef is not None:
            summed = 2 * estimate.absolute_covariance
            estimate = dataclasses.replace(estimate, relative_covariance=summed)
        self.host.on_estimate(estimate)


class SatelliteClockDriftIgnored(Tampered):
    def take(self, packet: nav.Packet, remote: bool) -> nav.Packet:
        return dataclasses.replace(packet, af1=0.0) if isinstance(packet, nav.Ephemeris) else packet


def _scaling(factor: float) -> Factory:
    return functools.partial(CovarianceScaled, factor=factor)


DEFECTS = (
    FlownDefect("R2.1", "T.4.6", "Covariance scaled down tenfold", _scaling(0.1)),
    FlownDefect("R2.1", "T.4.6", "Relative covariance lacks cross terms", CrossCovarianceForgotten),
    FlownDefect("R2.1", "T.4.6", "Satellite clock drift ignored", SatelliteClockDriftIgnored),
    FlownDefect(
        "R2.1", "T.4.6", "Radial σ alone understated", RadialSigmaUnderstated, criterion=_SHARE
    ),
    FlownDefect("R2.1", "T.4.6", "Sure of its first estimates", SureAtStartUp, criterion=_WORST),
    FlownDefect(
        "R2.1",
        "T.4.9",
        "Covariance frozen in an outage",
        CovarianceFrozenInOutage,
        criterion=_WORST,
    ),
    FlownDefect(
        "R2.1", "T.6.1", "Every σ five times too large", _scaling(25), criterion="relative_nees"
    ),
    FlownDefect(
        "R2.1", "T.6.1", "Every σ five times too small", _scaling(1 / 25), criterion="absolute_nees"
    ),
)
