"""The navigation software that the campaigns test."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import nav


class Navigator(Protocol):
    """The software under test, as its host sees it.

    It may also have `close()`, and `cpu_time()` if its work is not all in the calling thread.
    """

    def receive(self, packet: bytes, now_ns: int, /) -> None: ...

    def wake(self, now_ns: int, /) -> None: ...


Factory = Callable[[nav.NavigationDelegate, nav.Settings], Navigator]


@dataclass(frozen=True)
class Software:
    """Every instance is built by `factory(delegate, settings)`. The sweep pickles this."""

    name: str
    factory: Factory
    sha256: str = ""  # of code outside navrvm, whose own is fingerprinted file by file
    files: tuple[tuple[str, str], ...] = ()  # the name and hash of each that `sha256` covers
    options: tuple[str, ...] = ()  # that choose it on a command line

    @property
    def is_own(self) -> bool:
        """Whether navrvm's code is all that it rests on, so that its flights may be kept."""
        return not self.sha256 and getattr(self.factory, "__module__", "") == "nav.navigation"


def own_software() -> Software:
    return Software("nav", nav.Navigation)
