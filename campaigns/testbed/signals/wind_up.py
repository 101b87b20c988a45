"""Phase wind-up: a circularly polarised carrier gains a cycle when either antenna turns once.

After Wu, Wu, Hajj, Bertiger and Lichten (1993), with RTKLIB's sign. Each antenna is a pair of
crossed dipoles along its body x and y. The satellites hold their nominal yaw.
"""

import numpy as np

from campaigns.record.arrays import Floats, cross, dot, unit


def wind_up(
    sight_ecef: Floats, satellites_ecef: Floats, sun_ecef: Floats, body_to_ecef: Floats
) -> Floats:
    """The (n, s) cycles added to the phase, within ±½. `sight_ecef` points to each satellite."""
    down = -unit(satellites_ecef)
    panel = unit(cross(down, sun_ecef[:, None]))
    travel = -sight_ecef
    sent = _across(cross(panel, down), travel) - cross(travel, panel)
    x, y = body_to_ecef[:, None, :, 0], body_to_ecef[:, None, :, 1]
    received = _across(x, travel) + cross(travel, y)
    return np.arctan2(dot(travel, cross(sent, received)), dot(sent, received)) / (2 * np.pi)


def continued(cycles: Floats, previous: Floats | None) -> Floats:
    """The same with whole cycles added, so that it goes on smoothly from the row before."""
    steps = np.diff(cycles, axis=0, prepend=cycles[:1] if previous is None else previous[None])
    return np.asarray(cycles - np.cumsum(np.round(steps), axis=0))


def _across(vectors: Floats, direction: Floats) -> Floats:
    return vectors - dot(vectors, direction)[..., None] * direction
