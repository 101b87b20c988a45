"""A program that misbehaves is named, quoted and removed."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import nav
from campaigns.record.outputs import Recorder
from campaigns.software import SoftwareError
from campaigns.testbed.event_loop import EventLoop, Instance

NOW = 1_400_000_000 * 10**9
# A child, and a grandchild that is orphaned, in a session of its own and deaf to polite signals.
FAMILY = """
child = subprocess.Popen(["sleep", "600"])
stray = subprocess.run(
    ["sh", "-c", "trap '' TERM INT HUP; sleep 600 >/dev/null & echo $!"],
    stdout=subprocess.PIPE, start_new_session=sys.platform == "linux",
)
open("pids.new", "w").write(f"{os.getpid()} {child.pid} {int(stray.stdout)}")
os.rename("pids.new", "pids")
say("last words")
"""
CRASHES = {
    "start(); read(); os.kill(os.getpid(), signal.SIGSEGV)": "was killed by SIGSEGV",
    "sys.exit(3)": "at start-up, exited with status 3",
    "start(); read(); sys.exit(0)": "exited with status 0",
    "start(); read(); print('hello', flush=True); read()": r"garbage, b'hello.*standard error only",
    "start(); read(); write(frame(16, bytes(8))[:-1] + b'!'); read()": "wrong checksum",
    "start(); read(); write(b'NV' + bytes(6)); read()": "complement disagree",
    "start(); read(); write(frame(10, bytes(5))); read()": "malformed packet of type 10",
    "start(); read(); write(frame(4, bytes(16))); read()": "ReceiverHealth packet, which is no",
    "start(); read(); write(frame(11, bytes(12))); read()": "nanoseconds of GPS time",
    "start(); read(); write(frame(16, bytes(8)) * 2); read()": "after its TurnEnd",
    "start(); read(); write(frame(17, bytes(65530))); read()": "crosslink message of 65530 bytes",
    "start(); read()\nwhile True: write(frame(17, bytes(60000)))": "over 1 MiB in one turn",
    "start(); read()\nwhile True: write(frame(17, b'x'))": "flooded its host",
    "start()\nwhile t := read(): end(struct.unpack('<q', t[:8])[0] + 1)": "flooded its host",
    "start()\nwhile read(): end()\nsys.exit(23)": "after the last turn, exited with status 23",
}
HANGS = {
    "start(); time.sleep(600)": "hung: no TurnEnd in 0.3 s",
    "start()\nwhile True: say('last words ' * 999)": "hung",
    "start(); read(); write(b'NV'); read()": "stopped within a frame",
    "start(); os.close(1); child.kill(); time.sleep(600)": "closed its standard output",
}


def alive(folder):
    pids = map(int, (folder / "pids").read_text().split())
    return [pid for pid in pids if psutil.pid_exists(pid)]


def drive(factory, turn_timeout=None, received=bytes(65000)):
    instance = Instance(factory, nav.Settings())
    if turn_timeout:  # start-up keeps its long one, which a busy machine needs
        instance.navigator._timeout = turn_timeout
    with EventLoop([instance], lambda *_: None) as loop:
        loop.send(NOW, 0, received)
        loop.run_until(NOW + 10**9)
    return instance.recorder


@pytest.mark.parametrize("body", [*CRASHES, *HANGS])
def test_a_fault_is_told_with_standard_error_and_leaves_no_process(body, script, choose, tmp_path):
    factory = choose(script(FAMILY + body)).factory
    with pytest.raises(SoftwareError, match=(CRASHES | HANGS)[body]) as caught:
        drive(factory, 0.3 if body in HANGS else None)
    assert "last words" in str(caught.value).partition("standard error")[2]
    assert len(str(caught.value)) < 1900
    assert not alive(tmp_path)


def test_a_program_that_never_reads_cannot_block_the_host(choose):
    with pytest.raises(SoftwareError, match=r"at start-up, hung.*\nIts standard error is empty"):
        drive(choose("exec:sleep 600", "--under-test-timeout=0.3").factory)


def test_a_file_that_is_no_program_says_so(choose, tmp_path):
    (tmp_path / "notes").write_text("not a program")
    (tmp_path / "notes").chmod(0o755)
    with pytest.raises(SoftwareError, match="cannot start it"):
        drive(choose("exec:./notes").factory)


def test_chatter_is_no_fault_and_a_program_that_lingers_is_removed(script, choose, tmp_path):
    body = "start()\nwhile t := read(): say('x' * 10**6); write(frame(17, t[8:])); end()\n"
    factory = choose(script(FAMILY + body + "time.sleep(600)")).factory
    recorder = Recorder()
    program = factory(recorder, nav.Settings())
    program.receive(b"any bytes", NOW)
    assert recorder.outbox == [b"any bytes"]
    assert len(alive(tmp_path)) == 3
    program._timeout = 0.1
    program.close()
    assert not alive(tmp_path)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_nothing_outlives_an_interrupted_or_killed_host(number, script, choose, tmp_path):
    words = choose(script(FAMILY + "time.sleep(600)")).factory.target
    host = (
        "import pathlib, signal, sys, time; from campaigns.software.program import Program\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "program = Program(sys.argv[1:], pathlib.Path.cwd()); program.read(time.monotonic() + 60)"
    )
    command = [sys.executable, "-c", host, *words]
    deadline = time.monotonic() + 30
    with subprocess.Popen(command, cwd=tmp_path, process_group=0) as process:
        while not (tmp_path / "pids").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        os.killpg(process.pid, number)  # as a terminal does
    while alive(tmp_path) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not alive(tmp_path)


@pytest.mark.parametrize(
    "work", ["work()", "os.waitpid(os.fork() or work() or os._exit(0), 0)"], ids=["own", "child's"]
)
def test_the_cpu_time_is_the_programs_and_not_its_waiting(work, script, choose):
    body = f"""
def work():
    until = time.process_time() + 0.15
    while time.process_time() < until: pass
start()
while t := read():
    {work}
    time.sleep(0.4)
    write(frame(11, t[:8] + bytes([1, 0, 0, 0]))); end()
"""
    behind_a_shell = script(body).replace("exec:", "exec:sh -c '\"$@\"; true' sh ")
    (seconds,) = drive(choose(behind_a_shell).factory).take().cpu_seconds
    assert 0.12 < seconds < 0.35


LATER = nav.Manoeuvre(NOW, (1.0, 0.0, 0.0), 20.0)
TELLS_WHAT_IT_GOT = """
told = [read()]
{announce}
end()
while turn := read():
    told.append(turn); end()
open("told", "w").write(" ".join(each.hex() for each in told))
"""


def told(script, choose, folder, announce, received):
    drive(choose(script(TELLS_WHAT_IT_GOT.format(announce=announce))).factory, received=received)
    return [bytes.fromhex(word) for word in (folder / "told").read_text().split()]


def test_a_program_gets_only_version_1_frames_and_settings(script, choose, tmp_path):
    pattern = nav.AntennaPattern(NOW, 0, np.zeros((37, 72), np.float32), 0.0)
    health = nav.encode(nav.ReceiverHealth(NOW))
    received = nav.encode(LATER) + nav.encode(pattern) + health + b"and other bytes"
    settings, turn = told(script, choose, tmp_path, "", received)
    assert b"local_mass" in settings
    assert b"wind_up" not in settings
    impulse = nav.Manoeuvre(NOW + 10 * 10**9, LATER.delta_v_eci)
    assert turn[8:] == nav.encode(impulse) + health + b"and other bytes"
    assert len(told(script, choose, tmp_path, "", nav.encode(pattern))) == 1


def test_a_program_that_says_it_reads_later_frames_gets_them(script, choose, tmp_path):
    answer = nav.encode(nav.Acknowledgement(0, 0, True, "", {"frame_version": 2}))
    _, settings, turn = told(script, choose, tmp_path, f"write({answer!r})", nav.encode(LATER))
    assert b"wind_up" in settings
    assert turn[8:] == nav.encode(LATER)
