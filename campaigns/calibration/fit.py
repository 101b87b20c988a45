"""Both antennas' patterns, fitted to the residuals with a prior that they are smooth.

Each pattern is a sum of spherical harmonics, whose power falls with their degree. The residuals
themselves choose how large and how fine the patterns are, by their marginal likelihood (Rasmussen
and Williams, Gaussian Processes for Machine Learning, chapter 5). Where no satellite was seen, the
fit falls to zero and the prior's variance stays in the remaining σ. Spacecraft that hold one
attitude show only the difference of their patterns, and each is then given half of it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg
from scipy.spatial.transform import Rotation

import nav
from campaigns.calibration import sky
from campaigns.calibration.residuals import Residuals, gather, white_noise, whitening
from campaigns.calibration.sky import Floats

_KNEE_DEGREES = (3.0, 6.0, 12.0)  # above which a harmonic's variance falls with the fourth power
_PATTERN_SIGMAS = np.geomspace(1e-5, 0.05, 90)  # m, RMS over the sky
_PLAUSIBLE = 2.0  # of log likelihood below the best: a 95 % interval
_BLOCK_NS = 300 * 10**9  # errors that last, such as multipath, are taken to last no longer
_ROWS_AT_ONCE = 4000
_ATTITUDES = 6  # epochs whose relative attitudes stand for the run's


@dataclass(frozen=True, eq=False)
class Calibration:
    """Lengths are in m. Figures over the sky are of spacecraft 1's pattern less spacecraft 0's."""

    patterns: tuple[nav.AntennaPattern, nav.AntennaPattern]  # by spacecraft
    count: int  # of residuals
    rms_before: float  # of the residuals, without what an epoch's share
    rms_after: float
    # These three are on the patterns' grid, for spacecraft that hold one attitude.
    difference: Floats
    difference_sigma: Floats
    visits: Floats  # residuals near each node, in spacecraft 1's body
    widest_angle: float  # rad from the boresight, to which `remaining_sigma` is a mean

    @property
    def coverage(self) -> float:
        """The share of the sky within `widest_angle` where a satellite was seen."""
        return float(_area_shares(self.widest_angle, sky.NODES_BODY) @ (self.visits.ravel() > 0))


def calibrate(packets: Iterable[nav.Packet], spacecraft: int = 0) -> Calibration:
    """From one spacecraft's `Telemetry`, and any `AntennaPattern` that it was given meanwhile.

    The result replaces those patterns. Raises `NotEnoughTelemetry`.
    """
    residuals = gather(packets, spacecraft)
    sigmas = white_noise(residuals)
    whiten = whitening(residuals, sigmas)
    along = [sky.interpolation(residuals.sights_body[:, index]) for index in (0, 1)]
    normal, projected = _normal_equations(residuals, along, whiten)
    posteriors = [_Posterior(normal, projected, knee) for knee in _KNEE_DEGREES]

    # Noise that lasts is worth less than white noise. A first fit shows how much of it there is.
    worth = 1.0
    for last_pass in (False, True):
        posterior = max(posteriors, key=lambda one: one.log_likelihoods(worth).max())
        coefficients, spread = posterior.solve(worth)
        grids = coefficients.reshape(2, -1) @ sky.harmonics().T
        left = residuals.values - along[1] @ grids[1] + along[0] @ grids[0]
        unexplained = _without_shared(left, whiten, sigmas)
        if not last_pass:
            worth = _worth(residuals, unexplained / sigmas)

    # The sky behind the antenna is in view only if a satellite was seen there.
    widest = max(float(sky.zenith_angles(residuals.sights_body).max()), np.pi / 2)
    errors = sky.harmonics() @ spread.reshape(2, len(sky.DEGREES), -1)
    variance = np.mean([_variances(errors, widest, one)[1] for one in _attitudes(residuals)])
    # What lasts in the residuals may be a pattern too fine for the harmonics.
    earlier, later = residuals.neighbours()
    lasting = max(float(np.mean(unexplained[earlier] * unexplained[later])), 0.0)
    remaining = float(np.sqrt((variance + lasting) / 2))

    time_ns = int(residuals.time_ns[-1])
    first, second = grids.reshape(2, *nav.PATTERN_SHAPE).astype(np.float32)
    aligned, _ = _variances(errors, widest, Rotation.identity())
    return Calibration(
        patterns=(
            nav.AntennaPattern(time_ns, 0, first, remaining),
            nav.AntennaPattern(time_ns, 1, second, remaining),
        ),
        count=len(left),
        rms_before=_rms(_without_shared(residuals.values, whiten, sigmas)),
        rms_after=_rms(unexplained),
        difference=(grids[1] - grids[0]).reshape(nav.PATTERN_SHAPE),
        difference_sigma=np.sqrt(aligned + lasting).reshape(nav.PATTERN_SHAPE),
        visits=along[1].sum(axis=0).reshape(nav.PATTERN_SHAPE),
        widest_angle=widest,
    )


class _Posterior:
    """For one shape of the prior, and every size of it."""

    def __init__(self, normal: Floats, projected: Floats, knee: float) -> None:
        power = (1 + (sky.DEGREES / knee) ** 2) ** -2.0
        shape = np.tile(np.sqrt(power / power.sum()), 2)
        information, vectors = linalg.eigh(shape[:, None] * normal * shape, driver="evd")
        self._information = np.maximum(information, 0.0)
        self._modes = shape[:, None] * vectors
        self._projected = projected @ self._modes

    def log_likelihoods(self, worth: float) -> Floats:
        """Of each of `_PATTERN_SIGMAS`, against that of no pattern."""
        prior = _PATTERN_SIGMAS[:, None] ** 2
        gain = 1 + prior * worth * self._information
        terms = prior * (worth * self._projected) ** 2 / gain - np.log(gain)
        return np.asarray(terms.sum(axis=1) / 2)

    def solve(self, worth: float) -> tuple[Floats, Floats]:
        """The coefficients and a square root of their covariance, for the widest likely prior."""
        likelihoods = self.log_likelihoods(worth)
        sigma = _PATTERN_SIGMAS[likelihoods >= likelihoods.max() - _PLAUSIBLE][-1]
        variances = 1 / (sigma**-2 + worth * self._information)
        return self._modes @ (variances * worth * self._projected), self._modes * np.sqrt(variances)


def _normal_equations(residuals: Residuals, along: list[Any], whiten: Any) -> tuple[Floats, Floats]:
    size = 2 * len(sky.DEGREES)
    normal, projected = np.zeros((size, size)), np.zeros(size)
    values = whiten @ residuals.values
    for start in range(0, len(values), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        used = np.unique(whiten[rows].indices)
        first, second = (one[used] @ sky.harmonics() for one in along)
        design = whiten[rows][:, used] @ np.hstack([-first, second])
        normal += design.T @ design
        projected += values[rows] @ design
    return normal, projected


def _without_shared(values: Floats, whiten: Any, sigmas: Floats) -> Floats:
    """Less each epoch's offsets and position, and scaled up for what fitting those took away."""
    kept_share = sigmas**2 * whiten.power(2).sum(axis=0)
    return np.asarray(sigmas**2 * (whiten.T @ (whiten @ values)) / np.sqrt(kept_share.mean()))


def _worth(residuals: Residuals, normalised: Floats) -> float:
    """Of one residual, against white noise of its σ: from the scatter of their sums over a time."""
    labels = (residuals.time_ns - residuals.time_ns[0]) // _BLOCK_NS << 16 | residuals.track
    sums = np.bincount(np.unique(labels, return_inverse=True)[1], normalised)
    return len(normalised) / max(float(sums @ sums), len(normalised))


def _attitudes(residuals: Residuals) -> list[Any]:
    """Some of the run's rotations from spacecraft 1's body to spacecraft 0's."""
    epochs = residuals.epochs()
    fullest = [
        max((epochs[index] for index in part), key=lambda rows: rows.stop - rows.start)
        for part in np.array_split(np.arange(len(epochs)), _ATTITUDES)
    ]
    sights = (residuals.sights_body[rows].swapaxes(0, 1) for rows in fullest)
    return [Rotation.align_vectors(*pair)[0] for pair in sights]


def _variances(errors: Floats, widest_angle: float, attitude: Any) -> tuple[Floats, float]:
    """Of the patterns' difference, less its mean: at spacecraft 1's nodes, and over the sky."""
    sights_0 = attitude.apply(sky.NODES_BODY)
    shares = _area_shares(widest_angle, sights_0)
    difference = errors[1] - sky.interpolation(sights_0) @ errors[0]
    variances = ((difference - shares @ difference) ** 2).sum(axis=1)
    return variances, float(shares @ variances)


def _area_shares(widest_angle: float, sights_0: Floats) -> Floats:
    """Of spacecraft 1's nodes, in the sky that both see. `sights_0` are those in 0's body."""
    angles = np.maximum(sky.ZENITH_ANGLES, sky.zenith_angles(sights_0))
    areas = np.sin(sky.ZENITH_ANGLES) * (angles <= widest_angle + sky.STEP / 10)
    return np.asarray(areas / areas.sum())


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
