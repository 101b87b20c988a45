"""Values and signatures in plain types. The stored ones were written by this, in release 0.1.0."""

import dataclasses
import enum
import inspect

import numpy as np


def plain(value):
    if dataclasses.is_dataclass(value):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
        return {"type": type(value).__name__} | plain(fields)
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value if isinstance(value, int | float | str | None) else str(value)


def surface(item):
    """What a program may rely on: members' values, a record's layout, or each call's arguments."""
    if isinstance(item, np.dtype):
        return {"layout": plain(item.descr)}
    if isinstance(item, enum.EnumType):
        return {"members": {name: each.value for name, each in item.__members__.items()}}
    if not (inspect.isclass(item) or inspect.isfunction(item) or hasattr(item, "__wrapped__")):
        return {}
    members = vars(item) if inspect.isclass(item) else {}
    public = [name for name in members if not name.startswith("_")]
    calls = {name: getattr(item, name) for name in public if inspect.isroutine(getattr(item, name))}
    if not (inspect.isclass(item) and issubclass(item, Exception)):
        calls[""] = item
    return {"attributes": public, "calls": {name: _arguments(each) for name, each in calls.items()}}


def _arguments(function):
    """Each with its kind, and whether it may be left out."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, p.default is not p.empty or p.kind.name.startswith("VAR")]
        for p in parameters
    ]
