"""The example projects of missions other than VISORS."""

import subprocess
import sys

import pytest

from campaigns.example import example_files
from campaigns.testbed import load_scenario
from verification import load_requirements
from verification.starter import write_project


@pytest.mark.parametrize("name", ["prisma", "grace"])
def test_another_mission_changes_yaml_alone_and_leaves_no_requirement_out(name, tmp_path):
    files, visors = example_files(name), example_files("visors")
    changed = {path for path in files | visors if files.get(path) != visors.get(path)}
    assert {path for path in changed if not path.endswith(".yaml")} == {"README.md"}

    write_project(tmp_path, files)
    specification = load_requirements(tmp_path / "requirements")
    verified = {link.requirement for link in specification.links.values()}
    assert verified == set(specification.requirements)
    for scenario in specification.scenarios.keys() - {"T.1.1"}:
        loaded = load_scenario(tmp_path / "scenarios" / f"{scenario}.yaml")
        assert loaded.orbit.period == pytest.approx(specification.values["orbit"], abs=1)


def test_the_matrix_chooses_among_the_campaigns_but_a_misspelt_scenario_is_refused(tmp_path):
    def collect():
        command = [sys.executable, "-m", "pytest", "--collect-only", "-q"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    write_project(tmp_path, example_files("grace"))
    cells = len(load_requirements(tmp_path / "requirements").links)
    assert f"{cells} tests collected" in collect().stdout

    module = tmp_path / "tests/test_t3_nominal.py"
    module.write_text(module.read_text("utf-8").replace('"T.3.1"', '"T.31"'), "utf-8")
    refused = collect()
    assert refused.returncode
    assert "unknown scenario 'T.31'" in refused.stdout + refused.stderr
