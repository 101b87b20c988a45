import json
import textwrap

import pytest

# Imported here so that pytester, which forgets the modules that a run imports, keeps them.
import verification.plugin.activation
import verification.report.html  # noqa: F401
from campaigns.cli import main

REQUIREMENTS = """\
parameters:
  e_abs: 5 m
requirements:
  - id: R1.1
    title: Position
    text: The position error shall be within {e_abs}.
    criteria:
      position: {max: e_abs}
  - id: R1.2
    title: Velocity
    text: The velocity error shall be small.
    criteria:
      velocity: {max: 5 mm/s}
scenarios:
  - id: T.1
    title: Standby
    level: software
    verifies: [R1.1, R1.2]
  - id: T.2
    title: Bench
    level: hardware
    source: recorded
    verifies: [R1.1]
"""
PREAMBLE = """\
import os
import pytest
"""
SUITE = """
@pytest.mark.scenario("T.1")
@pytest.mark.verifies("R1.1")
def test_position(measure):
    "Compares the position with truth."
    measure("position", float(os.environ.get("POSITION", 3)), "m")

@pytest.mark.scenario("T.1")
@pytest.mark.verifies("R1.2")
def test_velocity(measure):
    measure("velocity", 0.001, "m/s")

@pytest.mark.scenario("T.2")
@pytest.mark.verifies("R1.1")
def test_bench(measure):
    if "NO_DATA" in os.environ:
        pytest.skip("no data")
    measure("position", 2, "m")
"""
ONE_CELL = 'pytestmark = [pytest.mark.scenario("T.1"), pytest.mark.verifies("R1.1")]\n'


class Results:
    """A run's rvm.json, read as any other tool would read it."""

    def __init__(self, folder, process=None):
        self.folder = folder
        self.process = process

    @property
    def json(self):
        return json.loads((self.folder / "rvm.json").read_text(encoding="utf-8"))

    @property
    def html(self):
        return (self.folder / "rvm.html").read_text(encoding="utf-8")

    @property
    def output(self):
        return str(self.process.stdout) + str(self.process.stderr)

    @property
    def verdicts(self):
        """Of R1.1 in T.1, R1.1 in T.2 and R1.2 in T.1, in the sample project."""
        return [cell["verdict"] for cell in self.json["cells"]]

    def cell(self, requirement="R1.1", scenario="T.1"):
        cells = {(cell["requirement"], cell["scenario"]): cell for cell in self.json["cells"]}
        return cells[requirement, scenario]

    def requirement(self, name):
        return next(each for each in self.json["requirements"] if each["id"] == name)


class SampleProject:
    """A small project with no navigation in it, run from outside."""

    def __init__(self, pytester, capsys):
        self.pytester = pytester
        self.root = pytester.path
        self._capsys = capsys
        self.write("pytest.ini", "[pytest]\nrvm_requirements = reqs\naddopts = --strict-markers\n")
        self.write("reqs/all.yaml", REQUIREMENTS)

    def write(self, name, text, mode="w"):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        with (self.root / name).open(mode, encoding="utf-8") as file:
            file.write(textwrap.dedent(text))

    def edit(self, old, new, name="reqs/all.yaml"):
        text = (self.root / name).read_text(encoding="utf-8")
        assert old in text
        (self.root / name).write_text(text.replace(old, new), encoding="utf-8")

    def module(self, source, name="test_cell.py", one_cell=True):
        """Write a test module. By default all of its tests verify R1.1 in T.1."""
        self.write(name, PREAMBLE + ONE_CELL * one_cell + textwrap.dedent(source))

    def suite(self):
        """Write one passing test for each cell."""
        self.module(SUITE, "test_suite.py", one_cell=False)

    def waive(self, up_to="7 m", expires="2999-01-01"):
        self.write(
            "reqs/waivers.yaml",
            f"""
            waivers:
              - {{requirement: R1.1, scenario: T.1, criterion: position, up_to: {up_to},
                 reason: antenna on loan, expires: {expires}}}
            """,
        )

    def run(self, *words, out="out", isolated=False):
        run = self.pytester.runpytest_subprocess if isolated else self.pytester.runpytest_inprocess
        options = {} if isolated else {"no_reraise_ctrlc": True}
        process = run(*words, *(["--rvm", out] if out else []), **options)
        return Results(self.root / (out or ""), process)

    def navrvm(self, *words):
        self._capsys.readouterr()
        status = main([str(word) for word in words])
        captured = self._capsys.readouterr()
        return status, captured.out + captured.err

    def report(self, *words):
        status, output = self.navrvm("report", *words, "--out", "merged")
        assert status in (0, 1), output
        return Results(self.root / "merged")


@pytest.fixture
def project(pytester, monkeypatch, capsys):
    # Loading every installed plugin would triple the time of each run.
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTEST_PLUGINS", "verification.plugin")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return SampleProject(pytester, capsys)
