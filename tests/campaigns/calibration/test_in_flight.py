"""Through the testbed and the filter, whose other states take their share of a pattern."""

import numpy as np

import nav
from campaigns.calibration import read_patterns, sky
from campaigns.calibration.residuals import gather
from campaigns.cli import main
from campaigns.record.telemetry_file import read_telemetry
from campaigns.testbed import load_scenario
from campaigns.testbed.signals.patterns import SeededPattern

SCENARIO = "extends: flight-like\nduration: 2.5 orbits\nshadows: null\nslews: null\n"


def left_over(scenario, sights_body, patterns):
    """Each antenna's RMS, without an offset or a phase centre, which the filter estimates."""
    parts = [
        SeededPattern(scenario, index, nav.Signal.G1, "phase pattern", 0.003)(sights_body[:, index])
        for index in (0, 1)
    ]
    for one in patterns:
        parts[one.spacecraft] -= (
            sky.interpolation(sights_body[:, one.spacecraft]) @ one.phase.ravel()
        )
    centre = np.column_stack([np.ones(len(sights_body)), sights_body[:, 0]])
    (squares,) = np.linalg.lstsq(centre, parts[1] - parts[0], rcond=None)[1]
    return np.sqrt(squares / len(centre) / 2)


def test_a_simulated_run_gives_its_patterns_back_within_the_remaining_sigma(tmp_path):
    scenario, run, out = (tmp_path / name for name in ("flight.yaml", "run", "pattern.yaml"))
    scenario.write_text(SCENARIO)
    assert main(["simulate", str(scenario), "--out", str(run)]) == 0
    (run / "truth.csv").unlink()
    assert main(["calibrate", str(run), "--out", str(out)]) == 0

    patterns, flown = read_patterns(out, 0), load_scenario(scenario)
    sights_body = gather(read_telemetry(run)[0], 0).sights_body
    before, after = (left_over(flown, sights_body, given) for given in ([], patterns))
    assert after < before / 2
    assert after < patterns[0].remaining_sigma < before
