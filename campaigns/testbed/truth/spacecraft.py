"""Each spacecraft's dispersions, and the errors of its thruster."""

import numpy as np

from campaigns.record.arrays import Floats, cross, norm, unit
from campaigns.testbed.record import Spacecraft
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream

_SMALLEST_SHARE = 0.1  # of the design mass or area, so that a wide dispersion stays physical


def draw_spacecraft(scenario: Scenario, index: int) -> Spacecraft:
    design, sigma = scenario.bodies[index], scenario.uncertainty
    random = stream(scenario.seed, "spacecraft", index)
    mass_error, area_error = random.standard_normal(2) * scenario.scale.dynamics_noise
    bias_random = stream(scenario.seed, "antenna bias", 0 if sigma.common_antenna_bias else index)
    return Spacecraft(
        mass=float(max(design.mass + sigma.mass * mass_error, _SMALLEST_SHARE * design.mass)),
        area=float(design.area * max(1 + sigma.area * area_error, _SMALLEST_SHARE)),
        nominal_lever_arm_body=np.array(design.lever_arm),
        antenna_bias_body=sigma.antenna_bias * unit(bias_random.standard_normal(3)),
        mass_centre_error_body=sigma.mass_centre * random.uniform(-1, 1, 3),
        boresight_body=unit(np.append(sigma.antenna_direction * random.standard_normal(2), 1.0)),
    )


class Thruster:
    def __init__(self, scenario: Scenario) -> None:
        self._random = stream(scenario.seed, "thruster")
        self._actuation = scenario.scale.actuation
        noise = scenario.scale.manoeuvre_noise
        self._magnitude_sigma = noise * scenario.uncertainty.manoeuvre_magnitude
        self._direction_sigma = noise * scenario.uncertainty.manoeuvre_direction

    def execute(self, planned_eci: Floats) -> Floats:
        errors = self._random.standard_normal(4)
        direction = unit(planned_eci + cross(self._direction_sigma * errors[:3], planned_eci))
        share = self._actuation * max(1 + self._magnitude_sigma * float(errors[3]), 0.0)
        return share * norm(planned_eci) * direction
