"""The emulator's ends of two ports, and the clock that keeps an emulated run in step."""

import contextlib
import os
import select
import socket
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack

from campaigns.bench.run_folder import Arrival
from campaigns.record.arrays import SECOND_NS

_IDLE = 0.02  # s between two looks at whether to stop
_READ_BYTES = 4096

Answer = Callable[[str], bytes]


class Link(ABC):
    """A receiver's end of a port, for the life of `stack`. A thread answers each line it hears."""

    url: str

    def __init__(self, stack: ExitStack, answer: Answer) -> None:
        self.written = 0  # bytes
        self._answer = answer
        self._closing = threading.Event()
        thread = threading.Thread(target=self._serve, daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(self._closing.set)

    def write(self, data: bytes) -> None:
        self.written += len(data)
        self._send(data)

    def _serve(self) -> None:
        heard = b""
        while not self._closing.is_set():
            with contextlib.suppress(OSError):  # the bench may close its end at any time
                *lines, heard = (heard + self._receive()).split(b"\n")
                for line in lines:
                    self.write(self._answer(line.decode(errors="replace").strip()))

    @abstractmethod
    def _send(self, data: bytes) -> None: ...

    @abstractmethod
    def _receive(self) -> bytes:
        """What has come, or nothing after a moment."""


class PseudoTerminal(Link):
    def __init__(self, stack: ExitStack, answer: Answer) -> None:
        near, far = os.openpty()
        stack.callback(os.close, far)
        self._file = stack.enter_context(os.fdopen(near, "wb"))
        self.url = os.ttyname(far)
        super().__init__(stack, answer)

    def _send(self, data: bytes) -> None:
        self._file.write(data)
        self._file.flush()

    def _receive(self) -> bytes:
        ready, _, _ = select.select([self._file], [], [], _IDLE)
        return os.read(self._file.fileno(), _READ_BYTES) if ready else b""


class LoopbackSocket(Link):
    """It serves the latest connection, so that the bench can close its end and come back."""

    def __init__(self, stack: ExitStack, answer: Answer) -> None:
        self._connections = stack.enter_context(ExitStack())
        self._server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        self._awaited = [self._server]
        self._connected = threading.Event()
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        super().__init__(stack, answer)

    def _send(self, data: bytes) -> None:
        self._connected.wait()
        self._connection.sendall(data)

    def _receive(self) -> bytes:
        ready, _, _ = select.select(self._awaited, [], [], _IDLE)
        if self._server in ready:
            self._connection = self._connections.enter_context(self._server.accept()[0])
            self._connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._awaited = [self._server, self._connection]
            self._connected.set()
        elif ready:
            if data := self._connection.recv(_READ_BYTES):
                return data
            self._awaited = [self._server]
        return b""


LINKS: dict[str, Callable[[ExitStack, Answer], Link]] = {
    "pty": PseudoTerminal,
    "socket": LoopbackSocket,
}


class LockstepClock:
    """Runs at up to `speed` times real time, and stands still while bytes cross a port.

    So a slow or busy machine makes a run longer, and changes nothing in it.
    """

    await_bytes: Callable[[int, int], None]  # the ports', which need this clock to be built

    def __init__(self, output: deque[Arrival], links: list[Link], speed: float) -> None:
        self._output, self._links, self._speed = output, links, speed
        self._now_ns = 0
        self._origin = 0.0

    def start(self) -> None:
        for index, link in enumerate(self._links):
            self.await_bytes(index, link.written)  # the end of its last reply
        self._origin = time.monotonic()

    def elapsed_ns(self) -> int:
        return self._now_ns

    def wait(self, until_ns: int) -> None:
        if not self._output or self._output[0].elapsed_ns >= until_ns:
            self._advance(until_ns)
            return
        due_ns, index, data = self._output.popleft()
        self._advance(due_ns)
        self._links[index].write(data)
        self.await_bytes(index, self._links[index].written)

    def _advance(self, now_ns: int) -> None:
        if (ahead := self._origin + now_ns / SECOND_NS / self._speed - time.monotonic()) > 0:
            time.sleep(ahead)
        self._now_ns = now_ns
