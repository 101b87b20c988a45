"""Progress of a long piece of work, in lines that suit a terminal and a CI log alike."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 30.0


class ProgressLines:
    """Call it with the work done and the work in all. A short job shows nothing."""

    def __init__(
        self,
        subject: str,
        unit: str,
        show: Callable[[str], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._subject, self._unit, self._show, self._clock = subject, unit, show, clock
        self._started = self._shown = clock()
        self._done_at_start: int | None = None

    def __call__(self, done: int, total: int) -> None:
        now = self._clock()
        if self._done_at_start is None:
            self._started, self._done_at_start = now, done
        if now - self._shown < _QUIET_SECONDS or not self._done_at_start < done < total:
            return
        self._shown = now
        left = (now - self._started) * (total - done) / (done - self._done_at_start)
        when = f"{math.ceil(left / 60)} min" if left > 90 else f"{math.ceil(left)} s"
        self._show(f"{self._subject}: {done} of {total} {self._unit}, about {when} left")


@contextmanager
def showing_log(name: str, show: Callable[[str], None]) -> Iterator[None]:
    """Show a logger's messages as they come, where pytest would hold them back."""

    def shown(record: logging.LogRecord) -> bool:
        show(record.getMessage())
        return False

    logging.getLogger(name).addFilter(shown)
    try:
        yield
    finally:
        logging.getLogger(name).removeFilter(shown)
