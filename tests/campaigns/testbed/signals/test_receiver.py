import numpy as np
import pytest
from scipy.optimize import brentq, least_squares
from scipy.spatial.transform import Rotation

import nav
from campaigns.testbed import load_scenario
from campaigns.testbed.signals.constellation import issue_at
from campaigns.testbed.signals.link_budget import thermal_sigmas
from campaigns.testbed.world import World

G1 = nav.Signal.G1
C = 299792458.0
WAVELENGTH = C / 1575.42e6
PERFECT = {"scale.measurement_noise": 0, "uncertainty.ephemeris": 0}


def observe(epochs, overrides=None):
    world = World(load_scenario("T.3.1", overrides))
    return (world, *world.advance(epochs))


def antenna_states(world, motion, index):
    states = motion.states_ecef[:, index].copy()
    states[:, :3] += (
        motion.body_to_ecef[:, index] @ world.trajectory.spacecraft[index].lever_arm_body
    )
    return states


def light_path(rtklib, ephemeris, time_ns, receiver_clock, position):
    """The pseudorange in vacuum and the direction, by root finding on RTKLIB's orbit."""

    def line(flight):
        satellite, clock = rtklib.satellite(ephemeris, time_ns, -receiver_clock - flight)
        return Rotation.from_rotvec([0, 0, -7.2921151467e-5 * flight]).apply(
            satellite
        ) - position, clock

    flight = brentq(lambda tau: np.linalg.norm(line(tau)[0]) - C * tau, 0.05, 0.12, xtol=1e-16)
    vector, clock = line(flight)
    return C * (flight + receiver_clock - clock), vector / np.linalg.norm(vector)


def test_noiseless_code_and_phase_match_an_independent_light_time_solution(rtklib):
    world, motion, receptions = observe(100, PERFECT)
    # Where both clocks are well off, so that a wrong reception time would show.
    row = np.abs(receptions[0].clock * receptions[1].clock).argmax()
    time_ns = int(motion.time_ns[row])
    ephemerides = {e.prn: e for e in world.constellation.broadcast(issue_at(time_ns))}
    fractions = []
    for index, reception in enumerate(receptions):
        antenna, clock = antenna_states(world, motion, index)[row], reception.clock[row]
        position = antenna[:3] - antenna[3:] * clock
        fractions.append({})
        assert abs(clock) > 1e-8
        for signal in reception.measurements(row).observations:
            prn = int(signal["prn"])
            vacuum, direction = light_path(rtklib, ephemerides[prn], time_ns, clock, position)
            *place, elevation = rtklib.look_angles(position, direction)
            delay = rtklib.klobuchar(time_ns, *place, max(elevation, 1e-12))
            assert signal["pseudorange"] == pytest.approx(vacuum + delay, abs=2e-5)
            ambiguity = signal["carrier_phase"] - (vacuum - delay) / WAVELENGTH
            fractions[index][prn] = ambiguity - reception.signals[G1].integers[row, prn]

    # What is left is a bias of each receiver and of each satellite: double differences are whole.
    single = [fractions[1][prn] - fractions[0][prn] for prn in fractions[0].keys() & fractions[1]]
    assert len(single) >= 6
    assert np.ptp(single) < 1e-3
    assert abs(single[0] - round(single[0])) > 0.01


def test_doppler_is_the_rate_of_the_phase_and_positive_while_approaching():
    quiet = PERFECT | {"environment.ionosphere": 0, "receiver.interval": "1 s"}
    observations = observe(3, quiet)[2][0].observations[:, :6]
    assert (observations["prn"] == observations["prn"][0]).all()
    rates = (observations["carrier_phase"][2] - observations["carrier_phase"][0]) / 2
    error = -observations["doppler"][1] - rates
    assert np.ptp(error) * WAVELENGTH < 0.005
    assert abs(error.mean()) * WAVELENGTH < 0.08  # the clock's rate wanders 4 cm/s a second


@pytest.mark.parametrize("factor", [1, 3])
def test_noise_is_the_link_budgets_times_a_factor_that_cn0_does_not_show(factor):
    thermal = {"uncertainty.antenna_noise": 0, "scale.measurement_noise": factor}
    noisy = observe(200, thermal)[2][0]
    clean = observe(200, {"scale.measurement_noise": 0})[2][0]
    used = np.arange(12) < noisy.counts[:, None]
    got, exact = noisy.observations[used], clean.observations[used]
    code, phase, _ = thermal_sigmas(got["cn0"]).T
    assert np.array_equal(got["cn0"], exact["cn0"])
    code_ratios = (got["pseudorange"] - exact["pseudorange"]) / code
    phase_ratios = WAVELENGTH * (got["carrier_phase"] - exact["carrier_phase"]) / phase
    assert [code_ratios.std(), phase_ratios.std()] == pytest.approx([factor] * 2, rel=0.06)
    assert np.sqrt(np.mean(noisy.code_noise**2)) == pytest.approx(code_ratios.std(), rel=0.02)


def test_the_receivers_fix_solves_its_own_pseudoranges(rtklib):
    world, motion, (reception, _) = observe(1)
    time_ns, signals = int(motion.time_ns[0]), reception.measurements(0).observations
    ephemerides = {e.prn: e for e in world.constellation.broadcast(issue_at(time_ns))}
    antenna = antenna_states(world, motion, 0)[0]

    def residuals(offset):
        position, clock = antenna[:3] + offset[:3], reception.clock[0]
        modelled = [
            light_path(rtklib, ephemerides[p], time_ns, clock, position)[0] for p in signals["prn"]
        ]
        return (signals["pseudorange"] - modelled - offset[3]) / thermal_sigmas(signals["cn0"])[
            :, 0
        ]

    offset = least_squares(residuals, np.ones(4), diff_step=0.1, xtol=1e-3).x[:3]
    assert np.linalg.norm(offset) > 0.3
    assert reception.fix(0).position_ecef == pytest.approx(antenna[:3] + offset, abs=0.02)
    assert reception.fix(0).velocity_ecef == pytest.approx(antenna[3:], abs=0.3)


def test_with_too_few_satellites_there_is_no_fix():
    reception = observe(5, {"receiver.aperture": "10 deg"})[2][0]
    assert reception.counts.max() < 4
    assert reception.fix(0) is None


def test_channels_obey_the_masks_and_each_pass_has_its_own_integer_and_lock_time():
    world, motion, (reception, _) = observe(600)
    tracked = np.isfinite(reception.signals[G1].cn0[:, 1:32])
    antenna = antenna_states(world, motion, 0)[:, None, :3]
    sight = world.constellation.true_states(motion.time_ns).position_ecef - antenna
    sight /= np.linalg.norm(sight, axis=-1, keepdims=True)
    above_antenna = np.degrees(np.arcsin((sight * motion.body_to_ecef[:, None, 0, :, 2]).sum(-1)))
    above_horizon = np.degrees(
        np.arcsin((sight * antenna).sum(-1) / np.linalg.norm(antenna, axis=-1))
    )
    assert above_antenna[tracked].min() == pytest.approx(-5, abs=0.1)
    assert above_horizon[tracked].min() == pytest.approx(-20, abs=0.3)
    in_view = ((above_antenna > -4.9) & (above_horizon > -19.7)).sum(axis=1)
    assert (reception.counts >= np.minimum(in_view, 12)).all()
    assert reception.counts.max() == 12

    integers = reception.signals[G1].integers[:, 1:32]
    assert not np.diff(integers, axis=0)[tracked[1:] & tracked[:-1]].any()
    risen = tracked[1:] & ~tracked[:-1]
    assert len(set(integers[1:][risen])) == risen.sum() > 20
    row, column = np.argwhere(risen)[0]
    first, second = (reception.measurements(row + step).observations for step in (1, 2))
    assert first[first["prn"] == column + 1][["lock_time", "flags"]].item() == (5.0, 1)
    assert second[second["prn"] == column + 1][["lock_time", "flags"]].item() == (15.0, 0)


def test_slips_move_the_phase_by_the_logged_cycles_and_nothing_else():
    slips = {
        "one": {"start": "50 s", "channels": 1, "spacecraft": 1},
        "all": {"start": "100 s", "up_to": 1500, "spacecraft": 1},
    }
    slipped, clean = observe(12, {"slips": slips})[2], observe(12)[2]
    one, every = slipped[1].slips
    assert not slipped[0].slips
    assert (np.abs(one.cycles).tolist(), one.all_channels, every.all_channels) == ([1], False, True)
    for row, count in [(4, 0), (5, 1), (10, 2)]:
        got, expected = (
            slipped[1].measurements(row).observations,
            clean[1].measurements(row).observations,
        )
        cycles = np.zeros(33)
        for slip in slipped[1].slips[:count]:
            cycles[list(slip.prns)] += slip.cycles
        assert got["carrier_phase"] - expected["carrier_phase"] == pytest.approx(
            cycles[got["prn"]], abs=1e-6
        )
        assert np.array_equal(
            slipped[1].signals[G1].integers[row] - clean[1].signals[G1].integers[row], cycles
        )
        others = ["pseudorange", "doppler", "lock_time", "flags"]
        assert got[others].tolist() == expected[others].tolist()


def test_signals_do_not_depend_on_how_the_run_is_cut_into_blocks():
    whole = observe(90)[2][1]
    world = observe(37)[0]
    later = world.advance(53)[1][1]
    assert np.array_equal(later.signals[G1].integers, whole.signals[G1].integers[37:])
    assert later.observations["pseudorange"] == pytest.approx(
        whole.observations["pseudorange"][37:], abs=1e-3
    )
