"""True orbits: GGM05S to degree 60, NRLMSISE-00, radiation pressure, the Sun and the Moon.

Half of brahe's time would go on precession and nutation at every stage of every step. So each
ten minutes are integrated in an inertial working frame, chosen so that the Earth's spin alone
takes it to the true Earth-fixed frame: exactly at mid-span, and within 0.05 µrad at the ends.
brahe then misplaces the Sun and Moon by the pole's precession since 2000, 0.14° in 2024, which is
about the error of its analytical ephemerides.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, Integers, norm
from campaigns.record.happenings import Burn
from campaigns.testbed.record import Spacecraft
from campaigns.testbed.scenario import EARTH_RADIUS, Environment
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.library import brahe, epoch_at, fixed_steps
from verification import InputError

_STEP = 10
_STEP_NS = _STEP * SECOND_NS
_SPAN_NS = 600 * SECOND_NS
_DEGREE = 60
_REENTRY_RADIUS = EARTH_RADIUS + 150e3
_REENTRY = "a spacecraft sinks below 150 km: raise the orbit, lessen its drag or shorten the run"


def force_model(
    spacecraft: Spacecraft, environment: Environment, full_rotation: bool = False
) -> brahe.ForceModelConfig:
    value, frames = brahe.ParameterSource.value, brahe.FrameTransformationModel
    area = value(spacecraft.area)
    return brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.spherical_harmonic(
            _DEGREE, _DEGREE, brahe.GravityModelType.GGM05S
        ),
        drag=brahe.DragConfiguration(
            brahe.AtmosphericModel.NRLMSISE00, area, value(environment.drag_coefficient)
        ),
        srp=brahe.SolarRadiationPressureConfiguration(
            area, value(environment.reflectivity), brahe.EclipseModel.CYLINDRICAL
        ),
        third_body=[
            brahe.ThirdBodyConfiguration(body, brahe.EphemerisSource.LowPrecision)
            for body in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
        ],
        mass=value(spacecraft.mass),
        frame_transform=frames.FULL_EARTH_ROTATION if full_rotation else frames.EARTH_ROTATION_ONLY,
    )


class Dynamics:
    """Propagates the pair."""

    def __init__(self, spacecraft: Sequence[Spacecraft], environment: Environment) -> None:
        self._forces = [force_model(one, environment) for one in spacecraft]
        flux, index = environment.solar_flux, environment.geomagnetic_index
        self._weather = brahe.StaticSpaceWeatherProvider.from_values(0.0, index, flux, flux, 0)
        self._steps = fixed_steps(_STEP)

    def propagate(
        self, states_eci: Floats, time_ns: Integers, burns: Sequence[Burn] = ()
    ) -> Floats:
        """The (n, 2, 6) states at rising times, from those at the first.

        Burns count if they come after the first time, and no later than the last.
        """
        burns = [burn for burn in burns if time_ns[0] < burn.time_ns <= time_ns[-1]]
        brahe.set_global_space_weather_provider(self._weather)
        # Both spacecraft take the same steps, so that their integration errors cancel.
        burn_ns = np.array([burn.time_ns for burn in burns], np.int64)
        grid_ns = np.arange(time_ns[0], time_ns[-1], _STEP_NS)
        nodes_ns = np.unique(np.concatenate([time_ns, burn_ns, grid_ns]))
        span_ns = np.arange(time_ns[0], time_ns[-1], _SPAN_NS)
        breaks = np.searchsorted(nodes_ns, np.unique([*span_ns, *burn_ns, time_ns[-1]])).tolist()

        states = np.empty((len(nodes_ns), 2, 6))
        states[0] = states_eci
        for first, last in itertools.pairwise(breaks):
            self._coast(states[first : last + 1], nodes_ns[first : last + 1])
            if not (norm(states[first : last + 1, :, :3]) > _REENTRY_RADIUS).all():
                raise InputError(_REENTRY)
            for burn in burns:
                if burn.time_ns == nodes_ns[last]:
                    states[last, burn.spacecraft, 3:] += burn.executed_eci
        return states[np.searchsorted(nodes_ns, time_ns)]

    def _coast(self, states_eci: Floats, nodes_ns: Integers) -> None:
        """Fill in all rows after the first."""
        middle_ns = (int(nodes_ns[0]) + int(nodes_ns[-1])) // 2
        spin = np.array(brahe.earth_rotation(epoch_at(middle_ns)))
        to_working = spin.T @ frames_at(np.array([middle_ns])).eci_to_ecef[0]
        start = epoch_at(int(nodes_ns[0]))
        steps = (np.diff(nodes_ns) / SECOND_NS).tolist()
        for index, forces in enumerate(self._forces):
            state = (states_eci[0, index].reshape(2, 3) @ to_working.T).ravel()
            propagator = brahe.NumericalOrbitPropagator(start, state, self._steps, forces)
            propagator.set_trajectory_mode(brahe.TrajectoryMode.DISABLED)
            rows = []
            for step in steps:
                propagator.step_by(step)
                rows.append(propagator.current_state())
            states_eci[1:, index] = (np.reshape(rows, (-1, 3)) @ to_working).reshape(-1, 6)
