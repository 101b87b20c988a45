"""What a spacecraft's attitude system reports."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from campaigns.record.arrays import Floats, Integers, dot, norm
from campaigns.testbed.scenario import EARTH_GM, Scenario
from campaigns.testbed.seeds import stream
from campaigns.testbed.truth.attitude import body_to_eci
from campaigns.testbed.truth.motion import Motion

_RATE_STEP = 0.01  # s over which the rate is differenced


@dataclass(frozen=True, slots=True, eq=False)
class AttitudeReports:
    time_ns: Integers
    body_to_eci: Floats  # (n, 4) Hamilton, scalar first
    rate_body: Floats  # (n, 3)
    sun_angle: Floats  # of body +x, as reported


class AttitudeSensor:
    """Reports half an interval before each epoch, so that navigation has to propagate."""

    def __init__(self, scenario: Scenario, index: int) -> None:
        self._scenario = scenario
        self._index = index
        self._random = stream(scenario.seed, "attitude", index)

    def observe(self, motion: Motion) -> AttitudeReports:
        lead = self._scenario.receiver.interval / 2
        attitude = self._true(motion, -lead)
        turn = attitude.mT @ self._true(motion, _RATE_STEP - lead)
        rate_body = (turn - turn.mT)[:, [2, 0, 1], [1, 2, 0]] / (2 * _RATE_STEP)
        errors = self._scenario.uncertainty.attitude * self._random.standard_normal(rate_body.shape)
        reported = Rotation.from_matrix(attitude) * Rotation.from_rotvec(errors)
        sunward = dot(reported.as_matrix()[:, :, 0], motion.frames.sun_eci)
        return AttitudeReports(
            time_ns=motion.time_ns - self._scenario.interval_ns // 2,
            body_to_eci=reported.as_quat()[:, [3, 0, 1, 2]],
            rate_body=rate_body,
            sun_angle=np.arccos(np.minimum(sunward, 1.0)),
        )

    def _true(self, motion: Motion, offset: float) -> Floats:
        position, velocity = np.split(motion.states_eci[:, self._index], 2, axis=1)
        gravity = -EARTH_GM * position / norm(position)[:, None] ** 3
        position = position + offset * (velocity + offset / 2 * gravity)
        elapsed = motion.elapsed + offset
        return body_to_eci(self._scenario, self._index, elapsed, position, motion.frames.sun_eci)
