"""The included adapter: lines of text over TCP, in whatever words the bench file gives."""

import contextlib
import select
import socket
import time
from collections.abc import Iterable
from dataclasses import dataclass

from campaigns.bench.simulator import Samples
from campaigns.formats.gps_time import SECOND_NS, WEEK_NS, to_datetime

_MOTION = ("x", "y", "z", "vx", "vy", "vz", "ax", "ay", "az", "qw", "qx", "qy", "qz")
_MOST_REPLY_BYTES = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Dialogue:
    """The lines to send, as templates for `str.format`."""

    setup: tuple[str, ...] = ("NAVRVM 1 {scenario} {week} {second:.3f}",)
    sample: tuple[str, ...] = (
        "STATE {vehicle} {elapsed:.1f} " + " ".join(f"{{{name}}}" for name in _MOTION),
    )
    start: tuple[str, ...] = ("START",)
    stop: tuple[str, ...] = ("STOP",)
    started: str = "STARTED"  # the reply that tells that the signal is on
    vehicles: tuple[str, ...] = ("0", "1")


def example_fields(of_sample: bool) -> dict[str, object]:
    """A value for each name that a template may use."""
    fields = _time_fields("", 0, 0)
    return fields | {"vehicle": ""} | dict.fromkeys(_MOTION, 0.0) if of_sample else fields


def _time_fields(scenario: str, start_ns: int, time_ns: int) -> dict[str, object]:
    week, within_ns = divmod(time_ns, WEEK_NS)
    return {
        "scenario": scenario,
        "gps_time": to_datetime(time_ns),
        "week": week,
        "second": within_ns / SECOND_NS,
        "elapsed": (time_ns - start_ns) / SECOND_NS,
    }


class TcpSimulator:
    """`timeout` bounds connecting, each write, and the wait for the signal to start."""

    def __init__(self, address: tuple[str, int], dialogue: Dialogue, timeout: float) -> None:
        self._address = address
        self._dialogue = dialogue
        self._timeout = timeout
        self._socket: socket.socket | None = None
        self._scenario, self._start_ns = "", 0

    def open(self, scenario: str, start_ns: int) -> None:
        self._scenario, self._start_ns = scenario, start_ns
        self._socket = socket.create_connection(self._address, self._timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._say(self._dialogue.setup)

    def send(self, samples: Samples) -> None:
        from scipy.spatial.transform import Rotation  # slow to load

        attitudes = Rotation.from_matrix(samples.body_to_ecef.reshape(-1, 3, 3))
        quaternions = attitudes.as_quat(canonical=True)[:, [3, 0, 1, 2]].reshape(-1, 2, 4)
        columns = samples.states_ecef, samples.accelerations_ecef, quaternions
        lines = []
        for row, time_ns in enumerate(samples.time_ns.tolist()):
            for index, vehicle in enumerate(self._dialogue.vehicles):
                values = [value for column in columns for value in column[row, index].tolist()]
                fields = _time_fields(self._scenario, self._start_ns, time_ns)
                fields |= dict(zip(_MOTION, values, strict=True), vehicle=vehicle)
                lines += [template.format_map(fields) for template in self._dialogue.sample]
        self._write(lines)

    def start(self) -> None:
        self._say(self._dialogue.start)
        awaited, heard = self._dialogue.started.encode(), b""
        deadline = time.monotonic() + self._timeout
        while awaited not in heard:
            if (left := deadline - time.monotonic()) <= 0:
                last = heard[-200:].decode(errors="replace").strip()
                raise TimeoutError(
                    f"no {self._dialogue.started!r} within {self._timeout:g} s"
                    + (f"; it said {last!r}" if last else "")
                )
            heard = heard[-_MOST_REPLY_BYTES:] + self._read(left)

    def close(self) -> None:
        if self._socket is not None:
            with self._socket, contextlib.suppress(OSError):
                self._say(self._dialogue.stop)
            self._socket = None

    def _say(self, templates: Iterable[str]) -> None:
        fields = _time_fields(self._scenario, self._start_ns, self._start_ns)
        self._write([template.format_map(fields) for template in templates])

    def _write(self, lines: list[str]) -> None:
        assert self._socket is not None
        # Replies that nobody read would in the end block the simulator.
        self._read(0.0)
        self._socket.sendall("".join(f"{line}\n" for line in lines).encode())

    def _read(self, seconds: float) -> bytes:
        assert self._socket is not None
        if not select.select([self._socket], [], [], seconds)[0]:
            return b""
        if not (data := self._socket.recv(_MOST_REPLY_BYTES)):
            raise ConnectionError("it closed the connection")
        return data
