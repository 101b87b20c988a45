"""The sweep and the search, taken by a scenario other than their own."""

import json
import os
import subprocess
import sys

import pytest

from campaigns.cli import main

SWEEP = "shortened_cases: 2\nvary: {duration: {from: 3 min, to: 4 min}}\n"
ENVELOPE = "shortened_cases: 1\nfeatures: {brief: {set: {duration: 3 min, settling: 1 min}}}\n"
TEST = """
import pytest

@pytest.mark.scenario("T.4.6")
@pytest.mark.verifies("R1.6")
def test_borrowed({fixture}):
    pass
"""


@pytest.mark.parametrize(
    ("fixture", "option", "text", "files"),
    [
        ("sweep", "--sweep", SWEEP, ["study.yaml"]),
        ("search", "--envelope", ENVELOPE, ["study.yaml", "scenarios/T.6.2.yaml"]),
    ],
    ids=["sweep", "search"],
)
def test_a_studys_files_make_any_scenario_that_takes_it_stale(
    tmp_path, monkeypatch, fixture, option, text, files
):
    main(["init", str(tmp_path), "--example", "visors"])
    monkeypatch.chdir(tmp_path)
    scenario = tmp_path / "scenarios/T.4.6.yaml"
    brief = "duration: 3 min\nsettling: 1 min"
    scenario.write_text(scenario.read_text().replace("duration: 3 orbits", brief))
    (tmp_path / "study.yaml").write_text(text)
    (tmp_path / "tests/test_borrowed.py").write_text(TEST.format(fixture=fixture))
    subprocess.run(
        [sys.executable, "-m", "pytest", "-k", "borrowed", "--rvm=out", option, "study.yaml"],
        env={name: value for name, value in os.environ.items() if "PYTEST" not in name},
        check=True,
    )

    def reason():
        main(["report", "out", "--out", "reports/merged"])
        cells = json.loads((tmp_path / "reports/merged/rvm.json").read_text())["cells"]
        (cell,) = (c for c in cells if (c["requirement"], c["scenario"]) == ("R1.6", "T.4.6"))
        return cell["reason"]

    assert "stale" not in reason()
    for path in map(tmp_path.joinpath, files):
        edit = "\nlatency: {local: 1 s}\n" if "T.6" in path.name else "seed: 7\n"
        path.write_text(path.read_text() + edit)
        assert path.name in reason()
