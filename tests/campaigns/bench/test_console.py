"""Commands and replies, against the emulator's firmware on loopback ports."""

import contextlib
import socket
import threading
import time

import numpy as np
import pytest
import serial
import serial.rfc2217

import nav
from campaigns.bench import novatel_frames as frames
from campaigns.bench.bench_file import Bench, Port
from campaigns.bench.commands import Setup, cleared
from campaigns.bench.console import BenchFault, Console, reset_receivers
from campaigns.bench.firmware import Firmware
from campaigns.bench.loopback import LINKS
from campaigns.bench.vigil import Vigil

SETUP = Setup(10.0, -0.35)
SECOND = 10**9
WEEK_2000 = 2000 * 604_800 * SECOND


@pytest.fixture
def link():
    with contextlib.ExitStack() as stack:
        yield lambda answer, kind="socket": LINKS[kind](stack, answer)


def send(port, commands, restart_wait=0.0):
    kept = []
    with contextlib.closing(Console(0, port, kept.append)) as console:
        console.open(commands, restart_wait)
    return b"".join(kept)


@pytest.mark.parametrize("kind", dict.fromkeys([Bench.link, "socket"]))
def test_a_refusal_stops_the_commands_and_is_quoted(link, kind):
    firmware = Firmware(SETUP)
    port = Port(link(firmware.answer, kind).url)
    commands = ["UNLOGALL", "LOG RANGB ONTIME 1", "LOG RXSTATUSB ONTIME 1"]
    with pytest.raises(
        BenchFault, match=r'refused `LOG RANGB ONTIME 1`: "ERROR:Invalid Message ID"'
    ):
        send(port, commands)
    assert not firmware.logs("RXSTATUS")


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("log com1 rangecmp4b ontime 0.5", "<OK"),
        ("ELEVATIONCUTOFF ALL -20", "<OK"),
        ("FRESET GALINAV_EPH", "<OK"),
        ("LGO RANGEB", "<ERROR:Invalid Message ID"),
        ("LOG", "<ERROR:Message missing field"),
        ("LOG RANGEB ONTIME 0.001", "<ERROR:Requested rate is invalid"),
        ("LOG RANGEB ONTIME {interval}", "<ERROR:Invalid Message. Field = 4"),
        ("LOG RANGEB SOMETIMES", "<ERROR:Invalid Message. Field = 3"),
        ("ECUTOFF -91", "<ERROR:Parameter 1 is out of range"),
        ("FRESET ALMANAC", "<ERROR:Invalid Message. Field = 1"),
    ],
)
def test_the_emulator_answers_as_a_receiver_does(command, reply):
    assert Firmware(SETUP).answer(command) == f"\r\n{reply}\r\n[COM1]".encode()


def test_the_usual_commands_undo_a_factory_reset(link):
    firmware = Firmware(SETUP)
    firmware.answer("FRESET")
    assert firmware.cutoff > 0
    assert not firmware.logs("RANGE")
    commands = Setup(10.0, -0.35, [nav.Signal.G1, nav.Signal.E5a]).commands(None)
    assert send(Port(link(firmware.answer).url), commands).count(b"<OK") == len(commands)
    assert firmware.cutoff == pytest.approx(-0.35, abs=1e-5)
    assert [firmware.logs("RANGE", second * SECOND) for second in (20, 25)] == [True, False]
    assert firmware.logs("GALINAVEPHEMERIS")


def test_clearing_the_almanac_leaves_the_ephemerides():
    assert cleared(["FRESET GPSALMANAC", "RESET"]) == {"almanac"}
    assert cleared(["freset gpsalmanac", "FRESET GPSEPHEM"]) == {"almanac", "ephemerides"}


def test_a_reply_is_found_among_logs_which_are_all_kept(link):
    log = frames.status_log(WEEK_2000, frames.TimeStatus.FINESTEERING)
    reply = log + b"#LOGR,COM1,0,67.0,FINESTEERING,1028,422060.400,02000000,a31b,0;OK*8ab5b3c1\r\n"
    assert send(Port(link(lambda line: reply).url), ["#LOGA,..."]).startswith(reply[:-11])


def test_a_receiver_that_does_not_answer(link):
    url = link(lambda line: b"\xfe\x00 at the wrong baud rate").url
    with pytest.raises(BenchFault, match=r"did not answer `UNLOGALL` within 0\.2 s; check"):
        send(Port(url, reply_time=0.2), ["UNLOGALL"])
    with pytest.raises(BenchFault, match=r"0\.1 s after its reset, .* did not answer .* 9600 baud"):
        send(Port(url, reply_time=0.2), ["UNLOGALL"], restart_wait=0.1)
    assert send(Port(url, reply_time=0), ["UNLOGALL"]) == b""


def test_each_command_after_a_reset_waits_for_the_receiver_to_return(link, monkeypatch):
    """It misses two tries after each reset, and then hears the end of one."""
    monkeypatch.setattr("campaigns.bench.console._LEAST_RESET_TIME", 0.0)
    monkeypatch.setattr("campaigns.bench.console._RETRY", 0.0)
    firmware, obeyed, waking = Firmware(SETUP), [], []

    def answer(line):
        if waking:
            return waking.pop()
        obeyed.append(line)
        waking.extend([firmware.answer(line[3:]), b"", b""] * line.startswith("FRESET"))
        return firmware.answer(line)

    port, reset = Port(link(answer).url, reply_time=0.5), ["FRESET GPSALMANAC", "FRESET GPSEPHEM"]
    send(port, ["UNLOGALL"], reset_receivers([port], reset, 0.0, 60.0))
    assert obeyed == [*reset, "UNLOGALL"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pyserial's own
def test_an_rfc_2217_port_is_read_in_blocks():
    data, kept = bytes(range(256)) * 8, []

    def serve(server):
        with server.accept()[0] as connection, connection.makefile("wb", 0) as file:
            manager = serial.rfc2217.PortManager(serial.serial_for_url("loop://"), file)
            while received := connection.recv(1024):
                if b"\n" in b"".join(manager.filter(received)):
                    connection.sendall(b"".join(manager.escape(data)))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, args=[server], daemon=True).start()
        port = Port(f"rfc2217://127.0.0.1:{server.getsockname()[1]}", reply_time=0)
        with contextlib.closing(Console(0, port, kept.append)) as console:
            console.open(["LOG RANGEB"])
            while sum(map(len, kept)) < len(data):
                time.sleep(0.05)
                console.read()
    assert b"".join(kept) == data
    assert len(kept) < 100


@pytest.mark.parametrize(
    ("status", "ranges", "fault"),
    [
        ("FINESTEERING", False, r"no range log for 61 s: it sent 9 bytes, with 62 RXSTATUS"),
        ("FINESTEERING", True, r"no usable epoch for 101 s: .* 102 RANGE"),
        ("UNKNOWN", False, r"no usable epoch for 101 s: .* before the receiver knew the time"),
    ],
)
def test_logs_without_measurements_stop_the_run(status, ranges, fault):
    decoder, status = nav.NovatelDecoder(), frames.TimeStatus[status]
    vigil = Vigil(0, decoder, Bench(silence=59, patience=99), 1.0)

    def listen():
        for now_ns in range(0, 200 * SECOND, SECOND):
            empty = nav.GnssMeasurements(WEEK_2000 + now_ns, np.empty(0, nav.OBSERVATION))
            decoder.feed(frames.status_log(empty.time_ns, status))
            decoder.feed(frames.range_log(empty, status) * ranges)
            vigil.check(now_ns, 0, 9)

    with pytest.raises(BenchFault, match=fault):
        listen()
