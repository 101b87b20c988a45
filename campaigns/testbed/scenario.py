"""A simulated scenario, in SI units and rad. docs/scenarios.md describes its YAML.

Each class is one block of the file, and each field one key. A field's metadata tells
`scenario_values` how to read it. Times count from the start of the run.
"""

# ruff: noqa: RUF009 (the calls that stand as defaults all return `dataclasses.field`)

import datetime
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nav
from campaigns.record.arrays import nanoseconds

GPS_EPOCH = datetime.datetime(1980, 1, 6)
EARTH_GM = 3.986004415e14
EARTH_RADIUS = 6378136.3
_ARCSECOND = math.radians(1 / 3600)
_LONGEST = 20 * 365.25 * 86400.0
BOTH = (0, 1)


def _key(kind: str, default: Any, **details: Any) -> Any:
    return field(default_factory=lambda: default, metadata={"kind": kind, **details})


def _quantity(default: float | None, unit: str, low: float, high: float) -> Any:
    return _key("quantity", default, unit=unit, bounds=(low, high))


def _time(default: float | None, low: float = 0.0) -> Any:
    return _quantity(default, "s", low, _LONGEST)


def _factor() -> Any:
    return _quantity(1.0, "", 0.0, 10.0)


def _integer(default: int | None, low: int, high: int) -> Any:
    return _key("integer", default, bounds=(low, high))


def _vector(default: tuple[float, ...], unit: str, largest: float) -> Any:
    return _key("vector", default, unit=unit, bounds=(-largest, largest), size=len(default))


def _choice(default: str | None, *choices: str) -> Any:
    return _key("choice", default, choices=choices, required=default is None)


def _block(default: Any) -> Any:
    return _key("block", default, block=type(default))


def _named(block: type) -> Any:
    return field(default_factory=dict, metadata={"kind": "named", "block": block})


def _settings() -> Any:
    return field(default_factory=dict, metadata={"kind": "settings"})


def _spacecraft(default: tuple[int, ...] = BOTH) -> Any:
    return _key("spacecraft", default)


@dataclass(frozen=True, kw_only=True)
class Orbit:
    """Spacecraft 0's osculating elements at the start, in the GCRF."""

    altitude: float = _quantity(500e3, "m", 250e3, 3000e3)  # semi-major axis less Earth's radius
    eccentricity: float = _quantity(0.004, "", 0.0, 0.05)
    inclination: float = _quantity(math.radians(97.8), "rad", 0.01, math.pi - 0.01)
    node: float = _quantity(math.radians(157.5), "rad", -math.tau, math.tau)
    perigee_argument: float = _quantity(0.0, "rad", -math.tau, math.tau)
    latitude_argument: float = _quantity(0.0, "rad", -math.tau, math.tau)  # mean

    @property
    def period(self) -> float:
        return math.tau * math.sqrt((EARTH_RADIUS + self.altitude) ** 3 / EARTH_GM)


@dataclass(frozen=True, kw_only=True)
class Formation:
    """Spacecraft 1 about spacecraft 0, as a·(δa, δλ, δex, δey, δix, δiy)."""

    initial: tuple[float, ...] = _vector((0.0, 0.0, 0.0, 200.0, 0.0, 200.0), "m", 100e3)
    standby: tuple[float, ...] = _vector((0.0, 0.0, 0.0, 200.0, 0.0, 200.0), "m", 100e3)


@dataclass(frozen=True, kw_only=True)
class Body:
    """One spacecraft as designed, which is what navigation is told."""

    mass: float = _quantity(10.0, "kg", 1.0, 1e5)
    area: float = _quantity(0.1, "m^2", 0.0, 1e3)
    lever_arm: tuple[float, ...] = _vector((0.05, -0.03, 0.12), "m", 10.0)


@dataclass(frozen=True, kw_only=True)
class Environment:
    drag_coefficient: float = _quantity(2.2, "", 0.0, 10.0)
    reflectivity: float = _quantity(1.3, "", 0.0, 2.0)
    solar_flux: float = _quantity(184.6, "", 60.0, 400.0)  # F10.7
    geomagnetic_index: float = _quantity(18.4, "", 0.0, 400.0)  # Ap
    ionosphere: float = _factor()  # on the Klobuchar delay


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """How truth differs from design. Each is 1σ and per axis, unless it says otherwise."""

    mass: float = _quantity(0.04, "kg", 0.0, 1e3)
    area: float = _quantity(0.05, "", 0.0, 0.5)
    mass_centre: float = _quantity(0.003, "m", 0.0, 1.0)  # uniform within ± this
    antenna_bias: float = _quantity(0.05, "m", 0.0, 1.0)  # this long, in a seeded direction
    common_antenna_bias: bool = _key("boolean", True)
    antenna_noise: float = _quantity(0.001, "m", 0.0, 1.0)
    antenna_direction: float = _quantity(30 * _ARCSECOND, "rad", 0.0, 0.5)
    attitude: float = _quantity(20 * _ARCSECOND, "rad", 0.0, 0.5)
    manoeuvre_magnitude: float = _quantity(0.05, "", 0.0, 1.0)
    manoeuvre_direction: float = _quantity(60 * _ARCSECOND, "rad", 0.0, 0.5)
    ephemeris: float = _quantity(0.7, "m", 0.0, 100.0)  # RMS in range


@dataclass(frozen=True, kw_only=True)
class Scale:
    """Factors on truth, of which navigation is not told."""

    measurement_noise: float = _factor()  # thermal noise and phase-centre noise
    dynamics_noise: float = _factor()  # mass and area dispersions
    manoeuvre_noise: float = _factor()  # magnitude and direction errors
    actuation: float = _factor()  # every impulse


@dataclass(frozen=True, kw_only=True)
class Receiver:
    interval: float = _quantity(10.0, "s", 1.0, 60.0)
    channels: int = _integer(12, 4, 24)
    horizon_mask: float = _quantity(math.radians(-20), "rad", -math.pi / 2, math.pi / 2)
    aperture: float = _quantity(math.radians(190), "rad", 0.0, math.tau)
    broadcast_file: Path | None = _key("path", None)


@dataclass(frozen=True, kw_only=True)
class Latency:
    """Each delay is uniform between nothing and this."""

    local: float = _quantity(2.0, "s", 0.0, 60.0)
    link: float = _quantity(2.0, "s", 0.0, 60.0)  # adds to the sender's local delay


@dataclass(frozen=True, kw_only=True)
class Software:
    """The configuration of the flying pair."""

    profile: str = _choice("default", "default", "paper", "legacy")
    settings: dict[str, Any] = _settings()
    earth_orientation_interval: float = _time(43200.0, 60.0)  # between those telecommands


@dataclass(frozen=True, kw_only=True)
class Shadow:
    """More instances on the same packets, whose own crosslink goes nowhere."""

    profile: str = _choice("", "default", "paper", "legacy")  # by default, the flying pair's
    settings: dict[str, Any] = _settings()
    spacecraft: tuple[int, ...] = _spacecraft()


@dataclass(frozen=True, kw_only=True)
class Scheduled:
    """Something that happens once, or again and again."""

    start: float = _time(0.0)
    every: float | None = _time(None, 1.0)


@dataclass(frozen=True, kw_only=True)
class Loss(Scheduled):
    """Packets lost within a window: all, or by a two-state Markov chain that steps each epoch."""

    of: str = _choice(None, "crosslink", "gnss", "attitude", "rates", "health", "plans")
    duration: float | None = _time(None)  # by default, to the end
    spacecraft: tuple[int, ...] = _spacecraft()  # that goes without
    rate: float = _quantity(1.0, "", 0.0, 1.0)  # chance of a loss after a good epoch
    persistence: float | None = _quantity(None, "", 0.0, 1.0)  # after a lost one; by default `rate`


@dataclass(frozen=True, kw_only=True)
class Slips(Scheduled):
    """Unflagged cycle slips. Each channel's is ±`cycles`, or drawn from 1 up to `up_to`."""

    spacecraft: tuple[int, ...] = _spacecraft((0,))
    channels: int | None = _integer(None, 1, 24)  # by default, all
    cycles: int = _integer(1, 1, 1_000_000)
    up_to: int | None = _integer(None, 1, 1_000_000)


@dataclass(frozen=True, kw_only=True)
class Slew(Scheduled):
    """Smooth swings about one body axis, away from Sun pointing and back."""

    duration: float = _time(600.0, 60.0)
    axis: str = _choice("z", "x", "y", "z")
    angle: float = _quantity(math.radians(30), "rad", -math.pi / 2, math.pi / 2)
    swings: int = _integer(1, 1, 1000)  # to alternate sides
    spacecraft: tuple[int, ...] = _spacecraft()


@dataclass(frozen=True, kw_only=True)
class Probes(Scheduled):
    """Rounds of bad packets, one of each kind to each spacecraft."""

    enabled: bool = _key("boolean", False)
    spacing: float = _time(30.0, 1.0)


@dataclass(frozen=True, kw_only=True)
class Upload(Scheduled):
    """A telecommand."""

    settings: dict[str, Any] = _settings()
    spacecraft: tuple[int, ...] = _spacecraft()


@dataclass(frozen=True, kw_only=True)
class Phase:
    """A stretch in one mode. A transfer leads to the mode of the next phase."""

    mode: str = _choice(None, *(mode.name.lower() for mode in nav.Mode))
    duration: float = _time(3600.0, 60.0)
    switch_roles: bool = _key("boolean", False)  # at its start


@dataclass(frozen=True, kw_only=True)
class Guidance:
    """With no phases, the formation drifts in Standby."""

    phases: dict[str, Phase] = _named(Phase)
    repeat: int = _integer(1, 1, 1000)
    largest_impulse: float = _quantity(0.002, "m/s", 1e-4, 1.0)
    escape_delta_v: float = _quantity(0.01, "m/s", 0.0, 1.0)
    separation: float = _quantity(40.0, "m", 1.0, 10e3)
    observation: float = _quantity(10.0, "s", 1.0, 60.0)
    along_tolerance: float = _quantity(0.015, "m", 0.0, 100.0)
    across_tolerance: float = _quantity(0.0175, "m", 0.0, 100.0)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that a run depends on, other than the code."""

    id: str = _key("text", "")
    title: str = _key("text", "")
    seed: int = _integer(1, 0, 2**63 - 1)
    start: datetime.datetime = _key("time", datetime.datetime(2024, 10, 1))  # GPS time
    duration: float = _time(0.0, 1.0)  # by default, that of the guidance phases
    settling: float = _quantity(1800.0, "s", 0.0, 1800.0)  # left out of the error figures
    orbit: Orbit = _block(Orbit())
    formation: Formation = _block(Formation())
    spacecraft_0: Body = _block(Body())
    spacecraft_1: Body = _block(Body(mass=11.0, lever_arm=(-0.08, 0.05, 0.15)))
    environment: Environment = _block(Environment())
    uncertainty: Uncertainty = _block(Uncertainty())
    scale: Scale = _block(Scale())
    receiver: Receiver = _block(Receiver())
    latency: Latency = _block(Latency())
    navigation: Software = _block(Software())
    shadows: dict[str, Shadow] = _named(Shadow)
    losses: dict[str, Loss] = _named(Loss)
    slips: dict[str, Slips] = _named(Slips)
    slews: dict[str, Slew] = _named(Slew)
    probes: Probes = _block(Probes())
    telecommands: dict[str, Upload] = _named(Upload)
    guidance: Guidance = _block(Guidance())

    files: tuple[Path, ...] = ()  # its own, then those that it extends
    shortened: bool = False  # whether its `shortened` block was applied

    @property
    def start_ns(self) -> int:
        return (self.start - GPS_EPOCH) // datetime.timedelta(microseconds=1) * 1000

    @property
    def interval_ns(self) -> int:
        return nanoseconds(self.receiver.interval)

    @property
    def epochs(self) -> int:
        return -(-nanoseconds(self.duration) // self.interval_ns)

    @property
    def last_epoch_ns(self) -> int:
        return self.start_ns + (self.epochs - 1) * self.interval_ns

    @property
    def bodies(self) -> tuple[Body, Body]:
        return self.spacecraft_0, self.spacecraft_1
