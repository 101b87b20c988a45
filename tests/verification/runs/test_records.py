"""Pass/fail requirements, and those that `navrvm record` closes."""

import pytest

REQUIREMENTS = """
requirements:
  - {id: TOP, title: All of it}
  - {id: SW-4, text: It shall refuse damage., criteria: assertions, parents: [TOP]}
  - {id: SYS-3, text: It shall stay warm., method: analysis, parents: [TOP]}
"""
TEST = """
@pytest.mark.verifies("SW-4")
def test_refuses():
    assert "BROKEN" not in os.environ
"""
RECORD = "record", "SYS-3", "--document", "thermal.pdf", "--by", "Thermal engineer"
GATE = "gate", "out", "--baseline", "b.json"


@pytest.fixture
def small(project):
    project.write("reqs/all.yaml", REQUIREMENTS)
    project.write("thermal.pdf", "warm\n")
    project.module(TEST, one_cell=False)
    return project


def test_a_project_with_no_scenarios_closes(small):
    run = small.run("-m", "SW-4")
    assert run.verdicts == ["pass", "open"]
    assert run.cell("SYS-3", "analysis")["closed_by"] == ["navrvm record"]
    assert small.navrvm(*RECORD)[0] == 0
    assert small.navrvm(*GATE, "--accept")[0] == small.navrvm(*GATE, "--strict")[0] == 0
    run = small.run()
    assert run.requirement("TOP")["verdict"] == "pass"
    (result,) = run.cell("SYS-3", "analysis")["results"]
    assert (result["kind"], result["record"]["by"]) == ("record", "Thermal engineer")
    assert (run.folder / result["document"]).read_text() == "warm\n"
    assert [test["id"] for test in run.json["tests"]] == ["test_cell.py::test_refuses"]


def test_a_failed_assertion_fails_at_every_level(small, monkeypatch):
    small.write("reqs/more.yaml", "scenarios: [{id: S, level: software, verifies: TOP}]")
    monkeypatch.setenv("BROKEN", "1")
    assert small.run().requirement("TOP")["levels"] == {"software": "fail"}
    small.navrvm(*GATE, "--accept")
    assert small.navrvm(*GATE, "--level", "software")[0] == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: p.write("thermal.pdf", "cold"), "stale: document thermal.pdf changed"),
        (lambda p: (p.root / "thermal.pdf").unlink(), "stale: document thermal.pdf is missing"),
        (lambda p: p.edit("stay warm", "stay hot"), "stale: requirement SYS-3 changed"),
        (lambda p: (p.root / "reqs/records/SYS-3-analysis.yaml").unlink(), "no record"),
        (lambda p: p.navrvm(*RECORD, "--result", "fail", "--note", "Ice"), "analysis failed: Ice"),
    ],
)
def test_a_record_that_no_longer_holds_blocks(small, change, cause):
    small.navrvm(*RECORD)
    small.run()
    small.navrvm(*GATE, "--accept")
    change(small)
    status, output = small.navrvm(*GATE)
    assert (status, cause in output) == (1, True)
    assert cause in small.run().cell("SYS-3", "analysis")["reason"]


def test_a_record_outlives_the_code_and_line_ends(small):
    small.navrvm(*RECORD)
    small.run()
    small.write("model.py", "")
    (small.root / "thermal.pdf").write_bytes(b"warm\r\n")
    assert small.report("out").verdicts == ["open", "pass"]


def test_a_record_and_a_test_never_stand_in_for_each_other(small):
    status, output = small.navrvm("record", "SW-4", *RECORD[2:])
    assert (status, "the method of SW-4 is 'test'" in output) == (2, True)
    small.edit('"SW-4"', '"SW-4", "SYS-3"', "test_cell.py")
    assert small.run().requirement("SYS-3")["verdict"] == "open"
    small.edit("criteria: assertions", "criteria: assertions, method: T/I")
    assert small.run().requirement("SW-4")["verdict"] == "open"
    small.navrvm("record", "SW-4", *RECORD[2:])
    assert small.run().requirement("SW-4")["verdict"] == "pass"


@pytest.mark.parametrize(
    ("words", "verdict"),
    [([], "open"), (["--value=mass=900 g"], "pass"), (["--value=mass=2 kg"], "fail")],
)
def test_a_records_values_are_judged(small, words, verdict):
    small.edit("method: analysis", "method: analysis, criteria: {mass: {max: 1 kg}}")
    assert f"SYS-3 in analysis: {verdict}" in small.navrvm(*RECORD, *words)[1]
    assert small.navrvm(*RECORD, "--value=mass=2 m")[0] == 2
    assert small.navrvm(*RECORD, "--value=mas=2 kg")[0] == 2
    assert small.run().requirement("SYS-3")["verdict"] == verdict


def test_a_waiver_needs_no_scenario(small):
    small.edit("method: analysis", "method: analysis, criteria: {mass: {max: 1 kg}}")
    small.write(
        "reqs/waivers.yaml",
        "waivers: [{requirement: SYS-3, criterion: mass, up_to: 3 kg, reason: Ballast,"
        " expires: 2999-01-01, approver: Review board, reference: RFW-7}]",
    )
    small.navrvm(*RECORD, "--value=mass=2 kg")
    run = small.run()
    assert run.requirement("SYS-3")["verdict"] == "waived"
    assert run.json["waivers"][0]["approver"] == "Review board"


def test_a_record_closes_the_scenario_that_lists_it_and_needs_no_test(small):
    small.write("reqs/more.yaml", "scenarios: [{id: DESK, verifies: SYS-3}]")
    (small.root / "test_cell.py").unlink()
    small.navrvm(*RECORD)
    run = small.run()
    assert (run.cell("SYS-3", "DESK")["verdict"], run.process.ret) == ("pass", 0)


def test_a_new_test_of_a_parent_holds_it_open(small):
    small.navrvm(*RECORD)
    small.run()
    small.module(TEST.replace("SW-4", "TOP"), "test_top.py", one_cell=False)
    assert "test_top.py is newer" in small.report("out").cell("TOP", "test")["reason"]
