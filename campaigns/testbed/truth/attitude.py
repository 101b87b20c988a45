"""True attitude: +x to the Sun, rolled to bring the antenna (+z) nearest the zenith, and slews."""

import numpy as np

from campaigns.record.arrays import Floats, cross, dot, unit
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.truth.earth import spin_matrices


def body_to_eci(
    scenario: Scenario, index: int, elapsed: Floats, position_eci: Floats, sun_eci: Floats
) -> Floats:
    """One spacecraft's (n, 3, 3) attitude, at n times since the start."""
    antenna = unit(position_eci - dot(position_eci, sun_eci)[:, None] * sun_eci)
    attitude = np.stack([sun_eci, cross(antenna, sun_eci), antenna], axis=-1)
    for slew in scenario.slews.values():
        since = elapsed - slew.start
        progress = (since if slew.every is None else since % slew.every) / slew.duration
        active = (since >= 0) & (progress < 1)
        if index in slew.spacecraft and active.any():
            # A cubed sine starts and ends each swing with no rate and no acceleration.
            angles = active * slew.angle * np.sin(np.pi * slew.swings * progress) ** 3
            shift = "zxy".index(slew.axis)
            attitude = attitude @ np.roll(spin_matrices(-angles), (shift, shift), axis=(1, 2))
    return attitude
