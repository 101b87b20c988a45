"""The flight software's configuration. Telecommands name these fields."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any, Self

from nav.interface.packets import Vector


def _number(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"bounds": (low, high)})


def _vector(default: Vector, low: float, high: float) -> Any:
    return field(default=default, metadata={"bounds": (low, high)})


def _choice(default: str, *others: str) -> Any:
    return field(default=default, metadata={"choices": (default, *others)})


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """Every setting, in SI units and rad. A value out of its range raises `ValueError`."""

    # The formation. `spacecraft` and `environment` cannot change in flight.
    spacecraft: int = _number(0, 0, 1)  # this one's number; spacecraft 1 starts as deputy
    environment: str = _choice("orbit", "ground")
    local_mass: float = _number(10.0, 0.01, 1e6)
    remote_mass: float = _number(11.0, 0.01, 1e6)
    local_area: float = _number(0.1, 0.0, 1e4)
    remote_area: float = _number(0.1, 0.0, 1e4)
    drag_coefficient: float = _number(2.2, 0.0, 10.0)
    local_lever_arm_body: Vector = _vector((0.0, 0.0, 0.0), -100.0, 100.0)  # mass centre to antenna
    remote_lever_arm_body: Vector = _vector((0.0, 0.0, 0.0), -100.0, 100.0)
    # Antennas look along body +z. With "zenith" no attitude is expected, and +z points up.
    attitude_source: str = _choice("packets", "zenith")
    pointing_tolerance: float = _number(math.radians(10), 0.0, math.pi)  # body +x from the Sun

    # Time and Earth orientation
    update_interval: float = _number(10.0, 0.01, 3600.0)  # longest time between outputs
    epoch_step: float = _number(1.0, 0.001, 60.0)  # time tags are rounded to this
    local_buffer: float = _number(2.0, 0.0, 60.0)
    remote_buffer: float = _number(4.0, 0.0, 60.0)
    leap_seconds: int = _number(18, 0, 100)  # GPS minus UTC
    ut1_minus_utc: float = _number(0.0, -1.0, 1.0)
    polar_motion_x: float = _number(0.0, -1e-5, 1e-5)
    polar_motion_y: float = _number(0.0, -1e-5, 1e-5)

    # Screens
    cn0_floor: float = _number(25.0, 0.0, 60.0)  # dB-Hz
    ephemeris_max_age: float = _number(7200.0, 60.0, 86400.0)
    gate: float = _number(25.0, 1.0, 1e6)  # κ, on a squared residual over its variance

    # Filter
    joseph_form: bool = True
    integer_resolution: bool = True
    success_rate: float = _number(0.999, 0.99, 1.0)
    lever_arm_mode: str = _choice("considered", "estimated", "ignored")
    lever_arm_sigma: float = _number(0.005, 1e-5, 10.0)  # each spacecraft's own error, per axis
    noise_factor: float = _number(1.0, 0.01, 100.0)  # on every modelled measurement σ
    gravity_degree: int = _number(40, 2, 120)

    def __post_init__(self) -> None:
        for item in dataclasses.fields(self):
            object.__setattr__(self, item.name, _checked(item, getattr(self, item.name)))

    @classmethod
    def profile(cls, name: str = "default", **changes: Any) -> Self:
        """The settings of `default`, `paper`, `legacy` or `ground`, with some fields changed."""
        if name not in _PROFILES:
            raise ValueError(f"unknown profile {name!r}: choose from {', '.join(_PROFILES)}")
        return cls().changed(**(_PROFILES[name] | changes))

    def changed(self, /, **changes: Any) -> Self:
        """A copy with some fields changed."""
        unknown = changes.keys() - {item.name for item in dataclasses.fields(self)}
        if unknown:
            raise ValueError(f"unknown setting {min(unknown)!r}")
        return dataclasses.replace(self, **changes)


def _checked(item: "dataclasses.Field[Any]", value: Any) -> Any:
    """The value in its field's own type."""
    if item.type is bool:
        if not isinstance(value, bool):
            raise ValueError(f"{item.name} must be true or false, not {value!r}")
        return value
    if item.type is str:
        if not isinstance(value, str) or value not in item.metadata["choices"]:
            choices = ", ".join(item.metadata["choices"])
            raise ValueError(f"{item.name} must be one of {choices}, not {value!r}")
        return value
    if item.type in (int, float):
        number = _bounded(item, value)
        if item.type is int and not number.is_integer():
            raise ValueError(f"{item.name} must be a whole number, not {value!r}")
        return int(number) if item.type is int else number
    if not hasattr(value, "__len__") or len(value) != 3:
        raise ValueError(f"{item.name} must be three numbers, not {value!r}")
    return tuple(_bounded(item, component) for component in value)


def _bounded(item: "dataclasses.Field[Any]", value: Any) -> float:
    low, high = item.metadata["bounds"]
    if isinstance(value, bool) or not hasattr(value, "__float__") or not low <= value <= high:
        raise ValueError(f"{item.name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


_PROFILES: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {"gravity_degree": 20},
    "legacy": {"gravity_degree": 20, "lever_arm_mode": "ignored"},
    "ground": {"environment": "ground", "attitude_source": "zenith"},
}
