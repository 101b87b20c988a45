"""The receivers' ports. A thread for each stamps and logs its bytes as they come."""

import functools
import threading
from collections import deque
from collections.abc import Sequence
from typing import Self

from campaigns.bench.bench_file import Port
from campaigns.bench.clocks import Clock
from campaigns.bench.commands import Setup
from campaigns.bench.console import BenchFault, Console
from campaigns.bench.run_folder import Arrival, RunWriter
from campaigns.record.arrays import SECOND_NS, nanoseconds


class Ports:
    """Open for the length of a `with` block, which begins when the receivers have been set up."""

    def __init__(
        self,
        ports: Sequence[Port],
        setup: Setup,
        silence: float,
        clock: Clock,
        log: RunWriter,
        restart_wait: float = 0.0,
    ) -> None:
        self._commands = [setup.commands(port.commands) for port in ports]
        self._consoles = [
            Console(index, port, functools.partial(self._keep, index))
            for index, port in enumerate(ports)
        ]
        self._clock, self._log, self._restart_wait = clock, log, restart_wait
        self._silence_ns = nanoseconds(silence + setup.interval)
        self._changed = threading.Condition()
        self._arrivals: deque[Arrival] = deque()
        self._received = [0] * len(ports)
        self._heard_ns = [0] * len(ports)
        self._fault = ""
        self._closing = False
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> Self:
        try:
            for index, console in enumerate(self._consoles):
                console.open(self._commands[index], self._restart_wait)
                self._threads.append(threading.Thread(None, self._read, args=[index], daemon=True))
                self._threads[-1].start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        for thread in self._threads:
            thread.join()

    def drain(self, before_ns: int) -> tuple[int, list[Arrival]]:
        """A time, no later than `before_ns`, and all that had come by then. Raises `BenchFault`."""
        with self._changed:
            now_ns = self._clock.elapsed_ns()
            arrivals = []
            while self._arrivals and self._arrivals[0].elapsed_ns < before_ns:
                arrivals.append(self._arrivals.popleft())
            # An unplugged RS-232 cable gives no error, only silence.
            for index, heard_ns in enumerate(self._heard_ns):
                if now_ns - heard_ns > self._silence_ns:
                    since = "any more" if heard_ns else "since the start"
                    self._fail(index, f"has sent nothing {since}; check its cable and baud rate")
            if self._fault:
                raise BenchFault(self._fault)
        return min(now_ns, before_ns), arrivals

    def await_bytes(self, index: int, total: int) -> None:
        """Until a receiver's bytes have reached this count, or the run cannot go on."""
        with self._changed:
            self._changed.wait_for(lambda: self._received[index] >= total or self._fault)

    def _read(self, index: int) -> None:
        console = self._consoles[index]
        try:
            while not self._closing:
                console.read()
            console.read()  # what came while the run was ending
        except Exception as error:  # whatever ends this thread has to end the run
            self._fail(index, f"was disconnected ({error})")
        finally:
            console.close()

    def _keep(self, index: int, data: bytes) -> None:
        # Stamped under the lock, so that `drain` never gives a time that an arrival precedes.
        with self._changed:
            arrival = Arrival(self._clock.elapsed_ns(), index, data)
            try:
                self._log.arrival(arrival)
            except OSError as error:
                self._fail(index, f"cannot be logged ({error.strerror})")
            self._arrivals.append(arrival)
            self._received[index] += len(data)
            self._heard_ns[index] = arrival.elapsed_ns
            self._changed.notify_all()

    def _fail(self, index: int, what: str) -> None:
        with self._changed:
            when = f"{self._clock.elapsed_ns() / SECOND_NS:.1f} s into the run"
            self._fault = self._fault or f"{when}, {self._consoles[index].name} {what}"
            self._changed.notify_all()
