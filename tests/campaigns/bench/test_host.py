"""What real receivers do and the emulator does not."""

import dataclasses
import struct

import numpy as np
import pytest

import nav
from campaigns.bench import novatel_frames as frames
from campaigns.bench.host import Host
from campaigns.testbed import load_scenario
from campaigns.testbed.probes import Prober
from campaigns.testbed.record import Logbook
from campaigns.testbed.signals.constellation import Constellation, issue_at

SCENARIO = load_scenario("T.2.2")
FINE = frames.TimeStatus.FINESTEERING


def at(second):
    return SCENARIO.start_ns + round(second * 1e9)


def epoch(second, lock=None):
    row = 2.1e7, 1.1e8, 100.0, 45.0, 100 + second if lock is None else lock, 5, 0
    return frames.range_log(
        nav.GnssMeasurements(at(second), np.array([row], nav.OBSERVATION)), FINE
    )


@pytest.fixture
def log():
    return Logbook()


@pytest.fixture
def host(log):
    settings = nav.Settings()
    return Host(SCENARIO, settings, Prober(SCENARIO.probes, at(0), settings, log), log)


def test_faster_logs_are_thinned_and_keep_their_loss_of_lock(host):
    given = []
    for second in range(21):
        given += host.take(epoch(second, second - 4 if second > 4 else None), at(second + 0.1))
    packets = [nav.decode(frame) for frame in given]
    assert [packet.time_ns for packet in packets] == [at(0), at(10), at(20)]
    assert [int(packet.observations["flags"][0]) for packet in packets] == [0, 1, 0]


def test_another_time_than_the_benchs_is_withheld_and_measured(host):
    assert host.take(epoch(3600), at(10)) == []
    assert host.tag_offset == 3590
    assert host.receipt.skipped["epochs off the bench's clock"] == 1


def test_epochs_under_a_report_of_errors_do_not_count_as_given(host):
    error = frames._frame(93, at(600), FINE, struct.pack("<II", 1, 0))
    assert len(host.take(error + epoch(600), at(600.1))) == 2
    host.take(frames.status_log(at(610), FINE) + epoch(610), at(610.1))
    assert (host.unhealthy, host.receipt.settled_epochs) == ({at(600)}, 1)


def test_ephemerides_left_from_other_runs(host, log):
    current = Constellation(SCENARIO).broadcast(issue_at(at(0)))[0]
    counts = []
    for hours in (-4, 0, 4):
        moved = dataclasses.replace(current, toe_ns=at(hours * 3600), toc_ns=at(hours * 3600))
        counts.append(len(host.take(frames.ephemeris_log(moved, at(0)), at(1))))
    assert counts == [1, 1, 0]
    expected = [nav.Counter.EPHEMERIS_REJECTED, nav.Counter.EPHEMERIS_ACCEPTED]
    assert [delivery.counter for delivery in log.deliveries] == expected


def test_mark_is_seen_however_the_bytes_are_split(host):
    for byte in epoch(0):
        host.take(bytes([byte]), at(0.1))
    assert host.receipt.emulated
