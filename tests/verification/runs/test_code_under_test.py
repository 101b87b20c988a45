"""Which files make evidence stale."""

import json
import subprocess

import pytest

from verification.runs.tracked import tracked_files

COUNTED = [
    *("src/a.cxx", "src/boot.S", "gains.json", "CMakeLists.txt", "Makefile", ".clang-format"),
    *("build/tool.py", "dist/table.dat", ".ci/run", "logs/keep.log", "sub/deep/top.o"),
]
IGNORED = ["logs/run.log", "sub/local.cfg", "top.o", "made/keep.log"]
LEFT_OUT = {
    "README.md": "",
    "LICENSE": "",
    "doc/note.pdf": "",
    "reports/sweep/cases.csv": "",
    "env/pyvenv.cfg": "",
    "cmake-out/CMakeCache.txt": "",
    "out/rvm.json": "",
    "out/control-table.csv": "",
    "src/.a.cxx.swp": "",
    "b.json": '{"format": 1, "requirements": [], "cells": [{"verdict": "pass"}]}',
    "results.xml": '<?xml version="1.0"?>\n<testsuites/>',
}


def test_the_files_are_those_that_git_would_track(project):
    rules = {".gitignore": "*.log\n!keep.log\n/top.o\nmade/\n\\\n", "sub/.gitignore": "local.*"}
    for name, text in (dict.fromkeys(COUNTED + IGNORED, "") | LEFT_OUT | rules).items():
        project.write(f"p/{name}", text)
    root = project.root / "p"
    found = {path.relative_to(root).as_posix() for path in tracked_files(root)}
    assert found == {*COUNTED, *rules}
    subprocess.run(["git", "init", "-q"], cwd=root, check=True)
    listed = subprocess.check_output(["git", "ls-files", "-o", "--exclude-standard"], cwd=root)
    assert set(listed.decode().split()) - LEFT_OUT.keys() == found


def stale_after(project, name, text="2"):
    assert project.report("out").verdicts == ["pass"] * 3
    project.write(name, text, "a")
    return [cell.get("stale", False) for cell in project.report("out").json["cells"]]


@pytest.mark.parametrize("name", ["build/gains.f", "pytest.ini", "test_rig.py", "test_shared.py"])
def test_collection_settings_hide_no_code(project, name):
    project.suite()
    project.write("build/gains.f", "1")
    project.write("test_rig.py", "GAIN = 1\n")
    project.write("test_shared.py", "GAIN = 1\ndef test_gain(): pass\n")
    project.write("test_suite.py", "from test_shared import GAIN\n", "a")
    project.run()
    assert stale_after(project, name, "# edited") == [True] * 3


def test_a_file_that_is_tracked_though_ignored_counts(project):
    project.suite()
    project.write(".gitignore", "*.dat")
    project.write("table.dat", "1")
    for words in (["init", "-q"], ["add", "-f", "table.dat"]):
        subprocess.run(["git", *words], check=True)
    project.run()
    assert stale_after(project, "table.dat") == [True] * 3


@pytest.mark.parametrize("is_inside", [True, False])
def test_a_declared_input_counts_and_may_be_absent_elsewhere(project, tmp_path, is_inside):
    data = (project.root if is_inside else tmp_path) / "data.csv"
    data.write_text("1")
    project.write(".gitignore", "*.csv")
    project.suite()
    project.edit(
        "test_bench(measure):",
        f"test_bench(measure, evidence):\n    evidence('T.2').input({str(data)!r})",
        "test_suite.py",
    )
    project.run()
    project.navrvm("gate", "out", "--baseline", "b.json", "--accept")
    assert "../" not in (project.root / "b.json").read_text()
    assert stale_after(project, data) == [False, True, False]
    data.unlink()
    assert project.report("out").verdicts == ["pass"] * 3


def test_what_a_run_writes_is_no_code_until_it_changes_under_one(project):
    project.suite()
    project.module("def test_writes():\n    with open('trace.csv', 'a') as f: f.write('1')")
    project.run("--junitxml=junit.xml", "--log-file=run.log")
    assert project.report("out").verdicts == ["pass"] * 3
    assert "trace.csv changed while the tests ran" in project.run().output
    assert project.report("out").verdicts == ["open"] * 3


def test_a_released_run_is_judged_by_the_rules_of_its_day(project):
    project.suite()
    project.edit("    text: The velocity error shall be small.\n", "")
    project.write("gains.json", "1")
    run = project.run().json
    session = run["sessions"][0]
    del session["layout"]["rules"], session["fingerprints"]["code"]
    del session["fingerprints"]["requirement R1.2"]["title"]
    project.write("out/rvm.json", json.dumps(run))
    assert stale_after(project, "model.c") == [True] * 3


def test_a_title_that_stands_for_the_text_counts(project):
    project.suite()
    project.edit("    text: The velocity error shall be small.\n", "")
    project.run()
    project.edit("title: Velocity", "title: Speed")
    assert project.report("out").verdicts == ["pass", "pass", "open"]
