"""Quicker constructors for the packets that are made at every epoch.

A frozen dataclass takes five times as long as a plain one to set a field. So a plain twin with the
same slots is filled, and then given the frozen class.
"""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar, cast

from nav import packets as p

_Frozen = TypeVar("_Frozen")


def _builder(kind: type[_Frozen]) -> Callable[..., _Frozen]:
    """Makes what `kind` makes, from the values of all its fields in order."""

    def freeze(self: Any) -> None:
        self.__class__ = kind

    names = [field.name for field in dataclasses.fields(cast(Any, kind))]
    namespace = {"__post_init__": freeze}
    return dataclasses.make_dataclass(kind.__name__, names, namespace=namespace, slots=True)


measurements, attitude = _builder(p.GnssMeasurements), _builder(p.Attitude)
health, fix = _builder(p.ReceiverHealth), _builder(p.ReceiverFix)
estimate, telemetry, crosslink = _builder(p.Estimate), _builder(p.Telemetry), _builder(p.Crosslink)
