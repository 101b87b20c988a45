"""Whether the covariance is one, and whether it tells the truth about the errors."""

import math
from collections.abc import Mapping

import numpy as np

import nav
from campaigns.judging.tally import Tally
from campaigns.record.arrays import Booleans, Floats
from campaigns.record.epochs import POSITION, VELOCITY, Epochs

_ASYMMETRY = 1e-6  # of a correlation


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    outputs = epochs.outputs
    relative = (outputs.status >= nav.Status.FLOAT) | ~np.isnan(outputs.relative_ecef).all(axis=1)
    for covariances in (
        outputs.absolute_covariance[outputs.status >= nav.Status.ABSOLUTE],
        outputs.relative_covariance[relative],
    ):
        tally.count("indefinite_covariances", ~_is_definite(covariances), "covariances")
    _consistency(epochs, tally)


def _is_definite(covariances: Floats) -> Booleans:
    """Judged on correlations, since position and velocity variances are many orders apart."""
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    definite = np.array(np.isfinite(covariances).all(axis=(1, 2)) & (variances > 0).all(axis=1))
    sigmas = np.sqrt(variances[definite])
    correlations = covariances[definite] / sigmas[:, :, None] / sigmas[:, None, :]
    asymmetry = np.abs(correlations - correlations.transpose(0, 2, 1)).max(axis=(1, 2))
    definite[definite] = (asymmetry < _ASYMMETRY) & (np.linalg.eigvalsh(correlations)[:, 0] > 0)
    return definite


def _consistency(epochs: Epochs, tally: Tally) -> None:
    inside: dict[str, float] = {}
    pessimism: dict[str, float] = {}
    for kind, errors in (("absolute", epochs.absolute), ("relative", epochs.relative)):
        judged = epochs.settled & errors.given & errors.known
        for quantity, part in (("position", POSITION), ("velocity", VELOCITY)):
            label = f"{kind} {quantity}"
            error, sigma = errors.error[judged, part], errors.sigma[judged, part]
            share = tally.mean(f"{label} inside", np.abs(error) <= 3 * sigma)
            ratio = tally.mean(f"{label} ratio", (error**2).sum(axis=1) / (sigma**2).sum(axis=1))
            if share is not None and ratio is not None:
                inside[label] = 100 * share
                pessimism[label] = ratio**-0.5 if ratio > 0 else math.inf
    names = "errors_within_3_sigma", "covariance_pessimism"
    tally.unless_measured("no estimate where truth is known", *names)
    if inside:
        worst = min(inside, key=inside.__getitem__)
        tally.put("errors_within_3_sigma", inside[worst], "%", worst)
        worst = max(pessimism, key=pessimism.__getitem__)
        tally.put("covariance_pessimism", pessimism[worst], "", worst)
