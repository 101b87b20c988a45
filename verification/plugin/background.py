"""Failures in threads, pools and child processes, which pytest would let pass.

An exception that ends a thread fails the test that started it. A future, a pool's result or a
process fails its test unless the test has looked at the outcome, which is then the test's to judge.
"""

import functools
import multiprocessing.pool
import multiprocessing.process
import signal
import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any

import pytest

from verification.plugin.asyncio_tasks import AsyncioTasks
from verification.plugin.spool import Spool

_Process = multiprocessing.process.BaseProcess
_PoolResult = multiprocessing.pool.ApplyResult
_SENT_ON_PURPOSE = {getattr(signal, name, 0) for name in ("SIGTERM", "SIGINT", "SIGKILL")}
_PATIENCE_SECONDS = 5.0
_LIBRARIES = (
    "concurrent.",
    "multiprocessing.pool",
    "multiprocessing.managers",
    "distributed.",
    "dask.",
    "joblib.",
    "loky.",
)


class Background:
    """`test` is the id of the test that is running, and `is_calling` whether in its own body."""

    def __init__(self, spool: Spool) -> None:
        self.test = ""
        self.is_calling = False
        self._spool = spool
        self._patches = pytest.MonkeyPatch()
        self._starters: weakref.WeakKeyDictionary[threading.Thread, str] = (
            weakref.WeakKeyDictionary()
        )
        self._awaited: weakref.WeakSet[threading.Thread] = weakref.WeakSet()
        self._unseen: dict[Any, str] = {}
        self._seen_errors: set[type] = set()
        self._read_exitcode = vars(_Process)["exitcode"].fget
        self._tasks = AsyncioTasks(self._owner_of_task)

    def watch(self) -> None:
        self._before(threading, "excepthook", self._thread_failed)
        self._before(sys, "unraisablehook", self._swallowed)
        self._before(threading.Thread, "start", self._thread_starts)
        self._before(_Process, "start", self._note)
        self._before(_PoolResult, "__init__", self._note)
        self._before(Future, "set_exception", self._note)
        self._before(_Process, "close", self._closes)
        for owner, names in ((Future, "result exception"), (_PoolResult, "get successful")):
            for name in names.split():
                self._after(owner, name)
        self._patches.setattr(_Process, "exitcode", property(self._exitcode))
        self._tasks.watch(self._patches)

    def stop(self) -> None:
        self._patches.undo()

    def wait(self) -> None:
        """Give what the tests have left running a moment to end, as Python would on its way out."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        processes = [each for each in list(self._unseen) if isinstance(each, _Process)]
        workers: list[threading.Thread | _Process] = [*self._awaited, *processes]
        for each in workers:
            if not (each.daemon or _is_a_librarys(each)) and each.is_alive():
                each.join(max(deadline - time.monotonic(), 0))

    def unseen_failures(self) -> Iterator[tuple[str, str]]:
        """Each test with what failed behind its back. Called as a test ends."""
        for test, failure in self._tasks.unseen_failures():
            yield test, f"in asyncio, where nobody awaited it: {_described(failure)}"
        seen_errors, self._seen_errors = self._seen_errors, set()
        for each, test in list(self._unseen.items()):
            if each.is_alive() if isinstance(each, _Process) else not _is_done(each):
                continue
            self._unseen.pop(each, None)
            if isinstance(each, _Process):
                if cause := self._bad_end(each):
                    yield test, cause
            # Of several tasks that fail alike, `map` raises for the first alone.
            elif (error := _error_of(each)) and type(error) not in seen_errors:
                yield test, f"in a task whose result nobody read: {_described(error)}"

    def _owner_of_task(self) -> str:
        return "" if _is_a_librarys(threading.current_thread()) else self.test

    def _before(self, owner: object, name: str, note: Callable[..., None]) -> None:
        original = getattr(owner, name)

        @functools.wraps(original)
        def noting(*arguments: Any, **keywords: Any) -> Any:
            note(*arguments[:1])
            return original(*arguments, **keywords)

        self._patches.setattr(owner, name, noting)

    def _after(self, owner: object, name: str) -> None:
        original = getattr(owner, name)

        @functools.wraps(original)
        def reading(outcome: Any, *arguments: Any, **keywords: Any) -> Any:
            try:
                return original(outcome, *arguments, **keywords)
            finally:
                if _is_done(outcome) and self._unseen.pop(outcome, ""):
                    self._seen_errors.add(type(_error_of(outcome)))

        self._patches.setattr(owner, name, reading)

    def _thread_starts(self, thread: threading.Thread) -> None:
        self._starters[thread] = self._starters.get(threading.current_thread()) or self.test
        if self.is_calling and self.test:
            self._awaited.add(thread)

    def _thread_failed(self, failure: Any) -> None:
        if isinstance(failure.exc_value, SystemExit):
            return
        thread = failure.thread or threading.current_thread()
        # A fixture's thread serves the test that is running too.
        tests = {self._starters.get(thread, ""), "" if thread in self._awaited else self.test}
        for test in tests:
            self._spool.send("fault", (test, f"in a thread: {_described(failure.exc_value)}"))

    def _swallowed(self, failure: Any) -> None:
        """As in a callback from C, or in a thread that `threading` did not start."""
        is_verdict = isinstance(failure.exc_value, AssertionError | pytest.fail.Exception)
        if is_verdict or "thread" in (failure.err_msg or ""):
            cause = f"where it could not be raised: {_described(failure.exc_value)}"
            self._spool.send("fault", (self.test, cause))

    def _note(self, outcome: Any) -> None:
        if self.test and not (isinstance(outcome, _Process) and _is_a_librarys(outcome)):
            self._unseen[outcome] = self.test

    def _exitcode(self, process: _Process) -> int | None:
        status: int | None = self._read_exitcode(process)
        if status is not None:
            self._unseen.pop(process, None)
        return status

    def _closes(self, process: _Process) -> None:
        """Its status is about to be lost."""
        if process in self._unseen and not process.is_alive():
            test = self._unseen.pop(process)
            if cause := self._bad_end(process):
                self._spool.send("fault", (test, cause))

    def _bad_end(self, process: _Process) -> str:
        status = self._read_exitcode(process)
        is_bad = status and -status not in _SENT_ON_PURPOSE
        return f"the process {process.name} ended with status {status}" if is_bad else ""


def _is_a_librarys(worker: threading.Thread | _Process) -> bool:
    """A pool keeps its workers waiting, and answers for their ends itself."""
    module = getattr(getattr(worker, "_target", None) or type(worker).run, "__module__", "")
    return str(module).startswith(_LIBRARIES)


def _is_done(outcome: Any) -> bool:
    return bool(outcome.done() if isinstance(outcome, Future) else outcome.ready())


def _error_of(outcome: Any) -> BaseException | None:
    """Read from its fields, since its methods would count as a look. A callback has had one."""
    if isinstance(outcome, Future):
        return None if getattr(outcome, "_done_callbacks", ()) else outcome._exception
    is_handled = outcome._success or outcome._error_callback
    return None if is_handled else outcome._value


def _described(error: BaseException | None) -> str:
    return traceback.format_exception_only(error)[-1].strip() if error else "an exception"
