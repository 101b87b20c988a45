"""pytest in projects that have packages of the same names as navrvm's."""

import pytest

ONLY_THE_ENTRY_POINT = """
import sys

def test_nothing_else_is_imported():
    assert "pytest_navrvm" in sys.modules
    assert not {"verification", "nav", "campaigns"} & sys.modules.keys()
"""


@pytest.fixture
def other(project, monkeypatch):
    monkeypatch.setenv("PYTEST_PLUGINS", "pytest_navrvm")
    return project


def test_a_project_that_does_not_ask_keeps_its_package(other):
    other.write("pytest.ini", "[pytest]\npythonpath = .\n")
    other.write("conftest.py", "def pytest_addoption(parser): parser.addoption('--rig')")
    other.write("verification/__init__.py", "")
    other.write("test_first.py", ONLY_THE_ENTRY_POINT)
    assert other.run("--rig", "two", out=None, isolated=True).process.ret == 0


@pytest.mark.parametrize("folder", ["verification", "tests/verification"])
def test_a_project_that_asks_is_told_of_the_clash(other, folder):
    other.write(f"{folder}/__init__.py", "")
    other.write(f"{folder}/test_one.py", "def test_one(): pass")
    other.write(f"{folder}/test_two.py", "def test_two(): pass")
    run = other.run(isolated=True)
    assert run.process.ret == 2
    assert f"{other.root / folder} clashes with navrvm's own package" in run.output
    assert "rename it" in run.output
    assert "Traceback" not in run.output


def test_the_plugin_loads_once_under_its_old_name_too(project, monkeypatch):
    monkeypatch.delenv("PYTEST_PLUGINS")
    project.suite()
    run = project.run("-p", "pytest_navrvm", "-p", "verification.plugin")
    assert run.verdicts == ["pass"] * 3
    assert project.run("-p", "no:navrvm", "-p", "verification.plugin").process.ret == 0
