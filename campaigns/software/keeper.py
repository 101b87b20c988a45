"""Runs a command, and sees that none of its processes outlives it or the host.

Usage: keeper.py SOCKET COMMAND... The host holds the socket's other end, so it closes however the
host ends, by SIGKILL too. The keeper then kills every descendant. If the command ends first, its
exit status goes down the socket. A script, so that it starts without importing navrvm.
"""

import contextlib
import ctypes
import os
import selectors
import signal
import subprocess
import sys

import psutil

_PR_SET_CHILD_SUBREAPER = 36


def _keep(lifeline: int, command: list[str]) -> None:
    if sys.platform == "linux":
        # Orphans become this process's children, even those that start a session of their own.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signals, signal_writer = os.pipe()
    os.set_blocking(signal_writer, False)
    signal.set_wakeup_fd(signal_writer)
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    try:
        program = subprocess.Popen(command, process_group=0)
    except OSError as error:
        print(f"cannot start it: {error}", file=sys.stderr)
        os.write(lifeline, b"127")
        return
    try:
        # The host must see the pipes close when the program closes them.
        for stream in range(3):
            os.dup2(os.open(os.devnull, os.O_RDWR), stream)
        _wait(program, lifeline, signals)
    finally:
        _kill_descendants(program.pid)


def _wait(program: "subprocess.Popen[bytes]", lifeline: int, signals: int) -> None:
    selector = selectors.DefaultSelector()
    for descriptor in (lifeline, signals):
        selector.register(descriptor, selectors.EVENT_READ)
    while program.poll() is None:
        ready = [key.fd for key, _ in selector.select()]
        if lifeline in ready or set(os.read(signals, 256)) != {signal.SIGCHLD}:
            return
    with contextlib.suppress(OSError):
        os.write(lifeline, str(program.returncode).encode())


def _kill_descendants(group: int) -> None:
    descendants = psutil.Process().children(recursive=True)
    with contextlib.suppress(OSError):
        os.killpg(group, signal.SIGKILL)
    # Again and again, since one of them may have forked meanwhile.
    while descendants:
        for process in descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        try:
            os.wait()
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        except ChildProcessError:
            return
        descendants = psutil.Process().children(recursive=True)


if __name__ == "__main__":
    _keep(int(sys.argv[1]), sys.argv[2:])
