import json
import re
import shlex

import pytest

from campaigns.cli import main

ENVELOPE = """
batch: 2
features:
  brief: {set: {duration: 14 min, settling: 4 min}}
  weather: {set: {environment.solar_flux: {from: 100, to: 200}}}
  outage: {set: {losses.link: {of: crosslink, start: 6 min, duration: {from: 1 min, to: 2 min}}}}
"""
SURE_IN_OUTAGES = """
import dataclasses, nav
from campaigns.studies.audit.tampering import Tampered

class Navigation(Tampered):
    def on_estimate(self, estimate):
        if nav.Flag.NO_REMOTE_MEASUREMENTS in estimate.flags and estimate.relative_ecef is not None:
            sure = 1e-6 * estimate.relative_covariance
            estimate = dataclasses.replace(estimate, relative_covariance=sure)
        self.host.on_estimate(estimate)
"""


@pytest.fixture
def falsify(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("campaigns.studies.runner._cores", lambda: 1)
    (tmp_path / "brief.yaml").write_text(ENVELOPE)
    (tmp_path / "sure_in_outages.py").write_text(SURE_IN_OUTAGES)

    def falsify(*words):
        status = main(["falsify", "--envelope=brief.yaml", "--out=out", *words])
        return status, "".join(capsys.readouterr())

    return falsify


def test_sound_software_passes_and_a_second_search_resumes(falsify):
    status, printed = falsify("--cases=2")
    assert status == 0
    assert re.search(r"Epochs fixed +\d+\.\d %", printed)
    assert re.search(r"Cases kept from an earlier run +2\n", falsify("--cases=2")[1])


def test_a_fault_is_shrunk_and_the_printed_command_shows_it(falsify, tmp_path, capsys):
    status, printed = falsify("--cases=9", "--under-test=sure_in_outages:Navigation")
    assert status == 1
    assert len(json.loads((tmp_path / "out/search.json").read_text())["cases"]) == 2
    smallest = (tmp_path / "out/smallest.yaml").read_text(encoding="utf-8")
    assert "of: crosslink" in smallest
    assert "solar_flux" not in smallest
    assert main(shlex.split(printed.partition("Fly it with: navrvm")[2].splitlines()[0])) == 0
    flown = re.search(r"Worst error +(\S+) σ", capsys.readouterr().out)[1]
    found = re.search(r"worst_error_in_sigma is ([\d.]+)", smallest)[1]
    assert 6 < float(flown) == pytest.approx(float(found), rel=0.01)


def test_it_can_keep_going_and_list_every_failure(falsify, tmp_path):
    status, _ = falsify("--cases=3", "--keep-going", "--under-test=sure_in_outages:Navigation")
    assert status == 1
    assert len(list((tmp_path / "out/failing").iterdir())) == 3
    assert not (tmp_path / "out/smallest.yaml").exists()


@pytest.mark.parametrize("option", ["--cases=0", "--seed=-1", "--world=moon", "--envelope=none"])
def test_bad_options_are_bad_input(falsify, option):
    assert falsify(option)[0] == 2
