"""Failures in asyncio's tasks and callbacks, which it would at most log.

A task fails its test unless the test has awaited it or read its outcome by the time it ends.
"""

import asyncio
import functools
from collections.abc import Callable, Iterator
from typing import Any

import pytest


class AsyncioTasks:
    """`owner` gives the test that answers for what this thread does now, if any does."""

    def __init__(self, owner: Callable[[], str]) -> None:
        self._owner = owner
        self._unseen: dict[asyncio.Future[Any], set[str]] = {}
        self._logged: list[tuple[str, BaseException]] = []

    def watch(self, patches: pytest.MonkeyPatch) -> None:
        loop = asyncio.BaseEventLoop
        for name in ("create_task", "run_in_executor"):
            patches.setattr(loop, name, self._noting(getattr(loop, name)))
        # `gather` reads its tasks' outcomes, and hands the first failure to a future of this class.
        if gathering := getattr(asyncio.tasks, "_GatheringFuture", None):
            patches.setattr(gathering, "__init__", self._noting(gathering.__init__))
        log = loop.default_exception_handler

        def logging(event_loop: asyncio.BaseEventLoop, context: dict[str, Any]) -> None:
            # A future is logged when it is collected, which may be during any later test.
            if "future" not in context and (error := context.get("exception")):
                self._logged.append((self._owner(), error))
            log(event_loop, context)

        patches.setattr(loop, "default_exception_handler", logging)

    def unseen_failures(self) -> Iterator[tuple[str, BaseException]]:
        while self._logged:
            yield self._logged.pop(0)
        for future in list(self._unseen):
            if future.done():
                tests = self._unseen.pop(future, set())
                if error := _unread_error(future):
                    yield from ((test, error) for test in tests)
            elif future.get_loop().is_closed():
                self._unseen.pop(future, None)

    def _noting(self, original: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(original)
        def noting(instance: Any, *arguments: Any, **keywords: Any) -> Any:
            made = original(instance, *arguments, **keywords)
            future = instance if made is None else made
            self._unseen[future] = {self._owner()}
            future.add_done_callback(self._ended)
            return made

        return noting

    def _ended(self, future: asyncio.Future[Any]) -> None:
        error = _unread_error(future)
        if error is None:
            self._unseen.pop(future, None)
            return
        # A fixture's task serves the test that is running too.
        self._unseen.get(future, set()).add(self._owner())
        if isinstance(error, AssertionError | pytest.fail.Exception):
            # Cancelling a task that has ended does nothing but mark its failure as read.
            future.cancel = lambda msg=None: False  # type: ignore[method-assign]


def _unread_error(future: asyncio.Future[Any]) -> BaseException | None:
    """Read from its fields, since its methods would count as a look."""
    error = future._exception if future._log_traceback else None
    is_stop = isinstance(error, asyncio.CancelledError | KeyboardInterrupt | SystemExit)
    return None if is_stop else error
