"""Whether the covariance is one, and whether it tells the truth about the errors."""

import math
from collections.abc import Mapping

import numpy as np

import nav
from campaigns.judging.tally import Tally
from campaigns.record.arrays import SECOND_NS, Booleans, Floats
from campaigns.record.axes import GROUND_AXES, ORBIT_AXES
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
    _worst_error(epochs, tally)
    _nees(epochs, tally)


def _is_definite(covariances: Floats) -> Booleans:
    """Judged on correlations, since position and velocity variances are many orders apart."""
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    definite = np.array(np.isfinite(covariances).all(axis=(1, 2)) & (variances > 0).all(axis=1))
    sigmas = np.sqrt(variances[definite])
    correlations = covariances[definite] / sigmas[:, :, None] / sigmas[:, None, :]
    asymmetry = np.abs(correlations - correlations.transpose(0, 2, 1)).max(axis=(1, 2))
    definite[definite] = (asymmetry < _ASYMMETRY) & _is_positive(correlations)
    return definite


def _is_positive(matrices: Floats) -> Booleans:
    try:
        np.linalg.cholesky(matrices)  # ten times as quick, but it does not say which fails
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.eigvalsh(matrices)[:, 0] > 0)
    return np.ones(len(matrices), np.bool_)


def _consistency(epochs: Epochs, tally: Tally) -> None:
    axes = GROUND_AXES if epochs.reference.on_ground else ORBIT_AXES
    inside: dict[str, float] = {}
    pessimism: dict[str, float] = {}
    for kind, errors in (("absolute", epochs.absolute), ("relative", epochs.relative)):
        judged = epochs.settled & errors.given & errors.known
        for quantity, part in (("position", POSITION), ("velocity", VELOCITY)):
            label = f"{kind} {quantity}"
            error, sigma = errors.error[judged, part], errors.sigma[judged, part]
            for axis, within in zip(axes, (np.abs(error) <= 3 * sigma).T, strict=True):
                if (share := tally.mean(f"{label} {axis}", within)) is not None:
                    inside[f"{label}, {axis.lower()}"] = 100 * share
            ratio = tally.mean(f"{label} ratio", (error**2).sum(axis=1) / (sigma**2).sum(axis=1))
            if ratio is not None:
                pessimism[label] = ratio**-0.5 if ratio > 0 else math.inf
    names = "errors_within_3_sigma", "covariance_pessimism"
    tally.unless_measured("no estimate where truth is known", *names)
    if inside:
        worst = min(inside, key=inside.__getitem__)
        tally.put("errors_within_3_sigma", inside[worst], "%", worst)
        worst = max(pessimism, key=pessimism.__getitem__)
        tally.put("covariance_pessimism", pessimism[worst], "", worst)


def _worst_error(epochs: Epochs, tally: Tally) -> None:
    """On the local axes and on the Earth-fixed ones, at every epoch that has an estimate.

    What the reference's own error could explain is taken off, and `reference_in_sigma` says how
    much that is, so that a coarse reference is not taken for evidence.
    """
    reference = epochs.reference
    tally.unless_measured("no estimate where truth is known", "worst_error_in_sigma")
    for kind, errors, accuracy in (
        ("absolute", epochs.absolute, reference.absolute_accuracy),
        ("relative", epochs.relative, reference.relative_accuracy),
    ):
        judged = errors.given & errors.known
        if not judged.any():
            continue
        sigma_ecef = np.sqrt(np.diagonal(errors.covariance_ecef, axis1=1, axis2=2))
        error = np.hstack([errors.error[judged, POSITION], errors.error_ecef[judged, POSITION]])
        sigma = np.hstack([errors.sigma[judged, POSITION], sigma_ecef[judged, POSITION]])
        ratios = (np.maximum(np.abs(error) - accuracy, 0) / sigma).max(axis=1)
        ratios[np.isnan(ratios)] = np.inf
        row = int(np.argmax(ratios))
        worst = tally.figures.get("worst_error_in_sigma")
        if worst is None or ratios[row] > worst.value:
            seconds = (epochs.time_ns[judged][row] - reference.start_ns) / SECOND_NS
            note = f"{kind} position, {np.linalg.norm(error[row, :3]):.3g} m out at {seconds:.0f} s"
            tally.put("worst_error_in_sigma", ratios[row], "", note)
        if accuracy:
            tally.largest("reference_in_sigma", [accuracy / np.median(sigma)], "")


def _nees(epochs: Epochs, tally: Tally) -> None:
    """The mean of eᵀP⁻¹e over three, for position. An honest covariance gives 1."""
    for name, errors in (("absolute_nees", epochs.absolute), ("relative_nees", epochs.relative)):
        # In an outage the covariance holds what a spacecraft could have done, and mostly has not.
        judged = epochs.settled & ~epochs.outage & errors.given & errors.known
        error = errors.error_ecef[judged, POSITION]
        covariance = errors.covariance_ecef[judged, POSITION, POSITION]
        sound = _is_definite(covariance)
        squares = np.full(len(error), np.inf)
        weighted = np.linalg.solve(covariance[sound], error[sound, :, None])[..., 0]
        squares[sound] = (error[sound] * weighted).sum(axis=1)
        tally.unless_measured("no estimate where truth is known", name)
        if (mean := tally.mean(name, squares / 3)) is not None:
            tally.put(name, mean)
