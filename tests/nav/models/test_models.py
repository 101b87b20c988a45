import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

import nav
from campaigns.testbed.truth.library import brahe
from nav.models import antenna, attitude, drag, earth, ephemeris, gravity, tides, wind_up

POSITION = (3.9e6, -2.7e6, 4.95e6)
S = 10**9


@pytest.mark.parametrize("degree", [2, 20, 70])
def test_gravity_agrees_with_brahe(degree):
    model = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    expected = model.compute_spherical_harmonics(np.array(POSITION), degree, degree)
    table = gravity.gravity_table(gravity.default_field(), degree)
    assert gravity.harmonic_acceleration(table, POSITION) == pytest.approx(expected, abs=1e-11)


def test_a_gravity_field_must_be_square_and_finite():
    with pytest.raises(ValueError, match="square"):
        nav.GravityField(4e14, 6.4e6, np.zeros((3, 2)), np.zeros((3, 2)))
    with pytest.raises(ValueError, match="finite"):
        nav.GravityField(4e14, 6.4e6, np.full((3, 3), np.nan), np.zeros((3, 3)))


def test_density_is_the_tables_at_the_bulge_and_opposite_it():
    radius, sun = 6378137.0 + 500e3, (1.5e11, 0.0, 0.0)
    apex = np.array([math.cos(math.radians(30)), math.sin(math.radians(30)), 0.0]) * radius
    assert drag.density(tuple(apex), sun) == pytest.approx(2.042e-12, rel=1e-6, abs=0)
    assert drag.density(tuple(-apex), sun) == pytest.approx(3.916e-13, rel=1e-6, abs=0)


def test_the_mean_density_is_the_mean_over_all_directions_of_the_sun():
    cosines = np.linspace(-0.999, 0.999, 1000)
    suns = [(math.sqrt(1 - cosine**2), 0.0, cosine) for cosine in cosines]
    over_the_pole = (0.0, 0.0, 6.85e6)
    expected = np.mean([drag.density(over_the_pole, sun) for sun in suns])
    assert drag.mean_density(over_the_pole) == pytest.approx(expected, rel=1e-4, abs=0)


def test_a_table_of_an_orbit_gives_that_orbit(player):
    packet = next(p for _, p in player.calls if isinstance(p, nav.Ephemeris))
    elements = ephemeris.satellite_record(packet, (0, 0))
    elements["af0"] = elements["af1"] = elements["af2"] = elements["group_delay"] = 0.0
    positions = np.array([ephemeris.transmitter(elements, 900.0 * k)[0] for k in range(10)])
    samples = nav.TabulatedEphemeris(packet.prn, packet.toe_ns, 900.0, positions, np.zeros(10))
    table = ephemeris.satellite_record(samples, (0, 0))
    (position, clock), expected = (ephemeris.transmitter(s, 4000.0) for s in (table, elements))
    assert position == pytest.approx(expected[0], abs=0.01)
    assert clock == pytest.approx(expected[1], abs=0.05)  # relativity, by two different formulas


def history_of(rotations, times):
    history = attitude.AttitudeHistory()
    for rotation, time in zip(rotations, times, strict=True):
        x, y, z, w = rotation.as_quat()
        assert history.add(nav.Attitude(time * S, (w, x, y, z)), True)
    return history


@pytest.mark.parametrize("time", [3, 14, 20])
def test_without_rates_attitude_is_slerp_in_any_order_of_arrival(time):
    rotations = Rotation.from_rotvec([[0.1, 0.2, 0.3], [0.3, 0.1, 0.2], [0.2, 0.6, 0.1]])
    history = history_of(rotations[[0, 2, 1]], [0, 20, 10])
    axes = attitude.body_axes_eci(*history.at(time * S, 0.0)[:3])
    assert np.allclose(np.array(axes).T, Slerp([0, 10, 20], rotations)(time).as_matrix())


def test_attitude_history_is_bounded_and_refuses_repeats():
    history = history_of([Rotation.identity()] * 200, range(200))
    assert len(history.packets) == 64
    assert not history.add(history.packets[-2], True)


def test_wind_up_counts_on_through_whole_turns_of_the_antenna():
    """test_honesty.py ties its sign to the testbed's, and test_against_rtklib.py to RTKLIB's."""
    sending = wind_up.transmitter_axes((0.0, 0.0, 2.6e7), (1.5e11, 0.0, 0.0))
    cycles = 0.0
    for turns in np.arange(0.0, 2.3, 0.1):
        axes = Rotation.from_euler("z", turns * math.tau).as_matrix().T
        cycles = wind_up.wind_up((0.0, 0.0, 1.0), sending, tuple(map(tuple, axes)), cycles)
        assert cycles == pytest.approx(-turns, abs=1e-9)


def test_the_tide_pulls_as_its_potential_slopes():
    moon = (2e8, 3e8, 1e8)

    def potential(position):
        distance, far = np.linalg.norm(position), np.linalg.norm(moon)
        cosine = np.dot(position, moon) / (distance * far)
        return 0.3 * 4.9e12 * earth.RADIUS**5 / (far * distance) ** 3 * (3 * cosine**2 - 1) / 2

    slope = [(potential(POSITION + step) - potential(POSITION - step)) / 2 for step in np.eye(3)]
    assert tides.tide_acceleration(POSITION, moon, 4.9e12) == pytest.approx(slope, rel=1e-6, abs=0)


def test_a_pattern_is_interpolated_across_its_seam():
    pattern = np.zeros(nav.PATTERN_SHAPE)
    pattern[18, 0] = 1.0
    azimuth = math.radians(-2.5)
    assert antenna.pattern_delay(
        pattern, (math.cos(azimuth), math.sin(azimuth), 0.0)
    ) == pytest.approx(0.5)


def test_a_turn_that_quickens_past_the_plan_makes_the_attitude_doubtful():
    history = attitude.AttitudeHistory()
    history.add(nav.Attitude(10 * S, (1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0)), False)
    history.add(nav.Attitude(20 * S, (1.0, 0.0, 0.0, 0.0), (0.01, 0.0, 0.0)), False)
    planned, unplanned = (history.at(25 * S, most)[3] for most in (2e-3, 1e-5))
    assert (planned, unplanned) == pytest.approx((0.025, 0.125))
