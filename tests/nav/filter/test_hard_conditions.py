"""Conditions past the campaigns', in which fixing may be slow but must never be wrong."""

import pytest

from campaigns.judging.flight import assess
from campaigns.mission import mission_parameters
from campaigns.testbed import fly, load_scenario

APART = {"formation.initial": "[0 m, 5 km, 0 m, 200 m, 0 m, 200 m]"}
SLIPS = {"slips.all.start": "10 min", "slips.all.every": "5 min", "slips.all.up_to": 5}
CONDITIONS = {
    "ten times the noise": {"scale.measurement_noise": 10},
    "5 km apart, with slips that can mimic a manoeuvre": APART | SLIPS,
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("condition", CONDITIONS)
def test_no_wrong_integer(condition, seed):
    overrides = {"seed": seed, "duration": "100 min", "shadows": None} | CONDITIONS[condition]
    findings = assess(fly(load_scenario("T.3.1", overrides)), mission_parameters()).findings
    assert findings.largest("wrong_integers") == 0
    assert findings.largest("fixed_availability") > 90
