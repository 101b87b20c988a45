"""A running command, whose pipes can never block the host and whose processes end with it."""

import contextlib
import os
import selectors
import signal
import socket
import subprocess
import sys
import time
import weakref
from collections.abc import Sequence
from pathlib import Path

from campaigns.software.cpu_meter import CpuMeter

_KEEPER = Path(__file__).with_name("keeper.py")
_READ_BYTES = 1 << 16
_KEPT_ERROR_BYTES = 1400  # a cell's message holds 2000 characters
_KILL_SECONDS = 10.0


class Program:
    def __init__(self, command: Sequence[str], folder: Path) -> None:
        self._lifeline, far_end = socket.socketpair()
        with far_end:
            # In a session of its own, so that Ctrl-C cannot end the keeper before the program.
            keeper = subprocess.Popen(
                [sys.executable, "-P", _KEEPER, str(far_end.fileno()), *command],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                cwd=folder,
                pass_fds=[far_end.fileno()],
                start_new_session=True,
            )
        self.kill = weakref.finalize(self, _kill, keeper, self._lifeline)
        assert keeper.stdin is not None
        assert keeper.stdout is not None
        assert keeper.stderr is not None
        self._input = keeper.stdin
        self._output, self._error = keeper.stdout.fileno(), keeper.stderr.fileno()
        os.set_blocking(self._input.fileno(), False)
        self._selector = selectors.PollSelector()
        for descriptor in (self._output, self._error, self._lifeline.fileno()):
            self._selector.register(descriptor, selectors.EVENT_READ)
        self._unsent = b""
        self._errors, self._error_count = b"", 0
        self._status: int | None = None
        self.meter = CpuMeter(keeper.pid)

    @property
    def all_sent(self) -> bool:
        return not self._unsent

    def send(self, data: bytes) -> None:
        """What the pipe cannot take now goes during `read`."""
        waiting = bool(self._unsent)
        self._unsent += data
        try:
            self._unsent = self._unsent[os.write(self._input.fileno(), self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unsent = b""  # `read` then finds out why
        if self._unsent and not waiting:
            self._selector.register(self._input, selectors.EVENT_WRITE)
        elif waiting and not self._unsent:
            self._selector.unregister(self._input)

    def read(self, deadline: float) -> bytes:
        """More standard output, or nothing if that is closed. Raises `TimeoutError`."""
        while self._output in self._selector.get_map():
            if data := self._poll(deadline):
                return data
        return b""

    def wait(self, seconds: float) -> int | None:
        """Close its input, and give its exit status if it has one in time. Output is dropped."""
        if self._unsent:
            self._unsent = b""
            self._selector.unregister(self._input)
        self._input.close()
        deadline = time.monotonic() + seconds
        with contextlib.suppress(TimeoutError):
            while self._selector.get_map():
                self._poll(deadline)
        return self._status

    def standard_error(self) -> str:
        """The end of what it has written there, without control characters."""
        text = self._errors.decode(errors="replace").replace("\r\n", "\n")
        text = "".join(c if c.isprintable() or c in "\n\t" else "�" for c in text).strip()
        if not text:
            return "Its standard error is empty."
        if self._error_count > len(self._errors):
            return f"The end of its standard error, of {self._error_count} bytes:\n{text}"
        return f"Its standard error:\n{text}"

    def _poll(self, deadline: float) -> bytes:
        """Serve each pipe that is ready, and give what standard output had."""
        if (seconds := deadline - time.monotonic()) <= 0:
            raise TimeoutError
        output = b""
        for key, _ in self._selector.select(seconds):
            if key.fileobj is self._input:
                self.send(b"")
            elif not (data := os.read(key.fd, _READ_BYTES)):
                self._selector.unregister(key.fd)
            elif key.fd == self._output:
                output = data
            elif key.fd == self._error:
                self._errors = (self._errors + data)[-_KEPT_ERROR_BYTES:]
                self._error_count += len(data)
            else:
                self._status = int(data)
        return output


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    names = {number.value: number.name for number in signal.Signals}
    return f"was killed by {names.get(-status, f'signal {-status}')}"


def _kill(keeper: "subprocess.Popen[bytes]", lifeline: socket.socket) -> None:
    lifeline.close()
    with contextlib.suppress(subprocess.TimeoutExpired):
        keeper.wait(_KILL_SECONDS)
    for pipe in (keeper.stdin, keeper.stdout, keeper.stderr):
        if pipe is not None:
            pipe.close()
