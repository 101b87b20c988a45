"""The CPU time of all of a process's descendants, cheap enough to read at every turn."""

import contextlib
import sys
import time

import psutil

_UNEXPLAINED_SECONDS = 0.02


class CpuMeter:
    """Looks for new processes only after a turn that the known ones do not account for."""

    def __init__(self, root: int) -> None:
        self.seconds = 0.0
        self._root = psutil.Process(root)
        self._members: list[psutil.Process] = []
        self._ended_seconds = 0.0

    def update(self, waited: float) -> None:
        """Read the clocks after a wait of this many seconds."""
        try:
            seconds = self._ended_seconds + sum(map(_own_seconds, self._members))
            explained = bool(self._members) and (
                waited - (seconds - self.seconds) < _UNEXPLAINED_SECONDS
            )
        except (OSError, psutil.Error):
            explained = False
        self.seconds = max(self.seconds, seconds if explained else self._census())

    def _census(self) -> float:
        members, living, ended = [], 0.0, 0.0
        with contextlib.suppress(psutil.Error):
            for process in self._root.children(recursive=True):
                with contextlib.suppress(OSError, psutil.Error):
                    times = process.cpu_times()
                    living += _own_seconds(process)
                    ended += times.children_user + times.children_system
                    members.append(process)
        self._members, self._ended_seconds = members, ended
        return living + ended


def _own_seconds(process: psutil.Process) -> float:
    if sys.platform == "linux":
        # The clock of clock_getcpuclockid(3). It counts nanoseconds, where /proc counts 10 ms.
        return time.clock_gettime(~process.pid << 3 | 2)
    times = process.cpu_times()
    return float(times.user + times.system)
