"""Speed of the verification framework: large reports and packages, and the plugin's overhead.

Each figure is the least CPU time of a few runs of a whole command, start-up included.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks import NAVRVM, Row
from verification import load_requirements
from verification.runs.merge import trace_tests
from verification.runs.model import Layout, Reading, Result, Session
from verification.runs.project import Project
from verification.runs.staleness import take_fingerprints
from verification.runs.store import write_run
from verification.runs.verdicts import judge_cell, judged_run

_REQUIREMENTS = 2000
_SCENARIOS = [f"T.{number}" for number in range(1, 6)]
_PACKAGE = (*NAVRVM, "package", "run", "--out", "review")
_PYTEST = (
    "-m",
    "pytest",
    "-q",
    "-p",
    "no:cacheprovider",
    "-p",
    "no:html",
    "-p",
    "no:html_fixtures",
)
_TESTS = """
import pytest

CASES = [
    pytest.param(marks=[pytest.mark.verifies(f"SYS-{{n % {count}}}"), pytest.mark.scenario(name)])
    for n in range(2000)
    for name in {scenarios}
]

@pytest.mark.parametrize((), CASES)
def test_trivial(measure):
    measure("error", 3.0, "m")
"""
_STAND_IN = """
import pytest

@pytest.fixture
def measure(request):
    return lambda name, value, unit: None
"""


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        small = _report_seconds(Path(scratch, "small"), _REQUIREMENTS, repeats=3)
        large = _report_seconds(Path(scratch, "large"), 10 * _REQUIREMENTS, repeats=1)
        package = _cost(Path(scratch, "small"), *_PACKAGE)
        large_package = _cost(Path(scratch, "large"), *_PACKAGE)
        few = _plugin_overheads(Path(scratch, "few"), 20)
        many = _plugin_overheads(Path(scratch, "many"), _REQUIREMENTS)
    return [
        ("Report of 2,000 requirements and 10,000 results", small, "s", "under 2"),
        ("Report ten times that size, relative", large / small, "×", "at most 12"),
        ("Package of 2,000 requirements and 10,000 results", package[0], "s", "under 15"),
        ("Its peak memory", package[1] / 1e9, "GB", "under 1"),
        ("Package ten times that size, relative", large_package[0] / package[0], "×", "at most 12"),
        ("Its peak memory, relative", large_package[1] / package[1], "×", "at most 12"),
        ("Plugin's addition to 10,000 trivial tests of 100 cells", few[0], "%", "under 10"),
        ("The same, with rvm.json and rvm.html written", few[1], "%", "under 10"),
        ("Plugin's addition to 10,000 trivial tests of 10,000 cells", many[0], "%", "under 10"),
        ("The same, with rvm.json and rvm.html written", many[1], "%", "under 10"),
    ]


def _report_seconds(root: Path, count: int, repeats: int) -> float:
    _write_project(root, count)
    specification = load_requirements(root / "requirements")
    cells = []
    for index, link in enumerate(specification.links.values()):
        readings = (Reading("error", index % 49 / 10, "m"),)
        test = f"test_all.py::test_{index // len(_SCENARIOS)}[{link.scenario}]"
        cells.append(judge_cell(specification, link, [Result(test, "passed", readings=readings)]))
    fingerprints = take_fingerprints(specification, Project(root, Layout()), {})
    session = Session("benchmark", "2030-01-01T00:00", fingerprints=fingerprints)
    judged = judged_run(specification, cells)
    write_run(replace(judged, tests=trace_tests(cells, []), sessions=(session,)), root / "run")
    return min(_seconds(root, *NAVRVM, "report", "run", "--out", "out") for _ in range(repeats))


def _plugin_overheads(root: Path, count: int) -> tuple[float, float]:
    """Against the same tests, with no plugin and a `measure` that does nothing."""
    _write_project(root, count)
    (root / "test_trivial.py").write_text(_TESTS.format(count=count, scenarios=_SCENARIOS))
    (root / "stand_in.py").write_text(_STAND_IN)
    markers = "markers=verifies\nscenario"
    variants = (("-p", "no:navrvm", "-p", "stand_in", "-o", markers), (), ("--rvm=out",))
    rounds = [[_seconds(root, *_PYTEST, *words) for words in variants] for _ in range(2)]
    bare, plugin, with_report = map(min, zip(*rounds, strict=True))
    return 100 * (plugin / bare - 1), 100 * (with_report / bare - 1)


def _write_project(root: Path, count: int) -> None:
    ids = [f"SYS-{number}" for number in range(count)]
    lines = ["parameters: {limit: 5 m}", "requirements:"]
    for name in ids:
        lines += [
            f"  - id: {name}",
            f"    title: Error of {name}",
            f"    text: The error of {name} shall stay within {{limit}} in every mode.",
            "    criteria: {error: {max: limit}}",
        ]
    lines.append("scenarios:")
    lines += [f"  - {{id: {name}, verifies: [{', '.join(ids)}]}}" for name in _SCENARIOS]
    (root / "requirements").mkdir(parents=True)
    (root / "requirements/all.yaml").write_text("\n".join(lines))
    (root / "pytest.ini").write_text("[pytest]\nrvm_requirements = requirements\n")


def _seconds(root: Path, *words: str) -> float:
    return _cost(root, *words)[0]


def _cost(root: Path, *words: str) -> tuple[float, int]:
    """The CPU time of one Python command, and its peak memory in bytes."""
    environment = {name: value for name, value in os.environ.items() if "PYTEST" not in name}
    command = [sys.executable, *words]
    with subprocess.Popen(command, cwd=root, env=environment, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit
