import contextlib
import shutil
import socket
import threading
import time
import zlib

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import nav
from campaigns.bench import Samples
from campaigns.bench.bench_file import Bench, Plan, load_bench
from campaigns.bench.emulator import Emulator, Start
from campaigns.bench.loopback import LoopbackSocket
from campaigns.bench.runs import Job, run_on_bench
from campaigns.judging.flight import assess
from campaigns.mission import mission_parameters
from campaigns.testbed import load_scenario

TRACKING = Start(search=(-7.0, -6.0), download=(0.0, 0.0), remembers=True)


class Laboratory:
    """A signal simulator on TCP and two receivers on sockets, by the wall clock."""

    def __init__(self, stack, folder, overrides, unplug_at, delay):
        self.lines, self.sent, self.path = [], [b"", b""], folder / "bench.yaml"
        self._scenario = load_scenario("T.7.1", overrides)
        self._emulator = Emulator(self._scenario, TRACKING)
        self._unplug_at, self._delay = unplug_at, delay
        self._links = [LoopbackSocket(stack, one.answer) for one in self._emulator.firmwares]
        self._server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        self._on, self._off = threading.Event(), threading.Event()
        stack.callback(self._on.set)
        stack.callback(self._off.set)
        self.path.write_text(
            f"source: live\nreceivers: [{self._links[0].url}, {self._links[1].url}]\n"
            f"simulator: {{address: '127.0.0.1:{self._server.getsockname()[1]}'}}\n"
            f"scenarios:\n  T.7.1:\n    set: {overrides}\n"
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        threading.Thread(target=self._speak, daemon=True).start()

    def heard(self):
        self._listener.join()
        return self.lines

    def _listen(self):
        connection, rows = self._server.accept()[0], []
        with connection, connection.makefile() as lines, contextlib.suppress(OSError):
            for line in lines:
                self.lines.append(words := line.split())
                if words[0] == "START":
                    self._on.set()
                    connection.sendall(b"STARTED\r\n")
                elif words[0] == "STATE":
                    rows.append([float(word) for word in words[2:]])
                if len(rows) == 2:
                    self._take(np.array([rows]))
                    rows = []

    def _take(self, rows):
        time_ns = self._scenario.start_ns + np.round(rows[:, 0, 0] * 1e9).astype(np.int64)
        attitudes = Rotation.from_quat(rows[0][:, [11, 12, 13, 10]]).as_matrix()[None]
        self._emulator.send(Samples(time_ns, rows[..., 1:7], rows[..., 7:10], attitudes))

    def _speak(self):
        self._on.wait()
        origin, output = time.monotonic() + self._delay, self._emulator.output
        with contextlib.suppress(OSError):
            while not self._off.wait(0.005):
                while output and output[0].elapsed_ns / 1e9 <= time.monotonic() - origin:
                    elapsed_ns, index, data = output.popleft()
                    if index and elapsed_ns / 1e9 > self._unplug_at:
                        # A reset would let the system discard bytes that are still on their way.
                        self._links[1]._connection.shutdown(socket.SHUT_WR)
                        return
                    self.sent[index] += data
                    self._links[index].write(data)


@pytest.fixture
def laboratory(tmp_path):
    with contextlib.ExitStack() as stack:

        def build(overrides, unplug_at=np.inf, delay=0.0):
            return Laboratory(stack, tmp_path, overrides, unplug_at, delay)

        yield build


@pytest.fixture(scope="session")
def run():
    """Runs a scenario on a bench, or on the bench of a file."""
    parameters = mission_parameters()

    def run(bench, scenario, factory=nav.Navigation, full=True):
        bench = bench if isinstance(bench, Bench) else load_bench(bench)
        return run_on_bench(bench, Job(scenario, parameters, factory, assess, full))

    return run


@pytest.fixture(scope="session")
def replay(run):
    def replay(folder, scenario, factory=nav.Navigation, **plan):
        plans = {scenario: Plan(source="recorded", recording=folder, **plan)}
        return run(Bench(plans=plans), scenario, factory)

    return replay


@pytest.fixture(scope="session")
def starts(run, tmp_path_factory):
    """T.2.1 and T.2.2, emulated, with their logs."""
    bench = Bench(logs=tmp_path_factory.mktemp("logs"))
    return {scenario: run(bench, scenario) for scenario in ("T.2.1", "T.2.2")}


@pytest.fixture
def copy_of(tmp_path):
    """A run's folder, said to be live. With `unmarked`, its frames are as a receiver's."""

    def copy(folder, unmarked=False):
        copied = shutil.copytree(folder, tmp_path / folder.name)
        header = copied / "run.yaml"
        header.write_text(header.read_text().replace("source: emulated", "source: live"))
        for path in copied.glob("*.gps") if unmarked else ():
            data = bytearray(path.read_bytes())
            at = data.index(b"\xaa\x44\x12")  # after the replies
            while at < len(data):
                end = at + 28 + int.from_bytes(data[at + 8 : at + 10], "little")
                data[at + 24 : at + 28] = bytes(4)
                checksum = zlib.crc32(data[at:end], 0xFFFFFFFF) ^ 0xFFFFFFFF
                data[end : end + 4] = checksum.to_bytes(4, "little")
                at = end + 4
            path.write_bytes(data)
        return copied

    return copy
