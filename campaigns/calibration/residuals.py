"""The fixed single-difference residuals in a run's telemetry, and how noisy they are."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import nav
from campaigns.calibration.sky import Floats, interpolation, zenith_angles
from verification import InputError

_USED = nav.ChannelFlag.FIXED | nav.ChannelFlag.DIFFERENCE_USED
_LEAST_RESIDUALS = 500  # fewer cannot show their own noise, by elevation and over time
_LARGEST_RESIDUAL = 0.05  # m, a quarter of a cycle; more is a wrong integer or a slip
_BANDS = 6  # of zenith angle, each with its own noise
_LEAST_NOISE = 1e-4  # m
_SIGMAS_PER_MEDIAN = 1.4826  # of a normal variable's size
# What an epoch's residuals share. Both are wide, so that the pattern is never made to explain them.
_OFFSET_SIGMA = 0.1  # m, for each signal
_POSITION_SIGMA = 0.01  # m. The filter has moved the baseline to fit a part of the pattern


class NotEnoughTelemetry(InputError):
    """The telemetry holds too few fixed carrier phases to calibrate from."""


@dataclass(frozen=True, eq=False)
class Residuals:
    """Spacecraft 1's less spacecraft 0's, in order of time, as if no pattern had been loaded."""

    time_ns: NDArray[np.int64]
    signal: NDArray[np.int64]
    track: NDArray[np.int64]  # one number for each signal of each satellite
    sights_body: Floats  # (n, 2, 3) in spacecraft 0's body and in 1's
    values: Floats  # m

    def neighbours(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The rows of each two residuals that follow each other on one track."""
        order = np.argsort(self.track, kind="stable")
        epochs = np.unique(self.time_ns, return_inverse=True)[1][order]
        follows = (np.diff(self.track[order]) == 0) & (np.diff(epochs) == 1)
        return order[:-1][follows], order[1:][follows]

    def epochs(self) -> list[slice]:
        starts = np.unique(self.time_ns, return_index=True)[1].tolist()
        return [slice(*ends) for ends in pairwise([*starts, len(self.time_ns)])]


def gather(packets: Iterable[nav.Packet], spacecraft: int) -> Residuals:
    """From one spacecraft's telemetry. Raises `NotEnoughTelemetry`."""
    given = list(packets)
    telemetry = {p.time_ns: p.signal_channels for p in given if isinstance(p, nav.Telemetry)}
    times = sorted(telemetry)
    rows = np.frombuffer(b"".join(telemetry[t].tobytes() for t in times), nav.SIGNAL_CHANNEL)
    if not len(rows):
        raise NotEnoughTelemetry(
            "the telemetry holds no lines of sight: navigation sends them with `signal_telemetry`"
        )
    time_ns = np.repeat(np.array(times, np.int64), [len(telemetry[time]) for time in times])
    used = (rows["flags"] & _USED == _USED) & np.isfinite(rows["difference_postfit"])
    used &= np.isfinite(rows["sight_body"]).all(axis=(1, 2))
    rows, time_ns, sign = rows[used], time_ns[used], -1 if spacecraft else 1
    sights_body = rows["sight_body"][:, ::sign].astype(np.float64)
    signal = rows["signal"].astype(np.int64)
    values = sign * rows["difference_postfit"].astype(np.float64)
    loaded = [packet for packet in given if isinstance(packet, nav.AntennaPattern)]
    values += _loaded(loaded, time_ns, sights_body)
    values -= _medians(values, np.unique(time_ns, return_inverse=True)[1] << 8 | signal)
    columns = time_ns, signal, signal << 8 | rows["prn"], sights_body, values
    residuals = Residuals(*(column[np.abs(values) < _LARGEST_RESIDUAL] for column in columns))
    if (count := len(residuals.neighbours()[0])) < _LEAST_RESIDUALS:
        raise NotEnoughTelemetry(
            f"the telemetry holds {count} carrier phases with fixed integers, and a calibration "
            f"needs at least {_LEAST_RESIDUALS}"
        )
    return residuals


def white_noise(residuals: Residuals) -> Floats:
    """Each residual's σ, from the steps along the tracks at its angle from the boresight."""
    earlier, later = residuals.neighbours()
    steps = np.abs(residuals.values[later] - residuals.values[earlier]) / np.sqrt(2)
    angles = zenith_angles(residuals.sights_body).max(axis=1)
    bands = np.array_split(np.argsort(angles[later]), _BANDS)
    middles = [np.median(angles[later[band]]) for band in bands]
    sigmas = [_SIGMAS_PER_MEDIAN * np.median(steps[band]) for band in bands]
    return np.asarray(np.maximum(np.interp(angles, middles, sigmas), _LEAST_NOISE))


def whitening(residuals: Residuals, sigmas: Floats) -> Any:
    """The sparse matrix that leaves independent residuals of unit σ, with a block to an epoch."""
    blocks = []
    for rows in residuals.epochs():
        signal, sights = residuals.signal[rows], residuals.sights_body[rows, 0]
        covariance = np.diag(sigmas[rows] ** 2) + _POSITION_SIGMA**2 * sights @ sights.T
        covariance += _OFFSET_SIGMA**2 * (signal[:, None] == signal)
        blocks.append(np.linalg.inv(np.linalg.cholesky(covariance)))
    return sparse.csr_array(sparse.block_diag(blocks))


def _loaded(
    patterns: list[nav.AntennaPattern], time_ns: NDArray[np.int64], sights_body: Floats
) -> Floats:
    """What navigation had already taken out of each residual."""
    taken = np.zeros((2, len(time_ns)))
    for pattern in sorted(patterns, key=lambda pattern: pattern.time_ns):
        after = time_ns >= pattern.time_ns
        along = interpolation(sights_body[after, pattern.spacecraft])
        taken[pattern.spacecraft, after] = along @ pattern.phase.ravel()
    return np.asarray(taken[1] - taken[0])


def _medians(values: Floats, groups: NDArray[np.int64]) -> Floats:
    """For each value, that of its group."""
    _, group, counts = np.unique(groups, return_inverse=True, return_counts=True)
    ordered, starts = values[np.lexsort((values, group))], np.cumsum(counts) - counts
    middles = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
    return np.asarray(middles[group])
