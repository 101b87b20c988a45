"""What the terminal and the page say first."""

import pytest

from verification.report.margins import thinnest_margins
from verification.report.terminal import summary_lines
from verification.runs.store import read_run


def summary(project, *words):
    return summary_lines(read_run(project.run(*words).folder))


def test_it_leads_with_what_ran_and_says_what_closes_the_rest(project, monkeypatch):
    project.suite()
    project.waive()
    monkeypatch.setenv("POSITION", "6")
    project.edit(
        '    measure("velocity"',
        '    measure.leave_open("shortened run: 1 h", closed_by="navrvm verify --full")\n'
        '    measure("velocity"',
        "test_suite.py",
    )
    assert summary(project, "-m", "T.1")[:5] == [
        "Nothing failed. 0 of 3 cells passed, 1 is waived and 2 are open.",
        "WAIVED R1.1 in T.1: position is 6 m, limit ≤ 5 m: antenna on loan",
        "OPEN 1 cell in T.2, not run: deselected. To close: navrvm verify",
        "OPEN 1 cell in T.1, ran within limits: shortened run. To close: navrvm verify --full",
        "Thinnest margin: −20 %, R1.1 in T.1: position is 6 m, limit ≤ 5 m",
    ]
    page = (project.root / "out/rvm.html").read_text(encoding="utf-8")
    assert 'deselected">open</a>' in page
    assert '1 h">open*</a>' in page
    assert "<code>navrvm verify --full</code>" in page
    assert "Not in use" not in page
    monkeypatch.delenv("POSITION")
    assert "Not in use in this run" in project.run().html


@pytest.mark.parametrize(
    ("source", "lead"),
    [
        ("def test_stray(): assert 0", "1 unlinked test failed."),
        ("import absent; pytest.mark.verifies", "No cell failed, but"),
    ],
)
def test_a_failure_outside_the_matrix_is_not_nothing(project, source, lead):
    project.suite()
    project.module(source, "test_stray.py", one_cell=False)
    assert summary(project, "--continue-on-collection-errors")[0].startswith(lead)


def test_values_that_are_out_come_first_even_with_no_relative_margin(project, monkeypatch):
    project.suite()
    project.edit("max: 5 mm/s", "max: 0 mm/s")
    monkeypatch.setenv("POSITION", "6")
    margins = thinnest_margins(read_run(project.run().folder), 8)
    assert [each.measurement.relative_margin for each in margins] == [None, -0.2, 0.6]


def test_a_value_at_its_limit_is_the_thinnest_but_a_count_of_none_is_not(project, monkeypatch):
    project.suite()
    project.edit("max: 5 mm/s", "max: 0 mm/s")
    project.edit("0.001", "0", "test_suite.py")
    monkeypatch.setenv("POSITION", "5")
    run = read_run(project.run().folder)
    assert [each.measurement.value for each in thinnest_margins(run, 8)] == [5]
    assert "Thinnest margin: exact, R1.1 in T.1: position is 5 m, limit ≤ 5 m" in summary_lines(run)


def test_a_figure_at_its_limit_in_every_cell_is_named_below_the_others(project, monkeypatch):
    project.suite()
    project.edit("e_abs: 5 m", "e_abs: 2 m")
    monkeypatch.setenv("POSITION", "2")
    results = project.run()
    margins = thinnest_margins(read_run(results.folder), 8)
    assert [each.measurement.name for each in margins] == ["velocity"]
    assert 'in every cell: <a href="#R1.1">R1.1</a>&nbsp;position<' in results.html


def test_a_value_that_is_not_finite_has_no_margin(project, monkeypatch):
    project.suite()
    monkeypatch.setenv("POSITION", "nan")
    assert any(line.startswith("Thinnest margin: none, R1.1") for line in summary(project))
