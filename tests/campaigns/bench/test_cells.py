"""The verdicts that `--bench` leads to."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from campaigns.bench import novatel_frames

ROOT = Path(__file__).parents[3]
EMULATED = "emulated stand-in for hardware"


@pytest.fixture
def cells(tmp_path):
    def cells(bench_file, selection):
        # Plots are most of the cost, and no part of what is tested.
        script = (
            "import sys, pytest; from unittest.mock import patch;"
            "patch('campaigns.judging.plots.time_series.instance_drawings', lambda *_: []).start();"
            "sys.exit(pytest.main(sys.argv[1:]))"
        )
        options = f"--bench={bench_file}", f"--rvm={tmp_path / 'out'}", "-pno:cacheprovider"
        done = subprocess.run(
            [sys.executable, "-c", script, "-q", "--full", "-m", selection, *options],
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
        assert done.returncode in (0, 1), done.stdout + done.stderr
        run = json.loads((tmp_path / "out" / "rvm.json").read_text())
        return {(cell["scenario"], cell["requirement"]): cell for cell in run["cells"]}

    return cells


def test_only_a_receivers_own_bytes_pass(cells, starts, copy_of, laboratory):
    lab = laboratory({"receiver.interval": "1 s", "duration": "3 s"})
    with lab.path.open("a") as file:
        file.write(f"  T.2.1:\n    recording: {copy_of(starts['T.2.1'].folder, unmarked=True)}\n")
        file.write(f"  T.2.2:\n    recording: {copy_of(starts['T.2.2'].folder)}\n")
    found = cells(lab.path, "T.2.1 or T.2.2 or T.7.1")

    for requirement in ("R1.1", "R2.3"):
        real, disguised = found["T.2.1", requirement], found["T.2.2", requirement]
        assert (real["verdict"], real["source"]) == ("pass", "recorded")
        assert (disguised["verdict"], disguised["reason"]) == ("open", EMULATED)
    live = [cell for (scenario, _), cell in found.items() if scenario == "T.7.1"]
    assert {cell["source"] for cell in live} == {"emulated"}
    assert "pass" not in {cell["verdict"] for cell in live}
    assert found["T.7.1", "R1.6"]["measurements"]


def test_sky_captures_pass_unless_they_hold_the_emulators_frames(cells, data_folder, tmp_path):
    marked = novatel_frames.status_log(0, novatel_frames.TimeStatus.UNKNOWN)
    bench = "scenarios:\n"
    for scenario, extra in (("T.8.1", b""), ("T.8.2", marked)):
        folder = tmp_path / scenario
        folder.mkdir()
        shutil.copyfile(data_folder / "auburn/test1_rcvr1.dat", folder / "a.gps")
        (folder / "b.gps").write_bytes(
            (data_folder / "auburn/test1_rcvr2.dat").read_bytes() + extra
        )
        (folder / "run.yaml").write_text(f"scenario: {scenario}\nsource: live")
        (folder / "manifest.yaml").write_text(
            f"recordings: [{{id: own-{scenario}, scenario: {scenario}, local: a.gps, remote: b.gps,"
            " position_ecef: [423321.64 m, -5361647.03 m, 3417282.16 m], position_accuracy: 5 m,"
            " baseline_enu: [1.694 m, -0.053 m, 0.03 m], baseline_accuracy: 5 mm, settling: 2 min}]"
        )
        bench += f"  {scenario}: {{recording: {scenario}}}\n"
    (tmp_path / "bench.yaml").write_text(bench)
    found = cells(tmp_path / "bench.yaml", "T.8 and R1.1")
    assert found["T.8.1", "R1.1"]["verdict"] == "pass"
    assert (found["T.8.2", "R1.1"]["verdict"], found["T.8.2", "R1.1"]["reason"]) == (
        "open",
        EMULATED,
    )
