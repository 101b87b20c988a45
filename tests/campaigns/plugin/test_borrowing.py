"""A test that takes the flight of a scenario other than its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

from campaigns.cli import main

TESTS = """
import pytest

@pytest.fixture(scope="module")
def shared(simulations):
    return simulations.flight("LENDER")

@pytest.mark.scenario("FIRST")
@pytest.mark.verifies("X1")
def test_first(shared):
    pass

@pytest.mark.scenario("LATER")
@pytest.mark.verifies("X1")
def test_later(shared):
    pass

@pytest.mark.scenario("DIRECT")
@pytest.mark.verifies("X1")
def test_direct(simulations):
    simulations.flight("LENDER")

@pytest.mark.scenario("APART")
@pytest.mark.verifies("X1")
def test_apart(simulations):
    pass
"""
REQUIREMENTS = """
requirements:
  - {id: X1, text: It shall fly., criteria: assertions}
scenarios:
  - {id: LENDER, title: Lender, verifies: [X1]}
  - {id: FIRST, title: First, verifies: [X1]}
  - {id: LATER, title: Later, verifies: [X1]}
  - {id: DIRECT, title: Direct, verifies: [X1]}
  - {id: APART, title: Apart, verifies: [X1]}
"""


def run_borrowers(tmp_path, monkeypatch, more_keys=""):
    main(["init", str(tmp_path), "--example", "visors"])
    monkeypatch.chdir(tmp_path)
    flown = (tmp_path / "scenarios/T.4.6.yaml").read_text()
    brief = flown.replace("duration: 3 orbits", "duration: 3 min\nsettling: 1 min")
    (tmp_path / "scenarios/LENDER.yaml").write_text(brief + more_keys)
    (tmp_path / "requirements/borrowed.yaml").write_text(REQUIREMENTS)
    (tmp_path / "tests/test_borrowed.py").write_text(TESTS)
    subprocess.run(
        [sys.executable, "-m", "pytest", "tests/test_borrowed.py", "--rvm=out"],
        env={name: value for name, value in os.environ.items() if "PYTEST" not in name},
        check=True,
    )


def passing():
    main(["report", "out", "--out", "reports/merged"])
    cells = json.loads(Path("reports/merged/rvm.json").read_text())["cells"]
    return {cell["scenario"] for cell in cells if cell["verdict"] == "pass"}


def test_no_borrower_passes_on_a_shortened_flight(tmp_path, monkeypatch):
    run_borrowers(tmp_path, monkeypatch, "shortened: {duration: 2 min}\n")
    assert passing() == {"APART"}


def test_a_borrower_goes_stale_with_the_scenario_that_it_borrows(tmp_path, monkeypatch):
    run_borrowers(tmp_path, monkeypatch)
    assert passing() == {"FIRST", "LATER", "DIRECT", "APART"}
    for name, old, new in [
        ("scenarios/LENDER.yaml", "3 min", "4 min"),
        ("requirements/borrowed.yaml", "Lender,", "Lender, parameters: {availability: 50 %},"),
    ]:
        text = (tmp_path / name).read_text()
        (tmp_path / name).write_text(text.replace(old, new))
        assert passing() == {"APART"}
        (tmp_path / name).write_text(text)
