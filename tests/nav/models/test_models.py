import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

import nav
from campaigns.testbed.truth.library import brahe
from nav.models import attitude, drag, ephemeris, gravity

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


def test_a_table_of_an_orbit_gives_that_orbit(player):
    packet = next(p for _, p in player.calls if isinstance(p, nav.Ephemeris))
    elements, table = np.zeros(2, ephemeris.SATELLITE)
    ephemeris.load_ephemeris(elements, packet, (0, 0))
    elements["af0"] = elements["af1"] = elements["af2"] = elements["group_delay"] = 0.0
    positions = np.array([ephemeris.transmitter(elements, 900.0 * k)[0] for k in range(10)])
    samples = nav.TabulatedEphemeris(packet.prn, packet.toe_ns, 900.0, positions, np.zeros(10))
    ephemeris.load_ephemeris(table, samples, (0, 0))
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
