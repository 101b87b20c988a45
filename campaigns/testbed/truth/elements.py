"""Relative orbital elements: a·(δa, δλ, δex, δey, δix, δiy) of spacecraft 1 about 0, in m."""

import math

import numpy as np

from campaigns.record.arrays import Floats
from campaigns.testbed.scenario import EARTH_GM, EARTH_RADIUS, Orbit
from campaigns.testbed.truth.library import brahe

_J2 = 1.0826267e-3
_RADIANS = brahe.AngleFormat.RADIANS


def initial_state(orbit: Orbit) -> Floats:
    anomaly = orbit.latitude_argument - orbit.perigee_argument
    shape = [EARTH_RADIUS + orbit.altitude, orbit.eccentricity]
    angles = [orbit.inclination, orbit.node, orbit.perigee_argument, anomaly]
    return np.array(brahe.state_koe_to_eci(np.array(shape + angles), _RADIANS))


def semi_major_axis(state_eci: Floats) -> float:
    return float(1 / (2 / math.hypot(*state_eci[:3]) - state_eci[3:] @ state_eci[3:] / EARTH_GM))


def mean_motion(state_eci: Floats) -> float:
    return math.sqrt(EARTH_GM / semi_major_axis(state_eci) ** 3)


def relative_elements(reference_eci: Floats, other_eci: Floats) -> Floats:
    elements = np.array(brahe.state_eci_to_roe(reference_eci, other_eci, _RADIANS))
    wrapped = (elements + math.pi) % math.tau - math.pi
    return np.asarray(semi_major_axis(reference_eci) * wrapped)


def state_from_elements(reference_eci: Floats, elements: Floats) -> Floats:
    """The other spacecraft's state.

    δa is taken as a mean element: equal osculating axes would drift apart by metres an orbit.
    """
    axis = semi_major_axis(reference_eci)
    state = np.array(brahe.state_roe_to_eci(reference_eci, elements / axis, _RADIANS))
    excess_energy = _oblateness_energy(state) - _oblateness_energy(reference_eci)
    state[3:] *= 1 - excess_energy / (state[3:] @ state[3:])
    return state


def _oblateness_energy(state_eci: Floats) -> float:
    radius = math.hypot(*state_eci[:3])
    legendre = 1.5 * float(state_eci[2] / radius) ** 2 - 0.5
    return EARTH_GM * _J2 * EARTH_RADIUS**2 / radius**3 * legendre
