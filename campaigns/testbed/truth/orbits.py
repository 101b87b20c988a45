"""True orbits: GGM05S to degree 60, NRLMSISE-00, radiation pressure, the Sun and the Moon.

Half of brahe's time would go on precession and nutation at every stage of every step. So each
ten minutes are integrated in an inertial working frame, chosen so that the Earth's spin alone
takes it to the true Earth-fixed frame: exactly at mid-span, and within 0.05 µrad at the ends.
brahe then misplaces the Sun and Moon by the pole's precession since 2000, 0.14° in 2024, which is
about the error of its analytical ephemerides.

A burn that takes time gives each step half its share as the step begins, and half as it ends. That
is exact but for the gravity gradient within a step, a hundred-thousandth of the burn.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from campaigns.record.arrays import SECOND_NS, Floats, Integers, norm
from campaigns.record.happenings import Burn
from campaigns.testbed.record import Spacecraft
from campaigns.testbed.scenario import EARTH_RADIUS, Environment, Scenario
from campaigns.testbed.truth.earth import frames_at
from campaigns.testbed.truth.library import brahe, epoch_at, fixed_steps
from campaigns.testbed.truth.surfaces import area_shares
from verification import InputError

_STEP = 10
_STEP_NS = _STEP * SECOND_NS
_SPAN_NS = 600 * SECOND_NS
_SHAPED_SPAN_NS = 60 * SECOND_NS  # over which an area that depends on attitude is held
_DEGREE = 60
_REENTRY_RADIUS = EARTH_RADIUS + 150e3
_REENTRY = "a spacecraft sinks below 150 km: raise the orbit, lessen its drag or shorten the run"


def force_model(
    spacecraft: Spacecraft,
    environment: Environment,
    full_rotation: bool = False,
    shares: tuple[float, float] = (1.0, 1.0),
) -> brahe.ForceModelConfig:
    """`shares` are the areas for drag and for radiation pressure, over the mean area."""
    value, frames = brahe.ParameterSource.value, brahe.FrameTransformationModel
    drag_area, lit_area = (value(spacecraft.area * share) for share in shares)
    return brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.spherical_harmonic(
            _DEGREE, _DEGREE, brahe.GravityModelType.GGM05S
        ),
        drag=brahe.DragConfiguration(
            brahe.AtmosphericModel.NRLMSISE00, drag_area, value(environment.drag_coefficient)
        ),
        srp=brahe.SolarRadiationPressureConfiguration(
            lit_area, value(environment.reflectivity), brahe.EclipseModel.CYLINDRICAL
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

    def __init__(self, scenario: Scenario, spacecraft: Sequence[Spacecraft]) -> None:
        self._scenario, self._spacecraft = scenario, spacecraft
        shaped = any(any(body.shape) for body in scenario.bodies)
        self._span_ns = _SHAPED_SPAN_NS if shaped else _SPAN_NS
        environment = scenario.environment
        flux, index = environment.solar_flux, environment.geomagnetic_index
        self._weather = brahe.StaticSpaceWeatherProvider.from_values(0.0, index, flux, flux, 0)
        self._steps = fixed_steps(_STEP)

    def propagate(
        self, states_eci: Floats, time_ns: Integers, burns: Sequence[Burn] = ()
    ) -> Floats:
        """The (n, 2, 6) states at rising times, from those at the first.

        Impulses count if they come after the first time, and no later than the last.
        """
        first_ns, last_ns = int(time_ns[0]), int(time_ns[-1])
        burns = [burn for burn in burns if first_ns < burn.end_ns and burn.time_ns <= last_ns]
        brahe.set_global_space_weather_provider(self._weather)
        # Both spacecraft take the same steps, so that their integration errors cancel.
        edges = [edge for burn in burns for edge in (burn.time_ns, burn.end_ns)]
        edges_ns = np.clip(np.array(edges, np.int64), first_ns, last_ns)
        grid_ns = np.arange(first_ns, last_ns, _STEP_NS)
        nodes_ns = np.unique(np.concatenate([time_ns, edges_ns, grid_ns]))
        leaving, arriving = _kicks(nodes_ns, burns)
        spans = np.searchsorted(nodes_ns, np.arange(first_ns, last_ns, self._span_ns))
        kicked = np.flatnonzero((leaving != 0).any(axis=(1, 2)) | (arriving != 0).any(axis=(1, 2)))
        breaks = np.unique([*spans, *kicked, len(nodes_ns) - 1]).tolist()

        states = np.empty((len(nodes_ns), 2, 6))
        states[0] = states_eci
        for first, last in itertools.pairwise(breaks):
            start_eci = states[first].copy()
            start_eci[:, 3:] += leaving[first]
            states[first + 1 : last + 1] = self._coast(start_eci, nodes_ns[first : last + 1])
            if not (norm(states[first : last + 1, :, :3]) > _REENTRY_RADIUS).all():
                raise InputError(_REENTRY)
            states[last, :, 3:] += arriving[last]
        return states[np.searchsorted(nodes_ns, time_ns)]

    def _coast(self, start_eci: Floats, nodes_ns: Integers) -> Floats:
        """The states at all nodes after the first."""
        span_ns = int(nodes_ns[0]), int(nodes_ns[-1])
        middle_ns = sum(span_ns) // 2
        spin = np.array(brahe.earth_rotation(epoch_at(middle_ns)))
        frames = frames_at(np.array([middle_ns]))
        to_working = spin.T @ frames.eci_to_ecef[0]
        start = epoch_at(int(nodes_ns[0]))
        steps = (np.diff(nodes_ns) / SECOND_NS).tolist()
        states_eci = np.empty((len(steps), 2, 6))
        for index, spacecraft in enumerate(self._spacecraft):
            shares = area_shares(
                self._scenario, index, start_eci[index], span_ns, frames.sun_eci[0]
            )
            forces = force_model(spacecraft, self._scenario.environment, shares=shares)
            state = (start_eci[index].reshape(2, 3) @ to_working.T).ravel()
            propagator = brahe.NumericalOrbitPropagator(start, state, self._steps, forces)
            propagator.set_trajectory_mode(brahe.TrajectoryMode.DISABLED)
            rows = []
            for step in steps:
                propagator.step_by(step)
                rows.append(propagator.current_state())
            states_eci[:, index] = (np.reshape(rows, (-1, 3)) @ to_working).reshape(-1, 6)
        return states_eci


def share_flown(burn: Burn, time_ns: Integers) -> Floats:
    """How much of a burn is done at each time, from 0 to 1."""
    length_ns = burn.end_ns - burn.time_ns
    if not length_ns:
        return (time_ns >= burn.time_ns).astype(np.float64)
    return np.clip((time_ns - burn.time_ns) / length_ns, 0.0, 1.0)


def _kicks(nodes_ns: Integers, burns: Sequence[Burn]) -> tuple[Floats, Floats]:
    """The (n, 2, 3) velocities to add on leaving each node, and on arriving at it."""
    leaving, arriving = np.zeros((2, len(nodes_ns), 2, 3))
    for burn in burns:
        each_step = np.diff(share_flown(burn, nodes_ns))[:, None] * burn.executed_eci
        early = 0.5 if burn.end_ns > burn.time_ns else 0.0
        leaving[:-1, burn.spacecraft] += early * each_step
        arriving[1:, burn.spacecraft] += (1 - early) * each_step
    return leaving, arriving
