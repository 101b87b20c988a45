"""The axes on which errors are resolved."""

from typing import cast

import numpy as np

from campaigns.record.arrays import Floats, cross, unit

ORBIT_AXES = ("Radial", "Along-track", "Normal")
GROUND_AXES = ("East", "North", "Up")
_EARTH_RATE = np.array([0.0, 0.0, 7.292115e-5])
_SQUARED_AXIS_RATIO = 1 - 6.69437999e-3  # of the WGS 84 ellipsoid


def local_axes(states_ecef: Floats, on_ground: bool) -> Floats:
    """Matrices from Earth-fixed axes to east, north, up, or to radial, along-track, normal."""
    position, velocity = states_ecef[:, :3], states_ecef[:, 3:]
    if on_ground:
        up = unit(position / [1.0, 1.0, _SQUARED_AXIS_RATIO])
        east = unit(cross(_EARTH_RATE, up))
        return np.stack([east, cross(up, east), up], axis=1)
    radial = unit(position)
    normal = unit(cross(position, velocity + cross(_EARTH_RATE, position)))
    return np.stack([radial, cross(normal, radial), normal], axis=1)


def ground_axes(position_ecef: Floats) -> Floats:
    """The matrix from Earth-fixed axes to east, north, up at one place."""
    return cast(Floats, local_axes(np.append(position_ecef, np.zeros(3))[None], on_ground=True)[0])


def resolved(axes: Floats, states: Floats) -> Floats:
    """Position and velocity, each turned to the axes."""
    return (states.reshape(-1, 2, 3) @ axes.transpose(0, 2, 1)).reshape(-1, 6)


def resolved_sigmas(axes: Floats, covariances: Floats) -> Floats:
    """Standard deviations along the axes. NaN stands for a negative variance."""
    blocks = covariances[:, :3, :3], covariances[:, 3:, 3:]
    variances = np.hstack([((axes @ block) * axes).sum(axis=2) for block in blocks])
    return cast(Floats, np.sqrt(np.where(variances >= 0, variances, np.nan)))
