"""What names the software, and what its hash covers."""

import hashlib
import importlib
import pickle
import sys

import pytest

import nav
from campaigns.mission import mission_parameters
from campaigns.record.outputs import Recorder
from campaigns.software import SoftwareError
from campaigns.software.in_process import load_factory
from campaigns.studies.job import Job
from campaigns.testbed import load_scenario
from verification import InputError


@pytest.fixture
def binary(tmp_path):
    path = tmp_path / "my build" / "nav"
    path.parent.mkdir()
    path.write_text("#!/bin/sh\n")
    path.chmod(0o755)
    return path


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in [name for name in sys.modules if name.startswith("their_")]:
        sys.modules.pop(name, None)


def test_a_binarys_hash_is_that_of_sha256sum_wherever_it_lies(choose, binary):
    for text in (f"exec:{binary}", "exec:'./my build/nav'", "exec: my build/nav"):
        software = choose(text)
        assert software.name == "exec:nav"
        assert software.sha256 == hashlib.sha256(binary.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    "words",
    [
        ["exec:sh tuning.txt"],
        ["exec:sh --config=tuning.txt"],
        ["exec:sh -c 'cat tuning.txt | nav'"],
        ["exec:sh", "--under-test-file=tuning.txt"],
        ["exec:sh", "--under-test-file=."],
    ],
)
def test_the_hash_and_the_sweeps_key_follow_every_file(words, choose, tmp_path):
    scenario, parameters = load_scenario("T.3.1"), mission_parameters()
    found = []
    for text in ("gate=25", "gate=30", "gate=25"):
        (tmp_path / "tuning.txt").write_text(text)
        software = pickle.loads(pickle.dumps(choose(*words)))
        found.append((software.sha256, Job(scenario, software, parameters).key))
    assert found[0] == found[2]
    assert set(found[0]).isdisjoint(found[1])


def test_a_modules_hash_covers_what_it_imports_of_the_users(choose, tmp_path):
    (tmp_path / "their_nav.py").write_text("import json, their_filter\nfrom nav import Navigation")
    (tmp_path / "their_filter.py").write_text("GATE = 25")
    software = choose("their_nav:Navigation")
    assert software.name == "their_nav:Navigation"
    assert [name for name, _ in software.files] == ["their_nav.py", "their_filter.py"]
    load_factory.cache_clear()


def test_the_hash_of_python_dash_m_covers_the_module(choose, tmp_path):
    (tmp_path / "their_nav.py").write_text("")
    for words in ("their_nav", "campaigns.under_test.serve their_nav:Navigation"):
        assert choose(f"exec:{sys.executable} -m {words}").files[-1][0] == "their_nav.py"


def test_a_rebuild_during_the_run_is_not_passed_off_under_the_old_hash(choose, binary):
    software = choose(f"exec:{binary}")
    binary.write_text("#!/bin/sh\n# rebuilt\n")
    with pytest.raises(SoftwareError, match="nav is not the file that was hashed"):
        software.factory(Recorder(), nav.Settings())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([""], "expected module:factory"),
        (["./nav"], "or exec:COMMAND"),
        (["their_nav.py:Navigation"], "expected module:factory"),
        (["absent_module:Navigation"], "cannot import absent_module"),
        (["their_nav:Navigation"], "cannot import their_nav: SystemExit"),
        (["nav:Navigaton"], "did you mean 'Navigation'"),
        (["nav:__doc__"], "cannot be called"),
        (["exec:"], "names no command"),
        (["exec:'sh"], "No closing quotation"),
        (["exec:./absent"], "no such program"),
        (["exec:" + "x" * 5000], "no such program"),
        (["exec:./their_nav.py"], "not executable"),
        (["exec:sh", "--under-test-file=absent"], "absent: no such file"),
    ],
)
def test_bad_choices_are_refused_with_their_cause(words, message, choose, tmp_path):
    (tmp_path / "their_nav.py").write_text("raise SystemExit(1)")
    with pytest.raises(InputError, match=message):
        choose(*words)


@pytest.mark.parametrize(
    "source",
    [
        "import their_filter.gate",
        "def later():\n    from their_filter import gate",
        "import importlib\ndef later():\n    importlib.import_module('their_filter.gate')",
    ],
    ids=["at once", "lazily", "by name"],
)
def test_a_modules_hash_is_the_same_whatever_was_imported_before(source, choose, tmp_path):
    (tmp_path / "their_nav.py").write_text(f"from nav import Navigation\n{source}")
    (tmp_path / "their_filter/tables").mkdir(parents=True)
    (tmp_path / "their_filter/__init__.py").write_text("")
    (tmp_path / "their_filter/gate.py").write_text("from .tables.limits import GATE")
    (tmp_path / "their_filter/tables/limits.py").write_text("GATE = 25")
    (tmp_path / "their_filter/unused.py").write_text("")
    first = choose("their_nav:Navigation")
    names = ["their_nav.py", "__init__.py", "gate.py", "limits.py"]
    assert [name for name, _ in first.files] == names
    importlib.import_module("their_filter.gate")  # as a conftest.py may
    load_factory.cache_clear()
    assert choose("their_nav:Navigation").sha256 == first.sha256


def test_imports_that_cannot_work_do_not_stop_the_hash(choose, tmp_path):
    source = "def later():\n    import absent.part, __main__, their_filter\n    from .. import up"
    (tmp_path / "their_nav.py").write_text(f"from nav import Navigation\n{source}")
    (tmp_path / "their_filter.py").write_text("print 'old'")
    files = choose("their_nav:Navigation").files
    assert [name for name, _ in files] == ["their_nav.py", "their_filter.py"]
