import pytest


@pytest.mark.parametrize(
    ("expression", "verdicts"),
    [
        ("R1.1", ["pass", "pass", "open"]),
        ("R1", ["pass", "pass", "pass"]),
        ("T.2", ["open", "pass", "open"]),
        ("R1.1 and not T.2", ["pass", "open", "open"]),
        ("(R1.2 or T.2)", ["open", "pass", "pass"]),
    ],
)
def test_ids_are_markers(project, expression, verdicts):
    project.suite()
    assert project.run("-m", expression).verdicts == verdicts


@pytest.mark.parametrize(
    ("expression", "verdicts"),
    [("1.10", ["open", "open", "pass"]), ("1.1", ["pass", "pass", "open"])]
    + [(name, ["open", "open", "pass"]) for name in ("SYS-12", "SYS")],
)
def test_other_id_styles_and_parents_select(project, expression, verdicts):
    project.suite()
    for name in ("reqs/all.yaml", "test_suite.py"):
        project.edit("R1.1", "1.1", name)
        project.edit("R1.2", "1.10", name)
    project.edit("    title: Velocity\n", "    parents: [SYS-12]\n")
    project.write("reqs/system.yml", "requirements: [{id: SYS-12, title: System}]")
    results = project.run("-m", expression)
    assert results.verdicts == verdicts
    assert results.requirement("SYS-12")["verdict"] == results.requirement("1.10")["verdict"]


@pytest.mark.parametrize("workers", [[], ["-p", "xdist.plugin", "-n", "1"]], ids=["alone", "xdist"])
def test_an_unknown_id_in_the_expression_suggests_the_nearest(project, workers):
    project.suite()
    results = project.run("-m", "not r1.2", *workers)
    assert results.process.ret == 2
    assert "unknown id 'r1.2'; did you mean 'R1.2'?" in results.output
    assert not (results.folder / "rvm.json").exists()


def test_every_bad_marker_is_reported_with_its_line(project):
    project.module(
        """\
        @pytest.mark.scenario("T.1")
        @pytest.mark.verifies("R1.11")
        def test_requirement(): pass
        @pytest.mark.scenario("T2")
        def test_scenario(): pass
        @pytest.mark.scenario("T.2")
        @pytest.mark.verifies("R1.2")
        def test_cell(): pass
        @pytest.mark.verifies("R1.2")
        def test_no_scenario(): pass
        @pytest.mark.scenario("T.1", "T.2")
        @pytest.mark.verifies("R1.1")
        def test_two_scenarios(): pass
        @pytest.mark.scenario("T.1")
        @pytest.mark.verifies(1.10)
        def test_number(): pass
        @pytest.mark.scenario("T.1")
        @pytest.mark.verifies(id="R1.1")
        def test_keyword(): pass
        """,
        one_cell=False,
    )
    results = project.run("-k", "nothing")
    assert results.process.ret == 2
    for message in (
        "test_cell.py:3: unknown requirement 'R1.11'; did you mean 'R1.1'?",
        "test_cell.py:6: unknown scenario 'T2'; did you mean 'T.2'?",
        "test_cell.py:8: the matrix has no cell for R1.2 in T.2",
        "test_cell.py:11: a test needs one `scenario` marker with one id, not 0",
        "test_cell.py:13: a test needs one `scenario` marker with one id, not 2",
        "test_cell.py:16: markers take ids as quoted text",
        "test_cell.py:19: markers take ids as quoted text",
    ):
        assert message in results.output
