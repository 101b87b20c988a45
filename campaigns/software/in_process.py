"""`module:factory`: a Python object, held to the same conduct as a program behind the pipe."""

import contextlib
import functools
import importlib
import inspect
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nav
from campaigns.software import SoftwareError, identity
from campaigns.software.conduct import Conduct
from campaigns.software.interface import Factory
from nav.packets import Transmission, TurnEnd
from verification import InputError
from verification.errors import unknown

START_UP_PATIENCE = 6  # timeouts, for software that compiles or loads its models
_SHOWN_FRAMES = 6


@dataclass(frozen=True)
class Loaded:
    factory: Factory
    files: list[Path]


@functools.cache
def load_factory(target: str, folder: Path) -> Loaded:
    """Import `module:factory`, looking in `folder` first, as `python -m` would."""
    module_name, _, attribute = target.partition(":")
    parts = [*module_name.split("."), *attribute.split(".")]
    if not all(part.isidentifier() for part in parts) or module_name.endswith(".py"):
        raise InputError(
            f"--under-test {target}: expected module:factory, such as my_nav:Navigation, "
            "or exec:COMMAND"
        )
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    before = set(sys.modules)
    try:
        found: Any = importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        raise InputError(f"--under-test: cannot import {module_name}: {error!r}") from None
    for name in attribute.split("."):
        if not hasattr(found, name):
            known = [other for other, value in inspect.getmembers(found) if callable(value)]
            raise InputError(f"--under-test {target}: {unknown('name', name, known)}")
        found = getattr(found, name)
    if not callable(found):
        raise InputError(f"--under-test {target}: {attribute} cannot be called")
    return Loaded(found, identity.module_files(module_name, sys.modules.keys() - before))


class Outbox(nav.NavigationDelegate):
    """Turns callbacks into the frames that a program would write.

    Encoding checks each field, and copies arrays that the software may go on to change.
    """

    def __init__(self) -> None:
        self._frames: list[bytes] = []
        self._wake_ns = 0

    def on_estimate(self, estimate: nav.Estimate) -> None:
        self._frames.append(nav.encode(estimate))

    def on_incapable(self, incapable: nav.Incapable) -> None:
        self._frames.append(nav.encode(incapable))

    def on_telemetry(self, telemetry: nav.Telemetry) -> None:
        self._frames.append(nav.encode(telemetry))

    def on_crosslink(self, frame: bytes) -> None:
        self._frames.append(nav.encode(Transmission(frame)))

    def on_acknowledgement(self, acknowledgement: nav.Acknowledgement) -> None:
        self._frames.append(nav.encode(acknowledgement))

    def on_wake_request(self, time_ns: int) -> None:
        self._wake_ns = time_ns

    def end_turn(self) -> list[bytes]:
        frames = [*self._frames, nav.encode(TurnEnd(self._wake_ns))]
        self._frames, self._wake_ns = [], 0
        return frames


class _Overdue(BaseException):
    """Not an `Exception`, which the software might catch."""


class InProcess:
    """One instance. Whatever goes wrong in it is raised as `SoftwareError`."""

    def __init__(
        self,
        factory: Factory,
        timeout: float,
        delegate: nav.NavigationDelegate,
        settings: nav.Settings,
    ) -> None:
        self._subject = f"the software on spacecraft {settings.spacecraft}"
        self._timeout = timeout
        self._conduct = Conduct(delegate, settings)
        self._outbox = Outbox()
        with self._watched(START_UP_PATIENCE * timeout):
            self._navigator = factory(self._outbox, settings)

    def receive(self, frames: bytes, now_ns: int) -> None:
        self._turn(now_ns, lambda: self._navigator.receive(frames, now_ns))

    def wake(self, now_ns: int) -> None:
        self._turn(now_ns, lambda: self._navigator.wake(now_ns))

    def cpu_time(self) -> float:
        """Of the whole process, since the software may have threads of its own."""
        return time.process_time()

    def close(self) -> None:
        if close := getattr(self._navigator, "close", None):
            with self._watched(self._timeout):
                close()

    def _turn(self, now_ns: int, call: Callable[[], None]) -> None:
        with self._watched(self._timeout):
            self._conduct.begin_turn(now_ns)
            call()
            for frame in self._outbox.end_turn():
                self._conduct.pass_on(nav.decode(frame))

    @contextlib.contextmanager
    def _watched(self, seconds: float) -> Iterator[None]:
        try:
            with _alarm(seconds):
                yield
        except SoftwareError as error:
            raise SoftwareError(f"{self._subject} {error}") from None
        except (Exception, SystemExit, _Overdue) as error:
            late = isinstance(error, _Overdue)
            cause = f"hung for {seconds:g} s" if late else f"raised {error!r}"
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if frame.filename != __file__][-_SHOWN_FRAMES:]
            where = "".join(traceback.format_list(own)).rstrip()
            raise SoftwareError(f"{self._subject} {cause}\n{where}") from None


@contextlib.contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Python can interrupt only its main thread, and only where there are signals."""
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def interrupt(*_: object) -> None:
        raise _Overdue

    handler = signal.signal(signal.SIGALRM, interrupt)
    timer = signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)
