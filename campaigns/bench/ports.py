"""The receivers' ports. A thread for each stamps and logs its bytes as they come."""

import select
import threading
import time
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any, Self

from campaigns.bench.bench_file import Port
from campaigns.bench.clocks import Clock
from campaigns.bench.run_folder import Arrival, RunWriter
from campaigns.record.arrays import SECOND_NS, nanoseconds
from verification import InputError

_READ_BYTES = 1 << 16
_IDLE = 0.05  # s between two looks at whether to stop
_POLL = 0.002  # s between reads of a port that cannot be waited on
_WRITE_TIMEOUT = 5.0


class BenchFault(InputError):
    """The equipment, and not the software under test, has stopped a run."""


def reset_receivers(ports: Sequence[Port], commands: Sequence[str], seconds: float) -> None:
    """The ports are closed again at once, because a restart takes a USB or TCP port away."""
    for index, port in enumerate(ports):
        _connect(index, port, commands).close()
    time.sleep(seconds)


class Ports:
    """Open for the length of a `with` block. Logging starts at once."""

    def __init__(
        self, ports: Sequence[Port], interval: float, silence: float, clock: Clock, log: RunWriter
    ) -> None:
        self._ports, self._interval, self._clock, self._log = ports, interval, clock, log
        self._silence_ns = nanoseconds(silence + interval)
        self._changed = threading.Condition()
        self._arrivals: deque[Arrival] = deque()
        self._received = [0] * len(ports)
        self._heard_ns = [0] * len(ports)
        self._fault = ""
        self._closing = False
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> Self:
        try:
            for index, port in enumerate(self._ports):
                interval = f"{self._interval:g}"
                commands = [line.replace("{interval}", interval) for line in port.commands]
                arguments = index, _connect(index, port, commands)
                self._threads.append(
                    threading.Thread(None, self._read, args=arguments, daemon=True)
                )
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
                    since = "since the start" if not self._received[index] else "any more"
                    self._fail(index, f"has sent nothing {since}; check its cable and baud rate")
            if self._fault:
                raise BenchFault(self._fault)
        return min(now_ns, before_ns), arrivals

    def await_bytes(self, index: int, total: int) -> None:
        """Until a receiver's bytes have reached this count, or the run cannot go on."""
        with self._changed:
            self._changed.wait_for(lambda: self._received[index] >= total or self._fault)

    def _read(self, index: int, connection: Any) -> None:
        try:
            while True:
                closing = self._closing  # noted first, so that one more read follows it
                if data := connection.read(_READ_BYTES):
                    self._keep(index, data)
                if closing:
                    break
                if not data:
                    _await_input(connection)
        except Exception as error:  # whatever ends this thread has to end the run
            self._fail(index, f"was disconnected ({error})")
        finally:
            connection.close()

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
            self._fault = self._fault or f"{when}, {_name(index, self._ports[index])} {what}"
            self._changed.notify_all()


def _name(index: int, port: Port) -> str:
    return f"receiver {index} on {port.url}"


def _connect(index: int, port: Port, commands: Iterable[str]) -> Any:
    import serial

    # RFC 2217 ports refuse a write timeout.
    write_timeout = None if port.url.lower().startswith("rfc2217:") else _WRITE_TIMEOUT
    connection = None
    try:
        # With a timeout, pyserial would drop what it had gathered when a read fails.
        connection = serial.serial_for_url(
            port.url, port.baud, timeout=0, write_timeout=write_timeout, exclusive=True
        )
        for line in commands:
            connection.write(f"{line}\r\n".encode())
    except (OSError, ValueError) as error:
        if connection is not None:
            connection.close()
        raise BenchFault(f"{_name(index, port)} cannot be opened: {error}") from None
    return connection


def _await_input(connection: Any) -> None:
    try:
        descriptor = connection.fileno()
    except OSError:
        time.sleep(_POLL)
    else:
        select.select([descriptor], [], [], _IDLE)
