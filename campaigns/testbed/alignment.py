"""Judging an observation, on truth."""

import math
from collections.abc import Sequence

import numpy as np

from campaigns.record.arrays import nanoseconds, norm
from campaigns.record.happenings import Burn
from campaigns.testbed.record import Observation
from campaigns.testbed.scenario import Guidance
from campaigns.testbed.truth.motion import Motion
from campaigns.testbed.truth.orbits import Dynamics


def judge_observation(
    goal: Guidance, dynamics: Dynamics, motion: Motion, row: int, burns: Sequence[Burn]
) -> Observation:
    """The window that opens at one epoch, sampled at least once a second."""
    offsets_ns = np.linspace(0, nanoseconds(goal.observation), math.ceil(goal.observation) + 1)
    time_ns = motion.time_ns[row] + offsets_ns.astype(np.int64)
    states = dynamics.propagate(motion.states_eci[row], time_ns, burns)
    sun = motion.frames.sun_eci[row]
    relative = states[:, 1, :3] - states[:, 0, :3]
    along = relative @ sun - goal.separation
    body_to_eci = motion.frames.eci_to_ecef[row].T @ motion.body_to_ecef[row, 0]
    sideways = relative - np.outer(relative @ sun, sun)
    across = norm(sideways)
    _, y, z = (sideways[across.argmax()] @ body_to_eci).tolist()
    worst_along = float(along[np.abs(along).argmax()])
    success = abs(worst_along) <= goal.along_tolerance and across.max() <= goal.across_tolerance
    return Observation(int(time_ns[0]), int(time_ns[-1]), worst_along, (y, z), bool(success))
