"""Every route that we know to a cell that passes though it should not."""

import pytest

GOOD = """
def test_good(measure):
    measure("position", 1, "m")
"""
BAD = """
def test_bad():
    assert False
"""


def test_the_good_test_alone_passes(project):
    project.module(GOOD)
    assert project.run().cell()["verdict"] == "pass"


@pytest.mark.parametrize(
    "selection",
    [
        ["-k", "good"],
        ["-m", "not slow"],
        ["--deselect", "test_cell.py::test_bad"],
        ["test_cell.py::test_good"],
    ],
    ids=" ".join,
)
def test_a_test_left_out_of_its_module_keeps_the_cell_open(project, selection):
    project.write("pytest.ini", "markers = slow\n", "a")
    project.module(GOOD + "@pytest.mark.slow" + BAD)
    results = project.run(*selection)
    assert results.process.ret == 0
    assert (results.cell()["verdict"], results.cell()["reason"]) == ("open", "deselected")


@pytest.mark.parametrize(
    "selection",
    [["test_cell.py"], ["--ignore=more"], ["-p", "xdist.plugin", "-n", "1", "test_cell.py"]],
    ids=" ".join,
)
def test_a_module_left_out_keeps_the_cell_open(project, selection):
    project.module(GOOD)
    project.module(BAD, "more/test_more.py")
    cell = project.run(*selection).cell()
    assert (cell["verdict"], cell["reason"]) == ("open", "deselected")
    assert [result["outcome"] for result in cell["results"]] == ["deselected", "passed"]


def test_a_path_still_passes_a_cell_whose_tests_all_ran(project):
    project.suite()
    project.module("def test_unrelated(): pass", "test_other.py", one_cell=False)
    assert project.run("test_suite.py::test_position").verdicts == ["pass", "open", "open"]


def test_a_module_that_conftest_ignores_and_marks_is_found(project):
    project.module(GOOD)
    project.module(BAD, "test_plain.py", one_cell=False)
    project.write(
        "conftest.py",
        """
        import pytest
        collect_ignore = ["test_plain.py"]
        def pytest_collection_modifyitems(items):
            for item in items:
                item.add_marker(pytest.mark.scenario("T.1"))
                item.add_marker(pytest.mark.verifies("R1.1"))
        """,
    )
    assert project.run("-m", "R1.1").cell()["reason"] == "deselected"


def test_a_test_that_a_hook_drops_in_silence_counts(project):
    project.module(GOOD + BAD)
    project.write("conftest.py", "def pytest_collection_modifyitems(items): del items[1:]")
    assert project.run().cell()["verdict"] == "open"


def test_last_failed_does_not_pass_on_the_mended_test_alone(project, monkeypatch):
    project.module(GOOD + "def test_other(): assert 'MENDED' not in os.environ\n")
    project.edit('1, "m"', '1 if "MENDED" in os.environ else 9, "m"', "test_cell.py")
    assert project.run().cell()["verdict"] == "fail"
    monkeypatch.setenv("MENDED", "1")
    results = project.run("--lf")
    results.process.assert_outcomes(passed=1)
    assert results.cell()["verdict"] == "open"


def test_some_cases_of_a_parametrised_test_are_not_all(project):
    project.module(
        """
        @pytest.mark.parametrize("error", [1, 9])
        def test_cases(measure, error):
            measure("position", error, "m")
        """
    )
    assert project.run("-k", "not 9").cell()["verdict"] == "open"


@pytest.mark.parametrize(
    "trouble", ["import no_such_module", "pytest.importorskip('no_such_module')", "def ("]
)
def test_a_module_that_cannot_be_collected_keeps_its_cells_open(project, trouble):
    project.suite()
    project.module(trouble + BAD, "test_broken.py")
    results = project.run("--continue-on-collection-errors")
    assert results.cell()["verdict"] == "open"
    assert results.cell()["reason"].startswith("not collected: test_broken.py")
    # Its markers show which cell it is for, unless it cannot even be parsed.
    assert results.cell("R1.2")["verdict"] == ("open" if trouble == "def (" else "pass")


def test_a_broken_folder_outside_the_selection_keeps_its_cells_open(project):
    project.suite()
    project.write("more/conftest.py", "import no_such_module")
    project.module(BAD, "more/test_more.py")
    results = project.run("test_suite.py")
    assert results.verdicts == ["open", "pass", "pass"]
    assert "more/test_more.py" in results.cell()["reason"]


def test_a_mistyped_id_outside_the_selection_keeps_cells_open(project):
    project.module(GOOD)
    project.module(BAD, "test_more.py")
    project.edit("R1.1", "R11", "test_more.py")
    assert "unknown requirement 'R11'" in project.run("test_cell.py").cell()["reason"]


@pytest.mark.parametrize(
    ("body", "verdict", "reason"),
    [
        ("pass", "open", "criterion not measured: position"),
        ("measure.report('position', 1, 'm')", "open", "criterion not measured"),
        ("good(); pytest.skip('no data')", "open", "skipped: no data"),
        ("good(); pytest.xfail('known')", "open", "xfailed: known"),
        ("good(); measure.leave_open('shortened run')", "open", "shortened run"),
        ("good(); evidence('T.1').leave_open('shortened run')", "open", "shortened run"),
        ("good(); measure.source('emulated')", "open", "emulated stand-in for hardware"),
        ("good(); evidence('T.1').source('emulated')", "open", "emulated stand-in"),
        ("good(); pytest.exit('enough', returncode=0)", "open", "not run: interrupted"),
        ("good(); raise KeyboardInterrupt", "open", "not run: interrupted"),
        ("good(); assert 1 == 2", "fail", "test_it failed: assert 1 == 2"),
        ("good(); raise SystemExit(0)", "fail", "SystemExit"),
        ("bad(); good()", "fail", "position is 9 m, limit ≤ 5 m"),
        ("bad(); pytest.skip('no data')", "fail", "position is 9 m"),
        ("bad(); pytest.xfail('known')", "fail", "position is 9 m"),
        ("bad(); measure.leave_open('shortened run')", "fail", "position is 9 m"),
        ("bad(); measure.source('emulated')", "fail", "position is 9 m"),
        ("good(); request.addfinalizer(bad)", "fail", "position is 9 m"),
        ("good(); request.addfinalizer(lambda: 1 / 0)", "fail", "in teardown: ZeroDivisionError"),
        ("good(); measure('position', float('nan'), 'm'); good()", "fail", "not finite"),
        ("measure('position', -float('inf'), 'm')", "fail", "not finite"),
        ("measure('position', 5.000000001, 'm')", "fail", "5.000000001 m"),
        ("measure('position', 0.006, 'km')", "fail", "position is 6 m"),
        ("good(); quietly('position', 9, 'm')", "fail", "position is 9 m"),
        ("good(); quietly('positon', 9, 'm')", "fail", "did you mean 'position'"),
        ("good(); quietly('position', 1, 's')", "fail", "reqs/all.yaml:8: position: wrong unit"),
        ("good(); quietly('position', 1)", "fail", "missing unit"),
        ("good(); quietly('position', None, 'm')", "fail", "not NoneType"),
    ],
)
def test_what_a_test_does(project, body, verdict, reason):
    project.module(
        f"""
        def test_it(measure, evidence, request):
            def good(): measure("position", 1, "m")
            def bad(): measure("position", 9, "m")
            def quietly(*arguments):
                try:
                    measure(*arguments)
                except BaseException:
                    pass
            {body}
        """
    )
    results = project.run()
    assert results.cell()["verdict"] == verdict
    assert reason in results.cell()["reason"]
    if verdict == "fail":
        assert results.process.ret == 1
        assert results.process.parseoutcomes().keys() & {"failed", "errors"}


@pytest.mark.parametrize(
    ("marker", "verdict"),
    [
        ("xfail", "open"),
        ("xfail(strict=True)", "fail"),
        ("xfail(run=False)", "open"),
        ("skipif(True, reason='not here')", "open"),
        ("parametrize('nothing', [])", "open"),
        ("usefixtures('no_such_fixture')", "fail"),
    ],
)
def test_a_marked_test_beside_a_good_one(project, marker, verdict):
    arguments = "nothing" if "nothing" in marker else ""
    project.module(GOOD + f"@pytest.mark.{marker}\ndef test_other({arguments}): pass")
    assert project.run().cell()["verdict"] == verdict


def test_a_requirement_without_criteria_does_not_pass(project):
    project.edit("    criteria:\n      position: {max: e_abs}\n", "")
    project.module("def test_nothing(): pass")
    assert project.run().cell()["verdict"] == "open"


def test_exit_first_leaves_the_rest_not_run(project, monkeypatch):
    project.suite()
    monkeypatch.setenv("POSITION", "9")
    results = project.run("-x")
    assert results.verdicts == ["fail", "open", "open"]
    assert results.cell("R1.2")["reason"] == "not run"


def test_an_interrupt_in_teardown_or_collection_passes_nothing(project):
    project.module(
        """
        def stop(): raise KeyboardInterrupt
        def test_it(measure, request):
            measure("position", 1, "m")
            request.addfinalizer(stop)
        """
    )
    assert project.run().cell()["verdict"] == "open"
    project.module("raise KeyboardInterrupt")
    assert project.run().cell()["reason"].startswith("not collected")


RIG = """
import functools
import pytest

def unplug(*_):
    raise RuntimeError("the rig was unplugged")

@pytest.fixture(scope="session")
def power(): pass

@pytest.fixture(scope="session")
def rig(request, power):
    {before}
    yield
    {after}

@pytest.fixture(scope="session")
def receiver(rig): pass

@pytest.fixture(scope="session")
def bench(request):
    request.getfixturevalue("receiver")
"""


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "unplug()"),
        ("request.addfinalizer(unplug)", ""),
        ("request.addfinalizer(functools.partial(int, 'x'))", ""),
        ("request.addfinalizer(unplug); request.addfinalizer(unplug)", ""),
        ("", "raise ExceptionGroup('rig', [RuntimeError()])"),
    ],
)
def test_a_shared_fixture_that_fails_at_teardown_fails_all_its_users(project, before, after):
    project.suite()
    project.edit("test_position(measure", "test_position(rig, measure", "test_suite.py")
    project.edit("test_velocity(measure", "test_velocity(power, measure", "test_suite.py")
    project.write("conftest.py", RIG.format(before=before, after=after))
    results = project.run()
    assert "teardown of the fixture rig" in results.cell()["reason"]
    assert (results.cell()["verdict"], results.cell("R1.2")["verdict"]) == ("fail", "pass")


@pytest.mark.parametrize("name", ["rig", "receiver", "bench"])
def test_a_shared_fixture_has_users_that_ask_for_it_as_they_run(project, name):
    project.suite()
    asks = f"test_velocity(measure, request):\n    request.getfixturevalue({name!r})"
    project.edit("test_velocity(measure):", asks, "test_suite.py")
    project.module("def test_first(rig, bench): pass", "test_earlier.py", one_cell=False)
    project.write("conftest.py", RIG.format(before="", after="unplug()"))
    results = project.run()
    assert "teardown of the fixture rig" in results.cell("R1.2")["reason"]
    assert (results.cell()["verdict"], results.cell("R1.2")["verdict"]) == ("pass", "fail")


def test_a_shared_fixture_fails_only_the_users_of_the_parameter_that_failed(project):
    project.module(
        """
        @pytest.fixture(scope="session", params=[0, 1, 2])
        def rig(request):
            request.addfinalizer(lambda: 1 / request.param)

        def test_it(rig, measure):
            measure("position", 1, "m")
        """
    )
    first, _, last = project.run().cell()["results"]
    assert (first["outcome"], last["outcome"]) == ("failed", "passed")


@pytest.mark.parametrize("first_try", ["assert False", "measure('position', 9, 'm')"])
def test_a_rerun_that_hides_the_first_failure_still_fails(project, first_try):
    project.write(
        "conftest.py",
        """
        from _pytest.runner import runtestprotocol
        def pytest_runtest_protocol(item, nextitem):
            runtestprotocol(item, log=False, nextitem=nextitem)
            runtestprotocol(item, nextitem=nextitem)
            return True
        """,
    )
    project.module(
        f"""
        tries = []
        def test_flaky(measure):
            tries.append(1)
            if len(tries) == 1:
                {first_try}
            measure("position", 1, "m")
        """
    )
    results = project.run()
    assert (results.cell()["verdict"], results.process.ret) == ("fail", 1)


@pytest.mark.skipif(not hasattr(pytest, "Subtests"), reason="this pytest has no subtests")
def test_a_failed_subtest_fails(project):
    project.module(GOOD + "def test_parts(subtests):\n    with subtests.test(): assert False")
    assert project.run().cell()["verdict"] == "fail"


def test_a_measure_kept_past_its_test_is_refused(project):
    project.module(
        GOOD + "    kept.append(measure)\nkept = []\ndef test_late(): kept[0]('position', 9, 'm')"
    )
    assert "a test that has ended" in project.run().cell()["reason"]


def test_unittest_failures_count(project):
    project.module(
        GOOD + "import unittest\nclass TestOld(unittest.TestCase):\n    def test(self): self.fail()"
    )
    assert project.run().cell()["verdict"] == "fail"


def test_a_value_out_for_one_requirement_fails_the_test_for_both(project):
    project.module(
        """
        @pytest.mark.verifies("R1.2")
        def test_both(measure):
            measure("position", 1, "m")
            measure("velocity", 1, "m/s")
        """
    )
    assert project.run().verdicts == ["fail", "open", "fail"]


def test_xdist_with_numpy_values_and_a_crashed_worker(project):
    project.suite()
    project.edit("0.001,", "__import__('numpy').float32(0.001),", "test_suite.py")
    project.edit('"m/s"', '__import__("numpy").str_("m/s"), note="\\udc80"', "test_suite.py")
    project.module("def test_crash(measure):\n    measure('position', 1, 'm')\n    os._exit(0)")
    results = project.run("-p", "xdist.plugin", "-n", "1", "--dist", "loadgroup")
    assert results.verdicts == ["fail", "pass", "pass"]
    assert "crashed" in results.cell()["reason"]
    assert results.cell("R1.2")["measurements"][0]["value"] == pytest.approx(1)


@pytest.mark.parametrize("option", ["--collect-only", "--setup-only", "--setup-plan"])
def test_a_dry_run_writes_nothing(project, option):
    project.suite()
    results = project.run(option)
    assert results.process.ret == 0
    assert not results.folder.exists()


def test_a_run_that_dies_leaves_the_old_report_whole_but_not_for_the_gate(project):
    project.suite()
    results = project.run()
    before = results.json, results.html
    assert project.navrvm("gate", "out", "--baseline", "base.json", "--accept")[0] == 0
    project.write("conftest.py", "import os\ndef pytest_runtest_call(): os._exit(0)")
    project.run(isolated=True)
    (project.root / "conftest.py").unlink()
    assert (results.json, results.html) == before
    status, output = project.navrvm("gate", "out/rvm.json", "--baseline", "base.json")
    assert status == 2
    assert "has not finished" in output
    project.run()
    assert project.navrvm("gate", "out", "--baseline", "base.json")[0] == 0


def test_a_run_without_assertions_passes_nothing(project, monkeypatch):
    project.module(GOOD + BAD)
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    cell = project.run("--assert=plain", isolated=True).cell()
    assert (cell["verdict"], cell["reason"].partition(":")[0]) == ("open", "assertions were off")
