"""Tests in other languages."""

import shutil
import subprocess

import psutil
import pytest

REQUIREMENTS = """
requirements:
  - {id: SW-1, title: In Python, criteria: assertions}
  - {id: SW-4, title: By pattern, criteria: assertions}
  - {id: SW-5, title: By property, criteria: {latency: {max: 5 ms}}}
suites:
  - id: unit
    command: sh unit.sh {junit}
    verifies: {"Codec.*": [SW-4]}
"""
CASES = """<testsuites><testsuite name="all">
<testcase classname="Codec" name="Refuses"/>
<testcase classname="Codec" name="Reads"/>
<testcase classname="Speed" name="Decodes"><properties>
<property name="verifies" value="SW-5"/><property name="latency" value="0.003 s"/>
</properties></testcase>
</testsuite></testsuites>"""
GOOGLETEST = """
#include <cstdlib>
#include <gtest/gtest.h>
TEST(Codec, Refuses) { EXPECT_FALSE(std::getenv("BROKEN")); }
TEST(Codec, Reads) {
  if (std::getenv("CRASH")) std::abort();
  if (std::getenv("SKIP")) GTEST_SKIP();
}
TEST(Speed, Decodes) { RecordProperty("verifies", "SW-5"); RecordProperty("latency", "3 ms"); }
struct Rig : testing::Environment {
  void TearDown() override { EXPECT_FALSE(std::getenv("UNSOUND")); }
};
auto *rig = testing::AddGlobalTestEnvironment(new Rig);
"""
GATE = "gate", "out", "--baseline", "b.json"


@pytest.fixture
def mixed(project):
    project.write("reqs/all.yaml", REQUIREMENTS)
    project.write("unit.sh", f"touch ran\ncat > $1 <<END\n{CASES}\nEND\n")
    project.write(".gitignore", "ran\nbuild\n")
    project.module("@pytest.mark.verifies('SW-1')\ndef test_one(): pass", one_cell=False)
    return project


def test_cases_link_by_pattern_and_by_property(mixed):
    run = mixed.run()
    assert run.verdicts == ["pass"] * 3
    assert run.cell("SW-5", "test")["measurements"][0]["value"] == 3
    (mixed.root / "ran").unlink()
    for words in (["check"], [*GATE, "--accept"], GATE, ["report", "out", "--out", "merged"]):
        assert mixed.navrvm(*words)[0] == 0
    assert not (mixed.root / "ran").exists()


@pytest.mark.parametrize(
    ("words", "verdicts"),
    [
        (["-m", "SW-1"], "pass open open"),
        (["-m", "SW-4"], "open pass pass"),
        (["-m", "SW-5"], "open pass pass"),
        (["test_cell.py"], "pass open open"),
        (["-p", "xdist", "-n", "1", "--dist=loadgroup"], "pass pass pass"),
    ],
)
def test_selection(mixed, words, verdicts):
    assert mixed.run(*words).verdicts == verdicts.split()
    assert (mixed.root / "ran").exists() == verdicts.endswith("pass")


def test_a_cell_needs_its_tests_of_both_kinds_and_merging_gives_them(mixed):
    mixed.edit('value="SW-5"', 'value="SW-5, SW-1"', "unit.sh")
    assert mixed.run("-k", "test_one", out="a").verdicts == ["open"] * 3
    assert mixed.run("-k", "unit", out="b").verdicts == ["open", "pass", "pass"]
    assert mixed.report("a", "b").verdicts == ["pass"] * 3


@pytest.mark.parametrize(
    ("old", "new", "verdicts", "cause"),
    [
        ('"Reads"/>', '"Reads"><error message="no"/></testcase>', "fail pass", "Reads failed: no"),
        ('"Reads"/>', '"Reads"><flakyFailure/></testcase>', "fail pass", "Reads failed"),
        ('"Reads"/>', '"Reads" status="notrun"/>', "open pass", "skipped"),
        ('"Reads"/>', '"Refuses" status="fail"/>', "fail pass", "Refuses failed"),
        ('"Codec"', '"Coder"', "open pass", "no case of unit matches 'Codec.*'"),
        ("0.003 s", "6 ms", "pass fail", "latency is 6 ms"),
        ("0.003 s", "nan", "pass fail", "not finite"),
        ("0.003 s", "3", "pass fail", "missing unit"),
        ('"latency"', '"delay"', "pass open", "not measured"),
        ('value="SW-5"', 'value="SW-6"/><!-- SW-5 --><x', "fail fail", "unknown requirement"),
        ('name="all"', 'errors="1"', "fail fail", "a failure is counted"),
        ("</testsuites>", "", "fail fail", "invalid XML"),
        ("\nEND", "\nEND\nexit 3", "fail fail", "status 3"),
        ("\nEND", "\nEND\nkill -SEGV $$", "fail fail", "the command ended with s"),
        ("> $1", "> /dev/null", "fail fail", "no result file"),
    ],
)
def test_what_keeps_a_suite_from_passing(mixed, old, new, verdicts, cause):
    mixed.edit(old, new, "unit.sh")
    run = mixed.run()
    assert run.verdicts == mixed.report("out").verdicts == ["pass", *verdicts.split()]
    assert cause in " ".join(cell["reason"] for cell in run.json["cells"])
    assert run.process.ret == ("fail" in verdicts)


def test_a_case_may_have_failed_before_it_named_its_requirement(mixed):
    lost = '<testcase classname="Speed" name="Encodes"><failure/></testcase></testsuite>'
    mixed.edit("</testsuite>", lost, "unit.sh")
    assert mixed.run().verdicts == ["pass", "pass", "open"]
    mixed.edit('"Speed" name="Encodes"', '"Other" name="Encodes"', "unit.sh")
    run = mixed.run()
    assert (run.verdicts, run.process.ret) == (["pass"] * 3, 1)
    assert {"id": "suite:unit::Other.Encodes", "failed": True} in run.json["tests"]


def test_a_time_out_fails_and_leaves_nothing_running(mixed):
    mixed.edit("id: unit", "id: unit\n    timeout: 300 ms")
    mixed.write("unit.sh", "sleep 60 & echo $! > ran; wait\n", "a")
    assert "timed out" in mixed.run().cell("SW-4", "test")["reason"]
    pid = int((mixed.root / "ran").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_result_file_of_an_earlier_run_does_not_count(mixed):
    mixed.edit("{junit}", "made.xml\n    results: '*.xml'")
    assert mixed.run().verdicts == mixed.report("out").verdicts == ["pass"] * 3
    mixed.edit("sh unit.sh made.xml", "exit 0")
    assert mixed.run().verdicts == ["pass", "fail", "fail"]


@pytest.mark.parametrize(
    ("name", "old", "new", "verdicts"),
    [
        ("unit.sh", "touch", "touch ", "pass open open"),
        ("reqs/all.yaml", "sh unit.sh", "bash unit.sh", "pass open open"),
        ("reqs/all.yaml", "[SW-4]", "[SW-4, SW-1]", "open open open"),
    ],
)
def test_cases_go_stale_whatever_the_code_under_test(mixed, name, old, new, verdicts):
    mixed.write("model.py", "")
    mixed.write("pytest.ini", "rvm_code = model.py\n", "a")
    mixed.run()
    mixed.edit(old, new, name)
    assert mixed.report("out").verdicts == verdicts.split()


def test_a_case_that_is_gone_blocks(mixed):
    mixed.run()
    mixed.navrvm(*GATE, "--accept")
    mixed.edit('<testcase classname="Codec" name="Reads"/>', "", "unit.sh")
    assert mixed.run().verdicts == ["pass"] * 3
    status, output = mixed.navrvm(*GATE)
    assert (status, "suite:unit::Codec.Reads" in output) == (1, True)


def git(*words):
    identity = "-c", "user.name=Tester", "-c", "user.email=tester@example.org"
    return subprocess.check_output(["git", *identity, *words], text=True).strip()


@pytest.fixture
def on_target(mixed):
    """A suite with no command, and its results at the project's one commit."""
    mixed.edit("    command: sh unit.sh {junit}\n", "")
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "First"]):
        git(*words)
    named = f'<testsuites commit="{git("rev-parse", "HEAD")}">'
    mixed.write("target.xml", CASES.replace("<testsuites>", named))
    return mixed


def test_a_file_made_elsewhere_merges_and_gates(on_target):
    assert on_target.run().verdicts == ["pass", "open", "open"]
    assert on_target.report("target.xml").verdicts == ["open", "pass", "pass"]
    on_target.write("README.md", "Prose")
    git("add", "README.md")
    git("commit", "-qm", "Second")
    assert on_target.report("out", "target.xml").verdicts == ["pass"] * 3
    gate = "gate", "merged", "--baseline", "b.json"
    assert on_target.navrvm(*gate, "--accept")[0] == on_target.navrvm(*gate, "--strict")[0] == 0
    on_target.write("codec.cxx", "")
    assert "SW-4" in on_target.navrvm(*gate)[1]


@pytest.mark.parametrize(
    ("change", "verdicts"),
    [
        (lambda p: p.write("unit.sh", "#", "a"), "pass open open"),
        (lambda p: p.write("new.cxx", ""), "pass open open"),
        (lambda p: (p.root / "unit.sh").unlink(), "pass open open"),
        (lambda p: p.edit("By pattern", "Otherwise"), "pass open pass"),
        (lambda p: p.edit("'SW-1'", "'SW-1', 'SW-4'", "test_cell.py"), "pass pass pass"),
    ],
)
def test_a_file_made_elsewhere_is_stale_if_its_commit_differs(on_target, change, verdicts):
    change(on_target)
    assert on_target.report("target.xml").verdicts[1] == "open"
    on_target.run()
    assert on_target.report("out", "target.xml").verdicts == verdicts.split()


@pytest.mark.parametrize("commit", ["", ' commit="HEAD"', f' commit="{"a" * 40}"'])
def test_a_file_that_names_no_commit_of_the_project_is_refused(on_target, commit):
    on_target.write("target.xml", CASES.replace("<testsuites", f"<testsuites{commit}"))
    status, output = on_target.navrvm("report", "target.xml", "--out", "merged")
    assert (status, "commit" in output) == (2, True)


@pytest.fixture(scope="module")
def googletest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("googletest")
    (folder / "unit.cpp").write_text(GOOGLETEST)
    words = ["c++", "unit.cpp", "-o", "unit", "-lgtest_main", "-lgtest", "-pthread"]
    if not shutil.which("c++") or subprocess.run(words, cwd=folder).returncode:
        pytest.skip("needs a C++ compiler and GoogleTest")
    return folder / "unit"


@pytest.mark.parametrize(
    ("variable", "verdicts"),
    [
        ("USUAL", "pass pass"),
        ("BROKEN", "fail pass"),
        ("SKIP", "open pass"),
        ("CRASH", "fail fail"),
        ("UNSOUND", "fail fail"),
    ],
)
def test_googletest(mixed, googletest, monkeypatch, variable, verdicts):
    monkeypatch.setenv(variable, "1")
    mixed.edit("sh unit.sh ", f"{googletest} --gtest_output=xml:")
    assert mixed.run().verdicts[1:] == verdicts.split()


@pytest.mark.skipif(not shutil.which("ctest"), reason="needs CMake")
@pytest.mark.parametrize(
    ("command", "verdict"), [("true", "pass"), ("false", "fail"), ("no-such-program", "fail")]
)
def test_ctest(mixed, command, verdict):
    mixed.write(
        "CMakeLists.txt",
        f"""
        cmake_minimum_required(VERSION 3.21)
        project(unit NONE)
        enable_testing()
        add_test(NAME Codec.Reads COMMAND true)
        add_test(NAME Codec.Refuses COMMAND {command})
        """,
    )
    mixed.edit("sh unit.sh", "cmake -B made && ctest --test-dir made --output-junit")
    mixed.run()
    cell = mixed.report("out").cell("SW-4", "test")
    assert cell["verdict"] == verdict
    assert "suite:unit::Codec.Reads" in [result["test"] for result in cell["results"]]
