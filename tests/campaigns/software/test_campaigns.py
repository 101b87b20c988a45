"""Other software through the real testbed, commands and report."""

import json
import subprocess
import sys

import numpy as np
import pytest

from campaigns.cli import main
from campaigns.mission import bundled_folder
from campaigns.testbed import load_scenario, simulate
from campaigns.testbed.record import FLIGHT

QUICK = {"duration": "25 min", "settling": "5 min", "probes.start": "6 min", "shadows": None}
SERVED = f"exec:{sys.executable} -m campaigns.software.serve"
STATES = ("absolute_ecef", "absolute_covariance", "relative_ecef", "relative_covariance")


def verify(software, selection, folder):
    words = "-n0", f"--under-test={software}", "-m", selection, f"--out={folder}"
    command = [sys.executable, "-m", "campaigns.cli", "verify", *words]
    done = subprocess.run(command, cwd=bundled_folder(), capture_output=True, text=True)
    run = json.loads((folder / "rvm.json").read_text())
    cells = {(cell["requirement"], cell["scenario"]): cell for cell in run["cells"]}
    return done.returncode, run, cells


@pytest.mark.parametrize("software", [SERVED, "nav:Navigation"], ids=["piped", "module"])
def test_our_own_nav_gives_the_very_same_outputs(software, choose):
    scenario = load_scenario("T.2.3", QUICK)
    direct = simulate(scenario).outputs[FLIGHT]
    other = simulate(scenario, choose(software).factory).outputs[FLIGHT]
    for ours, theirs in zip(direct.values(), other.values(), strict=True):
        assert np.isfinite(ours.relative_ecef[-1]).all()
        for name in (*STATES, "time_ns", "emitted_ns", "status", "flags", "crosslink_sent_ns"):
            np.testing.assert_array_equal(getattr(theirs, name), getattr(ours, name))
        np.testing.assert_array_equal(theirs.telemetry.counters, ours.telemetry.counters)
        assert theirs.acknowledgements == ours.acknowledgements != ()
        assert theirs.cpu_seconds.sum() > 0


def test_the_c_example_meets_the_interface_and_fails_relative_navigation(example, tmp_path):
    status, run, cells = verify(f"exec:{example}", "T.4.8 or T.4.6 or T.1.1", tmp_path)
    assert status == 1
    assert cells["R1.6", "T.4.6"]["verdict"] == "pass"
    assert cells["R3.2", "T.4.6"]["verdict"] == cells["R3.3", "T.4.8"]["verdict"] == "fail"
    assert "float_position_rms is" in cells["R3.2", "T.4.6"]["reason"]
    assert "fixed_availability is 0 %" in cells["R3.3", "T.4.8"]["reason"]
    for requirement in ("R1.1", "R1.2", "R1.4", "R2.3", "R2.7"):
        assert cells[requirement, "T.4.6"]["verdict"] == "open"
        assert "no telemetry" in cells[requirement, "T.4.6"]["reason"]
    assert cells["R2.8", "T.1.1"]["verdict"] == "open"
    assert "not the software under test" in cells["R2.8", "T.1.1"]["reason"]

    (session,) = run["sessions"]
    page = (tmp_path / "rvm.html").read_text(encoding="utf-8")
    assert session["under_test"] == "exec:difference_fixes"
    assert session["under_test"] in page
    assert session["under_test_sha256"] in page


def test_a_crash_fails_its_cells_with_its_standard_error(script, tmp_path, capsys):
    software = script("start(); read(); say('matrix <b>is</b> singular'); os.abort()")
    status, run, cells = verify(software, "T.2.3", tmp_path / "run")
    assert status == 1
    assert {cell["verdict"] for key, cell in cells.items() if "T.2.3" in key} == {"fail"}
    assert "killed by SIGABRT" in cells["R1.2", "T.2.3"]["reason"]
    page = (tmp_path / "run" / "rvm.html").read_text(encoding="utf-8")
    assert "matrix &lt;b&gt;is&lt;/b&gt; singular" in page

    run["sessions"][0] |= {"id": "another", "under_test_sha256": "0" * 64}
    (tmp_path / "rebuilt.json").write_text(json.dumps(run))
    runs = str(tmp_path / "run"), str(tmp_path / "rebuilt.json")
    project = f"--project={bundled_folder()}"
    assert main(["report", *runs, project, f"--out={tmp_path / 'merged'}"]) == 2
    assert "different software" in capsys.readouterr().err


def test_simulate_exits_1_when_the_software_fails(script, tmp_path, capsys):
    software = script("say('no licence'); sys.exit(4)")
    assert main(["simulate", "T.2.3", "--under-test", software, f"--out={tmp_path / 'out'}"]) == 1
    assert "exited with status 4\nIts standard error:\nno licence" in capsys.readouterr().err
    assert not (tmp_path / "out" / "estimates.csv").exists()


def test_replay_gives_the_same_estimates_behind_the_pipe(data_folder, tmp_path):
    files = [data_folder / "geonet" / name for name in ("30400920.05o", "07590920.05o")]
    words = ["replay", *map(str, files), f"--ephemeris={files[1].with_suffix('.05n')}", "--ground"]
    assert main([*words, f"--out={tmp_path / 'own'}"]) == 0
    assert main([*words, f"--out={tmp_path / 'piped'}", "--under-test", SERVED]) == 0
    own, piped = ((tmp_path / name / "estimates.csv").read_text() for name in ("own", "piped"))
    assert piped == own
    assert "fixed" in own
