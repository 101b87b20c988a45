"""Each effect, as the difference that it makes to what a receiver measures."""

import numpy as np
import pytest

import nav
from campaigns.testbed import load_scenario
from campaigns.testbed.record import SignalTruth
from campaigns.testbed.signals.ionosphere_structure import IonosphereStructure
from campaigns.testbed.signals.patterns import SeededPattern
from campaigns.testbed.world import World

C = 299792458.0
G1, G2, E1, E5a = (nav.Signal[name] for name in ("G1", "G2", "E1", "E5a"))
L1 = nav.SIGNALS[G1].wavelength
ALL = {"receiver.signals": [signal.name for signal in nav.Signal]}
QUIET = {"scale.measurement_noise": 0}


def receptions(epochs, overrides):
    return World(load_scenario("T.3.1", overrides)).advance(epochs)[1]


def by_prn(reception, signal, name):
    """(n, 64) values, with a phase in metres. NaN is untracked."""
    values = np.full((len(reception.time_ns), 64), np.nan)
    for row in range(len(values)):
        packet = reception.measurements(row)
        others = packet.other_signals
        found = packet.observations if signal == G1 else others[others["signal"] == signal]
        values[row, found["prn"]] = found[name]
    return values * (nav.SIGNALS[signal].wavelength if name == "carrier_phase" else 1)


def change(effect, name, signal=G1, epochs=60, base=ALL):
    """(2, n, 64) for both receivers."""
    pairs = zip(receptions(epochs, base | effect), receptions(epochs, base), strict=True)
    return np.array([by_prn(on, signal, name) - by_prn(off, signal, name) for on, off in pairs])


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def test_more_signals_leave_gps_l1_as_it_was():
    slips = {"slips.some": {"start": "100 s", "channels": 3, "up_to": 9}}
    alone, with_others = receptions(60, slips)[0], receptions(60, slips | ALL)[0]
    assert alone.observations.tobytes() == with_others.observations.tobytes()
    assert not len(alone.measurements(0).other_signals)
    assert set(with_others.measurements(0).other_signals["signal"]) == set(nav.Signal) - {G1}


@pytest.mark.parametrize("signal", list(nav.Signal))
def test_the_ionosphere_delays_the_code_and_advances_the_phase_by_frequency(signal):
    effect = {"environment": {"ionosphere": 2, "ionosphere_structure": "1 TECU"}}
    code, phase = (change(effect, name, signal, 5) for name in ("pseudorange", "carrier_phase"))
    row = nav.SIGNALS[signal]
    on_l1 = change(effect, "pseudorange", E1 if row.system else G1, 5)
    assert rms(on_l1) > 1
    assert rms(code + phase) < 1e-7
    assert rms(code - on_l1 * (1575.42e6 / row.frequency) ** 2) < 1e-7


def test_each_signals_double_differences_are_the_integers_of_the_truth():
    together = {
        "formation.initial": [0] * 6,
        "spacecraft_0.lever_arm": [0] * 3,
        "spacecraft_1": {"lever_arm": [0] * 3, "mass": "10 kg", "attitude": {"spin": "1 deg/s"}},
        "uncertainty": {"antenna_bias": 0, "mass_centre": 0, "mass": 0, "area": 0},
        "environment.wind_up": True,
        "slips.some": {"start": "100 s", "channels": 2, "up_to": 9},
    }
    first, second = receptions(60, ALL | QUIET | together)
    assert {slip.signal for slip in first.slips} == set(nav.Signal)
    for signal, row in nav.SIGNALS.items():
        phases, codes = (
            by_prn(second, signal, name) - by_prn(first, signal, name)
            for name in ("carrier_phase", "pseudorange")
        )
        truth = SignalTruth.of_both(first.signals[signal], second.signals[signal])
        known = truth.differences(0)
        # A spin about the boresight winds every phase alike, and so only the integers are left.
        left = ((phases - codes) / row.wavelength)[:, : known.shape[1]] - known
        judged = np.isfinite(left).sum(axis=1) >= 2
        assert judged.mean() > 0.7
        assert np.max(np.nanmax(left[judged], 1) - np.nanmin(left[judged], 1)) < 0.02
        assert np.array_equal(truth.differences(1), -known, equal_nan=True)


def test_a_signals_clock_is_less_by_its_share_of_the_group_delay():
    world = World(load_scenario("T.3.1", ALL | QUIET | {"environment.ionosphere": 0}))
    reception, satellites = world.advance(300)[1][0], world.constellation
    gap = by_prn(reception, G2, "pseudorange") - by_prn(reception, G1, "pseudorange")
    gps = (satellites.systems == nav.System.GPS) & np.isfinite(gap).any(axis=0)[satellites.prns]
    gaps = np.nanmean(gap[:, satellites.prns[gps]], axis=0)
    slope = np.polyfit(C * satellites.group_delays[gps], gaps, 1)[0]
    assert slope == pytest.approx((77 / 60) ** 2 - 1, abs=0.1)


def test_a_faster_code_is_quieter():
    noise = [change(QUIET, "pseudorange", signal) for signal in (E1, E5a)]
    assert rms(noise[0]) / rms(noise[1]) == pytest.approx(3.35, rel=0.1)


def test_galileo_alone_gives_a_fix_and_no_gps_signal():
    world = World(load_scenario("T.3.1", {"receiver.signals": "E1"}))
    motion, (reception, _) = world.advance(3)
    packet = reception.measurements(2)
    assert (len(packet.observations), len(packet.other_signals) >= 6) == (0, True)
    assert reception.fix(2).position_ecef == pytest.approx(motion.states_ecef[2, 0, :3], abs=30)
    assert {one.system for one in world.constellation.broadcast(0)} == {nav.System.GALILEO}


def test_a_pattern_has_its_rms_over_the_sky_and_is_each_antennas_and_frequencys_own():
    scenario = load_scenario("T.3.1")
    sight = np.random.default_rng(0).standard_normal((20_000, 3))
    sight /= np.linalg.norm(sight, axis=1, keepdims=True)
    sight = sight[sight[:, 2] > np.cos(np.radians(95))]
    values = np.array(
        [
            SeededPattern(scenario, index, signal, "phase", 0.003)(sight)
            for index, signal in [(0, G1), (0, E1), (1, G1), (0, G2)]
        ]
    )
    assert np.sqrt(np.mean(values**2, axis=1)) == pytest.approx(0.003, rel=0.03)
    assert np.array_equal(values[0], values[1])
    assert np.abs(np.corrcoef(values[1:]) - np.eye(3)).max() < 0.5


@pytest.mark.parametrize(
    ("key", "size", "touched", "spared"),
    [
        ("phase_pattern", 0.003, "carrier_phase", "pseudorange"),
        ("code_pattern", 0.5, "pseudorange", "carrier_phase"),
    ],
)
def test_a_pattern_turns_with_the_body(key, size, touched, spared):
    spinning = {"spacecraft_1.attitude": {"law": "inertial", "spin": "9 deg/s"}}
    base, effect = spinning | {"receiver.interval": "1 s"}, {f"uncertainty.{key}": f"{size} m"}
    added = change(effect, touched, base=base)[1]
    assert 0.5 * size < rms(added) < 1.5 * size
    assert rms(added[40:] - added[:20]) < 0.2 * size < rms(added[20:] - added[:40])
    assert rms(change(effect, spared, base=base)) == 0


def test_one_tecu_of_structure_is_16_cm_overhead_and_a_centimetre_two_kilometres_apart():
    structure = IonosphereStructure(load_scenario("flight-like", {"duration": "1 h"}))
    up = np.random.default_rng(0).standard_normal((5000, 3))
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    aside = np.cross(up, [0, 0, 1])
    aside *= 2000 / np.linalg.norm(aside, axis=1, keepdims=True)
    here, there = (
        structure.delay(np.zeros(5000), 6878e3 * up + step, up[:, None]) for step in (0, aside)
    )
    assert rms(here) == pytest.approx(0.162, rel=0.05)
    assert 0.005 < rms(there - here) < 0.02


def test_a_phase_is_half_a_cycle_out_only_while_it_is_flagged():
    effect = {"receiver.half_cycle": "60 s"}
    cycles = change(effect, "carrier_phase", epochs=200) / L1
    flagged = change(effect, "flags", epochs=200) == nav.ObservationFlag.HALF_CYCLE
    assert set(cycles[flagged].round(6)) == {0.0, 0.5}
    assert np.nanmax(np.abs(cycles[~flagged])) == 0
    assert by_prn(receptions(200, effect)[0], G1, "lock_time")[flagged[0]].max() < 65


@pytest.mark.parametrize("code_only", [False, True])
def test_a_clock_jump_moves_the_ranges_and_the_instant_that_they_are_taken(code_only):
    jump = {"clock_jumps.x": {"start": "20 s", "every": "20 s", "code_only": code_only}}
    code, phase = (
        change(jump, name, epochs=6, base=QUIET) for name in ("pseudorange", "carrier_phase")
    )
    rate = -L1 * by_prn(receptions(6, QUIET)[0], G1, "doppler")
    stepped = np.array([0, 0, 1, 1, 0, 0])[:, None]
    assert rms(code[0] - stepped * 1e-3 * (C - rate)) < 0.005
    assert rms(code[0] - phase[0] - stepped * 1e-3 * C * code_only) < 0.001
    assert rms(code[1]) == 0


def test_no_effect_depends_on_how_the_run_is_cut_into_blocks():
    scenario = load_scenario(
        "flight-like", ALL | {"duration": "1 h", "spacecraft_1.attitude.spin": "2 deg/s"}
    )
    whole, world = World(scenario).advance(60)[1][1], World(scenario)
    world.advance(24)
    later = world.advance(36)[1][1]
    for signal in (G1, E5a):
        phases = by_prn(whole, signal, "carrier_phase")[24:], by_prn(later, signal, "carrier_phase")
        assert np.nanmax(np.abs(phases[0] - phases[1])) < 1e-4
