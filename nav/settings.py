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
    """Every setting, in SI units and rad. A value out of its range raises `ValueError`."""

    # The formation. `spacecraft` and `environment` cannot change in flight.
    spacecraft: int = _number(0, 0, 1)  # this one's number; spacecraft 1 is the first deputy
    environment: str = _choice("orbit", "ground")
    local_mass: float = _number(10.0, 0.01, 1e6)
    remote_mass: float = _number(11.0, 0.01, 1e6)
    local_area: float = _number(0.1, 0.0, 1e4)
    remote_area: float = _number(0.1, 0.0, 1e4)
    area_variation: float = _number(0.02, 0.0, 10.0)  # with attitude: its σ, as a fraction
    drag_coefficient: float = _number(2.2, 0.0, 10.0)
    reflectivity: float = _number(1.3, 0.0, 2.0)  # the coefficient of radiation pressure
    local_lever_arm_body: Vector = _number((0.0, 0.0, 0.0), -100.0, 100.0)  # mass centre to antenna
    remote_lever_arm_body: Vector = _number((0.0, 0.0, 0.0), -100.0, 100.0)
    # Antennas look along body +z. With "zenith" no attitude is expected, and +z points up.
    attitude_source: str = _choice("packets", "zenith")
    # The law keeps `pointing_axis_body` at the Sun, the zenith or `pointing_direction_eci`.
    pointing_law: str = _choice("sun", "nadir", "inertial", "none")
    pointing_axis_body: Vector = _number((1.0, 0.0, 0.0), -1.0, 1.0)
    pointing_direction_eci: Vector = _number((1.0, 0.0, 0.0), -1.0, 1.0)
    pointing_tolerance: float = _number(math.radians(10), 0.0, math.pi)  # further off, a warning
    angular_acceleration: float = _number(5e-6, 0.0, 1.0)  # rad/s²; what ages an attitude
    # When this spacecraft may thrust. It tells the other.
    thrust_policy: str = _choice("deputy", "always", "never")
    # In any time t, either spacecraft spends at most the burst plus t times the acceleration.
    thrust_burst: float = _number(0.01, 0.0, 100.0)
    thrust_acceleration: float = _number(1e-5, 0.0, 1.0)
    motion: str = _choice("auto", "static", "moving")  # on the ground; "auto" follows the data
    creep_sigma: float = _number(3e-7, 1e-9, 1.0)  # m/s; of a baseline that counts as still

    # Time and Earth orientation
    update_interval: float = _number(10.0, 0.01, 3600.0)  # longest time between outputs
    epoch_step: float = _number(1.0, 0.001, 60.0)  # time tags are rounded to this
    local_buffer: float = _number(2.0, 0.0, 60.0)
    remote_buffer: float = _number(4.0, 0.0, 60.0)
    leap_seconds: int = _number(18, 0, 100)  # GPS minus UTC
    ut1_minus_utc: float = _number(0.0, -1.0, 1.0)
    polar_motion_x: float = _number(0.0, -1e-5, 1e-5)
    polar_motion_y: float = _number(0.0, -1e-5, 1e-5)

    # Screens and fault handling
    cn0_floor: float = _number(25.0, 0.0, 60.0)  # dB-Hz
    semi_codeless: bool = False  # L2 is tracked with L1's aid, so works 10 dB under that floor
    elevation_mask: float = _number(-math.pi / 2, -math.pi / 2, 1.0)  # above the local horizontal
    ephemeris_max_age: float = _number(7200.0, 60.0, 86400.0)
    # κ, on a squared residual over its variance. Chance exceeds 25 once in 1.7 million.
    gate: float = _number(25.0, 1.0, 1e6)
    fault_isolation: bool = True  # tell slips and unreported manoeuvres from outliers
    unreported_impulse_sigma: float = _number(0.001, 1e-6, 1.0)
    # The χ² that a motion must explain in one epoch. Chance gives 25 once in 60,000 epochs.
    manoeuvre_gate: float = _number(25.0, 1.0, 1e6)
    # The odds that a motion must reach. Chance reaches them in under one epoch in so many.
    manoeuvre_odds: float = _number(3000.0, 1.0, 1e100)
    monitor_window: float = _number(1000.0, 100.0, 1e6)  # M, in residuals
    monitor_threshold: float = _number(3.0, 3.0, 100.0)  # η

    # Measurement update
    joseph_form: bool = True
    regularised_gain: bool = False  # it leaves the residuals correlated, which mimics impulses
    code_differences: bool = True
    differential_ionosphere: bool = True
    wind_up: bool = True
    unscented_update: bool = False
    signal_telemetry: bool = False  # fill `Telemetry.signal_channels` on GPS L1 alone too
    integer_resolution: bool = True
    success_rate: float = _number(0.999, 0.99, 0.999999999)
    discrimination_ratio: float = _number(3.0, 1.0, 100.0)
    lever_arm_mode: str = _choice("considered", "estimated", "ignored")
    lever_arm_sigma: float = _number(0.002, 1e-5, 10.0)  # each spacecraft's own error, per axis
    lever_arm_shared_sigma: float = _number(0.03, 0.0, 1.0)  # the error that both have

    # Measurement noise, on top of the thermal noise
    noise_factor: float = _number(1.0, 0.01, 100.0)  # on every modelled measurement σ
    adaptive_noise: bool = True
    least_noise_scale: float = _number(0.5, 0.01, 1.0)  # how far residuals may lower a σ
    phase_centre_sigma: float = _number(0.001, 0.0, 0.1)  # white, per axis
    phase_pattern_sigma: float = _number(0.0, 0.0, 0.1)  # each antenna's, RMS over the sky
    band_offset_sigma: float = _number(0.0, 0.0, 1.0)  # of the lower bands' phase centres from L1's
    code_pattern_sigma: float = _number(0.0, 0.0, 100.0)
    code_multipath: float = _number(0.0, 0.0, 100.0)  # at the zenith, over sin(elevation) below
    phase_multipath: float = _number(0.0, 0.0, 0.1)
    multipath_time: float = _number(100.0, 0.0, 3600.0)  # over which it changes
    pattern_angle: float = _number(0.4, 0.01, math.pi)  # over which a pattern changes
    atmosphere_gradient: float = _number(1.5e-6, 0.0, 1e-4)  # ionospheric, per m of baseline
    atmosphere_bias: float = _number(0.5, 0.0, 10.0)  # times that: the baseline's apparent shift
    troposphere_gradient: float = _number(0.0, 0.0, 1e-4)  # likewise
    ephemeris_sigma: float = _number(1.5, 0.0, 100.0)  # broadcast, along and across the orbit
    atmosphere_time: float = _number(150.0, 1.0, 1e5)  # over which that error changes
    ionosphere_delay: float = _number(5.0, 0.1, 100.0)  # vertical: the first guess
    ionosphere_sigma: float = _number(10.0, 0.0, 100.0)  # of that guess
    ionosphere_spread: float = _number(1.0, 0.01, 1.0)  # each signal's own σ, over the delay
    ephemeris_wander: float = _number(0.015, 0.0, 1.0)  # m/√s, in range
    precise_wander: float = _number(0.006, 0.0, 1.0)  # of a clock, between a table's samples

    # Dynamics
    gravity_degree: int = _number(60, 2, 120)
    third_bodies: bool = True
    tides: bool = False  # of the solid Earth, which the simulated world lacks
    correlated_noise: bool = True
    empirical_sigma_rtn: Vector = _number((5e-7, 5e-7, 5e-7), 0.0, 1.0)
    empirical_own_sigma: float = _number(2e-8, 1e-12, 1.0)  # shared with no other spacecraft
    empirical_time: float = _number(600.0, 10.0, 1e5)
    correlation_length: float = _number(5e6, 1.0, 1e9)  # D₀
    density_sigma: float = _number(1.0, 0.0, 10.0)  # fractions from here on; shared by both
    density_variation: float = _number(0.2, 0.0, 10.0)  # about that, along the orbit
    drag_sigma: float = _number(0.15, 0.0, 10.0)  # each spacecraft's own
    thrust_sigma: float = _number(0.3, 0.0, 1.0)  # what all its impulses share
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
