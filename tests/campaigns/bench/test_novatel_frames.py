import dataclasses

import pytest
from novatel_edie import oem

import nav
from campaigns.bench import novatel_frames as frames
from campaigns.testbed import load_scenario
from campaigns.testbed.signals.constellation import issue_at
from campaigns.testbed.world import World


@pytest.fixture(scope="module")
def made():
    world = World(load_scenario("T.2.2"))
    reception = world.advance(1)[1][0]
    epoch, fine = reception.measurements(0), frames.TimeStatus.FINESTEERING
    ephemerides = world.constellation.broadcast(issue_at(epoch.time_ns))
    logs = [
        frames.range_log(epoch, fine),
        frames.ephemeris_log(ephemerides[3], epoch.time_ns),
        frames.fix_log(reception.fix(0)),
        frames.status_log(epoch.time_ns, fine),
        frames.almanac_log(ephemerides, epoch.time_ns),
    ]
    return logs, epoch, ephemerides[3], reception.fix(0)


def test_our_decoder_reads_back_what_went_in(made):
    logs, epoch, ephemeris, fix = made
    decoder = nav.NovatelDecoder()
    measured, broadcast, *rest = decoder.feed(b"".join(logs))
    columns = ["prn", "pseudorange", "carrier_phase", "doppler", "cn0", "lock_time"]
    assert measured.observations[columns].tolist() == epoch.observations[columns].tolist()
    assert dataclasses.asdict(broadcast) == pytest.approx(dataclasses.asdict(ephemeris), 1e-15, 0)
    assert rest == [fix, nav.ReceiverHealth(epoch.time_ns)]
    assert decoder.almanac[4].inclination == pytest.approx(ephemeris.inclination)
    assert not decoder.skipped


def test_novatels_own_parser_reads_the_same(made):
    logs, epoch, ephemeris, fix = made
    parser = oem.Parser()
    parser.write(b"".join(logs))
    messages = list(parser)
    names = ["RANGE", "GPSEPHEM", "BESTXYZ", "RXSTATUS", "ALMANAC"]
    assert [message.name for message in messages] == names
    assert [message.to_binary().message[28:-4] for message in messages] == [
        log[28:-4] for log in logs
    ]
    texts = [message.to_ascii().message for message in messages]
    measured, broadcast, solved, _ = nav.NovatelDecoder().feed(b"".join(texts))
    for name in ("pseudorange", "carrier_phase"):
        assert measured.observations[name] == pytest.approx(epoch.observations[name], abs=1e-3)
    assert dataclasses.asdict(broadcast) == pytest.approx(dataclasses.asdict(ephemeris), 1e-5, 0)
    assert solved.velocity_ecef == pytest.approx(fix.velocity_ecef, abs=1e-3)


def test_every_signal_and_galileos_ephemeris_read_back():
    signals = {"receiver.signals": "[G1, G2, G5, E1, E5a, E5b]", "receiver.half_cycle": "60 s"}
    world = World(load_scenario("T.2.2", signals))
    epoch = world.advance(1)[1][0].measurements(0)
    ephemeris = world.constellation.broadcast(issue_at(epoch.time_ns))[-1]
    log = frames.range_log(epoch, frames.TimeStatus.FINESTEERING)
    parser = oem.Parser()
    parser.write(log + frames.ephemeris_log(ephemeris, epoch.time_ns))
    through_novatels = b"".join(message.to_binary().message for message in parser)
    measured, broadcast = nav.NovatelDecoder(nav.Signal).feed(through_novatels)
    columns = ["signal", "prn", "pseudorange", "carrier_phase", "doppler", "cn0"]
    assert measured.other_signals[columns].tolist() == epoch.other_signals[columns].tolist()
    assert len(set(measured.other_signals["signal"])) == 5
    assert set(measured.observations["flags"]) == {nav.ObservationFlag.HALF_CYCLE}
    assert broadcast == ephemeris
