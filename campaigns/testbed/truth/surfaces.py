"""Drag and radiation pressure, on the area that a box-shaped spacecraft turns to each."""

import math
from collections.abc import Sequence

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, Integers, cross, norm, unit
from campaigns.testbed.record import Spacecraft
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.truth.attitude import body_to_eci
from campaigns.testbed.truth.library import brahe, epoch_at


def area_variation(shape: tuple[float, ...]) -> float:
    """The σ of a box's area over all directions, as a share of its mean."""
    total, squares = sum(shape), sum(face * face for face in shape)
    if not total:
        return 0.0
    # Over the unit sphere, x² has a mean of 1/3, and |xy| of 2/3π.
    mean_square = squares / 3 + (total**2 - squares) * 2 / (3 * math.pi)
    return math.sqrt(mean_square / (total / 2) ** 2 - 1)


class Surfaces:
    def __init__(self, scenario: Scenario, spacecraft: Sequence[Spacecraft]) -> None:
        self._scenario = scenario
        self._area_per_mass = np.array([one.area / one.mass for one in spacecraft])
        flux, index = scenario.environment.solar_flux, scenario.environment.geomagnetic_index
        self._weather = brahe.StaticSpaceWeatherProvider.from_values(0.0, index, flux, flux, 0)

    def accelerations(
        self, time_ns: Integers, cells: Floats, states_eci: Floats, eci_to_ecef: Floats
    ) -> Floats:
        """The (n, 2, 3) means over cells of so many seconds, from the states at their middles."""
        environment, positions = self._scenario.environment, states_eci[..., :3]
        epochs = [epoch_at(each) for each in time_ns.tolist()]
        spin_eci = brahe.OMEGA_EARTH * eci_to_ecef[:, None, 2]
        wind = cross(spin_eci, positions) - states_eci[..., 3:]
        density = self._density(epochs, positions @ eci_to_ecef.mT)
        drag = environment.drag_coefficient * density * norm(wind) ** 2 / 2

        sun_eci = np.array([brahe.sun_position(epoch) for epoch in epochs])
        light = positions - sun_eci[:, None]
        radiation = environment.reflectivity * brahe.P_SUN * (brahe.AU / norm(light)) ** 2
        radiation *= _lit_share(states_eci, unit(sun_eci)[:, None], cells[:, None])

        directions = unit(np.stack([wind, light], axis=2))
        areas = self._areas_per_mass(time_ns, states_eci, unit(sun_eci), directions)
        sizes = np.stack([drag, radiation], axis=2) * areas
        return np.asarray((sizes[..., None] * directions).sum(axis=2))

    def _density(self, epochs: list[brahe.Epoch], positions_ecef: Floats) -> Floats:
        brahe.set_global_space_weather_provider(self._weather)
        rows = zip(epochs, positions_ecef, strict=True)
        return np.array([[brahe.density_nrlmsise00(at, one) for one in both] for at, both in rows])

    def _areas_per_mass(
        self, time_ns: Integers, states_eci: Floats, sun_eci: Floats, directions_eci: Floats
    ) -> Floats:
        """What each spacecraft shows along each of its (n, 2, k, 3) directions."""
        scenario, shares = self._scenario, np.ones(directions_eci.shape[:-1])
        for index, body in enumerate(scenario.bodies):
            if any(body.shape):
                elapsed = (time_ns - scenario.start_ns) / SECOND_NS
                attitude = body_to_eci(scenario, index, elapsed, states_eci[:, index], sun_eci)
                shown = np.abs(directions_eci[:, index] @ attitude) @ body.shape
                # Over all directions, a convex body shows a quarter of its surface (Cauchy).
                shares[:, index] = shown / (sum(body.shape) / 2)
        return np.asarray(shares * self._area_per_mass[:, None])


def _lit_share(states_eci: Floats, sun_eci: Floats, cells: Floats) -> Floats:
    """How much of each cell is spent outside the Earth's cylindrical shadow."""
    sunward = (states_eci[..., :3] * sun_eci).sum(axis=-1)
    sideways = states_eci[..., :3] - sunward[..., None] * sun_eci
    distance = norm(sideways)
    crossed = np.abs((sideways * states_eci[..., 3:]).sum(axis=-1)) * cells
    share = 0.5 + (distance - brahe.R_EARTH) * distance / np.maximum(crossed, 1.0)
    return np.where(sunward > 0, 1.0, np.clip(share, 0.0, 1.0))
