"""The time of a run, in nanoseconds since its start."""

import time
from typing import Protocol

from campaigns.record.arrays import SECOND_NS

_TICK = 0.01  # s between two looks at the ports


class Clock(Protocol):
    def start(self) -> None: ...

    def elapsed_ns(self) -> int:
        """Zero until the start. Any thread may ask."""

    def wait(self, until_ns: int) -> None:
        """Let some time pass, and return no later than about then."""


class WallClock:
    def __init__(self) -> None:
        self._origin_ns: int | None = None

    def start(self) -> None:
        self._origin_ns = time.monotonic_ns()

    def elapsed_ns(self) -> int:
        return 0 if self._origin_ns is None else time.monotonic_ns() - self._origin_ns

    def wait(self, until_ns: int) -> None:
        time.sleep(min(max((until_ns - self.elapsed_ns()) / SECOND_NS, 0.0), _TICK))
