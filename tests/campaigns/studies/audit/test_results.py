"""An audit is shown only while it is of today's code, scenarios and requirements."""

import dataclasses
import shutil

import pytest

from campaigns.mission import bundled_folder
from campaigns.studies.audit.results import (
    Audit,
    Entry,
    audit_table,
    take_fingerprints,
    write_audit,
)
from verification import InputError, load_requirements

ENTRIES = (
    Entry(
        "R3.1", "Late state", "T.4.6", "caught", "position_rms 7 m", ("position_rms",), ("R3.6",)
    ),
    Entry("R3.2", "Noisy state", "T.4.6", "missed", "no criterion of its own fails"),
)


@pytest.fixture
def project(tmp_path):
    shutil.copytree(bundled_folder() / "requirements", tmp_path / "requirements")
    (tmp_path / "pytest.ini").write_text("[pytest]\nrvm_requirements = requirements\n")
    return tmp_path


@pytest.fixture
def audit(project):
    audit = Audit(1, ENTRIES, 23, take_fingerprints(load_requirements(project / "requirements")))
    write_audit(audit, project / "audit.json")
    return audit


def table(project):
    return audit_table(project / "audit.json", load_requirements(project / "requirements"))


def edit(path, old, new):
    assert old in path.read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_a_current_audit_shows_its_misses_too(project, audit):
    edit(project / "requirements/mission.yaml", "value: 5 m,", "value: 500 cm,")
    shown = table(project)
    assert shown.title == "Audit: 1 of 2 seeded defects caught, on 1 of 23 requirements"
    assert [row[3] for row in shown.rows] == ["caught", "missed"]
    assert shown.rows[0][4] == "position_rms 7 m. Also fails R3.6"
    assert not audit.passed


def test_any_change_leaves_no_result_standing(project, audit):
    def reason():
        ((result, why),) = table(project).rows
        assert result == "stale"
        return why

    other_code = audit.fingerprints | {"nav/settings.py": "0"}
    write_audit(dataclasses.replace(audit, fingerprints=other_code), project / "audit.json")
    assert "nav/settings.py" in reason()
    (project / "scenarios").mkdir()
    (project / "scenarios/T.4.6.yaml").write_text("duration: 1 h")
    assert "scenarios/T.4.6.yaml" in reason()
    edit(project / "requirements/mission.yaml", "value: 5 m,", "value: 50 m,")
    assert "parameters" in reason()
    assert audit_table(project / "audit.json", None).title == "Audit: stale"
    assert "campaigns/scenarios/T.4.6.yaml" in audit.fingerprints
    assert "campaigns/judging/criteria/accuracy.py" in audit.fingerprints


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "format 2 is newer"),
        ('"format": 1', '"format" 1', r"audit.json:2: invalid JSON"),
        ('"missed"', '"fine"', "is not an audit's result"),
    ],
)
def test_a_bad_file_is_refused(project, audit, old, new, message):
    edit(project / "audit.json", old, new)
    with pytest.raises(InputError, match=message):
        table(project)


def test_no_file_is_no_audit(project):
    assert table(project) is None
