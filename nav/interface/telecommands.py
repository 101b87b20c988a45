"""Checks a telecommand whole, before any of it is applied (R1.5, R2.4)."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeVar

from nav.packets import Mode, Role, SettingValue, Telecommand
from nav.settings import Settings

_FIXED_IN_FLIGHT = ("spacecraft", "environment")
_Choice = TypeVar("_Choice", bound=IntEnum)


@dataclass(frozen=True)
class Order:
    settings: Settings
    mode: Mode | None
    role: Role | None
    read_back: dict[str, SettingValue]


def read_order(command: Telecommand, settings: Settings) -> Order:
    """What the command asks for. Raises `ValueError` with the reason to refuse it."""
    changes = dict(command.settings)
    if not changes:
        raise ValueError("the telecommand sets nothing")
    mode = _choose(Mode, changes.pop("mode")) if "mode" in changes else None
    role = _choose(Role, changes.pop("role")) if "role" in changes else None
    changed = settings.changed(**changes)
    for name in _FIXED_IN_FLIGHT:
        if getattr(changed, name) != getattr(settings, name):
            raise ValueError(f"{name} cannot change in flight")
    read_back = dict(command.settings) | {name: getattr(changed, name) for name in changes}
    return Order(changed, mode, role, read_back)


def _choose(choices: type[_Choice], value: SettingValue) -> _Choice:
    """A member by its name in either case, or by its number."""
    for member in choices:
        if str(value).upper() in (member.name, str(member.value)):
            return member
    names = ", ".join(member.name.lower() for member in choices)
    raise ValueError(f"{choices.__name__.lower()} must be one of {names}, not {value!r}")
