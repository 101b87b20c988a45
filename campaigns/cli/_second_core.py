"""Sharing a command's work with a second process."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import socket
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class _AbandonedError(Exception):
    """The producer failed or was killed, so the consumer must not take the stream as whole."""


def has_second_core() -> bool:
    """Only a fork starts with the libraries loaded, and only on Linux is one safe."""
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def consume_on_second_core(
    consume: Callable[[Iterator[_Item]], _Result], items: Iterable[_Item]
) -> _Result:
    """Gives `consume(items)`, or raises what either side raised."""
    ours, theirs = map(_Link, socket.socketpair())
    fork = multiprocessing.get_context("fork")
    consumer = fork.Process(target=_serve, args=(consume, theirs, ours))
    consumer.start()
    theirs.close()
    try:
        for item in items:
            if not ours.send([item]):
                break
        ours.send([])
        answer = ours.receive()
    finally:
        ours.close()
        consumer.join()
    if answer is None:
        raise ChildProcessError(f"its second process ended with status {consumer.exitcode}")
    result: _Result
    result, error = answer
    if error is not None:
        raise error
    return result


def map_on_both_cores(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """Each process takes half of the items."""
    half = len(items) // 2

    def join(second_half: Iterator[list[_Result]]) -> list[_Result]:
        return [*map(work, items[:half]), *next(second_half)]

    def rest() -> Iterator[list[_Result]]:
        yield [*map(work, items[half:])]

    return consume_on_second_core(join, rest())


class _Link:
    """Pickles straight to a socket. multiprocessing's pipes copy each array twice more."""

    def __init__(self, end: socket.socket) -> None:
        self._end, self._reader = end, end.makefile("rb")

    def send(self, message: object) -> bool:
        """False if the other process has gone."""
        with contextlib.suppress(ConnectionError), self._end.makefile("wb") as writer:
            pickle.dump(message, writer, pickle.HIGHEST_PROTOCOL)
            writer.flush()
            return True
        return False

    def receive(self) -> Any:
        """The next message, or None if the other process has gone."""
        with contextlib.suppress(ConnectionError, EOFError, pickle.UnpicklingError):
            return pickle.load(self._reader)
        return None

    def close(self) -> None:
        self._reader.close()
        self._end.close()


def _serve(consume: Callable[[Iterator[Any]], Any], link: _Link, far_end: _Link) -> None:
    def stream() -> Iterator[Any]:
        while items := link.receive():
            yield from items
        if items is None:
            raise _AbandonedError

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the producer's to report
    far_end.close()
    try:
        link.send((consume(stream()), None))
    except Exception as error:
        error.add_note(f"In the second process:\n{traceback.format_exc()}")
        link.send((None, error))
