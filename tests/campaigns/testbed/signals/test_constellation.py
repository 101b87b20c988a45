import numpy as np
import pytest

from campaigns.testbed import Scenario, load_scenario
from campaigns.testbed.scenario import Uncertainty
from campaigns.testbed.signals.constellation import Constellation, issue_at
from campaigns.testbed.signals.ephemeris import LIGHT_SPEED, satellite_states
from verification import InputError

START_NS = Scenario().start_ns
HOUR_NS = 3600 * 10**9


def test_positions_clocks_and_rates_match_rtklib(rtklib):
    ephemerides = Constellation(Scenario()).broadcast(issue_at(START_NS))
    time_ns = START_NS + 3000 * 10**9
    states = satellite_states(ephemerides, np.array([time_ns]))
    assert len(ephemerides) == 31
    for index, ephemeris in enumerate(ephemerides):
        (early, early_clock), (position, clock), (late, late_clock) = (
            rtklib.satellite(ephemeris, time_ns, offset) for offset in (-0.5, 0.0, 0.5)
        )
        assert states.position_ecef[0, index] == pytest.approx(position, abs=1e-5)
        assert states.velocity_ecef[0, index] == pytest.approx(late - early, abs=1e-5)
        assert states.clock[0, index] == pytest.approx(clock, abs=1e-15)
        assert states.clock_rate[0, index] == pytest.approx(late_clock - early_clock, abs=1e-17)


@pytest.mark.parametrize("days", [0, 5, 90])
def test_without_errors_every_issue_gives_the_true_orbit_across_weeks(days):
    constellation = Constellation(Scenario(uncertainty=Uncertainty(ephemeris=0.0)))
    time_ns = START_NS + 24 * days * HOUR_NS + np.arange(-3, 4) * HOUR_NS // 2
    true, broadcast = constellation.true_states(time_ns), constellation.broadcast_states(time_ns)
    assert np.abs(broadcast.position_ecef - true.position_ecef).max() < 1e-4
    assert np.abs(broadcast.clock - true.clock).max() < 1e-15


def test_broadcast_range_error_is_70_cm_and_jumps_only_every_two_hours():
    constellation = Constellation(Scenario())
    time_ns = START_NS + np.arange(1440) * 60 * 10**9
    true, broadcast = constellation.true_states(time_ns), constellation.broadcast_states(time_ns)
    users = np.random.default_rng(0).standard_normal((len(time_ns), 1, 3))
    users *= 6878e3 / np.linalg.norm(users, axis=-1, keepdims=True)
    sight = true.position_ecef - users
    sight /= np.linalg.norm(sight, axis=-1, keepdims=True)
    clock_errors = LIGHT_SPEED * (broadcast.clock - true.clock)
    errors = (sight * (broadcast.position_ecef - true.position_ecef)).sum(-1) - clock_errors
    assert np.sqrt(np.mean(errors[(sight * users).sum(-1) > 0] ** 2)) == pytest.approx(0.7, rel=0.1)
    jumps = np.flatnonzero(np.abs(np.diff(clock_errors, axis=0)).max(axis=1) > 0.1) + 1
    assert jumps.tolist() == list(range(60, 1440, 120))


def test_a_broadcast_file_gives_the_real_constellation(data_folder, rtklib):
    from campaigns.formats.reading import read_recording

    path = data_folder / "rinex" / "brdc3490.24n"
    scenario = load_scenario(
        "T.3.1", {"receiver.broadcast_file": path, "start": "2024-12-14 12:00"}
    )
    constellation = Constellation(scenario)
    positions = constellation.true_states(np.array([scenario.start_ns])).position_ecef[0]
    real = {
        b.ephemeris.prn: b.ephemeris
        for b in read_recording(path).broadcasts
        if abs(b.ephemeris.toe_ns - scenario.start_ns) <= 2 * HOUR_NS
    }
    assert len(constellation.prns) >= 30
    for prn, position in zip(constellation.prns, positions, strict=True):
        assert position == pytest.approx(rtklib.satellite(real[prn], scenario.start_ns)[0], abs=10)

    with pytest.raises(InputError, match=r"2024-12-14.*more than a day"):
        Constellation(load_scenario("T.3.1", {"receiver.broadcast_file": path}))
