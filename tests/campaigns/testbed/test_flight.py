"""The testbed from the software's side of the interface."""

import collections
import gc
import pickle
import subprocess
import sys

import numpy as np
import pytest

import nav
from campaigns.calibration import write_patterns
from campaigns.record.arrays import joined
from campaigns.testbed import fly, load_scenario, simulate
from campaigns.testbed.losses import Losses
from campaigns.testbed.record import FLIGHT, Item

SECOND = 10**9


class Listener:
    """Software with an opaque crosslink and no telemetry, which answers each epoch 3 s later."""

    def __init__(self, delegate, settings):
        self.delegate, self.settings = delegate, settings
        self.heard = []
        self.waiting = []

    def receive(self, data, now_ns):
        self.heard.append((now_ns, data))
        for packet in nav.FrameReader().feed(data):
            if isinstance(packet, nav.ReceiverHealth):
                self.delegate.on_crosslink(b"opaque %d %d" % (self.settings.gate, packet.time_ns))
                self.waiting = sorted([*self.waiting, packet.time_ns])
                self.delegate.on_wake_request(self.waiting[0] + 3 * SECOND)

    def wake(self, now_ns):
        self.delegate.on_incapable(nav.Incapable(self.waiting.pop(0), nav.Flag.NOT_STARTED))
        if self.waiting:
            self.delegate.on_wake_request(self.waiting[0] + 3 * SECOND)

    def packets(self, kind):
        decoded = [(now, p) for now, data in self.heard for p in nav.FrameReader().feed(data)]
        return [(now, packet) for now, packet in decoded if isinstance(packet, kind)]

    def crosslink(self):
        return [(now, data.split()) for now, data in self.heard if data.startswith(b"opaque")]


def listen(overrides):
    listeners = []

    def factory(delegate, settings):
        listeners.append(Listener(delegate, settings))
        return listeners[-1]

    quiet = {"shadows": None, "probes": None, "duration": "20 min"}
    return simulate(load_scenario("T.3.1", quiet | overrides), factory), listeners


def test_local_packets_come_up_to_2_s_late_and_the_crosslink_up_to_4_s():
    run, (first, _) = listen({})
    for kind in (nav.GnssMeasurements, nav.Attitude, nav.ReceiverHealth, nav.ReceiverFix):
        delays = [(now - packet.time_ns) / SECOND for now, packet in first.packets(kind)]
        assert len(delays) == 120
        assert 0 <= min(delays) < 0.2 < 1.8 < max(delays) <= 2
    assert 3 < max(now - int(words[2]) for now, words in first.crosslink()) / SECOND <= 4
    assert [now for now, _ in first.heard] == sorted(now for now, _ in first.heard)

    outputs = run.outputs[FLIGHT][0]
    assert np.array_equal(outputs.time_ns, run.truth.time_ns)
    assert (outputs.emitted_ns - outputs.time_ns == 3 * SECOND).all()
    assert np.isnan(outputs.absolute_ecef).all()
    assert len(outputs.telemetry.time_ns) == 0


def test_the_software_is_told_design_values_and_gets_eop_by_telecommand():
    run, (first, _) = listen({"duration": "1 min"})
    assert first.settings.local_mass == 10.0 != run.spacecraft[0].mass
    assert first.settings.remote_lever_arm_body == (-0.08, 0.05, 0.15)
    assert first.settings.ut1_minus_utc == 0
    ((now_ns, command),) = first.packets(nav.Telecommand)
    assert now_ns < run.scenario.start_ns
    assert command.settings["ut1_minus_utc"] == pytest.approx(0.059, abs=1e-3)


def test_each_host_hears_of_a_new_issue_in_its_own_time():
    _, listeners = listen({"start": "2024-10-01 00:50"})
    first, second = (listener.packets(nav.Ephemeris) for listener in listeners)
    assert len(first) == 62
    assert {packet for _, packet in first} == {packet for _, packet in second}
    assert not {now for now, _ in first[31:]} & {now for now, _ in second[31:]}


def test_a_shadow_hears_the_same_bytes_and_is_not_heard():
    shadow = {"shadows.other": {"settings": {"gate": 99}, "spacecraft": 1}}
    run, (first, second, other) = listen(shadow)
    assert other.heard == second.heard
    assert {words[1] for _, words in first.crosslink()} == {b"25"}
    assert list(run.outputs["other"]) == [1]


def test_the_record_of_losses_is_what_the_software_really_missed():
    kinds = ["crosslink", "gnss", "attitude", "rates", "health"]
    losses = {kind: {"of": kind, "rate": 0.1, "persistence": 0.5} for kind in kinds}
    run, listeners = listen({"losses": losses})
    truth = run.truth
    for index, listener in enumerate(listeners):

        def heard(times_ns):
            return np.isin(truth.time_ns, times_ns)

        attitudes = [packet for _, packet in listener.packets(nav.Attitude)]
        health = [packet for _, packet in listener.packets(nav.ReceiverHealth)]
        measured, steered = ~truth.gnss_lost[:, index], ~truth.attitude_lost[:, index]
        linked = ~truth.gnss_lost[:, 1 - index] & ~truth.crosslink_lost[:, index]
        assert not any(flags.all() for flags in (measured, steered, linked))
        assert (
            heard([p.time_ns for _, p in listener.packets(nav.GnssMeasurements)]) == measured
        ).all()
        assert (heard([p.time_ns + 5 * SECOND for p in attitudes]) == steered).all()
        assert (heard([int(words[2]) for _, words in listener.crosslink()]) == linked).all()
        assert [p.rate_body is None for p in attitudes] == truth.rates_lost[steered, index].tolist()
        assert [p.errors != 0 for p in health] == truth.receiver_error[measured, index].tolist()


def test_drop_outs_start_at_their_rate_and_go_on_with_their_persistence():
    lost = Losses(load_scenario("T.4.3")).advance("gnss", 10.0 * np.arange(200_000))
    assert lost[1:][~lost[:-1]].mean() == pytest.approx(0.01, rel=0.05)
    assert lost[1:][lost[:-1]].mean() == pytest.approx(0.75, rel=0.02)
    assert abs(np.corrcoef(lost.T)[0, 1]) < 0.02


def test_a_window_of_loss_repeats_on_the_named_spacecraft():
    loss = {"of": "gnss", "start": "20 s", "duration": "20 s", "every": "1 min", "spacecraft": 1}
    lost = Losses(load_scenario("T.3.1", {"losses.x": loss})).advance("gnss", 10.0 * np.arange(12))
    assert np.argwhere(lost).tolist() == [[2, 1], [3, 1], [8, 1], [9, 1]]


@pytest.mark.parametrize("interval", ["1 s", "10 s"])
def test_chunks_hold_their_own_epochs_and_join_into_the_whole_run(interval):
    seconds = 800 * int(interval.split()[0])
    scenario = load_scenario("T.3.1", {"receiver.interval": interval, "duration": f"{seconds} s"})
    reports = []
    chunks = list(fly(scenario, Listener, lambda *done: reports.append(done), chunk_seconds=1))
    assert len(chunks) == 5
    assert reports[-1] == (800, 800)
    for chunk in chunks:
        assert np.array_equal(chunk.outputs[FLIGHT][1].time_ns, chunk.truth.time_ns)
    again, whole = joined(pickle.loads(pickle.dumps(chunks))), simulate(scenario, Listener)
    assert np.array_equal(again.truth.states_ecef, whole.truth.states_ecef)
    assert again.log.injections == whole.log.injections
    assert sum(
        (chunk.expected_counts(0) for chunk in chunks), collections.Counter()
    ) == +whole.expected_counts(0)


def test_nothing_piles_up_from_chunk_to_chunk():
    scenario = load_scenario("T.3.1", {"duration": "4 h", "shadows": None})
    blocks = []
    for _ in fly(scenario, chunk_seconds=1):
        gc.collect()
        blocks.append(sys.getallocatedblocks())
    assert blocks[-2] - blocks[2] < 720  # not one object an epoch


def test_navigations_counters_meet_the_ledger_with_every_probe_sent():
    overrides = {"duration": "40 min", "probes.start": "5 min", "slews.off_sun.start": "20 min"}
    unhealthy = {"of": "health", "start": "15 min", "duration": "1 min", "spacecraft": 1}
    run = simulate(load_scenario("T.2.3", overrides | {"losses.unhealthy": unhealthy}))
    for index, outputs in run.outputs[FLIGHT].items():
        sent = {one.item for one in run.log.injections if one.spacecraft == index}
        assert sent == set(Item) - {Item.BORDERLINE_ATTITUDE}
        expected = run.expected_counts(index)
        assert {name: outputs.telemetry.counters[-1, name] for name in expected} == expected
        assert (outputs.cpu_seconds > 0).all()
    assert run.log.burns


def test_a_lost_plan_is_flown_but_never_heard_of():
    run = simulate(load_scenario("T.4.4", {"duration": "50 min", "shadows": None}))
    assert [burn.reported for burn in run.log.burns] == [False]
    assert run.outputs[FLIGHT][1].telemetry.counters[-1, nav.Counter.MANOEUVRE_ACCEPTED] == 0


def test_a_pattern_file_goes_up_to_both_spacecraft_on_time(tmp_path):
    phase = np.full(nav.PATTERN_SHAPE, 0.002, np.float32)
    write_patterns(tmp_path / "p.yaml", [nav.AntennaPattern(0, 1, phase, 0.001)])
    uploads = {"ours": {"start": "95 s", "file": tmp_path / "p.yaml"}, "none": {"start": "5 min"}}
    run, listeners = listen({"pattern_uploads": uploads})
    assert len(run.log.patterns) == 1  # this software has no telemetry to calibrate from
    for listener in listeners:
        ((now_ns, pattern),) = listener.packets(nav.AntennaPattern)
        assert now_ns == run.scenario.start_ns + 95 * SECOND
        assert (pattern.spacecraft, pattern.phase) == (1, pytest.approx(phase))


def test_the_log_holds_what_the_receivers_gave_without_the_probes():
    signals = {"receiver.signals": "G1, E5a", "probes": {"enabled": True, "start": 0}}
    run, (first, _) = listen(signals | {"losses.x": {"of": "gnss", "start": "19 min"}})
    own = [item.packet for item in run.log.received if item.spacecraft == 0]
    epochs = [packet for packet in own if isinstance(packet, nav.GnssMeasurements)]
    assert (len(epochs), len(own) - len(epochs)) == (114, 31 + 24)

    def longest(packets):
        return max(
            np.r_[p.observations["pseudorange"], p.other_signals["pseudorange"]].max()
            for p in packets
        )

    assert longest(epochs) < 4e7 < longest(p for _, p in first.packets(nav.GnssMeasurements))


def test_asking_to_be_woken_in_the_past_does_not_stop_the_clock():
    class Restless(Listener):
        def wake(self, now_ns):
            self.delegate.on_wake_request(0)

    run = simulate(load_scenario("T.3.1", {"duration": "20 s", "shadows": None}), Restless)
    assert len(run.truth.time_ns) == 2


def test_the_records_types_load_without_the_orbit_library():
    code = "import sys, campaigns.testbed; sys.exit('brahe' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_ledger_leaves_out_a_frame_that_arrives_after_the_last_output():
    """Without measurements, the last frame is sent only when the last epoch is given up on."""
    outage = {"losses.end.of": "gnss", "losses.end.start": "4 min", "losses.end.spacecraft": 0}
    short = {"duration": "5 min", "settling": 0, "shadows": None}
    run = simulate(load_scenario("T.3.1", short | outage))
    accepted = nav.Counter.CROSSLINK_ACCEPTED
    counted = run.outputs[FLIGHT][1].telemetry.counters[-1, accepted]
    assert run.expected_counts(1)[accepted] == counted == len(run.truth.time_ns) - 1
