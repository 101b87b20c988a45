"""The live path, by the wall clock. Nothing here needs the machine to be quick."""

import contextlib
import dataclasses
import socket
import statistics
import threading
import time

import numpy as np
import pytest

from campaigns.bench.bench_file import Bench, Port, load_bench
from campaigns.bench.clocks import WallClock
from campaigns.bench.commands import Setup
from campaigns.bench.console import BenchFault
from campaigns.bench.firmware import Firmware
from campaigns.bench.loopback import LINKS
from campaigns.bench.ports import Ports
from campaigns.bench.run_folder import Header, RunWriter, read_schedule
from campaigns.bench.session import capture_sky
from campaigns.plugin.bench import shortcomings
from campaigns.recordings.manifest import load_manifest
from nav.interface.novatel.framing import crc32

QUICK = {"receiver.interval": "1 s", "duration": "10 min"}
SKY = Setup(1.0, 0.1)
SURVEY = """
    position_ecef: [-2700404.1 m, -4292605.2 m, 3855137.5 m]
    position_accuracy: 5 cm
    baseline_enu: [1.25 m, 0 m, 0 m]
    baseline_accuracy: 2 mm
"""


def agreeing(line):
    return b"<OK\r\n"


def only_run(bench_file):
    (folder,) = (bench_file.parent / "logs").glob("T.*")
    return folder


def test_one_minute_at_real_time(laboratory, run, replay, record_property):
    lab = laboratory({"duration": "70 s", "settling": "20 s"})
    began = time.monotonic()
    live = run(lab.path, "T.7.1")
    assert time.monotonic() - began >= 60

    # Navigation waits 2 s for late packets, so no honest latency is less.
    assert len(live.latencies) >= 2
    assert min(live.latencies) >= 2
    record_property("median_latency", statistics.median(live.latencies))
    print(f"latencies {live.latencies}, least lead of truth {live.least_lead}")
    assert live.flight.findings.largest("position_rms") < 50

    setup, *lines, stop = lab.heard()
    assert (setup, stop) == (["NAVRVM", "1", "T.7.1", "2334", "172800.000"], ["STOP"])
    assert lines.index(["START"]) == 2 * 21  # the lead of 2 s
    for vehicle in "01":
        elapsed = [float(words[2]) for words in lines if words[:2] == ["STATE", vehicle]]
        assert len(elapsed) > 500
        np.testing.assert_allclose(elapsed, np.arange(len(elapsed)) / 10)

    assert live.source == "emulated"
    again = replay(live.folder, "T.7.1")
    assert (again.repeated, again.source) == (True, "emulated")


def test_unplugged_receiver_loses_nothing(laboratory, run, replay):
    lab = laboratory(QUICK, unplug_at=3)
    with pytest.raises(BenchFault) as fault:
        run(lab.path, "T.7.1")
    folder = only_run(lab.path)
    assert fault.match(r"into the run, receiver 1 on socket://127.0.0.1:\d+ was disconnected")
    assert str(fault.value).endswith(f"All that was received is in {folder}")
    logged = (folder / "receiver-1.gps").read_bytes()
    assert logged == b"\r\n<OK\r\n[COM1]" * 7 + lab.sent[1]
    assert lab.sent[1]
    assert lab.heard()[-1] == ["STOP"]

    rest = replay(folder, "T.7.1")
    assert rest.receipts[1].size == len(logged)
    assert next(shortcomings(rest, 0.99)).startswith("shortened run: the recording ends after")


def test_receivers_without_epochs_stop_the_run(laboratory, run):
    lab = laboratory(QUICK, delay=1e4)
    bench = dataclasses.replace(load_bench(lab.path), patience=1.0)
    with pytest.raises(BenchFault, match=r"receiver 0 gave no usable epoch for \d+ s: it sent 91"):
        run(bench, "T.7.1")


def test_simulator_that_never_starts(tmp_path, run):
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        urls = [LINKS["socket"](stack, agreeing).url for _ in range(2)]
        path = tmp_path / "bench.yaml"
        path.write_text(
            f"source: live\nreceivers: {urls}\n"
            f"simulator: {{address: '127.0.0.1:{server.getsockname()[1]}', timeout: 0.2 s}}"
        )
        with pytest.raises(BenchFault, match="before the start, the signal simulator at 127"):
            run(path, "T.2.2")


@pytest.mark.parametrize(
    ("command", "fault"),
    [
        ("LOG RANGB ONTIME 1", r'refused `LOG RANGB ONTIME 1`: "ERROR:Invalid Message ID"'),
        ("LOG RANGECMP5B ONTIME 1", r"no range log for \d+ s: .*RANGECMP5 is not decoded: log"),
    ],
)
def test_a_sky_capture_that_can_give_nothing_stops_early(tmp_path, command, fault):
    body = b"RANGECMP5A,COM1,0,70.0,FINESTEERING,2000,1.000,00000000,0000,1;0"
    log, stop = b"#%s*%08x\r\n" % (body, crc32(body)), threading.Event()

    def keep_logging():
        while not stop.wait(0.2):
            for link in (link for link in links if link.written):
                with contextlib.suppress(OSError):
                    link.write(log)

    with contextlib.ExitStack() as stack:
        links = [LINKS["socket"](stack, Firmware(SKY).answer) for _ in range(2)]
        threading.Thread(target=keep_logging, daemon=True).start()
        stack.callback(stop.set)
        ports = tuple(Port(link.url, commands=(command,)) for link in links)
        with pytest.raises(BenchFault, match=fault):
            capture_sky(Bench(logs=tmp_path, ports=ports, silence=1.0), "T.8.1", print, max)


def test_missing_port(tmp_path):
    ports = [Port("loop://", commands=()), Port(str(tmp_path / "ttyUSB9"))]
    with (
        RunWriter(tmp_path, Header("T.8.1", "live", False, {})) as log,
        pytest.raises(BenchFault, match=r"receiver 1 on .*ttyUSB9 cannot be opened"),
        Ports(ports, SKY, 60.0, WallClock(), log),
    ):
        pass


@pytest.mark.parametrize("kind", dict.fromkeys([Bench.link, "socket"]))
def test_every_byte_is_logged_before_silence_stops_the_run(tmp_path, kind):
    class Stepped:
        now_ns = 0

        def elapsed_ns(self):
            return self.now_ns

    clock, data = Stepped(), bytes(range(256)) * 100
    with contextlib.ExitStack() as stack:
        links = [LINKS[kind](stack, agreeing) for _ in range(2)]
        log = stack.enter_context(RunWriter(tmp_path, Header("T.8.1", "live", False, {})))
        ends = [Port(link.url, commands=()) for link in links]
        ports = stack.enter_context(Ports(ends, SKY, 60.0, clock, log))
        clock.now_ns = 30 * 10**9
        links[0].write(data)
        ports.await_bytes(0, len(data))
        assert (tmp_path / "receiver-0.gps").read_bytes() == data
        assert set(read_schedule(tmp_path)[:, 0]) == {clock.now_ns}
        assert ports.drain(clock.now_ns) == (clock.now_ns, [])
        assert b"".join(item.data for item in ports.drain(10**12)[1]) == data
        clock.now_ns = 62 * 10**9
        with pytest.raises(BenchFault, match=r"receiver 1 on \S+ has sent nothing since the start"):
            ports.drain(10**12)


def test_sky_capture_resets_configures_and_writes_a_data_folder(tmp_path):
    heard = [[], []]

    def receiver(server, index):
        for _ in range(2):  # it drops the connection when it restarts
            with server.accept()[0] as connection, connection.makefile("rb") as lines:
                for line in lines:
                    heard[index].append(line)
                    connection.sendall(b"<OK\r\n[COM%d]" % index)

    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
        threads = [
            threading.Thread(target=receiver, args=(server, index), daemon=True)
            for index, server in enumerate(servers)
        ]
        for thread in threads:
            thread.start()
        path = tmp_path / "bench.yaml"
        path.write_text(
            "source: live\nreceivers:\n"
            + "".join(
                f"  - port: socket://127.0.0.1:{server.getsockname()[1]}\n"
                "    commands: LOG RANGECMPB ONTIME {interval}\n"
                for server in servers
            )
            + f"scenarios:\n  T.8.2:\n    reset: RESET\n    reset_time: 0 s{SURVEY}"
        )
        bench = load_bench(path)
        brief = {"T.8.2": dataclasses.replace(bench.plan("T.8.2"), duration=0.5)}
        folder = capture_sky(dataclasses.replace(bench, plans=brief), "T.8.2", print, max)
        for thread in threads:
            thread.join()

    assert heard == [[b"RESET\r\n", b"LOG RANGECMPB ONTIME 1\r\n"]] * 2
    (entry,) = load_manifest(folder / "manifest.yaml").entries
    assert (entry.scenario, entry.settling) == ("T.8.2", 300)
    assert entry.reference.baseline_enu == (1.25, 0, 0)
    for index, name in enumerate(entry.observations):
        assert (folder / name).read_bytes() == b"<OK\r\n[COM%d]" % index
