"""Predictions from the filter's own estimates, against the testbed's truth."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

import nav
from campaigns.testbed import load_scenario, simulate
from campaigns.testbed.record import FLIGHT
from campaigns.testbed.truth.earth import earth_orientation

SECOND = 10**9
ORBIT = 5680 * SECOND
QUIET = {"duration": "2.2 orbits", "shadows": None, "probes": None}
ARCS = {
    "thrust_arcs.raise": "{start: 110 min, duration: 20 min, spacecraft: 1,"
    " acceleration: [0 m/s^2, 2e-5 m/s^2, 1e-5 m/s^2]}"
}


class Flown:
    def __init__(self, name, overrides, shortened=False):
        self._run = run = simulate(load_scenario(name, overrides, shortened))
        self.settings = run.settings[FLIGHT][0].changed(**earth_orientation(run.scenario.start_ns))
        self.burns = [
            [
                nav.Manoeuvre(burn.time_ns, tuple(burn.planned_eci), burn.duration)
                for burn in run.log.burns
                if burn.spacecraft == index
            ]
            for index in (0, 1)
        ]

    def estimate(self, minutes):
        outputs = self._run.outputs[FLIGHT][0]
        row = np.searchsorted(outputs.time_ns, self._run.scenario.start_ns + minutes * 60 * SECOND)
        names = "absolute_ecef", "absolute_covariance", "relative_ecef", "relative_covariance"
        values = (getattr(outputs, name)[row] for name in names)
        return nav.Estimate(int(outputs.time_ns[row]), nav.Status.FIXED, nav.Flag(0), *values)

    def squared_errors(self, estimate, span_ns, burns):
        """Of the absolute and the relative state, each over its covariance."""
        ahead = nav.predict(estimate, estimate.time_ns + span_ns, self.settings, *burns)
        truth = self._run.truth
        local, remote = truth.states_ecef[truth.time_ns.tolist().index(ahead.time_ns)]
        errors = ahead.absolute_ecef - local, ahead.relative_ecef - (remote - local)
        covariances = ahead.absolute_covariance, ahead.relative_covariance
        return [e @ np.linalg.solve(c, e) for e, c in zip(errors, covariances, strict=True)]


@pytest.fixture(scope="module")
def thrusting():
    return Flown("T.3.1", QUIET | ARCS)


def test_the_covariance_holds_the_errors_over_an_orbit():
    """With impulses and without. Six values to a state, so an exact covariance averages 6."""
    flights = [Flown("T.3.1", QUIET | {"seed": seed}) for seed in (1, 2, 3)]
    flights.append(Flown("T.5.1", QUIET | {"losses": None}))
    assert any(flights[-1].burns)
    for span_ns in (60 * SECOND, 1200 * SECOND, ORBIT):
        squares = np.array(
            [
                flown.squared_errors(flown.estimate(minutes), span_ns, flown.burns)
                for flown in flights
                for minutes in (50, 80, 110)
            ]
        )
        assert squares.max() < stats.chi2.isf(1e-4, 6)
        assert (squares.mean(axis=0) > 1).all()
        assert (squares.mean(axis=0) < 9).all()


@pytest.mark.parametrize("minutes", [105, 120])
def test_an_arc_counts_even_if_it_has_begun(thrusting, minutes):
    estimate, bound = thrusting.estimate(minutes), stats.chi2.isf(1e-4, 6)
    assert thrusting.squared_errors(estimate, 1800 * SECOND, thrusting.burns)[1] < bound
    assert thrusting.squared_errors(estimate, 1800 * SECOND, [])[1] > 10 * bound


def test_an_impulse_adds_its_velocity_unless_it_is_past_or_replaced(thrusting):
    estimate, settings = thrusting.estimate(50), thrusting.settings
    then_ns = estimate.time_ns + 10 * SECOND
    burn = nav.Manoeuvre(then_ns, (0.01, 0.0, -0.02))

    def relative(*burns):
        ahead = nav.predict(estimate, then_ns, settings, burns)
        return nav.relative_inertial_state(ahead, settings).value

    assert relative(burn) - relative() == pytest.approx([0, 0, 0, -0.01, 0, 0.02], abs=1e-7)
    assert (relative(burn, nav.Manoeuvre(then_ns, (0, 0, 0))) == relative()).all()
    assert (relative(dataclasses.replace(burn, time_ns=estimate.time_ns)) == relative()).all()


def test_a_lone_spacecraft_and_impossible_requests(thrusting):
    estimate, settings = thrusting.estimate(50), thrusting.settings
    alone = dataclasses.replace(estimate, relative_ecef=None, relative_covariance=None)
    lone, paired = (nav.predict(e, e.time_ns + ORBIT, settings) for e in (alone, estimate))
    assert lone.relative_ecef is None
    assert lone.absolute_ecef == pytest.approx(paired.absolute_ecef, abs=1e-6)
    for time_ns in (estimate.time_ns - 1, 2 * estimate.time_ns):
        with pytest.raises(ValueError, match="time"):
            nav.predict(estimate, time_ns, settings)
    with pytest.raises(ValueError, match="impossible"):
        nav.predict(estimate, estimate.time_ns, settings, [nav.Manoeuvre(0, (np.nan, 0, 0))])
