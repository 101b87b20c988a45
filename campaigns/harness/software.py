"""The navigation software that the campaigns test."""

from dataclasses import dataclass

import nav
from campaigns.testbed.event_loop import Factory


@dataclass(frozen=True)
class Software:
    """Every instance is built by `factory(delegate, settings)`. The sweep pickles this."""

    name: str
    factory: Factory
    sha256: str = ""  # of code outside navrvm, whose own is fingerprinted file by file
    files: tuple[tuple[str, str], ...] = ()  # the name and hash of each that `sha256` covers
    options: tuple[str, ...] = ()  # that choose it on a command line


def own_software() -> Software:
    return Software("nav", nav.Navigation)
