"""A flight that is reused when it should have been flown again is a false pass."""

import dataclasses
import datetime
import shutil
from pathlib import Path

import pytest

from campaigns.judging.criteria import PARAMETERS_READ
from campaigns.mission import mission_parameters
from campaigns.software.interface import Software, own_software
from campaigns.studies import key
from campaigns.studies.job import Job
from campaigns.testbed import load_scenario


@pytest.fixture(scope="module")
def job():
    changes = {"slips.one": "{channels: 1}", "navigation.settings.gate": 30}
    return Job(load_scenario("T.5.2", changes), own_software(), dict(mission_parameters()))


def variants(value):
    """The value, once for each of the plain values in it, with that one changed."""
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            for other in variants(getattr(value, field.name)) if field.name != "files" else ():
                yield dataclasses.replace(value, **{field.name: other})
    elif isinstance(value, dict):
        yield dict(list(value.items())[1:]) if value else {"another": 1}
        yield from (value | {name: other} for name in value for other in variants(value[name]))
    elif isinstance(value, tuple):
        yield (*value, 1)
        for place, item in enumerate(value):
            yield from ((*value[:place], other, *value[place + 1 :]) for other in variants(item))
    elif isinstance(value, datetime.datetime):
        yield value + datetime.timedelta(seconds=1)
    elif isinstance(value, float):
        yield value * (1 + 1e-15) + 1e-300
    else:
        yield f"not {value}"


def test_every_value_of_a_scenario_counts(job):
    others = list(variants(job.scenario))
    phases = dict(reversed(job.scenario.guidance.phases.items()))
    guidance = dataclasses.replace(job.scenario.guidance, phases=phases)
    others.append(dataclasses.replace(job.scenario, guidance=guidance))
    assert len(others) > 200
    assert job.key not in {dataclasses.replace(job, scenario=other).key for other in others}


def test_a_file_that_a_scenario_names_counts_by_its_content(job, tmp_path):
    def key_with(name, content):
        (tmp_path / name).write_text(content)
        receiver = dataclasses.replace(job.scenario.receiver, broadcast_file=tmp_path / name)
        scenario = dataclasses.replace(job.scenario, receiver=receiver)
        return dataclasses.replace(job, scenario=scenario).key

    assert key_with("a", "one") == key_with("b", "one") != key_with("a", "two")


def test_each_parameter_that_figures_rest_on_counts_and_no_limit_does(job):
    for name, value in job.parameters.items():
        other = dataclasses.replace(job, parameters=job.parameters | {name: value + 1})
        assert (other.key != job.key) == (name in PARAMETERS_READ), name


@pytest.mark.parametrize(
    "change",
    [
        {"code": "edited"},
        {"software": Software("another", divmod)},
        {"software": Software("nav", divmod, "a hash")},
    ],
)
def test_the_code_and_the_software_count(job, change):
    assert dataclasses.replace(job, **change).key != job.key


@pytest.mark.parametrize("what", ["node", "machine", "python_version"])
def test_the_host_counts(job, what, monkeypatch):
    before = job.key
    monkeypatch.setattr(key.platform, what, lambda: "another")
    assert job.key != before


def test_the_compilers_switches_count(job, monkeypatch):
    before = job.key
    monkeypatch.setenv("NUMBA_OPT", "0")
    assert job.key != before


@pytest.mark.parametrize("library", [*key._NUMERICAL_LIBRARIES, *key._OTHER_LIBRARIES])
def test_each_library_counts(library, monkeypatch):
    before, real = key.key_of(key.read_code_digest()), key._version
    monkeypatch.setattr(key, "_version", lambda name: real(name) + "1" * (name == library))
    assert key.key_of(key.read_code_digest()) != before


def test_each_folder_of_code_and_its_data_counts_wherever_it_is(tmp_path, monkeypatch):
    before, skipped = key.read_code_digest(), shutil.ignore_patterns("__pycache__")
    copies = [Path(shutil.copytree(p, tmp_path / p.name, ignore=skipped)) for p in key._PACKAGES]
    monkeypatch.setattr(key, "_PACKAGES", copies)
    digests = [key.read_code_digest()]
    assert digests == [before]
    for path in (*tmp_path.rglob("__init__.py"), *tmp_path.rglob("*.csv"), copies[0] / "new.dat"):
        with path.open("a") as file:
            file.write("#")
        digests.append(key.read_code_digest())
    assert len(set(digests)) == len(digests) > 20


def test_a_value_that_cannot_be_spelled_out_is_refused():
    with pytest.raises(TypeError, match="cannot be part of a key"):
        key.key_of(object())
