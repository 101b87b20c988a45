"""`navrvm gate`."""

import pytest


class Gate:
    def __init__(self, project):
        self._project = project

    def __call__(self, *words, rerun=True):
        if rerun:
            self._project.run()
        status, self.output = self._project.navrvm("gate", "out", "--baseline", "b.json", *words)
        return status


@pytest.fixture
def gate(project):
    """Runs the project and gates it, against a baseline in which everything passed."""
    project.suite()
    gate = Gate(project)
    assert gate("--accept") == 0
    return gate


def test_an_unchanged_project_passes_and_its_baseline_hardly_differs(project, gate):
    assert gate("--strict") == 0
    assert gate.output == "Gate passed: nothing changed\n"
    before = (project.root / "b.json").read_text().splitlines()
    gate("--accept", rerun=False)
    after = (project.root / "b.json").read_text().splitlines()
    assert {line.split('"')[1] for line in set(after) - set(before)} <= {"id", "started", "seconds"}


@pytest.mark.parametrize(
    ("old", "new", "status", "finding"),
    [
        ("e_abs: 5 m", "e_abs: 5001 mm", 1, "limit loosened"),
        ("{max: e_abs}", "{min: 0 m}", 1, "limit loosened"),
        ("title: Bench", "title: Bench\n    parameters: {e_abs: 6 m}", 1, "R1.1 in T.2"),
        ("{max: e_abs}", "{max: e_abs, timing: true}", 1, "exempted from erosion"),
        ("{max: e_abs}", "{max: e_abs, ideal: e_abs}", 1, "exempted from erosion"),
        ("e_abs: 5 m", "e_abs: 310 cm", 0, "limit tightened"),
        ("e_abs: 5 m", "e_abs: 0.005 km", 0, "Gate passed"),
        ("e_abs: 5 m", "e_abs: 2.5 m", 1, "pass → fail"),
    ],
)
def test_changed_limits(project, gate, old, new, status, finding):
    project.edit(old, new)
    assert gate() == status
    assert finding in gate.output


def test_removals(project, gate):
    project.edit("position:", "distance:")
    project.edit('"position"', '"distance"', "test_suite.py")
    assert gate() == 1
    assert "criterion removed" in gate.output
    project.module("", "test_suite.py", one_cell=False)
    project.edit("[R1.1]", "[]")
    project.edit("R1.2", "R1.3")
    assert gate() == 1
    assert "cell removed" in gate.output
    assert "requirement removed" in gate.output


def test_declaring_a_criterion_not_applicable_removes_it(project, gate):
    project.edit("{max: e_abs}\n", "{max: e_abs}\n      drift: {max: 1 m}\n")
    gate("--accept")
    project.edit("title: Bench", "not_applicable: {drift: too hard}")
    assert gate() == 1
    assert "criterion removed  R1.1 in T.2  drift" in gate.output


def test_erosion(project, gate, monkeypatch):
    monkeypatch.setenv("POSITION", "3.5")
    assert gate() == 0
    assert gate("--tolerance", "5%", rerun=False) == 1
    assert "position: 3 m → 3.5 m, margin 40.0 % → 30.0 %" in gate.output
    project.edit("{max: e_abs}", "{max: e_abs, timing: true}")
    gate("--accept")
    monkeypatch.setenv("POSITION", "4.9")
    assert gate() == 0


def test_lost_passes_levels_and_strictness(gate, monkeypatch):
    monkeypatch.setenv("NO_DATA", "1")
    assert gate() == 1
    assert "pass → open  R1.1 in T.2  skipped: no data" in gate.output
    assert gate("--level", "software", "--strict", rerun=False) == 0
    assert gate("--level", "sofware", rerun=False) == 2
    assert gate("--level", "software", "--accept", rerun=False) == 2
    assert gate("--accept", rerun=False) == 0
    assert gate(rerun=False) == 0
    assert gate("--strict", rerun=False) == 1


def test_a_failure_blocks_though_accepted_or_stale(project, gate, monkeypatch):
    monkeypatch.setenv("POSITION", "9")
    gate("--accept")
    assert gate(rerun=False) == 1
    project.write("model.py", "")
    assert gate(rerun=False) == 1
    assert "position is 9 m" in gate.output


def test_a_stale_run_neither_passes_nor_is_accepted(project, gate):
    before = (project.root / "b.json").read_bytes()
    project.edit("e_abs: 5 m", "e_abs: 4 m")
    assert gate(rerun=False) == 1
    assert "stale" in gate.output
    assert gate("--accept", rerun=False) == 2
    assert (project.root / "b.json").read_bytes() == before


def test_waivers(project, gate, monkeypatch):
    project.waive(expires="2001-01-01")
    assert gate() == 1
    assert "waiver expired" in gate.output
    project.waive()
    monkeypatch.setenv("POSITION", "6")
    assert gate() == 1
    assert "pass → waived" in gate.output
    gate("--accept", rerun=False)
    assert gate("--strict", rerun=False) == 0
    project.waive(up_to="8 m")
    assert gate() == 1
    assert "waiver loosened" in gate.output


def test_markdown_keeps_text_as_text(project, gate):
    project.edit(
        "def test_bench(measure):",
        "def test_bench(measure):\n    pytest.skip('<b>a|b</b> [c](d)')",
        "test_suite.py",
    )
    assert gate("--markdown", "summary.md") == 1
    assert (project.root / "summary.md").read_text(encoding="utf-8").splitlines() == [
        "### Gate failed: 1 blocking",
        "",
        "| Gate | Change | Where | Detail |",
        "| --- | --- | --- | --- |",
        r"| FAIL | pass → open | R1.1 in T.2 | skipped: &lt;b&gt;a\|b&lt;/b&gt; \[c\](d) |",
    ]


def test_a_missing_baseline_is_bad_input(project, gate):
    (project.root / "b.json").unlink()
    assert gate(rerun=False) == 2
    assert "--accept" in gate.output


@pytest.mark.parametrize(
    ("old", "new", "status", "finding"),
    [
        ("window: 60 s", "window: 1 s", 1, "window: 60 s → 1 s"),
        ("title: Bench", "title: Bench\n    parameters: {window: 1 s}", 1, "T.2"),
        ("window: 60 s", "window: 1 min", 0, "nothing changed"),
        ("e_abs: 5 m", "e_abs: 4 m", 0, "limit tightened"),
    ],
)
def test_a_parameter_that_is_no_limit_cannot_change_unseen(
    project, gate, old, new, status, finding
):
    project.edit("e_abs: 5 m", "e_abs: 5 m\n  window: 60 s")
    project.edit(
        "test_bench(measure):",
        "test_bench(measure, parameters):\n    dict(parameters)",
        "test_suite.py",
    )
    gate("--accept")
    project.edit(old, new)
    assert gate() == status
    assert finding in gate.output
    assert ("parameter changed" in gate.output) == bool(status)


CASES = """
@pytest.mark.parametrize("error", [1, 2])
def test_more(measure, error):
    measure("position", error, "m")
"""


@pytest.mark.parametrize(
    ("name", "old", "new", "lost"),
    [
        ("test_cell.py", "[1, 2]", "[1]", "test_more[2]"),
        ("test_cell.py", "def test_more", "def check_more", "test_more[1]"),
        ("test_cell.py", '"T.1"', '"T.2"', "test_more[1]"),
        ("pytest.ini", "[pytest]", "[pytest]\npython_files = test_suite.py", "test_more[1]"),
    ],
)
def test_a_test_that_is_gone_blocks(project, gate, name, old, new, lost):
    project.module(CASES)
    assert gate() == 0
    assert "test added" in gate.output
    gate("--accept", rerun=False)
    project.edit(old, new, name)
    assert gate() == 1
    assert f"test removed  R1.1 in T.1  test_cell.py::{lost}" in gate.output


def test_a_test_that_stops_running_blocks_in_an_open_cell_too(project, gate):
    project.module(CASES + "    measure.leave_open('shortened')")
    gate("--accept")
    project.edit("def test_more", "@pytest.mark.skip\ndef test_more", "test_cell.py")
    assert gate() == 1
    assert "test skipped" in gate.output


def test_an_edit_after_the_run_is_seen_and_can_be_accepted(project, gate):
    project.waive(expires="2998-01-01")
    gate("--accept")
    project.edit("title: Position", "title: Place")
    assert gate(rerun=False) == 0
    assert "title changed" in gate.output
    project.waive(expires="2999-01-01")
    assert gate(rerun=False) == 1
    assert gate("--accept", rerun=False) == gate(rerun=False) == 0


@pytest.mark.parametrize("limit", ["e_abs", "5 m"])
@pytest.mark.parametrize("unit", ["m", "s"])
def test_a_parameter_cannot_hide_behind_a_limit_that_moves_alike(project, gate, limit, unit):
    project.edit("e_abs: 5 m", f"e_abs: 5 m\n  window: 5 {unit}")
    project.edit("{max: e_abs}", f"{{max: {limit}}}")
    gate("--accept")
    project.edit("window: 5", "window: 4")
    project.edit(*(("e_abs: 5", "e_abs: 4") if limit == "e_abs" else ("max: 5 m}", "max: 4 m}")))
    assert gate() == 1
    assert f"window: 5 {unit} → 4 {unit}" in gate.output
    assert "e_abs:" not in gate.output
