"""`exec:COMMAND`: the host's side of the lockstep protocol that docs/your-software.md defines."""

import dataclasses
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import nav
from campaigns.formats.gps_time import to_datetime
from campaigns.software import SoftwareError
from campaigns.software.conduct import Conduct
from campaigns.software.in_process import START_UP_PATIENCE
from campaigns.software.program import Program, describe_exit
from campaigns.software.version_1 import (
    CHECKSUM_BYTES,
    HEADER,
    SETTINGS,
    SYNC,
    VERSION_KEY,
    in_version_1,
)
from nav.packets import Turn, TurnEnd

_MOST_BYTES_A_TURN = 1 << 20
_SHOWN_BYTES = 32
_BUSY_SHARE = 0.001  # of a core, which is enough to poll for a lock
_EXIT_SECONDS = 5.0
_LAST_WORDS_SECONDS = 0.2


class Piped:
    """One process as one instance. After a `SoftwareError`, none of its processes is left."""

    def __init__(
        self,
        command: Sequence[str],
        folder: Path,
        timeout: float,
        delegate: nav.NavigationDelegate,
        settings: nav.Settings,
    ) -> None:
        self._subject = f"{Path(command[0]).name} on spacecraft {settings.spacecraft}"
        self._timeout = timeout
        self._conduct = Conduct(delegate, settings)
        self._unread = b""
        self._program = Program(command, folder)
        self._reads_later_frames = False
        values = dataclasses.asdict(settings)
        self._turn(
            nav.Telecommand(0, 0, {name: values[name] for name in values if name in SETTINGS})
        )
        if self._reads_later_frames:
            self._turn(nav.Telecommand(0, 1, values))

    def receive(self, frames: bytes, now_ns: int) -> None:
        # A turn that is left empty would pass for a wake-up.
        if given := frames if self._reads_later_frames else in_version_1(frames):
            self._turn(Turn(now_ns, given))

    def wake(self, now_ns: int) -> None:
        self._turn(Turn(now_ns, b""))

    def cpu_time(self) -> float:
        return self._program.meter.seconds

    def close(self) -> None:
        """End its input. A crash on the way out is a crash too, but lingering is not."""
        if not self._program.kill.alive:
            return
        try:
            if status := self._program.wait(min(self._timeout, _EXIT_SECONDS)):
                self._fail(describe_exit(status), "after the last turn")
        finally:
            self._program.kill()

    def _turn(self, packet: Turn | nav.Telecommand) -> None:
        try:
            self._exchange(packet)
        except SoftwareError as error:
            self._program.wait(_LAST_WORDS_SECONDS)
            when = f"{to_datetime(packet.time_ns):%Y-%m-%d %H:%M:%S}"
            self._fail(str(error), f"at {when}" if isinstance(packet, Turn) else "at start-up")
        except BaseException:
            self._program.kill()
            raise

    def _exchange(self, packet: Turn | nav.Telecommand) -> None:
        self._conduct.begin_turn(packet.time_ns)
        started = time.monotonic()
        self._program.send(nav.encode(packet))
        patience = 1 if isinstance(packet, Turn) else START_UP_PATIENCE
        deadline, received, answer = started + self._timeout, 0, None
        while not isinstance(answer, TurnEnd):
            if (answer := self._next_packet()) is not None:
                self._take(answer, starting=not isinstance(packet, Turn))
                continue
            try:
                received += self._read(deadline)
            except TimeoutError:
                patience -= 1
                if not (patience and self._is_computing()):
                    raise SoftwareError(self._describe_hang(deadline - started)) from None
                deadline += self._timeout
            if received > _MOST_BYTES_A_TURN:
                raise SoftwareError(f"wrote over {_MOST_BYTES_A_TURN >> 20} MiB in one turn")
        if self._unread:
            raise SoftwareError(f"wrote {self._unread[:_SHOWN_BYTES]!r} after its TurnEnd")
        if not self._program.all_sent:
            raise SoftwareError("ended turns that it had not read")
        self._program.meter.update(time.monotonic() - started)

    def _take(self, answer: nav.Packet, starting: bool) -> None:
        if starting and isinstance(answer, nav.Acknowledgement) and VERSION_KEY in answer.settings:
            version = answer.settings[VERSION_KEY]
            self._reads_later_frames = isinstance(version, int | float) and version > 1
        else:
            self._conduct.pass_on(answer)

    def _read(self, deadline: float) -> int:
        if not (data := self._program.read(deadline)):
            status = self._program.wait(min(self._timeout, _EXIT_SECONDS))
            ended = "closed its standard output" if status is None else describe_exit(status)
            raise SoftwareError(ended)
        self._unread += data
        return len(data)

    def _next_packet(self) -> nav.Packet | None:
        """Unlike a radio, a pipe loses nothing. So this never skips bytes to find a frame."""
        data = self._unread
        if not SYNC.startswith(data[: len(SYNC)]):
            self._refuse("no frame (print to standard error only)")
        if len(data) < HEADER.size:
            return None
        _, _, length, complement = HEADER.unpack_from(data)
        if length ^ complement != 0xFFFF:
            self._refuse("the length and its complement disagree")
        if len(data) < (size := HEADER.size + length + CHECKSUM_BYTES):
            return None
        try:
            packet = nav.decode(data[:size])
        except nav.FrameError as error:
            self._refuse(str(error))
        self._unread = data[size:]
        return packet

    def _refuse(self, cause: str) -> NoReturn:
        raise SoftwareError(f"wrote garbage, {self._unread[:_SHOWN_BYTES]!r}: {cause}")

    def _is_computing(self) -> bool:
        meter = self._program.meter
        before = meter.seconds
        meter.update(self._timeout)
        return meter.seconds - before > _BUSY_SHARE * self._timeout

    def _describe_hang(self, seconds: float) -> str:
        hint = "it stopped within a frame" if self._unread else "is its standard output flushed?"
        return f"hung: no TurnEnd in {seconds:.3g} s ({hint})"

    def _fail(self, cause: str, when: str) -> NoReturn:
        self._program.kill()
        errors = self._program.standard_error()
        raise SoftwareError(f"{self._subject}, {when}, {cause}\n{errors}") from None
