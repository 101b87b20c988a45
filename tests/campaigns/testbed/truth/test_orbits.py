import numpy as np
import pymsis
import pytest

from campaigns.record.happenings import Burn
from campaigns.testbed import Scenario, load_scenario
from campaigns.testbed.truth import elements
from campaigns.testbed.truth.earth import earth_orientation
from campaigns.testbed.truth.library import brahe, epoch_at, fixed_steps
from campaigns.testbed.truth.motion import Trajectory
from verification import InputError

SCENARIO = Scenario()
ORBIT_EPOCHS = 568


@pytest.fixture
def true_orientation():
    eop = earth_orientation(SCENARIO.start_ns)
    # brahe takes these in another order than it documents.
    values = eop["polar_motion_x"], eop["polar_motion_y"], eop["ut1_minus_utc"], 0, 0, 0
    yield lambda: brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_values(*values))
    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())


def force_model(spacecraft, environment):
    value = brahe.ParameterSource.value
    area = value(spacecraft.area)
    return brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.spherical_harmonic(
            60, 60, brahe.GravityModelType.GGM05S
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
        frame_transform=brahe.FrameTransformationModel.FULL_EARTH_ROTATION,
    )


# In the second, drag parts the spacecraft by hundreds of metres.
@pytest.mark.parametrize(
    ("overrides", "tolerance"),
    [({}, 0.0005), ({"orbit.altitude": "350 km", "spacecraft_1.mass": "5 kg"}, 0.02)],
)
def test_an_orbit_matches_brahes_own_integration(overrides, tolerance, true_orientation):
    trajectory = Trajectory(load_scenario("T.3.1", overrides))
    states = trajectory.advance(ORBIT_EPOCHS + 1).states_eci
    true_orientation()
    expected = []
    for spacecraft, state in zip(trajectory.spacecraft, states[0], strict=True):
        forces = force_model(spacecraft, SCENARIO.environment)
        start = epoch_at(SCENARIO.start_ns)
        propagator = brahe.NumericalOrbitPropagator(start, state, fixed_steps(2.0), forces)
        propagator.propagate_to(start + 10.0 * ORBIT_EPOCHS)
        expected.append(propagator.current_state())
    errors = states[-1, :, :3] - np.array(expected)[:, :3]
    assert np.linalg.norm(errors[0]) < 0.01
    assert np.linalg.norm(errors[1] - errors[0]) < tolerance


def test_density_is_nrlmsise_00_at_the_papers_indices():
    Trajectory(SCENARIO).advance(1)
    for longitude, latitude in [(0.0, 0.0), (200.0, 20.0), (90.0, -70.0)]:
        place = np.array([longitude, latitude, 500e3])
        density = brahe.density_nrlmsise00_geod(epoch_at(SCENARIO.start_ns + 3618 * 10**9), place)
        when = np.datetime64("2024-10-01T01:00")
        expected = pymsis.calculate(
            when, longitude, latitude, 500, 184.6, 184.6, [[18.4] * 7], version=0
        )
        assert density == pytest.approx(expected[0, 0], rel=0.02, abs=0)


def test_a_burn_acts_at_its_own_time_on_its_own_spacecraft():
    delta_v = np.array([0.001, -0.002, 0.0005])
    burn = Burn(SCENARIO.start_ns + 16 * 10**9, 1, 2 * delta_v, delta_v, reported=True)
    change = Trajectory(SCENARIO).advance(4, [burn]).states_eci
    change -= Trajectory(SCENARIO).advance(4).states_eci
    relative = change[:, 1] - change[:, 0]
    assert not change[:2].round(7).any()
    assert relative[3, :3] == pytest.approx(14 * delta_v, abs=1e-5)
    assert change[3, 1, 3:] == pytest.approx(delta_v, abs=1e-6)


def test_standby_starts_on_the_papers_elements_and_stays_clear():
    states = Trajectory(SCENARIO).advance(ORBIT_EPOCHS).states_eci
    assert elements.semi_major_axis(states[0, 0]) == pytest.approx(6878136.3)
    assert elements.relative_elements(*states[0]) == pytest.approx([0, 0, 0, 200, 0, 200], abs=1)
    distance = np.linalg.norm(states[:, 1, :3] - states[:, 0, :3], axis=1)
    assert distance.min() == pytest.approx(200, abs=5)
    assert distance.max() == pytest.approx(np.hypot(400, 200), abs=10)


@pytest.mark.parametrize("area", ["2 m^2", "1000 m^2"])
def test_reentry_is_an_input_error(area):
    overrides = {"orbit.altitude": "250 km", "spacecraft_0.area": area, "spacecraft_0.mass": "1 kg"}
    with pytest.raises(InputError, match="sinks below 150 km"):
        Trajectory(load_scenario("T.3.1", overrides)).advance(1000)


def test_a_burn_that_takes_time_is_the_sum_of_many_small_impulses():
    delta_v, start_ns = np.array([0.01, -0.02, 0.005]), SCENARIO.start_ns + 13 * 10**9
    arc = Burn(start_ns, 1, delta_v, delta_v, reported=True, duration=44.0)
    small = [
        Burn(start_ns + (2 * k + 1) * 10**9 // 2, 1, delta_v, delta_v / 44, reported=True)
        for k in range(44)
    ]
    trajectory = Trajectory(SCENARIO)
    in_two_blocks = np.vstack([trajectory.advance(n, [arc]).states_eci for n in (3, 7)])
    errors = np.diff(in_two_blocks - Trajectory(SCENARIO).advance(10, small).states_eci, axis=1)
    assert np.abs(errors[..., :3]).max() < 3e-5
    assert np.abs(errors[..., 3:]).max() < 1e-6


def test_a_box_feels_the_drag_of_the_face_that_it_turns_to_the_wind():
    def lag(**body):
        """How far spacecraft 1 falls behind where it would be without air."""
        overrides = {"spacecraft_1": {"attitude": {"law": "nadir"}} | body}
        ends = [
            Trajectory(load_scenario("T.3.1", overrides | {"environment": air})).advance(60)
            for air in ({"reflectivity": 0}, {"reflectivity": 0, "drag_coefficient": 0})
        ]
        return np.linalg.norm((ends[0].states_eci - ends[1].states_eci)[-1, 1, :3])

    # A plate shows twice its mean area face on. Edge on, it meets only the air's own rotation.
    assert lag(shape=[1, 0, 0]) / lag() == pytest.approx(2.0, rel=0.02)
    assert lag(shape=[0, 0, 1]) / lag() < 0.02
