"""True attitude: a law, then a fixed offset, a steady spin and slews, each in the axes so far.

Sun: +x to the Sun, rolled to bring the antenna (+z) nearest the zenith. Nadir: +z to the zenith,
and +x along the track. Inertial: the axes of the GCRF.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from campaigns.record.arrays import Floats, cross, dot, unit
from campaigns.testbed.scenario import Pointing, Scenario
from campaigns.testbed.truth.earth import spin_matrices


def body_to_eci(
    scenario: Scenario, index: int, elapsed: Floats, states_eci: Floats, sun_eci: Floats
) -> Floats:
    """One spacecraft's (n, 3, 3) attitude, from its (n, 6) states at n times since the start."""
    pointing = scenario.bodies[index].attitude
    attitude = _law_to_eci(pointing.law, states_eci[:, :3], states_eci[:, 3:], sun_eci)
    if any(pointing.offset):
        attitude = attitude @ offset_matrix(pointing)
    if any(pointing.spin):
        attitude = attitude @ Rotation.from_rotvec(np.outer(elapsed, pointing.spin)).as_matrix()
    for slew in scenario.slews.values():
        since = elapsed - slew.start
        progress = (since if slew.every is None else since % slew.every) / slew.duration
        active = (since >= 0) & (progress < 1)
        if index in slew.spacecraft and active.any():
            # A cubed sine starts and ends each swing with no rate and no acceleration.
            angles = active * slew.angle * np.sin(np.pi * slew.swings * progress) ** 3
            attitude = attitude @ _turns("xyz".index(slew.axis), angles)
    return attitude


def offset_matrix(pointing: Pointing) -> Floats:
    """From the body's axes to the law's, before any spin."""
    x, y, z = (_turns(axis, np.array([angle]))[0] for axis, angle in enumerate(pointing.offset))
    return np.asarray(x @ y @ z)


def _turns(axis: int, angles: Floats) -> Floats:
    return np.roll(spin_matrices(-angles), (axis + 1, axis + 1), axis=(1, 2))


def _law_to_eci(law: str, position: Floats, velocity: Floats, sun: Floats) -> Floats:
    if law == "inertial":
        return np.tile(np.eye(3), (len(position), 1, 1))
    if law == "nadir":
        z = unit(position)
        x = unit(velocity - dot(velocity, z)[:, None] * z)
    else:
        x, z = sun, unit(position - dot(position, sun)[:, None] * sun)
    return np.stack([x, cross(z, x), z], axis=-1)
