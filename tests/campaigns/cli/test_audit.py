import json
import shutil

import pytest

from campaigns.cli import main
from campaigns.mission import bundled_folder


@pytest.fixture
def project(tmp_path, monkeypatch):
    shutil.copytree(bundled_folder() / "requirements", tmp_path / "requirements")
    (tmp_path / "pytest.ini").write_text("[pytest]\nrvm_requirements = requirements\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def results(project):
    entries = json.loads((project / "reports/latest/audit.json").read_text())["entries"]
    return {entry["defect"]: (entry["result"], *entry["criteria"]) for entry in entries}


def test_a_limit_too_loose_to_fail_is_a_miss(project, capsys):
    mission = project / "requirements/mission.yaml"
    mission.write_text(mission.read_text("utf-8").replace("1 mrad", "1 rad"), "utf-8")
    assert main(["audit", "R1.2", "r1.5"]) == 1
    found = results(project)
    assert found.pop("A missing angular rate taken as zero") == ("missed",)
    assert {result for result, *_ in found.values()} == {"caught"}
    assert "misanswered_telecommands" in found["On/off settings acknowledged but not applied"]
    assert "R1.2  MISSED  T.2.3" in capsys.readouterr().out


def test_an_unknown_requirement_is_bad_input(project, capsys):
    assert main(["audit", "R3.9"]) == 2
    assert "unknown requirement 'R3.9'" in capsys.readouterr().err
