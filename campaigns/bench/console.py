"""One receiver's open port, on which each command waits for its reply."""

import contextlib
import re
import select
import time
from collections.abc import Callable, Sequence
from typing import Any

from campaigns.bench.bench_file import Port
from campaigns.bench.commands import restart_delay
from verification import InputError

_READ_BYTES = 1 << 16
_IDLE = 0.05  # s between two looks at whether to stop
_POLL = 0.002  # s between reads of a port that cannot be waited on
_WRITE_TIMEOUT = 5.0
_RETRY = 0.5  # s between two tries at a receiver that is restarting
_LEAST_RESET_TIME = 1.0  # s; for a moment after its OK, a receiver still answers
# To an abbreviated command, or to one in full ASCII. It comes between logs of any kind.
_REPLY = re.compile(rb"<(OK|ERROR[ -~]*)(?=[\r\n])|<(OK) |#\w+R,[ -:<-~]*;([ -)+-~]*)\*")
_LONGEST_REPLY = 512


class BenchFault(InputError):
    """The equipment, and not the software under test, has stopped a run."""


class _Refusal(BenchFault):
    """The receiver answered with an error."""


class Console:
    """All that is read goes to `keep`, replies included. Faults raise `BenchFault`."""

    def __init__(self, index: int, port: Port, keep: Callable[[bytes], None] = lambda _: None):
        self.name = f"receiver {index} on {port.url}"
        self._port, self._keep = port, keep
        self._remote = port.url.lower().startswith("rfc2217:")
        self._connection: Any = None

    def open(self, commands: Sequence[str], restart_wait: float = 0.0) -> None:
        """A receiver that is restarting has `restart_wait` seconds to answer the first command."""
        commands = [line for line in commands if line.strip()]
        try:
            self._greet(commands[:1], restart_wait)
            for line in commands[1:]:
                self._command(line)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._connection is not None:
            with contextlib.suppress(OSError):
                self._connection.close()
        self._connection = None

    def read(self) -> bytes:
        """What has come, or else wait a moment. Raises `OSError` if the port has gone."""
        data = bytearray()
        try:
            data += self._connection.read(_READ_BYTES)
            # Without a timeout, pyserial reads an RFC 2217 port one byte to a call.
            for _ in range(self._connection.in_waiting if self._remote else 0):
                data += self._connection.read(1)
        finally:
            if data:
                self._keep(bytes(data))
        if not data:
            self._await_input()
        return bytes(data)

    def _greet(self, first: Sequence[str], restart_wait: float) -> None:
        deadline, half_heard = time.monotonic() + restart_wait, False
        while True:
            try:
                self._connect()
                for line in first:
                    self._command(line)
                return
            except _Refusal:
                # A receiver that woke in the middle of the last try has a spoilt line.
                if not half_heard:
                    raise
                half_heard = False
            except BenchFault as fault:
                if not restart_wait:
                    raise
                if time.monotonic() > deadline:
                    raise BenchFault(
                        f"{restart_wait:g} s after its reset, {fault}. "
                        "FRESET STANDARD returns a serial port to 9600 baud"
                    ) from None
                half_heard = self._connection is not None
            self.close()
            time.sleep(_RETRY)

    def _connect(self) -> None:
        import serial

        try:
            self._connection = serial.serial_for_url(
                self._port.url,
                self._port.baud,
                timeout=0,  # with one, pyserial would drop what it had gathered when a read fails
                write_timeout=None if self._remote else _WRITE_TIMEOUT,  # RFC 2217 refuses one
                exclusive=True,
            )
        except (OSError, ValueError) as error:
            raise BenchFault(f"{self.name} cannot be opened: {error}") from None

    def _command(self, line: str) -> None:
        try:
            self._connection.write(f"{line}\r\n".encode())
        except OSError as error:
            raise BenchFault(f"{self.name} was disconnected at `{line}` ({error})") from None
        try:
            reply = self._reply() if self._port.reply_time else "OK"
        except OSError as error:
            if restart_delay(line) is None:
                raise BenchFault(f"{self.name} was disconnected at `{line}` ({error})") from None
            return  # the restart has taken the port away before its OK came through
        if reply is None:
            raise BenchFault(
                f"{self.name} did not answer `{line}` within {self._port.reply_time:g} s; "
                "check its cable and baud rate"
            )
        if reply != "OK":
            raise _Refusal(f'{self.name} refused `{line}`: "{reply}"')

    def _reply(self) -> str | None:
        deadline, heard = time.monotonic() + self._port.reply_time, b""
        while time.monotonic() < deadline:
            heard = heard[-_LONGEST_REPLY:] + self.read()
            if match := _REPLY.search(heard):
                return b"".join(match.groups(b"")).decode().strip()
        return None

    def _await_input(self) -> None:
        try:
            descriptor = self._connection.fileno()
        except OSError:
            time.sleep(_POLL)
        else:
            select.select([descriptor], [], [], _IDLE)


def reset_receivers(
    ports: Sequence[Port], commands: Sequence[str], reset_time: float, restart_wait: float
) -> float:
    """Gives the `restart_wait` with which to open the ports next: none, unless they restart."""
    wait = 0.0
    for line in commands:
        for index, port in enumerate(ports):
            console = Console(index, port)
            console.open([line], wait)
            console.close()  # at once, because a restart takes a USB or TCP port away
        delay = restart_delay(line)
        wait = 0.0 if delay is None else restart_wait
        if delay is not None:
            time.sleep(delay + max(reset_time, _LEAST_RESET_TIME))
    return wait
