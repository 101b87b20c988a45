"""What a seeded defect is."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from campaigns.software.interface import Factory
from campaigns.studies.audit.tampering import Misconfigured


@dataclass(frozen=True)
class Defect:
    """`scenario` is the shortest that verifies `requirement` and holds what the defect needs."""

    requirement: str
    scenario: str
    title: str
    criterion: str = field(default="", kw_only=True)  # if only this one counts as a catch


@dataclass(frozen=True)
class FlownDefect(Defect):
    factory: Factory  # picklable


@dataclass(frozen=True)
class BuiltInDefect(Defect):
    """The built-in tests call navigation's parts directly, so there is no interface to wrap."""

    patch: Callable[[], AbstractContextManager[object]]


def configured(**changes: Any) -> Factory:
    return functools.partial(Misconfigured, **changes)
