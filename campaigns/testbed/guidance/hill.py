"""Linear relative motion in the radial, along-track and cross-track frame of spacecraft 0."""

import numpy as np

from campaigns.record.arrays import Floats, cross, unit


def eci_to_rtn(reference_eci: Floats) -> Floats:
    radial = unit(reference_eci[:3])
    normal = unit(cross(radial, reference_eci[3:]))
    return np.array([radial, cross(normal, radial), normal])


def to_hill(reference_eci: Floats, relative_eci: Floats) -> Floats:
    """A difference of inertial states, as seen in the rotating frame."""
    position = reference_eci[:3]
    spin = cross(position, reference_eci[3:]) / (position @ position)
    velocity = relative_eci[3:] - cross(spin, relative_eci[:3])
    return (np.array([relative_eci[:3], velocity]) @ eci_to_rtn(reference_eci).T).ravel()


def transition(motion: float, spans: Floats) -> Floats:
    """The (k, 6, 6) Clohessy-Wiltshire matrices. Their last columns are an impulse's effect."""
    n, angle = motion, motion * spans
    s, c, zero, one = np.sin(angle), np.cos(angle), np.zeros_like(angle), np.ones_like(angle)
    rows = [
        [4 - 3 * c, zero, zero, s / n, 2 * (1 - c) / n, zero],
        [6 * (s - angle), one, zero, 2 * (c - 1) / n, (4 * s - 3 * angle) / n, zero],
        [zero, zero, c, zero, zero, s / n],
        [3 * n * s, zero, zero, c, 2 * s, zero],
        [6 * n * (c - 1), zero, zero, -2 * s, 4 * c - 3, zero],
        [zero, zero, -n * s, zero, zero, c],
    ]
    return np.array(rows).transpose(2, 0, 1)
