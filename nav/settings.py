"""The flight software's configuration. Telecommands name these fields."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any, Self

from nav.packets import Vector


def _number(default: float | Vector, low: float, high: float) -> Any:
    return field(default=default, metadata={"bounds": (low, high)})


def _choice(default: str, *others: str) -> Any:
    return field(default=default, metadata={"choices": (default, *others)})


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """Every setting, in SI units and rad. A value out of its range raises `ValueError`.

    The manual's table is made from these lines and their comments.
    """

    # The spacecraft
    spacecraft: int = _number(0, 0, 1)  # this one's number; 1 is the first deputy
    environment: str = _choice("orbit", "ground")
    local_mass: float = _number(10.0, 0.01, 1e6)
    remote_mass: float = _number(11.0, 0.01, 1e6)
    local_area: float = _number(0.1, 0.0, 1e4)
    remote_area: float = _number(0.1, 0.0, 1e4)
    area_variation: float = _number(0.02, 0.0, 10.0)  # its σ with attitude, as a fraction
    drag_coefficient: float = _number(2.2, 0.0, 10.0)
    reflectivity: float = _number(1.3, 0.0, 2.0)
    local_lever_arm_body: Vector = _number((0.0, 0.0, 0.0), -100.0, 100.0)  # mass centre to antenna
    remote_lever_arm_body: Vector = _number((0.0, 0.0, 0.0), -100.0, 100.0)

    # Attitude
    attitude_source: str = _choice("packets", "zenith")  # "zenith" takes +z as up
    pointing_law: str = _choice("sun", "nadir", "inertial", "none")
    pointing_axis_body: Vector = _number((1.0, 0.0, 0.0), -1.0, 1.0)  # what the law aims
    pointing_direction_eci: Vector = _number((1.0, 0.0, 0.0), -1.0, 1.0)
    pointing_tolerance: float = _number(math.radians(10), 0.0, math.pi)
    angular_acceleration: float = _number(5e-6, 0.0, 1.0)  # the most that is planned

    # Motion
    thrust_policy: str = _choice("deputy", "always", "never")  # when this one may thrust
    thrust_burst: float = _number(0.01, 0.0, 100.0)  # the most Δv that either spends at once
    thrust_acceleration: float = _number(1e-5, 0.0, 1.0)  # and adds to that per second
    motion: str = _choice("auto", "static", "moving")  # on the ground
    creep_sigma: float = _number(3e-7, 1e-9, 1.0)  # the speed of a baseline that is still

    # Time
    update_interval: float = _number(10.0, 0.01, 3600.0)  # the longest between outputs
    epoch_step: float = _number(1.0, 0.001, 60.0)  # time tags are rounded to this
    local_buffer: float = _number(2.0, 0.0, 60.0)
    remote_buffer: float = _number(4.0, 0.0, 60.0)
    leap_seconds: int = _number(18, 0, 100)  # GPS minus UTC
    ut1_minus_utc: float = _number(0.0, -1.0, 1.0)
    polar_motion_x: float = _number(0.0, -1e-5, 1e-5)
    polar_motion_y: float = _number(0.0, -1e-5, 1e-5)

    # Screens and faults
    cn0_floor: float = _number(25.0, 0.0, 60.0)  # dB-Hz
    semi_codeless: bool = False  # lowers L2's floor by 10 dB
    elevation_mask: float = _number(-math.pi / 2, -math.pi / 2, 1.0)
    ephemeris_max_age: float = _number(7200.0, 60.0, 86400.0)
    gate: float = _number(25.0, 1.0, 1e6)  # κ
    fault_isolation: bool = True
    unreported_impulse_sigma: float = _number(0.001, 1e-6, 1.0)
    manoeuvre_gate: float = _number(25.0, 1.0, 1e6)  # the least misfit, in χ², for a motion
    manoeuvre_odds: float = _number(3000.0, 1.0, 1e100)
    monitor_window: float = _number(1000.0, 100.0, 1e6)  # M
    monitor_threshold: float = _number(3.0, 3.0, 100.0)  # η

    # Update
    joseph_form: bool = True
    regularised_gain: bool = False
    unscented_update: bool = False
    code_differences: bool = True
    differential_ionosphere: bool = True
    wind_up: bool = True
    signal_telemetry: bool = False  # on GPS L1 alone too
    integer_resolution: bool = True
    success_rate: float = _number(0.999, 0.99, 0.999999999)
    discrimination_ratio: float = _number(3.0, 1.0, 100.0)
    lever_arm_mode: str = _choice("considered", "estimated", "ignored")
    lever_arm_sigma: float = _number(0.002, 1e-5, 10.0)  # each spacecraft's own, per axis
    lever_arm_shared_sigma: float = _number(0.03, 0.0, 1.0)

    # Antenna errors
    noise_factor: float = _number(1.0, 0.01, 100.0)  # on every σ of code and phase
    adaptive_noise: bool = True
    least_noise_scale: float = _number(0.5, 0.01, 1.0)
    phase_centre_sigma: float = _number(0.001, 0.0, 0.1)  # white
    phase_pattern_sigma: float = _number(0.0, 0.0, 0.1)
    code_pattern_sigma: float = _number(0.0, 0.0, 100.0)
    pattern_angle: float = _number(0.4, 0.01, math.pi)  # over which a pattern changes
    band_offset_sigma: float = _number(0.0, 0.0, 1.0)  # of L2's baseline from L1's
    code_multipath: float = _number(0.0, 0.0, 100.0)  # at the zenith
    phase_multipath: float = _number(0.0, 0.0, 0.1)
    multipath_time: float = _number(100.0, 0.0, 3600.0)

    # Path errors
    atmosphere_gradient: float = _number(1.5e-6, 0.0, 1e-4)  # ionospheric, per m of baseline
    atmosphere_bias: float = _number(0.5, 0.0, 10.0)  # the share that shifts the baseline
    atmosphere_time: float = _number(45.0, 1.0, 1e5)  # an orbit crosses 350 km in this
    troposphere_gradient: float = _number(0.0, 0.0, 1e-4)
    ionosphere_delay: float = _number(5.0, 0.1, 100.0)  # vertical: the first guess
    ionosphere_sigma: float = _number(10.0, 0.0, 100.0)
    ionosphere_spread: float = _number(1.0, 0.01, 1.0)  # each signal's σ, over the delay
    ephemeris_sigma: float = _number(1.5, 0.0, 100.0)  # broadcast, along and across the orbit
    ephemeris_wander: float = _number(0.015, 0.0, 1.0)  # m/√s in range
    precise_wander: float = _number(0.006, 0.0, 1.0)  # m/√s of a satellite's clock alone

    # Dynamics
    gravity_degree: int = _number(60, 2, 120)
    third_bodies: bool = True
    tides: bool = False
    correlated_noise: bool = True
    empirical_sigma_rtn: Vector = _number((5e-7, 5e-7, 5e-7), 0.0, 1.0)
    empirical_own_sigma: float = _number(2e-8, 1e-12, 1.0)
    empirical_time: float = _number(600.0, 10.0, 1e5)
    correlation_length: float = _number(5e6, 1.0, 1e9)  # D₀
    density_sigma: float = _number(1.0, 0.0, 10.0)  # fractions from here on
    density_variation: float = _number(0.2, 0.0, 10.0)  # along the orbit
    drag_sigma: float = _number(0.15, 0.0, 10.0)  # each spacecraft's own
    thrust_sigma: float = _number(0.3, 0.0, 1.0)  # shared by all its burns
    impulse_size_sigma: float = _number(0.05, 0.0, 10.0)
    impulse_direction_sigma: float = _number(0.005, 0.0, 1.0)

    def __post_init__(self) -> None:
        for item in dataclasses.fields(self):
            object.__setattr__(self, item.name, _checked(item, getattr(self, item.name)))

    @classmethod
    def profile(cls, name: str = "default", **changes: Any) -> Self:
        """The settings of a named profile, with some fields changed."""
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


_PAPER: dict[str, Any] = {
    "fault_isolation": False,
    "monitor_window": 6000.0,
    "regularised_gain": True,
    "code_differences": False,
    "atmosphere_gradient": 0.0,
    "ephemeris_sigma": 0.0,
    "ionosphere_sigma": 0.0,
    "wind_up": False,
    "reflectivity": 0.0,
    "area_variation": 0.0,
    "density_variation": 0.0,
    "differential_ionosphere": False,
    "success_rate": 0.99,
    "lever_arm_mode": "considered",
    "lever_arm_sigma": 0.005,
    "lever_arm_shared_sigma": 0.0,
    "adaptive_noise": False,
    "gravity_degree": 20,
    "third_bodies": False,
    # The paper gives no values for these three. They cover what its dynamics leave out.
    "empirical_sigma_rtn": (1e-5, 1e-5, 1e-5),
    "empirical_own_sigma": 2e-7,
    "correlation_length": 1e6,
    "density_sigma": 0.0,
    "drag_sigma": 0.0,
    "thrust_sigma": 0.0,
}
_LEGACY = _PAPER | {"lever_arm_mode": "ignored", "correlated_noise": False}
_PROFILES: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": _PAPER,
    "legacy": _LEGACY,
    "legacy-hybrid": _LEGACY | {"unscented_update": True},
    # Gravity past degree 70 pulls by 2e-7 m/s² in low orbit, and changes within two minutes.
    "flight": {
        "gravity_degree": 70,
        "tides": True,
        "empirical_sigma_rtn": (2e-7, 2e-7, 2e-7),
        "empirical_time": 100.0,
    },
    "ground": {
        "environment": "ground",
        "attitude_source": "zenith",
        "elevation_mask": math.radians(10),
        "differential_ionosphere": False,  # geometry changes too slowly to separate the delays
        "success_rate": 0.995,
        "manoeuvre_odds": 1e6,
        "joseph_form": False,
        "monitor_window": 6000.0,
        "lever_arm_mode": "estimated",
        "lever_arm_shared_sigma": 0.0,
        "least_noise_scale": 0.7,
        "phase_centre_sigma": 0.0,
        "band_offset_sigma": 0.005,
        "code_multipath": 0.2,
        "phase_multipath": 0.0009,
        "atmosphere_gradient": 5e-7,
        "troposphere_gradient": 2e-7,
        "atmosphere_time": 900.0,
        "ionosphere_delay": 2.5,
        "ionosphere_sigma": 3.0,
        "ionosphere_spread": 0.55,
        "ephemeris_wander": 0.01,
    },
}
