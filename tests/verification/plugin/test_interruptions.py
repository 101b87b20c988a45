"""Shared fixtures that are still set up when a run stops."""

import pytest

MODULE = """
def stop():
    {stop}

@pytest.fixture(scope="session")
def rig(evidence):
    yield
    {teardown}

@pytest.mark.scenario("T.1")
@pytest.mark.verifies("R1.1")
def test_position(measure, rig):
    measure("position", 1, "m")

@pytest.mark.scenario("T.2")
@pytest.mark.verifies("R1.1")
def test_without_the_rig(measure, parameters):
    measure("position", 1, "m")

def test_last():
    {last}
"""
CTRL_C, EXIT = "raise KeyboardInterrupt", "pytest.exit('enough', returncode=0)"
WORKER = "-p", "xdist.plugin", "-n", "1"
TEARDOWNS = [
    ("pass", "pass", ""),
    ("assert False, 'unplugged'", "fail", "teardown of the fixture rig"),
    ("evidence('T.1').leave_open('drifted')", "open", "drifted"),
    ("stop()", "open", "teardown of the fixture rig"),
]


def run(project, stop, teardown, *options, last="stop()"):
    project.module(MODULE.format(stop=stop, teardown=teardown, last=last), one_cell=False)
    return project.run(*options, isolated=True)


@pytest.mark.parametrize(("stop", "options"), [(CTRL_C, ()), (EXIT, ()), (CTRL_C, WORKER)])
@pytest.mark.parametrize(("teardown", "verdict", "reason"), TEARDOWNS)
def test_a_teardown_after_the_run_has_stopped_counts(
    project, stop, options, teardown, verdict, reason
):
    results = run(project, stop, teardown, *options)
    assert results.verdicts == [verdict, "pass", "open"]
    assert reason in results.cell().get("reason", "")
    if verdict == "fail":
        assert results.process.ret != 0
        assert "AssertionError: unplugged" in results.output


@pytest.mark.parametrize("stop", [CTRL_C, EXIT])
def test_a_teardown_that_is_cut_short_leaves_its_users_open(project, stop):
    assert run(project, stop, "stop()", last="pass").verdicts == ["open", "pass", "open"]


def test_a_teardown_lost_with_its_worker_leaves_its_users_open(project):
    assert run(project, "os._exit(0)", "pass", *WORKER).verdicts == ["open", "pass", "open"]


def test_what_the_interrupted_test_said_of_a_scenario_counts(project):
    project.suite()
    project.module(
        f"def test_last(evidence): evidence('T.2').leave_open('drifted'); {CTRL_C}",
        "test_z.py",
        one_cell=False,
    )
    assert project.run().verdicts == ["pass", "open", "pass"]
