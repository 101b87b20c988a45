"""`navrvm report`: merging and staleness."""

import shutil

import pytest


@pytest.fixture
def passed(project):
    """The project, after a run in which everything passed."""
    project.suite()
    project.write("model.py", "GAIN = 1\n")
    project.write("scenarios/T.2.yaml", "duration: 1 h\nseed: 1\n")
    project.write(
        "conftest.py",
        """
        def pytest_rvm_scenario_files(config, scenario):
            return list(config.rootpath.glob(f"scenarios/{scenario}.yaml"))
        """,
    )
    assert project.run().verdicts == ["pass"] * 3
    return project


def test_runs_of_one_requirement_each_add_up_in_any_order(project):
    project.suite()
    project.run("-m", "R1.1", out="first")
    project.run("-m", "R1.2", out="second")
    merged = project.report("first", "second").json
    assert [cell["verdict"] for cell in merged["cells"]] == ["pass"] * 3
    assert project.report("second/rvm.json", "first", "first").json == merged
    assert project.report("merged").json == merged


def test_halves_of_one_cell_add_up(project):
    project.module("def test_a(measure): measure('position', 1, 'm')\ndef test_b(): pass")
    project.run("-k", "test_a", out="a")
    project.run("-k", "test_b", out="b")
    assert project.report("a").cell()["verdict"] == "open"
    assert project.report("a", "b").cell()["verdict"] == "pass"


def test_a_newer_run_hides_no_failure_of_the_same_code(project, monkeypatch):
    project.suite()
    monkeypatch.setenv("POSITION", "9")
    project.run(out="failed")
    monkeypatch.delenv("POSITION")
    project.run("-m", "R1.2", out="partial")
    project.run(out="lucky")
    for newer in ("partial", "lucky"):
        assert project.navrvm("report", "failed", newer, "--out", "merged")[0] == 1
        assert project.report("failed", newer).verdicts == ["fail", "pass", "pass"]
    project.write("model.py", "MENDED = True")
    project.run(out="mended")
    assert project.report("failed", "mended").verdicts == ["pass"] * 3


def test_a_newer_run_without_data_keeps_the_bench_result(passed, monkeypatch):
    monkeypatch.setenv("NO_DATA", "1")
    assert passed.run(out="ci").verdicts == ["pass", "open", "pass"]
    assert passed.report("out", "ci").verdicts == ["pass"] * 3


def test_a_module_that_only_one_machine_can_import(project, monkeypatch):
    project.module(
        """
        if "BENCH" not in os.environ:
            pytest.skip("no driver", allow_module_level=True)
        def test_it(measure): measure("position", 1, "m")
        """
    )
    project.run(out="ci")
    monkeypatch.setenv("BENCH", "1")
    project.run(out="bench")
    assert project.report("ci", "bench").cell()["verdict"] == "pass"


def test_each_change_makes_just_its_own_cells_stale(passed):
    yaml = "reqs/all.yaml"
    both, bench, velocity = [True, True, False], [False, True, False], [False, False, True]
    for name, old, new, stale, cause in [
        (yaml, "e_abs: 5 m", "e_abs: 4 m", both, "from max 5 m to max 4 m"),
        (yaml, "e_abs: 5 m", "e_abs: 6 m", both, "parameter e_abs changed from 5 m to 6 m"),
        (yaml, "be small", "be tiny", velocity, "requirement R1.2 text changed"),
        (yaml, "5 mm/s}", "5 mm/s}\n      jerk: {max: 1}", velocity, "jerk is now max 1"),
        (yaml, "{max: 5 mm/s}", "{max: 5 kg}", velocity, "max 5 kg"),
        (yaml, "source: recorded", "source: live", bench, "scenario T.2 source changed"),
        (yaml, "title: Bench", "title: Bench\n    parameters: {e_abs: 1 m}", bench, "1 m"),
        ("scenarios/T.2.yaml", "seed: 1", "seed: 2", bench, "(scenarios/T.2.yaml)"),
        ("model.py", "1", "2", [True] * 3, "code changed (model.py)"),
        ("test_suite.py", "0.001", "0.002", [True] * 3, "test code changed (test_suite.py)"),
    ]:
        original = (passed.root / name).read_text()
        passed.edit(old, new, name)
        # Stale evidence stays stale through a second merge.
        for results in (passed.report("out"), passed.report("merged")):
            assert results.verdicts == ["open" if each else "pass" for each in stale], cause
            for cell in results.json["cells"]:
                if cell["verdict"] == "open":
                    assert cell["reason"].startswith("stale: ")
                    assert cause in cell["reason"]
                    assert cell["measurements"] == []
        passed.write(name, original)


def test_reformatting_makes_nothing_stale(passed):
    (passed.root / "reqs/all.yaml").unlink()
    passed.write("reqs/a.yml", "Parameters: {e_abs: 500cm}  # the same\n")
    text = """
Scenarios:
- {verifies: [R1.1], id: T.2, title: Bench, level: Hardware, source: Recorded}
- {id: "T.1", title: 'Standby', level: software, verifies: [R1.2, {requirement: R1.1}]}
requirements:
- {id: R1.2, title: Velocity, text: The velocity error shall be small., criteria: {velocity: {MAX: 5e-3 m/s}}}
- id: R1.1
  title: Position
  text: |
    The position error shall
    be within {e_abs}.
  criteria: {position: {max: e_abs}}
"""  # noqa: E501
    (passed.root / "reqs/b.yaml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    passed.write("scenarios/T.2.yaml", "{seed: 1, duration: 60 min}  # the same")
    (passed.root / "model.py").write_bytes(b"GAIN = 1\r\n")
    results = passed.report("out")
    assert results.verdicts == ["pass"] * 3
    assert results.cell()["measurements"][0]["value"] == 300


def test_a_test_written_since_the_run_makes_its_cell_stale(passed):
    passed.module("def test_new(): assert False", "test_new.py")
    assert passed.report("out").verdicts == ["open", "pass", "pass"]


def test_a_fresh_partial_run_leaves_the_rest_stale(passed):
    passed.edit("1", "2", "model.py")
    passed.run("-m", "R1.2", out="fresh")
    results = passed.report("out", "fresh")
    assert results.verdicts == ["open", "open", "pass"]
    assert results.cell()["reason"] == "stale: code changed (model.py)"


def test_code_edited_during_the_run_is_stale(project):
    project.write("model.py", "GAIN = 1")
    project.module(
        """
        def test_it(measure):
            open("model.py", "w").close()
            measure("position", 1, "m")
        """
    )
    project.run()
    assert project.report("out").cell()["reason"] == "stale: code changed (model.py)"


@pytest.mark.parametrize("change", [("e_abs: 5 m", "e_abs: 4 m"), ("gain: 2", "gain: 3")])
def test_parameters_that_a_test_may_have_read_count(project, change):
    project.edit("parameters:\n", "parameters:\n  gain: 2\n")
    project.suite()
    project.edit(
        "ity(measure):", "ity(measure, parameters):\n    parameters['e_abs']", "test_suite.py"
    )
    project.run()
    project.edit(*change)
    assert project.report("out").cell("R1.2")["reason"].startswith("stale: parameter")


@pytest.mark.parametrize("read", ["values['e_abs']", "__import__('pickle').dumps(values)"])
def test_a_parameter_read_for_a_scenario_counts_for_that_one(project, read):
    project.edit("[R1.1]", "[R1.1, R1.2]")
    project.suite()
    project.module(
        f"""
        @pytest.mark.scenario("T.2")
        @pytest.mark.verifies("R1.2")
        def test_it(measure, specification):
            values = specification.values_in("T.2")
            {read}
            measure("velocity", 1, "mm/s")
        """,
        one_cell=False,
    )
    project.run()
    project.edit("e_abs: 5 m", "e_abs: 4 m")
    assert project.report("out").verdicts == ["open", "open", "pass", "open"]


def test_waivers_are_those_of_today(project, monkeypatch):
    project.suite()
    monkeypatch.setenv("POSITION", "6")
    assert project.run().cell()["verdict"] == "fail"
    project.waive()
    assert project.report("out").cell()["verdict"] == "waived"
    project.waive(expires="2001-01-01")
    assert project.report("merged").cell()["verdict"] == "fail"


def test_another_machine_with_the_code_installed_elsewhere(project, tmp_path, monkeypatch):
    project.suite()
    project.write("pytest.ini", "rvm_code = package:their_nav\n", "a")
    project.write("site/their_nav/__init__.py", "GAIN = 1")
    with monkeypatch.context() as here:
        here.syspath_prepend(project.root / "site")
        project.run()
    checkout = shutil.copytree(project.root, tmp_path / "checkout")
    site = shutil.move(checkout / "site", tmp_path / "site-packages")
    monkeypatch.syspath_prepend(site)
    assert project.report("out", "--project", checkout).verdicts == ["pass"] * 3
    (site / "their_nav/extra.py").write_text("")
    reason = project.report("out", "--project", checkout).cell()["reason"]
    assert reason == "stale: code changed (their_nav/extra.py)"


def test_a_scenario_file_outside_the_project_is_compared_where_it_exists(project, tmp_path):
    bench = tmp_path / "bench.yaml"
    bench.write_text("port: A")
    project.suite()
    project.write("conftest.py", f"def pytest_rvm_scenario_files(): return [{str(bench)!r}]")
    project.run()
    bench.write_text("port: B")
    assert project.report("out").verdicts == ["open"] * 3
    bench.unlink()
    assert project.report("out").verdicts == ["pass"] * 3


def test_the_project_is_found_from_the_run_or_not_at_all(passed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert passed.navrvm("report", passed.root / "out", "--out", "again")[0] == 0
    status, output = passed.navrvm("report", "again", "--out", "again")
    assert status == 2
    assert "--project" in output


def test_runs_of_different_software_do_not_merge(project, monkeypatch):
    project.suite()
    project.write(
        "conftest.py",
        """
        import os
        def pytest_rvm_provenance(provenance): provenance.under_test(os.environ["NAV"])
        """,
    )
    for name in ("ours", "theirs"):
        monkeypatch.setenv("NAV", name)
        project.run(out=name)
    status, output = project.navrvm("report", "ours", "theirs", "--out", "merged")
    assert status == 2
    assert "different software" in output
