import json
import re

import pytest
import yaml

from verification.requirements.schema import requirements_schema


@pytest.fixture
def started(project, monkeypatch):
    assert project.navrvm("init", "new project")[0] == 0
    project.root /= "new project"
    monkeypatch.chdir(project.root)
    return project


def test_the_starter_passes_and_fails_as_its_readme_says(started):
    gate = "gate", "out", "--baseline", "reports/baseline.json"
    run = started.run()
    assert run.verdicts == ["pass"] * 7
    kinds = {each.get("kind", "test") for cell in run.json["cells"] for each in cell["results"]}
    assert kinds == {"test", "case", "record"}
    assert run.requirement("SYS-1")["verdict"] == "pass"
    assert started.navrvm(*gate, "--accept")[0] == started.navrvm(*gate, "--strict")[0] == 0
    assert started.navrvm("package", "out", "--out", "reports/review")[0] == 0

    started.edit("SWITCH_ON = 8.0", "SWITCH_ON = 2.0", "heater.py")
    assert started.run().requirement("SYS-1")["verdict"] == "fail"
    assert started.navrvm(*gate)[0] == 1


def test_editors_are_pointed_at_the_schema(started):
    started.write("list.csv", "id,text,parent\n1.10,More.,SYS-1\n")
    assert started.navrvm("import", "list.csv", "--out", "requirements")[0] == 0
    files = list((started.root / "requirements").rglob("*.yaml"))
    assert len(files) == 4
    for file in files:
        address = re.match(r"# yaml-language-server: \$schema=(.+)", file.read_text("utf-8"))[1]
        assert json.loads((file.parent / address).read_text("utf-8")) == requirements_schema()


@pytest.mark.parametrize("name", ["heater.py", "tests", "pyproject.toml"])
def test_nothing_is_written_over_or_beside_a_conflict(project, name):
    project.write(f"mine/{name}", "[tool.pytest.ini_options]\n")
    status, output = project.navrvm("init", "mine")
    assert (status, name in output) == (2, True)
    assert [path.name for path in (project.root / "mine").iterdir()] == [name]


def test_a_repository_keeps_its_readme(project):
    project.write("mine/README.md", "mine")
    assert project.navrvm("init", "mine")[0] == 0
    assert (project.root / "mine/README.md").read_text() == "mine"


def test_the_pre_commit_hook_checks_the_requirements(started, pytestconfig):
    (offered,) = yaml.safe_load((pytestconfig.rootpath / ".pre-commit-hooks.yaml").read_text())
    (own,) = yaml.safe_load((started.root / ".pre-commit-config.yaml").read_text())["repos"][0][
        "hooks"
    ]
    assert own["entry"] == offered["entry"]
    words = own["entry"].split()[1:]
    assert started.navrvm(*words)[0] == 0
    started.edit("max: 6 W", "max: 6,5 W", "requirements/requirements.yaml")
    assert started.navrvm(*words)[0] == 2


def test_verify_says_which_set_it_runs_above_a_project(started, monkeypatch, tmp_path):
    started.root.rename(tmp_path / "fsw")
    monkeypatch.chdir(tmp_path)
    assert (
        "bundled VISORS set. To run your own, go into fsw."
        in started.navrvm("verify", "--version")[1]
    )
