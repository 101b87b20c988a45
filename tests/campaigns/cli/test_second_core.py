import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from campaigns.cli import main
from campaigns.cli._second_core import consume_on_second_core, has_second_core, map_on_both_cores
from verification import InputError, open_atomically

pytestmark = pytest.mark.skipif(not has_second_core(), reason="needs Linux and two cores")

SIMULATE = (sys.executable, "-m", "campaigns.cli", "simulate", "T.3.1")
LARGE = np.ones(1_000_000)  # more than a socket holds


def endless():
    while True:
        yield LARGE


def test_every_item_reaches_another_process_in_order():
    items = [0, None, [], LARGE]
    process, received = consume_on_second_core(lambda each: (os.getpid(), list(each)), items)
    assert process != os.getpid()
    assert received[:3] == items[:3]
    assert np.array_equal(received[3], LARGE)


@pytest.mark.parametrize("count", range(5))
def test_a_map_keeps_its_order_and_uses_both_processes(count):
    results = map_on_both_cores(lambda item: (item, os.getpid()), range(count))
    assert [item for item, _ in results] == list(range(count))
    assert len({process for _, process in results}) == min(count, 2)


@pytest.mark.parametrize("items", [endless, list])
def test_the_consumers_error_stops_the_producer_and_is_raised(items):
    def refuse(_):
        raise InputError("no room")

    with pytest.raises(InputError, match="no room"):
        consume_on_second_core(refuse, items())


def test_a_consumer_that_is_killed_is_an_error():
    with pytest.raises(ChildProcessError, match="status -9"):
        consume_on_second_core(lambda _: os.kill(os.getpid(), signal.SIGKILL), endless())


def test_a_stream_that_breaks_off_is_never_taken_as_whole(tmp_path):
    def failing():
        yield b"first"
        raise InputError("it sank")

    def write(items):
        with open_atomically(tmp_path / "file") as file:
            file.writelines(items)

    with pytest.raises(InputError, match="it sank"):
        consume_on_second_core(write, failing())
    assert not list(tmp_path.iterdir())


def test_simulate_writes_the_same_with_one_process_or_two(tmp_path, capsys):
    words = ["--set", "duration=20 min", "--set", "settling=2 min", "--rinex", "--out"]
    assert main(["simulate", "T.3.1", *words, str(tmp_path / "one")]) == 0
    printed = subprocess.check_output([*SIMULATE, *words, tmp_path / "two"], encoding="utf-8")
    assert printed.replace(str(tmp_path / "two"), str(tmp_path / "one")) == capsys.readouterr().out
    one, two = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}
        for name in ("one", "two")
    )
    assert {"estimates.csv", "telemetry.frames", "tracking.png", "local.rnx"} <= one.keys()
    assert one == two


@pytest.mark.parametrize(
    ("stop", "status"),
    [(lambda pid: os.killpg(pid, signal.SIGINT), 130), (lambda pid: os.kill(pid, 9), -9)],
    ids=["Ctrl-C", "killed"],
)
def test_a_stopped_simulation_leaves_no_process_and_keeps_the_earlier_run(tmp_path, stop, status):
    (tmp_path / "estimates.csv").write_text("earlier")
    with subprocess.Popen(
        [*SIMULATE, "--set", "duration=30 day", "--out", tmp_path],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not list(tmp_path.glob(".telemetry*")):
            time.sleep(0.02)
        stop(process.pid)
        said = process.stderr.read()  # to its end, which comes when both processes have gone
    assert (process.returncode, b"Traceback" in said) == (status, False)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("estimates.csv", "earlier")
    ]
