"""What pytest flies again, seen from outside."""

import json
import os
import subprocess
import sys
from unittest.mock import Mock

import pytest

import nav
from campaigns.cli import main
from campaigns.plugin.once import Once
from campaigns.software.interface import Software, own_software
from campaigns.studies.store import Store


def edit(path, old, new):
    assert old in path.read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_only_what_a_flight_rests_on_makes_it_fly_again(tmp_path):
    main(["init", str(tmp_path), "--example", "visors"])
    edit(
        tmp_path / "scenarios/T.4.6.yaml", "duration: 3 orbits", "duration: 3 min\nsettling: 1 min"
    )
    outside = {k: v for k, v in os.environ.items() if k != "CI" and "PYTEST" not in k}

    def run(requirement, *options, **environment):
        """The cell's verdict, and when its flight was made if that was in an earlier run."""
        command = [sys.executable, "-m", "pytest", "-m", f"T.4.6 and {requirement}", "--rvm=out"]
        subprocess.run([*command, *options], cwd=tmp_path, env=outside | environment, check=False)
        cells = json.loads((tmp_path / "out/rvm.json").read_text())["cells"]
        (cell,) = (cell for cell in cells if cell["verdict"] != "open")
        return cell["verdict"], cell["results"][0].get("made")

    assert run("R1.6") == ("pass", None)
    edit(tmp_path / "requirements/mission.yaml", "e_abs: {value: 5 m", "e_abs: {value: 5 mm")
    verdict, made = run("R3.1")
    assert verdict == "fail"
    assert made
    assert run("R1.6", CI="true") == ("pass", None)
    assert run("R1.6", "--cache-clear") == ("pass", None)
    edit(tmp_path / "scenarios/visors.yaml", "format: 1", "format: 1\nlatency: {local: 1 s}")
    assert run("R1.6") == ("pass", None)


@pytest.fixture
def flights(tmp_path):
    """How often two equal requests fly."""

    def flights(software, inputs, during=lambda: None):
        once, work = Once(tmp_path, Store(tmp_path / "kept")), Mock(side_effect=during)
        for _ in range(2):
            once.kept(Mock(), software, inputs, work)
        return work.call_count

    return flights


def test_other_software_is_never_kept(flights):
    assert flights(own_software(), "inputs") == 1
    assert flights(Software("exec:theirs", nav.Navigation, "a hash"), "inputs") == 2
    assert flights(Software("nav", lambda *given: nav.Navigation(*given)), "inputs") == 2


def test_work_without_known_inputs_is_never_kept(flights):
    assert flights(own_software(), None) == 2


def test_work_is_not_kept_if_its_file_changed_meanwhile(flights, tmp_path):
    (path := tmp_path / "recording").write_text("before")
    flights(own_software(), path, lambda: path.write_text(path.read_text() + " and after"))
    assert not (tmp_path / "kept").exists()
