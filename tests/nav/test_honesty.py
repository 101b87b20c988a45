"""Whole flights in which navigation was once confidently wrong, or would be without a model."""

from pathlib import Path

import numpy as np
import pytest

import campaigns
import nav
from campaigns.judging import assess
from campaigns.mission import mission_parameters
from campaigns.testbed import fly, load_scenario, simulate

FOUND = Path(__file__).parent / "found"
KEEPING = {"losses.plans": None, "guidance.phases.keeping.duration": "100 min"}
UNHEARD = KEEPING | {"losses.outage.start": "31 min", "losses.outage.duration": "50 min"}
WOUND_UP = {
    "environment.wind_up": True,
    "uncertainty.mass_centre": "0 mm",
    "uncertainty.antenna_bias": "0 mm",
}
TWO_FREQUENCIES = {"receiver.signals": "[G1, G2]"}
NADIR = {f"spacecraft_{each}.attitude.law": "nadir" for each in (0, 1)}


def apart(distance):
    return {"formation.initial": f"[0 m, {distance}, 0 m, 0 m, 0 m, 0 m]"}


def figures(changes, scenario="T.3.1", fixes=True):
    overrides = {"shadows": None, "probes": None, "duration": "100 min"} | changes
    return assert_honest(load_scenario(scenario, overrides), fixes)


def assert_honest(scenario, fixes):
    findings = assess(fly(scenario), mission_parameters()).findings
    assert findings.largest("worst_error_in_sigma") < 6
    wrong = findings.largest("wrong_integers")
    assert wrong == 0 or (np.isnan(wrong) and not fixes)
    return findings.largest


def test_a_deputy_that_burns_unheard_stays_within_sigma_and_leaves_the_chief_alone():
    assert figures(UNHEARD, "T.4.4")("recovery_time") <= 30
    run = simulate(load_scenario("T.4.4", UNHEARD | {"shadows": None}))
    assert any(
        run.truth.crosslink_lost[np.searchsorted(run.truth.time_ns, b.time_ns), 0]
        for b in run.log.burns
    )
    chief = run.outputs["flight"][0]
    settled = chief.time_ns >= run.truth.time_ns[180]
    rows = np.searchsorted(run.truth.time_ns, chief.time_ns[settled])
    errors = chief.absolute_ecef[settled] - run.truth.states_ecef[rows, 0]
    assert np.abs(errors[:, 3:]).max() < 0.003


def test_an_orbit_of_unheard_burns_does_not_cost_the_remote_its_velocity():
    scenario = load_scenario("T.4.9", {"shadows": None, "duration": "2.2 orbits"})
    run = simulate(scenario)
    chief, states = run.outputs["flight"][0], run.truth.states_ecef
    assert chief.relative_covariance[2:, :3, :3].max() > 100**2
    assert chief.telemetry.counters[-1, nav.Counter.RESTART] == 0
    back = np.flatnonzero(run.truth.crosslink_lost[:, 0])[-1] + 1
    assert chief.status[back] >= nav.Status.FLOAT
    errors = chief.relative_ecef[back] - (states[back, 1] - states[back, 0])
    assert np.linalg.norm(errors[3:]) < 0.05
    assert (np.abs(errors) < 4 * np.sqrt(np.diag(chief.relative_covariance[back]))).all()


def test_sigma_does_not_grow_for_a_spacecraft_that_never_thrusts():
    def last_sigma(policy):
        outage = {"losses.link.of": "crosslink", "losses.link.start": "20 min"}
        changes = outage | {"shadows": None, "navigation.settings.thrust_policy": policy}
        run = simulate(load_scenario("T.3.1", changes | {"duration": "40 min"}))
        return np.sqrt(run.outputs["flight"][0].relative_covariance[-1, 0, 0])

    assert last_sigma("never") < 0.1
    assert last_sigma("deputy") > 3


@pytest.mark.parametrize(
    "attitude",
    [
        {"offset": "[45 deg, 0 deg, 0 deg]"},
        {"offset": "[90 deg, 0 deg, 0 deg]"},
        {"spin": "1 deg/s"},
    ],
    ids=["45°", "90°", "tumbling"],
)
def test_wind_up_is_modelled(attitude):
    turned = WOUND_UP | {f"spacecraft_1.attitude.{key}": value for key, value in attitude.items()}
    assert figures(turned)("fixed_position_rms") < 0.005


@pytest.mark.parametrize(
    "changes",
    [
        {"spacecraft_1.area": "0.5 m^2"},
        {"orbit.altitude": "700 km"},
        {
            "orbit.altitude": "350 km",
            "environment.solar_flux": 250,
            "environment.geomagnetic_index": 200,
            "environment.ionosphere": 3,
        },
        {"uncertainty.common_antenna_bias": False},
        {"thrust_arcs.low.start": "20 min"},
        apart("2 km") | {"environment.ionosphere_structure": "1 TECU"},
    ],
    ids=["unlike areas", "700 km", "storm", "own lever arms", "low thrust", "structure"],
)
def test_no_force_or_error_passes_for_a_manoeuvre(changes):
    largest = figures(changes)
    assert largest("false_manoeuvres") == 0
    assert largest("fixed_position_rms") < 0.01
    assert largest("fixed_velocity_rms") < 1e-4


@pytest.mark.parametrize("seed", [1, 2, 5, 8])
def test_a_strong_ionosphere_on_one_frequency_is_within_sigma(seed):
    figures(apart("3 km") | {"environment.ionosphere": 3, "duration": "2 orbits", "seed": seed})


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        (apart("5 km") | {"environment.ionosphere": 3}, 0.01),
        (apart("220 km"), 0.02),
        ({"receiver.signals": "[E1, E5a]"}, 0.01),
    ],
    ids=["5 km", "220 km", "Galileo alone"],
)
def test_two_frequencies_fix_through_the_ionosphere(changes, limit):
    largest = figures(TWO_FREQUENCIES | changes)
    assert largest("fixed_availability") > 90
    assert largest("fixed_position_rms") < limit


def test_the_unscented_update_agrees_with_the_extended_one_but_is_its_own(player):
    extended, unscented = (
        player.play(nav.Settings.profile(name, **player.design)).out.absolute_ecef[-1, :3]
        for name in ("legacy", "legacy-hybrid")
    )
    assert 0 < np.linalg.norm(unscented - extended) < 1e-3


@pytest.mark.parametrize("distance", ["2 km", "45 km"])
@pytest.mark.parametrize("signals", ["[G1, G2]", "[G1, G2, G5]"])
def test_slips_on_all_signals_of_a_satellite_do_not_pass_for_the_ionosphere(distance, signals):
    slips = {"slips.some": "{start: 20 min, every: 3 min, channels: 3, up_to: 1}"}
    changes = {"receiver.signals": signals, "environment.ionosphere": 2.5, "duration": "1 h"}
    figures(apart(distance) | slips | changes)


def test_unlike_boxes_held_in_a_storm_do_not_pass_their_drag_off_as_a_lever_arm():
    storm = {"environment.solar_flux": 220, "environment.geomagnetic_index": 65}
    boxes = {"spacecraft_0.shape": "[6, 2, 3]", "spacecraft_1.shape": "[6, 3, 2]"}
    turned = {"spacecraft_1.attitude.offset": "[-12 deg, 0 deg, 55 deg]"}
    figures(storm | boxes | turned)


def test_no_integer_is_taken_from_a_restless_polar_ionosphere():
    orbit = {
        "altitude": "768 km",
        "eccentricity": 0.0063,
        "inclination": "87.1 deg",
        "node": "19 deg",
        "latitude_argument": "287 deg",
    }
    polar = {f"orbit.{key}": value for key, value in orbit.items()}
    world = {"start": "2024-10-01 00:00:00", "environment.ionosphere": 2.54, "duration": "1 h"}
    largest = figures(
        apart("18.4 km") | polar | NADIR | world | {"receiver.signals": "[G1, G2, E1, E5a]"}
    )
    assert largest("fixed_availability") > 90


@pytest.mark.parametrize("seed", [1, 2])
def test_slips_that_the_noise_hides_for_one_epoch_do_not_stay_in_the_floats(seed):
    slips = {"slips.some": "{start: 20 min, every: 5 min, channels: 2, up_to: 1}"}
    noisy = {"scale.measurement_noise": 4, "duration": "1 h", "seed": seed}
    figures(TWO_FREQUENCIES | apart("90 km") | NADIR | slips | noisy, fixes=False)


def test_the_local_carriers_show_the_orbit_errors_that_a_long_baseline_needs():
    example = Path(campaigns.__file__).parent / "missions/grace/scenarios/T.3.1.yaml"
    assert figures({"duration": "1 h"}, example)("first_fix_time") < 1800


def test_slow_attitudes_without_rates_do_not_stop_the_differences():
    changes = {"receiver.interval": "30 s", "losses.no_rates.start": "40 min", "duration": "1 h"}
    agile = {"navigation.settings.angular_acceleration": 1e-3, "shadows": None}
    run = simulate(load_scenario("T.3.1", changes | agile))
    assert run.truth.rates_lost[-30:].all()
    assert (run.outputs["flight"][0].status[-30:] >= nav.Status.FLOAT).all()


def test_both_spacecraft_start_at_the_second_epoch():
    run = simulate(load_scenario("T.3.1", {"shadows": None, "duration": "1 min"}))
    assert run.outputs["flight"][0].status[1] == nav.Status.FLOAT


@pytest.mark.parametrize("path", sorted(FOUND.glob("*.yaml")), ids=lambda path: path.stem)
def test_what_a_search_once_found(path):
    assert_honest(load_scenario(path), fixes=False)


def test_a_jump_of_the_code_alone_does_not_put_the_ionosphere_in_the_carriers():
    assert assert_honest(load_scenario(FOUND / "code-jump.yaml"), True)("absolute_nees") < 1


def test_the_remote_stays_near_its_point_solution_without_common_satellites():
    run = simulate(load_scenario(FOUND / "no-common-sky.yaml", {"shadows": None}))
    outputs, states = run.outputs["flight"][0], run.truth.states_ecef
    errors = outputs.relative_ecef[1 : len(states)] - (states[1:, 1] - states[1:, 0])
    assert np.abs(errors[:, :3]).max() < 150
