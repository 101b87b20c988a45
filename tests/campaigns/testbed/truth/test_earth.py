import datetime

import erfa
import numpy as np
import pytest

from campaigns.testbed import Scenario
from campaigns.testbed.truth.earth import earth_orientation, frames_at
from campaigns.testbed.truth.library import brahe, epoch_at

SECOND = 10**9


def gps_ns(*date):
    return Scenario(start=datetime.datetime(*date)).start_ns


def test_orientation_is_that_of_the_iers_bulletin():
    eop = earth_orientation(gps_ns(2024, 10, 1, 0, 0, 18))
    assert eop["leap_seconds"] == 18
    assert eop["ut1_minus_utc"] == pytest.approx(0.0590, abs=1e-4)
    assert eop["polar_motion_x"] / erfa.DAS2R == pytest.approx(0.2261, abs=1e-3)
    assert eop["polar_motion_y"] / erfa.DAS2R == pytest.approx(0.4079, abs=1e-3)


def test_the_earth_turns_smoothly_through_a_leap_second():
    before, after = gps_ns(2016, 12, 31, 23, 59), gps_ns(2017, 1, 1, 0, 1)
    first, second = earth_orientation(before), earth_orientation(after)
    assert (first["leap_seconds"], second["leap_seconds"]) == (17, 18)
    assert second["ut1_minus_utc"] - first["ut1_minus_utc"] == pytest.approx(1.0, abs=1e-4)


def test_dates_past_the_table_hold_its_last_values():
    late = earth_orientation(gps_ns(2090, 1, 1))
    assert late == earth_orientation(gps_ns(2091, 6, 1))
    assert abs(late["ut1_minus_utc"]) < 1


def test_rotation_matches_the_full_iau_2006_model_between_nodes():
    time_ns = gps_ns(2024, 10, 1, 7, 31, 7)
    eop = earth_orientation(time_ns)
    day, seconds = 2460584.5, 7 * 3600 + 31 * 60 + 7
    tt, ut1 = seconds + 51.184, seconds - 18 + eop["ut1_minus_utc"]
    expected = erfa.c2t06a(
        day, tt / 86400, day, ut1 / 86400, eop["polar_motion_x"], eop["polar_motion_y"]
    )
    assert frames_at(np.array([time_ns])).eci_to_ecef[0] == pytest.approx(expected, abs=1e-10)


def test_earth_fixed_velocity_is_the_derivative_of_earth_fixed_position():
    offsets = np.array([-0.1, 0.0, 0.1])
    frames = frames_at(gps_ns(2024, 10, 1, 7, 31) + (offsets * SECOND).astype(np.int64))
    states = np.tile([4e6, -3e6, 5e6, 10.0, 20.0, -30.0], (3, 1, 1))
    states[:, 0, :3] += offsets[:, None] * states[0, 0, 3:]
    fixed = frames.to_ecef(states)
    assert fixed[1, 0, 3:] == pytest.approx((fixed[2, 0, :3] - fixed[0, 0, :3]) / 0.2, abs=2e-6)
    assert frames.to_eci(fixed) == pytest.approx(states, abs=1e-7)


def test_sun_agrees_with_an_analytical_ephemeris():
    time_ns = gps_ns(2024, 10, 1)
    expected = brahe.sun_position(epoch_at(time_ns))
    sun = frames_at(np.array([time_ns])).sun_eci[0]
    assert np.degrees(np.arccos(sun @ expected / np.linalg.norm(expected))) < 0.15
