"""Emulated and recorded runs."""

import dataclasses
import time

import pandas as pd
import pytest

import nav
from campaigns.bench.bench_file import Bench, Plan, Port
from campaigns.bench.cold_start import replay_cold_start
from campaigns.judging.assessment import judge
from campaigns.mission import mission_parameters
from campaigns.plugin.bench import shortcomings
from campaigns.recordings.timeline import read_timeline
from verification import InputError

CLOSED_LOOP = {
    "settling": "5 min",
    "formation.initial": "[0 m, 0 m, 15 m, 185 m, 15 m, 185 m]",
    "guidance.phases": "{checkout: null, approach: null, retreat: null, standby: null,"
    " science: {mode: standby, duration: 25 min}, switched: {mode: standby, duration: 15 min}}",
    "slips.one_cycle_0.start": "7 min",
    "losses.outage.start": "8 min",
    "shadows.float": None,
}


def brief(scenario="T.2.2", **bench):
    return Bench(plans={scenario: Plan(overrides={"duration": "2 min"})}, **bench)


@pytest.fixture(scope="module")
def closed_loop(run, tmp_path_factory):
    plans = {"T.7.2": Plan(overrides=CLOSED_LOOP)}
    return run(Bench(logs=tmp_path_factory.mktemp("logs"), plans=plans), "T.7.2")


class Deaf:
    """Software that never answers."""

    def __init__(self, delegate, settings):
        pass

    def receive(self, frames, now_ns):
        pass


def test_closed_loop_through_the_bytes(closed_loop):
    events, findings = closed_loop.flight.events, closed_loop.flight.findings
    assert events.burns
    assert (events.role_switches, events.single_slips) == (1, 1)
    for name in ("gnss_miscount", "crosslink_miscount", "wrong_integers", "missed_slips"):
        assert findings.largest(name) == 0
    assert findings.largest("fixed_position_rms") < 0.02
    assert "injected_noise_excess" not in findings.figures
    assert closed_loop.flight.shadow_findings["understated"].largest("injected_noise_excess") == 300


def test_plans_that_an_outage_hides_are_not_held_against_the_remote(run):
    outage = {"losses.outage.duration": "1 h", "shadows": None}
    flown = run(Bench(plans={"T.7.2": Plan(overrides=CLOSED_LOOP | outage)}), "T.7.2").flight
    assert flown.events.burns
    assert flown.findings.largest("manoeuvre_miscount") == 0


def test_replay_gives_the_same_estimates(closed_loop, replay):
    again = replay(closed_loop.folder, "T.7.2")
    assert (again.repeated, again.cut_off, again.source) == (True, False, "emulated")


def test_replay_flies_the_recorded_burns_whatever_the_software(closed_loop, replay):
    again = replay(closed_loop.folder, "T.7.2", Deaf)
    assert again.repeated is False
    assert again.flight.events.delta_v == closed_loop.flight.events.delta_v
    assert again.flight.findings.largest("availability") == 0


@pytest.mark.parametrize(
    ("reset", "unlike"),
    [
        (("FRESET STANDARD",), ""),
        (("FRESET GPSALMANAC", "FRESET GPSEPHEM"), ""),
        (("FRESET GPSALMANAC",), "it had its ephemerides by its first epoch"),
    ],
)
def test_only_a_reset_that_clears_the_ephemerides_too_is_a_cold_start(run, reset, unlike):
    plan = Plan(overrides={"duration": "3 min"}, reset=reset)
    receipts = run(Bench(plans={"T.2.1": plan}), "T.2.1").receipts
    assert [receipt.unlike_a_start(cold=True) for receipt in receipts] == [unlike] * 2


def test_a_bench_files_commands_are_rehearsed_on_the_emulator(run):
    ports = (Port("", commands=("UNLOGALL", "LOG RXSTATUSB ONTIME {interval}")),) * 2
    with pytest.raises(InputError, match=r"gave no range log for \d+ s: .* RXSTATUS"):
        run(brief(ports=ports), "T.2.2")


@pytest.mark.parametrize("signals", ["[G1, G2, E1, E5a]", "[E1, E5b]"])
def test_more_signals_through_the_bytes(run, signals):
    plan = Plan(overrides={"duration": "12 min", "receiver.signals": signals})
    flown = run(Bench(plans={"T.2.2": plan}), "T.2.2")
    for name in ("gnss_miscount", "wrong_integers"):
        assert flown.flight.findings.largest(name) == 0
    assert flown.flight.findings.largest("fixed_position_rms") < 0.02


def test_cold_and_warm_starts(starts):
    cold, warm = starts["T.2.1"], starts["T.2.2"]
    assert 20 < warm.first_solution < cold.first_solution < 180
    for receipt in cold.receipts:
        assert receipt.unlike_a_start(cold=True) == ""
        assert "no almanac" in receipt.unlike_a_start(cold=False)
        assert len(set(receipt.first_ephemerides.values())) > 4
    for receipt in warm.receipts:
        assert receipt.unlike_a_start(cold=False) == ""
        assert receipt.unlike_a_start(cold=True) != ""
        hot = dataclasses.replace(receipt, first_epoch=receipt.time_of_ephemeris(4))
        assert "had its ephemerides" in hot.unlike_a_start(cold=False)


def test_recorded_cold_start(data_folder):
    parameters = mission_parameters()
    record = [replay_cold_start(data_folder, parameters, nav.Navigation)]
    findings = judge(record, parameters).findings
    assert 13 <= findings.largest("first_estimate_time") <= 30
    assert findings.largest("gnss_miscount") == findings.largest("cn0_screen_miscount") == 0


def test_pace_link_and_slow_software_change_nothing(run, tmp_path):
    class Slow(nav.Navigation):
        def wake(self, now_ns):
            time.sleep(0.01)
            super().wake(now_ns)

    began = time.monotonic()
    paced = run(brief(logs=tmp_path, speed=100, link="socket"), "T.2.2")
    assert time.monotonic() - began >= 1.1
    late = run(brief(logs=tmp_path, speed=1e6), "T.2.2", Slow)
    assert paced.folder != late.folder
    for name in ("estimates.csv", "receiver-0.gps", "receiver-1.gps"):
        assert (paced.folder / name).read_bytes() == (late.folder / name).read_bytes()
    assert list(shortcomings(paced, 0.99)) == ["shortened run: 120 s of 1500 s"]


def test_emulators_logs_are_known_as_plain_recordings_too(starts, copy_of):
    folder = starts["T.2.2"].folder
    assert read_timeline([folder / "receiver-0.gps"]).emulated
    assert not read_timeline([copy_of(folder, unmarked=True) / "receiver-0.gps"]).emulated


def test_receiver_with_gaps_cannot_pass(starts, copy_of, replay):
    folder = copy_of(starts["T.2.2"].folder, unmarked=True)
    data = (folder / "receiver-1.gps").read_bytes()
    (folder / "receiver-1.gps").write_bytes(data[:-20_000] + bytes(20_000))
    again = replay(folder, "T.2.2", Deaf)
    (reason,) = shortcomings(again, 0.99)
    assert again.source == "recorded"
    assert reason.startswith("receiver 1 gave ")
    assert reason.endswith(" of 90 settled epochs")


def test_errors_are_taken_against_the_truth_file(starts, replay, tmp_path):
    original = starts["T.2.2"]
    table = pd.read_csv(original.folder / "truth.csv")
    table["dx"] += 0.5
    table.assign(note="moved").to_csv(tmp_path / "own.csv", sep=";", index=False)
    again = replay(original.folder, "T.2.2", truth=tmp_path / "own.csv")
    assert again.flight.findings.largest("fixed_position_rms") == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("run.yaml", lambda b: b.replace(b"format: 1", b"format: 2"), "run.yaml:1: format 2"),
        ("run.yaml", lambda b: b.replace(b"T.2.2", b"T.2.1"), "a run of T.2.1, not of T.2.2"),
        ("run.yaml", lambda b: b.replace(b"{}", b"{orbit.node: 3 deg}"), "from the scenario's"),
        ("receiver-0.gps", lambda b: b[:100], "receiver-0.gps, which has only 100"),
        ("arrivals.csv", lambda b: b + b"5,0,1\n", "in order of time, not '5,0,1'"),
        ("arrivals.csv", lambda b: b"", "the receivers sent nothing"),
        ("truth.csv", lambda b: b[:2000], "truth.csv: no state for 2024-10-01T00:0"),
        ("truth.csv", lambda b: b.replace(b"dvz", b"w"), "truth.csv:1: expected the columns"),
        ("truth.csv", lambda b: b.replace(b"dvz", b"dvz,status"), "these are estimates"),
        ("truth.csv", lambda b: b.replace(b":10.000,", b":10.000Z,"), "truth.csv:3: expected a"),
        ("guidance.jsonl", lambda b: b"[]\n", "guidance.jsonl:1: not a decision"),
    ],
)
def test_damaged_recordings(starts, copy_of, replay, name, change, message):
    path = copy_of(starts["T.2.2"].folder) / name
    path.write_bytes(change(path.read_bytes() if path.exists() else b""))
    with pytest.raises(InputError) as error:
        replay(path.parent, "T.2.2", Deaf)
    assert message in str(error.value)
