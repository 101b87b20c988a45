"""The emulator's ends of two ports, and the clock that keeps an emulated run in step."""

import os
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property

from campaigns.bench.run_folder import Arrival
from campaigns.record.arrays import SECOND_NS


class PseudoTerminal:
    def __init__(self, stack: ExitStack) -> None:
        near, far = os.openpty()
        stack.callback(os.close, far)
        self._file = stack.enter_context(os.fdopen(near, "wb"))
        self.url = os.ttyname(far)

    def write(self, data: bytes) -> None:
        self._file.write(data)
        self._file.flush()


class LoopbackSocket:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    def write(self, data: bytes) -> None:
        self._connection.sendall(data)

    @cached_property
    def _connection(self) -> socket.socket:
        connection = self._stack.enter_context(self._server.accept()[0])
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return connection


Link = PseudoTerminal | LoopbackSocket
LINKS: dict[str, Callable[[ExitStack], Link]] = {"pty": PseudoTerminal, "socket": LoopbackSocket}


class LockstepClock:
    """Runs at up to `speed` times real time, and stands still while bytes cross a port.

    So a slow or busy machine makes a run longer, and changes nothing in it.
    """

    await_bytes: Callable[[int, int], None]  # the ports', which need this clock to be built

    def __init__(self, output: deque[Arrival], links: list[Link], speed: float) -> None:
        self._output, self._links, self._speed = output, links, speed
        self._written = [0] * len(links)
        self._now_ns = 0
        self._origin = 0.0

    def start(self) -> None:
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
        self._written[index] += len(data)
        self.await_bytes(index, self._written[index])

    def _advance(self, now_ns: int) -> None:
        if (ahead := self._origin + now_ns / SECOND_NS / self._speed - time.monotonic()) > 0:
            time.sleep(ahead)
        self._now_ns = now_ns
