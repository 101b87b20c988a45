"""The host's handle on the flight software."""

import threading

import numpy as np

from nav._core import Core
from nav._prepare import prepare
from nav.delegate import NavigationDelegate
from nav.interface.codec import FrameError, FrameReader, decode, encode
from nav.models.gravity import GravityField, default_field
from nav.models.time import LATEST_NS
from nav.packets import Counter, Packet
from nav.settings import Settings

_INTEGERS, _BYTES = (int, np.integer), (bytes, bytearray, memoryview)


class Navigation:
    """One spacecraft's navigation. It has no thread, clock or file of its own.

    Any thread may call it. Callbacks are made in order, one at a time, with no lock held, by
    whichever caller finds none in progress. No input raises: what is unusable is counted.
    """

    def __init__(
        self,
        delegate: NavigationDelegate,
        settings: Settings | None = None,
        gravity: GravityField | None = None,
    ) -> None:
        prepare()
        self._core = Core(delegate, settings or Settings(), gravity or default_field())
        self._lock = threading.Lock()
        self._delivering = False

    def receive(self, packet: Packet | bytes, now_ns: int) -> None:
        """Take a packet, or the bytes of whole frames, at the host's GPS time."""
        self._run(*_read(packet), now_ns)

    def wake(self, now_ns: int) -> None:
        """Let time pass, as `on_wake_request` asks."""
        self._run([], 0, now_ns)

    def _run(self, packets: list[Packet], rejected: int, now_ns: int) -> None:
        core = self._core
        with self._lock:
            if rejected:
                core.counters[Counter.FRAME_REJECTED] += rejected
            if isinstance(now_ns, _INTEGERS) and 0 < now_ns < LATEST_NS:
                core.handle(packets, int(now_ns))
            else:
                core.counters[Counter.TIME_TAG_REJECTED] += 1
            if self._delivering or not core.outbox:
                return
            self._delivering = True
        try:
            while True:
                while core.outbox:  # others only append to it
                    callback, argument = core.outbox.popleft()
                    callback(argument)
                with self._lock:
                    if not core.outbox:
                        self._delivering = False
                        return
        except BaseException:
            self._delivering = False
            raise


def _read(data: Packet | bytes) -> tuple[list[Packet], int]:
    """The packets in the input, and how many parts of it were unusable."""
    if not isinstance(data, _BYTES):
        # Through the codec too: that checks every field's type, and copies the host's arrays.
        try:
            return [decode(encode(data))], 0
        except FrameError:
            return [], 1
    reader = FrameReader()
    packets = reader.feed(bytes(data))
    return packets, reader.rejected or min(reader.pending, 1)
