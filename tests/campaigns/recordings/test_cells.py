"""Which recordings decide a cell, and what their references are allowed to show."""

from unittest.mock import Mock

import pytest

from campaigns.judging.assessment import Findings
from campaigns.judging.cell import Cell
from campaigns.judging.recorded import Outcome, judge_recordings
from campaigns.judging.tally import Figure
from campaigns.mission import bundled_folder
from campaigns.plugin.once import Once
from campaigns.plugin.recordings import Recordings
from campaigns.recordings.manifest import BUNDLED_MANIFEST, load_manifest
from campaigns.recordings.trials import Trial
from campaigns.software.interface import own_software
from verification import load_requirements

ENTRIES = {entry.id: entry for entry in load_manifest(BUNDLED_MANIFEST).entries}
OWN = """recordings:
  - {id: roof, scenario: T.8.1, local: a, remote: b, position_ecef: [6378 km, 0 m, 0 m],
     position_accuracy: 1 m, baseline_enu: [1 m, 0 m, 0 m], baseline_accuracy: 1 mm}
"""


@pytest.fixture(scope="module")
def specification():
    return load_requirements(bundled_folder() / "requirements")


@pytest.fixture
def judge(specification, tmp_path):
    """R3.1 in T.8.1, given each recording's position error. None stands for no solution."""

    def run(folder=tmp_path, source="", **errors):
        for name in errors:
            for file in ENTRIES[name].files if name in ENTRIES else "ab":
                (tmp_path / file).parent.mkdir(exist_ok=True)
                (tmp_path / file).touch()

        def replayed(key, work, *which):
            figures = {"velocity_rms": (Figure(0, "m/s"),), "availability": (Figure(100, "%"),)}
            if (error := errors[key.partition(":")[0]]) is not None:
                figures["position_rms"] = (Figure(error, "m"),)
            return Outcome(Findings(figures, {}), None, None, "", source)

        measure = Mock()
        cell = Cell("R3.1", "T.8.1", measure, specification)
        Recordings(folder, None, None, replayed, plots=False).judge(cell, Trial.NOMINAL)
        judged = [call.args[1] for call in measure.call_args_list if call.args[0] == "position_rms"]
        return judged, [call.args[0] for call in measure.leave_open.call_args_list]

    return run


def test_without_recordings_the_cell_is_open(judge):
    for arguments in ({}, {"folder": None}):
        with pytest.raises(pytest.skip.Exception, match=r"^no data"):
            judge(**arguments)


def test_simulated_files_cannot_pass_a_cell(judge, tmp_path):
    (tmp_path / "manifest.yaml").write_text(OWN)
    reason = "roof is simulated, and shows nothing of real receivers"
    assert judge(source="simulated", roof=1) == ([1], [reason])


def test_one_missing_recording_leaves_the_cell_open(judge):
    assert judge(geonet=2) == ([2], ["no data: auburn lacks auburn/test1_rcvr1.dat"])


def test_a_users_own_recording_stands_in_for_the_public_ones(judge, tmp_path):
    (tmp_path / "manifest.yaml").write_text(OWN)
    assert judge(roof=1) == ([1], [])


def test_a_coarse_reference_cannot_pass_a_limit_but_can_fail_it(judge, tmp_path):
    (tmp_path / "manifest.yaml").write_text(OWN.replace("accuracy: 1 m,", "accuracy: 5 m,"))
    assert judge(geonet=2, roof=6) == ([2], [])
    assert judge(geonet=2, roof=11) == ([2, 11], [])


def test_a_coarse_reference_alone_leaves_the_cell_open(judge, tmp_path):
    (tmp_path / "manifest.yaml").write_text(OWN.replace("accuracy: 1 m,", "accuracy: 9 m,"))
    reason = "position_rms not measured: roof's reference is good to 9 m only"
    assert judge(roof=1) == ([], [reason])


def test_one_recording_does_not_cover_for_another_without_a_solution(judge):
    _, (reason,) = judge(geonet=2, auburn=None)
    assert reason.startswith("position_rms not measured on auburn")


@pytest.mark.parametrize(
    ("worst", "reference", "judged"), [(2, 5, True), (2, 7, False), (7, 7, True)]
)
def test_a_reference_beyond_6_sigma_can_only_fail_the_worst_error(
    specification, worst, reference, judged
):
    names = {"worst_error_in_sigma": worst, "reference_in_sigma": reference}
    findings = Findings({name: (Figure(value, ""),) for name, value in names.items()}, {})
    cell = Cell("R2.1", "T.8.1", measure := Mock(), specification)
    judge_recordings(cell, [(ENTRIES["geonet"], Outcome(findings, None, None, ""))])
    assert measure.called == judged


@pytest.mark.parametrize(("requirement", "reported"), [("R3.1", []), ("R3.3", [80])])
def test_the_overall_fix_rate_stands_beside_the_fixed_availability(
    specification, requirement, reported
):
    cell = Cell(requirement, "T.8.1", measure := Mock(), specification)
    outcome = Outcome(Findings({}, {}), Figure(80, "%"), None, "")
    judge_recordings(cell, [(ENTRIES["geonet"], outcome)])
    assert [call.args[1] for call in measure.report.call_args_list] == reported


def test_one_recording_does_not_cover_for_another_without_a_float_solution(specification):
    names = specification.criteria("R3.6", "T.8.1")
    whole = {name: (Figure(0, each.unit),) for name, each in names.items()}
    lacking = {name: found for name, found in whole.items() if name != "float_position_rms"}
    outcomes = [
        (ENTRIES[name], Outcome(Findings(figures, {}), None, None, ""))
        for name, figures in (("geonet", whole), ("auburn", lacking))
    ]
    judge_recordings(Cell("R3.6", "T.8.1", measure := Mock(), specification), outcomes)
    reasons = [call.args[0] for call in measure.leave_open.call_args_list]
    assert any(each.startswith("float_position_rms not measured on auburn") for each in reasons)


def test_a_recording_does_not_stand_in_for_another_of_the_same_id(
    specification, tmp_path, monkeypatch
):
    def assess_trial(entry, folder, *_):
        figures = {"position_rms": (Figure(float(folder.name), "m"),)}
        return Outcome(Findings(figures, {}), None, None, "")

    monkeypatch.setattr("campaigns.plugin.recordings.assess_trial", assess_trial)
    once, measure = Once(tmp_path), Mock()
    for error, scenario in enumerate(("T.8.1", "T.8.2", "T.8.2")):
        (folder := tmp_path / str(error)).mkdir()
        (folder / "manifest.yaml").write_text(OWN.replace("T.8.1", scenario))
        for name in "ab":
            (folder / name).touch()
        recordings = Recordings(folder, own_software(), Mock(), once, plots=False)
        recordings.judge(Cell("R3.1", scenario, measure, specification), Trial.NOMINAL)
    assert [call.args[1] for call in measure.call_args_list] == [0, 1, 2]
