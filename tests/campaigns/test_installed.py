"""The built wheel, used from outside the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import campaigns

CHECKOUT = Path(campaigns.__file__).parents[1]
# T.8 without its data flies nothing, and naming other software spares compiling this copy of nav.
QUICK_VERIFY = "verify", "-m", "T.8.2", "-n", "0", "--under-test=types:SimpleNamespace"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    from hatchling.builders.wheel import WheelBuilder

    folder = tmp_path_factory.mktemp("installed")
    (wheel,) = WheelBuilder(str(CHECKOUT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def navrvm(site, folder, *words):
    command = [sys.executable, "-B", "-m", "campaigns.cli", *words]
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_verify_and_package_in_an_empty_folder(site, tmp_path):
    before = set(site.rglob("*"))
    navrvm(site, tmp_path, *QUICK_VERIFY)
    navrvm(site, tmp_path, "package", "reports/latest", "--out", "review")

    run = json.loads((tmp_path / "review/rvm.json").read_text(encoding="utf-8"))
    reasons = [cell["reason"] for cell in run["cells"] if cell["scenario"] == "T.8.2"]
    assert reasons
    assert all("no data" in reason for reason in reasons)
    assert (tmp_path / "review/inputs/requirements/mission.yaml").is_file()
    assert set(site.rglob("*")) == before


def test_the_wheel_holds_both_projects(site, tmp_path, monkeypatch):
    from campaigns.testbed import load_scenario

    navrvm(site, tmp_path, "init", "small")
    assert (tmp_path / "small/tests/test_heater.py").is_file()

    navrvm(site, tmp_path, "init", "visors", "--example", "visors")
    project = tmp_path / "visors"
    navrvm(site, project, *QUICK_VERIFY)
    run = json.loads((project / "reports/latest/rvm.json").read_text(encoding="utf-8"))
    assert "scenarios/T.3.1.yaml" in run["sessions"][0]["fingerprints"]["files of T.3.1"]

    (project / "scenarios/T.3.1.yaml").write_text("extends: visors\nduration: 2 h\n")
    monkeypatch.chdir(project / "tests")
    assert load_scenario("T.3.1").duration == 7200
