"""Guidance with the real navigation software."""

import dataclasses

import numpy as np
import pytest

import nav
from campaigns.testbed import load_scenario, simulate
from campaigns.testbed.guidance.prediction import believe

SCIENCE = {
    "shadows": None,
    "settling": "10 min",
    "telecommands": None,
    "guidance.phases.science.duration": "0.3 orbit",
    "guidance.phases.escape.duration": "0.1 orbit",
    "duration": "1.4 orbits",
}


def alignment_misses(run, time_ns):
    row = np.searchsorted(run.truth.time_ns, time_ns)
    relative = np.diff(run.truth.states_ecef[row, :, :3], axis=0)[0]
    return relative - 40 * run.truth.sun_ecef[row]


@pytest.mark.parametrize(
    ("overrides", "deputy"),
    [({}, 1), ({"guidance.phases.approach.switch_roles": True}, 0)],
)
def test_either_deputy_aligns_on_the_sun_line_then_escapes(overrides, deputy):
    run = simulate(load_scenario("T.5.1", SCIENCE | overrides))
    (observation,) = run.log.observations
    assert observation.success
    assert observation.end_ns - observation.time_ns == 10 * 10**9
    ends = [
        np.linalg.norm(alignment_misses(run, t)) for t in (observation.time_ns, observation.end_ns)
    ]
    assert max(ends) == pytest.approx(
        np.hypot(observation.along, np.hypot(*observation.across)), abs=0.002
    )

    assert {burn.spacecraft for burn in run.log.burns} == {deputy}
    assert max(np.linalg.norm(burn.planned_eci) for burn in run.log.burns) < 0.002
    escape_ns = run.truth.time_ns[run.truth.mode == nav.Mode.ESCAPE][0]
    escape = [burn.planned_eci for burn in run.log.burns if burn.time_ns > escape_ns]
    assert np.linalg.norm(escape, axis=1).sum() == pytest.approx(0.01)
    for index, outputs in run.outputs["flight"].items():
        assert outputs.telemetry.mode[-1] == nav.Mode.ESCAPE
        assert (outputs.telemetry.role[-1] == nav.Role.DEPUTY) == (index == deputy)


def test_guidance_flies_on_the_estimates_and_so_inherits_their_bias():
    def biased(delegate, settings):
        hear = delegate.on_estimate

        def on_estimate(estimate):
            if estimate.relative_ecef is not None:
                relative = estimate.relative_ecef + np.array([0, 0, 0.1, 0, 0, 0])
                estimate = dataclasses.replace(estimate, relative_ecef=relative)
            hear(estimate)

        delegate.on_estimate = on_estimate
        return nav.Navigation(delegate, settings)

    run = simulate(load_scenario("T.5.1", SCIENCE), biased)
    (observation,) = run.log.observations
    assert not observation.success
    assert alignment_misses(run, observation.time_ns) == pytest.approx([0, 0, 0.1], abs=0.02)


@pytest.mark.parametrize(
    ("absolute", "relative", "age"),
    [
        ([7e6, 0, 0, 0, 7000, 0], [100, 0, 0, 0, 0, 0], 200),
        ([7e6, 0, 0, 0, 7000, 0], [np.nan, 0, 0, 0, 0, 0], 10),
        ([7e6, 0, 0, 0, 7000, 0], [1e6, 0, 0, 0, 0, 0], 10),
        ([7e6, 0, 0, 0, 20000, 0], [100, 0, 0, 0, 0, 0], 10),
        ([0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0], 10),
    ],
)
def test_stale_or_absurd_estimates_are_not_flown_on(absolute, relative, age):
    time_ns = 1_400_000_000 * 10**9

    def estimate(*states):
        first, second = np.array(states, float)
        return nav.Estimate(
            time_ns, nav.Status.FLOAT, nav.Flag(0), first, np.eye(6), second, np.eye(6)
        )

    assert believe(estimate([7e6, 0, 0, 0, 7000, 0], [100, 0, 0, 0, 0, 0]), 1, time_ns) is not None
    assert believe(estimate(absolute, relative), 1, time_ns + age * 10**9) is None
