"""Holding the remote near its own point solution while too few satellites are common to both.

Otherwise its position could drift by kilometres, over which the ranges are no longer linear.
"""

import numpy as np

from nav.filter.startup import PointFix
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Array, Record

LOOSEST_VARIANCE = 100.0**2  # m²; a range bends by 0.25 mm over that distance
_POSITION = slice(BLOCK, BLOCK + VELOCITY)


def remote_variances(state: Record) -> Array:
    """Of its position, as a view that follows the state."""
    return np.diagonal(state["covariance"])[_POSITION]


def anchor_remote(state: Record, fix: PointFix) -> None:
    """A fix's errors last for minutes, so it is used only on a state that is much worse."""
    if remote_variances(state).max() < (2 * fix.sigma) ** 2:
        return
    size = state["size"]
    mean, covariance = state["mean"][:size], state["covariance"][:size, :size]
    velocity = mean[BLOCK + VELOCITY : BLOCK + 2 * VELOCITY]
    spread = covariance[_POSITION, _POSITION] + fix.sigma**2 * np.eye(3)
    gain = np.linalg.solve(spread, covariance[_POSITION]).T
    mean += gain @ (fix.position_ecef - velocity * fix.lead - mean[_POSITION])
    gained = gain @ spread @ gain.T
    covariance -= (gained + gained.T) / 2
    state["signatures"][:size] -= gain @ state["signatures"][_POSITION]
