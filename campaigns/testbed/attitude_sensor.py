"""What a spacecraft's attitude system reports."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

import nav
from campaigns.record.arrays import Floats, Integers, cross, dot, norm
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
    off_law: Floats  # rad between the pointing axis, as reported, and where the law keeps it


class AttitudeSensor:
    """Reports half an interval before each epoch, so that navigation has to propagate."""

    def __init__(self, scenario: Scenario, settings: nav.Settings) -> None:
        self._scenario = scenario
        self._settings = settings
        self._index = index = settings.spacecraft
        self._gyro_random = stream(scenario.seed, "gyro", index)
        self._random = stream(scenario.seed, "attitude", index)

    def observe(self, motion: Motion) -> AttitudeReports:
        lead = self._scenario.receiver.interval / 2
        attitude = self._true(motion, -lead)
        turn = attitude.mT @ self._true(motion, _RATE_STEP - lead)
        rate_body = (turn - turn.mT)[:, [2, 0, 1], [1, 2, 0]] / (2 * _RATE_STEP)
        errors = self._scenario.uncertainty.attitude * self._random.standard_normal(rate_body.shape)
        reported = Rotation.from_matrix(attitude) * Rotation.from_rotvec(errors)
        rate_body += self._scenario.uncertainty.gyro * self._gyro_random.standard_normal(
            errors.shape
        )
        return AttitudeReports(
            time_ns=motion.time_ns - self._scenario.interval_ns // 2,
            body_to_eci=reported.as_quat()[:, [3, 0, 1, 2]],
            rate_body=rate_body,
            off_law=self._off_law(reported.as_matrix(), motion, -lead),
        )

    def _off_law(self, reported: Floats, motion: Motion, offset: float) -> Floats:
        settings = self._settings
        axes = reported @ np.array(settings.pointing_axis_body)
        targets = {
            "sun": motion.frames.sun_eci,
            "nadir": self._states(motion, offset)[:, :3],
            "inertial": np.array(settings.pointing_direction_eci),
            "none": axes,
        }
        target = targets[settings.pointing_law]
        return np.arctan2(norm(cross(axes, target)), dot(axes, target))

    def _true(self, motion: Motion, offset: float) -> Floats:
        elapsed, states = motion.elapsed + offset, self._states(motion, offset)
        return body_to_eci(self._scenario, self._index, elapsed, states, motion.frames.sun_eci)

    def _states(self, motion: Motion, offset: float) -> Floats:
        position, velocity = np.split(motion.states_eci[:, self._index], 2, axis=1)
        change = -offset * EARTH_GM * position / norm(position)[:, None] ** 3
        return np.hstack([position + offset * (velocity + change / 2), velocity + change])
