"""The kinds of key that a scenario has, as fields of its dataclasses.

A field's metadata tells `scenario_values` how to read the key, and `key_table` how to describe it.
A `meaning` is given where the name does not say it all.
"""

from dataclasses import field
from typing import Any

BOTH = (0, 1)
_LONGEST = 20 * 365.25 * 86400.0


def key(kind: str, default: Any, meaning: str = "", **details: Any) -> Any:
    metadata = {"kind": kind, "meaning": meaning, **details}
    return field(default_factory=lambda: default, metadata=metadata)


def quantity(default: float | None, unit: str, low: float, high: float, meaning: str = "") -> Any:
    return key("quantity", default, meaning, unit=unit, bounds=(low, high))


def time(default: float | None, meaning: str = "", low: float = 0.0) -> Any:
    return quantity(default, "s", low, _LONGEST, meaning)


def factor(meaning: str) -> Any:
    return quantity(1.0, "", 0.0, 10.0, meaning)


def integer(default: int | None, low: int, high: int, meaning: str = "") -> Any:
    return key("integer", default, meaning, bounds=(low, high))


def vector(
    default: tuple[float, ...], unit: str, low: float, high: float, meaning: str = "", **more: Any
) -> Any:
    return key("vector", default, meaning, unit=unit, bounds=(low, high), size=len(default), **more)


def choice(default: str | None, *choices: str) -> Any:
    return key("choice", default, choices=choices, required=default is None)


def block(default: Any) -> Any:
    return key("block", default, block=type(default))


def named(entry: type) -> Any:
    return field(default_factory=dict, metadata={"kind": "named", "block": entry})


def settings() -> Any:
    return field(default_factory=dict, metadata={"kind": "settings", "meaning": ""})


def spacecraft(default: tuple[int, ...] = BOTH) -> Any:
    return key("spacecraft", default)
