"""What a run writes and prints."""

import hashlib
import html
import os
import shutil
import subprocess
import tempfile

import pytest

XDIST = ("-p", "xdist.plugin", "-n", "2")
HTML = ("-p", "pytest_metadata.plugin", "-p", "pytest_html.plugin")
EVIDENCE = """
def test_page(measure, evidence, parameters):
    page = evidence("T.1")
    page.setup({"Duration": "12 h"})
    page.seed(7)
    page.table("Burns", ["time", "size"], [[60, 0.00123456]])
    page.figure("errors", b"<svg/>", "Errors", data="t,x\\n0,1\\n")
    page.input("pytest.ini")
    measure("position", parameters["e_abs"] / 5, "m", note="local")
"""


def test_a_run_records_value_limit_margin_and_traces(project):
    project.suite()
    project.module("def test_loose(): assert False", "test_loose.py", one_cell=False)
    results = project.run()
    assert results.json["format"] == 1
    assert results.cell("R1.2")["measurements"] == [
        {
            **{"name": "velocity", "value": 1.0, "unit": "mm/s", "max": 5.0, "min": None},
            **{"margin": 4.0, "relative_margin": 0.8, "verdict": "pass"},
        }
    ]
    assert [cell["source"] for cell in results.json["cells"]][:2] == ["simulated", "recorded"]
    assert results.requirement("R1.1")["levels"] == {"software": "pass", "hardware": "pass"}
    tests = {test.pop("id"): test for test in results.json["tests"]}
    assert tests["test_loose.py::test_loose"] == {"failed": True}
    assert tests["test_suite.py::test_position"] == {
        "description": "Compares the position with truth.",
        "requirements": ["R1.1"],
        "scenarios": ["T.1"],
    }
    results.process.stdout.fnmatch_lines(
        ["Thinnest margin: +40 %*", "Cells: *3 pass, 0 fail, 0 waived, 0 open", "Report: *rvm.html"]
    )


def test_cells_without_a_test_are_open_and_listed(project):
    project.module("def test_it(measure): measure('position', 500, 'cm')")
    results = project.run()
    assert results.verdicts == ["pass", "open", "open"]
    assert results.cell("R1.2")["reason"] == "no test"
    assert results.json["untested_requirements"] == ["R1.2"]
    assert results.requirement("R1.1")["levels"] == {"software": "pass", "hardware": "open"}


@pytest.mark.parametrize(
    ("position", "expires", "verdict", "reason"),
    [
        ("6", "2999-01-01", "waived", "antenna on loan"),
        ("8", "2999-01-01", "fail", "beyond its waiver"),
        ("nan", "2999-01-01", "fail", "not finite"),
        ("6", "2001-01-01", "fail", "expired on 2001-01-01"),
    ],
)
def test_waivers(project, monkeypatch, position, expires, verdict, reason):
    project.suite()
    project.waive(expires=expires)
    monkeypatch.setenv("POSITION", position)
    results = project.run()
    assert results.requirement("R1.1")["verdict"] == results.cell()["verdict"] == verdict
    assert reason in results.cell()["reason"]
    assert results.process.ret == (verdict == "fail")


def test_a_waiver_of_one_side_does_not_hide_the_other(project):
    project.edit("{max: e_abs}", "{min: 1 m, max: e_abs}")
    project.waive()
    project.module("def test_it(measure): [measure('position', x, 'm') for x in (6.9, 0.9, 3)]")
    assert project.run().cell()["reason"].startswith("position is 0.9 m")


def test_a_criterion_that_does_not_apply_is_only_reported(project):
    project.edit("{max: e_abs}\n", "{max: e_abs}\n      drift: {max: 1 m}\n")
    project.edit("    title: Standby\n", "    not_applicable: {drift: too short}\n")
    project.module("def test_it(measure): measure('position', 1, 'm'); measure('drift', 9, 'm')")
    cell = project.run().cell()
    assert cell["verdict"] == "pass"
    assert cell["results"][0]["reported"] == [{"name": "drift", "value": 9.0, "unit": "m"}]


def test_evidence_provenance_and_log_arrive_from_workers_and_survive_merging(project):
    project.module(EVIDENCE + EVIDENCE.replace("test_page", "test_again"))
    project.write(
        "conftest.py",
        """
        def pytest_rvm_provenance(provenance):
            provenance.under_test("their-nav", "ab12")
            provenance.table("Audit", ["defect"], [["sign flipped"]])
            provenance.versions("jinja2")
        """,
    )
    first = project.run(*XDIST, *HTML)
    assert "Generated html report" not in first.output
    for results in (first, project.report("out")):
        (page,) = results.json["evidence"]
        digest = hashlib.sha256((project.root / "pytest.ini").read_bytes()).hexdigest()
        assert (page["seed"], page["setup"]) == ("7", {"Duration": "12 h"})
        assert page["inputs"] == {"pytest.ini": digest}
        assert page["tables"][0]["rows"] == [["60", "0.001235"]]
        assert (results.folder / page["figures"][0]["data"]).read_text() == "t,x\n0,1\n"
        for text in ("data:image/svg+xml;base64,", "their-nav", "sign flipped", '"log.html"'):
            assert text in results.html
        log = html.unescape((results.folder / "log.html").read_text(encoding="utf-8"))
        assert 'col-requirement\\">R1.1<' in log
        assert 'col-scenario\\">T.1<' in log


def test_old_figures_go_and_other_files_stay(project):
    project.module(EVIDENCE)
    project.write("out/evidence/mine-0123456789ab.csv", "kept")
    project.run()
    project.edit("0,1", "0,2", "test_cell.py")
    figure = project.run().json["evidence"][0]["figures"][0]
    names = {f"evidence/{path.name}" for path in (project.root / "out/evidence").iterdir()}
    assert names == {figure["image"], figure["data"], "evidence/mine-0123456789ab.csv"}


def test_no_path_of_the_machine_is_stored(project):
    project.module("def test_it(tmp_path): open(tmp_path / 'missing.txt')")
    results = project.run(str(project.root), out=str(project.root / "out"))
    text = (results.folder / "rvm.json").read_text(encoding="utf-8")
    assert "missing.txt" in text
    assert f"{tempfile.gettempdir()}/" not in text


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_the_commit_and_whether_it_is_dirty(project):
    project.suite()
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    environment = {"PATH": os.environ["PATH"]}
    for words in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        subprocess.run(git + words, check=True, capture_output=True, env=environment)
    project.run()
    session = project.run().json["sessions"][0]
    assert (len(session["commit"]), session.get("dirty")) == (40, None)
    project.edit("5 m", "4 m")
    assert project.run().json["sessions"][0]["dirty"] is True


def test_tests_with_no_markers_see_and_leave_nothing(project):
    project.write("reqs/all.yaml", "not: [even yaml")
    project.module("def test_plain(): pass", one_cell=False)
    before = set(project.root.rglob("*"))
    results = project.run("-p", "no:cacheprovider", out=None)
    assert results.process.ret == 0
    assert "requirements" not in results.output
    assert set(project.root.rglob("*")) == before


def test_without_the_setting_the_plugin_is_off(project):
    project.write("pytest.ini", "[pytest]\n")
    project.suite()
    assert "fixture 'measure' not found" in project.run(out=None).output
    assert project.run().process.ret == 2
    assert project.run("--rvm-requirements", "reqs").verdicts == ["pass"] * 3


def test_bad_requirements_end_the_run_with_status_2(project):
    project.suite()
    project.edit("5 mm/s", "5,5 mm/s")
    for out in ("out", None):
        results = project.run(out=out)
        assert results.process.ret == 2
        assert "all.yaml:13: a decimal comma" in results.output


def test_code_that_matches_no_file_is_refused(project):
    project.suite()
    results = project.run("-o", "rvm_code=sorce")
    assert results.process.ret == 2
    assert "rvm_code: no file matches 'sorce'" in results.output


def test_existing_folders_outside_the_project_do_not_hide_its_settings(project, tmp_path):
    project.suite()
    project.write("conftest.py", "def pytest_addoption(parser): parser.addoption('--data')")
    assert project.run("--data", str(tmp_path), out=str(tmp_path)).verdicts == ["pass"] * 3


@pytest.mark.parametrize("workers", [(), ("-p", "xdist.plugin", "-n", "1")], ids=["alone", "xdist"])
def test_a_path_runs_its_test_once_into_a_new_folder_outside_the_project(
    project, tmp_path, workers
):
    project.suite()
    project.write("conftest.py", "def pytest_runtest_call(): open('calls', 'a').write('x')")
    results = project.run("test_suite.py::test_position", *workers, out=str(tmp_path / "new"))
    assert [cell["reason"] for cell in results.json["cells"]] == ["", "deselected", "deselected"]
    assert (project.root / "calls").read_text() == "x"


def test_the_value_of_a_projects_option_does_not_hide_the_conftest_that_defines_it(project):
    project.suite()
    project.write("options/conftest.py", "def pytest_addoption(parser): parser.addoption('--seed')")
    for words in (["--seed", "3"], ["--seed", "two words"], ["--seed=two words"]):
        assert project.run("-o", "testpaths=options .", *words).verdicts == ["pass"] * 3
