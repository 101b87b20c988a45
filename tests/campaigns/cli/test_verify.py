import json
import shutil

import pytest

from campaigns.cli import main
from campaigns.mission import bundled_folder

OWN_REQUIREMENTS = """
requirements:
  - {id: SYS-1, text: It shall be light., criteria: {mass: {max: 2 kg}}}
scenarios:
  - {id: S1, verifies: [SYS-1]}
"""
OWN_TEST = """
import pytest

@pytest.mark.scenario("S1")
@pytest.mark.verifies("SYS-1")
def test_mass(measure):
    measure("mass", 2500, "g")
"""


def cells(folder):
    run = json.loads((folder / "rvm.json").read_text())
    return {(cell["requirement"], cell["scenario"]): cell for cell in run["cells"]}


def test_in_an_empty_folder_it_runs_the_bundled_set(tmp_path, monkeypatch, capfd):
    """With a stricter requirement, to show that limits come from the YAML alone."""
    requirements = shutil.copytree(bundled_folder() / "requirements", tmp_path / "stricter")
    mission = requirements / "mission.yaml"
    mission.write_text(mission.read_text().replace("value: 1 mrad", "value: 1 urad"))
    (here := tmp_path / "empty").mkdir()
    monkeypatch.chdir(here)
    words = ["-m", "T.2.3", "-n", "0", "--seed", "77", f"--rvm-requirements={requirements}"]
    assert main(["verify", *words]) == 1

    assert {path.name for path in here.iterdir()} == {"reports", ".pytest_cache"}
    out = here / "reports" / "latest"
    assert str(out / "rvm.html") in capfd.readouterr().out
    judged = {key: cell["verdict"] for key, cell in cells(out).items() if cell["verdict"] != "open"}
    assert judged == {
        ("R1.2", "T.2.3"): "fail",
        **{(requirement, "T.2.3"): "pass" for requirement in ("R1.3", "R1.4", "R1.5")},
    }
    assert '"seed": "77"' in (out / "rvm.json").read_text().replace('":"', '": "')
    assert len(list((out / "evidence").glob("T.2.3-*.png"))) == 4


def test_in_a_project_it_runs_that_projects_tests(tmp_path, monkeypatch):
    (tmp_path / "pytest.ini").write_text("[pytest]\nrvm_requirements = needs\n")
    (tmp_path / "needs").mkdir()
    (tmp_path / "needs" / "all.yaml").write_text(OWN_REQUIREMENTS)
    (tmp_path / "test_mass.py").write_text(OWN_TEST)
    monkeypatch.chdir(tmp_path)
    assert main(["verify", "--out", "review", "-n", "1"]) == 1
    assert {key: cell["verdict"] for key, cell in cells(tmp_path / "review").items()} == {
        ("SYS-1", "S1"): "fail"
    }


@pytest.mark.parametrize("option", ["--data", "--sweep"])
def test_a_missing_input_is_bad_input(option, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert main(["verify", option, "nowhere"]) == 2
    message = capfd.readouterr().err
    assert "nowhere" in message
    assert "Traceback" not in message
