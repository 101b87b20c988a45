"""`simulate --rinex`: RTKLIB checks the testbed, and the files stand in for a pair in orbit."""

import shutil

import numpy as np
import pyrtklib
import pytest

import nav
from campaigns.cli import main
from campaigns.formats.reading import read_recording
from campaigns.formats.tracks import all_signals
from campaigns.judging.recorded import assess_trial
from campaigns.mission import mission_parameters
from campaigns.recordings.export import exporting
from campaigns.recordings.manifest import load_manifest
from campaigns.recordings.references import orbit_text, read_orbit
from campaigns.recordings.trials import Trial
from campaigns.testbed import fly, load_scenario

SIDES = ("local", "remote")
SCENARIO = """
duration: 30 min
settling: 15 min
receiver: {signals: [G1, G2, E1, E5b]}
spacecraft_0: {attitude: {law: nadir}}
spacecraft_1: {attitude: {law: nadir}}
"""


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    (folder / "pair.yaml").write_text(SCENARIO)
    scenario = load_scenario(folder / "pair.yaml")
    (run,) = exporting(scenario, fly(scenario), folder)
    return folder, run


def test_the_files_hold_what_the_receivers_gave_and_say_that_it_is_simulated(exported):
    folder, run = exported
    sent = [item.packet for item in run.log.received if item.spacecraft == 1]
    epochs = [packet for packet in sent if isinstance(packet, nav.GnssMeasurements)]
    recording = read_recording(folder / "remote.rnx")
    assert [text.split(": ")[1] for text in recording.warnings] == [
        "simulated, not measured by a receiver"
    ]
    for ours, read in zip(epochs, recording.epochs, strict=True):
        assert ours.time_ns == read.time_ns
        first, second = (
            np.sort(all_signals(each), order=["signal", "prn"]) for each in (ours, read)
        )
        for name in ("pseudorange", "carrier_phase", "doppler", "cn0", "prn", "flags", "signal"):
            np.testing.assert_allclose(
                second[name], first[name], rtol=0, atol=5e-3 if name == "doppler" else 6e-4
            )
    ephemerides = {
        (each.system, each.prn, each.toe_ns): each for each in sent if each not in epochs
    }
    for item in read_recording(folder / "ephemerides.rnx").broadcasts:
        ours = ephemerides.pop((*item.satellite, item.ephemeris.toe_ns), item.ephemeris)
        for name in nav.Ephemeris.__dataclass_fields__:
            assert getattr(item.ephemeris, name) == pytest.approx(
                getattr(ours, name), rel=1e-12, abs=0
            )
    assert not ephemerides


@pytest.mark.parametrize(
    ("systems", "frequencies"),
    [(pyrtklib.SYS_GPS, 1), (pyrtklib.SYS_GPS, 2), (pyrtklib.SYS_GAL, 2)],
)
def test_rtklib_fixes_the_true_baseline(exported, systems, frequencies):
    folder, _ = exported
    observations, navigation = pyrtklib.obs_t(), pyrtklib.nav_t()
    for receiver, name in enumerate(("ephemerides", "remote", "local")):
        path = str(folder / f"{name}.rnx")
        assert pyrtklib.readrnx(path, receiver, "", observations, navigation, pyrtklib.sta_t()) == 1
    pyrtklib.sortobs(observations)
    options = pyrtklib.prcopt_default
    options.mode, options.nf, options.navsys = pyrtklib.PMODE_MOVEB, frequencies, systems
    solver = pyrtklib.rtk_t()
    pyrtklib.rtkinit(solver, options)

    antennas = [list(read_orbit(folder / f"{side}-antenna.csv").values()) for side in SIDES]
    antennas = np.swapaxes(antennas, 0, 1)[..., :3]
    times = [observations.data[index].time.time for index in range(observations.n)]
    _, firsts, counts = np.unique(times, return_index=True, return_counts=True)
    errors = []
    for first, count, (local, remote) in zip(
        firsts.tolist(), counts.tolist(), antennas, strict=True
    ):
        pyrtklib.rtkpos(solver, observations.data[first], count, navigation)
        if solver.sol.stat == pyrtklib.SOLQ_FIX:
            baseline = [solver.sol.rr[axis] - solver.rb[axis] for axis in range(3)]
            errors.append(np.linalg.norm(baseline - (remote - local)))
    pyrtklib.rtkfree(solver)
    assert len(errors) > 0.8 * len(firsts)
    assert np.sqrt(np.mean(np.square(errors))) < 0.03


def judged(folder):
    (entry,) = load_manifest(folder / "manifest.yaml").entries
    return assess_trial(entry, folder, Trial.NOMINAL, mission_parameters())


def test_a_pair_in_orbit_is_judged_against_its_two_orbits(exported):
    outcome = judged(exported[0])
    assert outcome.source == "simulated"
    assert outcome.findings.largest("fixed_position_rms") < 0.01
    assert outcome.findings.largest("float_position_rms") < 0.1
    assert outcome.findings.largest("wrong_integers") == 0


def test_orbits_of_the_centres_of_mass_need_the_lever_arms(exported, tmp_path):
    folder, run = exported
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    text = (folder / "manifest.yaml").read_text()
    for index, side in enumerate(SIDES):
        orbit = orbit_text(run.truth.time_ns, run.truth.states_ecef[:, index])
        (tmp_path / f"{side}-antenna.csv").write_text(orbit)
        arm = ", ".join(f"{length} m" for length in run.spacecraft[index].lever_arm_body)
        text = text.replace("antenna_height: 0 m", f"antenna_height: [{arm}]", 1)
    (tmp_path / "manifest.yaml").write_text(text)
    findings = judged(tmp_path).findings
    assert findings.largest("fixed_position_rms") < 0.01
    assert findings.largest("wrong_integers") == 0


def test_a_wrong_reference_orbit_shows_and_implies_no_integers(exported, tmp_path):
    shutil.copytree(exported[0], tmp_path, dirs_exist_ok=True)
    orbit = read_orbit(tmp_path / "remote-antenna.csv")
    states = np.array(list(orbit.values())) + np.array([0, 0, 0.5, 0, 0, 0])
    (tmp_path / "remote-antenna.csv").write_text(orbit_text(np.array(list(orbit)), states))
    findings = judged(tmp_path).findings
    assert findings.largest("fixed_position_rms") == pytest.approx(0.5, abs=0.01)
    assert "wrong_integers" not in findings.figures


def test_misstated_lever_arms_are_those_of_the_manifest_plus_the_error(exported, tmp_path):
    shutil.copytree(exported[0], tmp_path, dirs_exist_ok=True)
    manifest = tmp_path / "manifest.yaml"
    manifest.write_text(manifest.read_text().replace("height: 0 m", "height: 1 m", 1))
    (entry,) = load_manifest(manifest).entries
    told = []

    def factory(delegate, settings):
        told.append(settings.local_lever_arm_body)
        return nav.Navigation(delegate, settings)

    outcome = assess_trial(entry, tmp_path, Trial.LEVER_ARM, mission_parameters(), factory)
    errors = np.array(told[:2]) - [(0, 0, 1), (0, 0, 0)]
    assert outcome.findings.largest("injected_antenna_error") == 0.05
    assert np.linalg.norm(errors, axis=1) == pytest.approx([0.05, 0.05])


def test_an_earlier_export_is_replaced(exported, tmp_path):
    folder, run = exported
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "local-antenna.csv").write_text("")
    list(exporting(run.scenario, [run], tmp_path))
    assert len(read_orbit(tmp_path / "local-antenna.csv")) == 180


@pytest.mark.parametrize(
    "name", ["manifest.yaml", "local.rnx", "remote.rnx", "ephemerides.rnx", "remote-antenna.csv"]
)
def test_a_users_own_file_is_never_overwritten(name, tmp_path, capsys):
    (tmp_path / name).write_text("mine\n")
    assert main(["simulate", "T.3.1", "--rinex", "--out", str(tmp_path)]) == 2
    assert f"{name} would be overwritten" in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine\n"}
