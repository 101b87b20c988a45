"""A simulated scenario, in SI units and rad. docs/scenarios.md describes its YAML.

Each class is one block of the file, and each field one key. Times count from the start of the run.
"""

# ruff: noqa: RUF009 (the calls that stand as defaults all return `dataclasses.field`)

import datetime
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nav
from campaigns.formats.gps_time import from_datetime
from campaigns.record.arrays import nanoseconds
from campaigns.testbed import keys
from campaigns.testbed.keys import BOTH as BOTH
from campaigns.testbed.keys import (
    block,
    choice,
    factor,
    integer,
    key,
    named,
    quantity,
    time,
    vector,
)

EARTH_GM = 3.986004415e14
EARTH_RADIUS = 6378136.3
WIDEST_FORMATION = 600e3
_ARCSECOND = math.radians(1 / 3600)
_FASTEST_SPIN = math.radians(10)
_PROFILES = ("default", "paper", "legacy", "legacy-hybrid")
_STANDBY = (0.0, 0.0, 0.0, 200.0, 0.0, 200.0)
_ZERO = (0.0, 0.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class Orbit:
    """Spacecraft 0's osculating elements at the start, in the GCRF."""

    altitude: float = quantity(500e3, "m", 250e3, 3000e3)  # semi-major axis less Earth's radius
    eccentricity: float = quantity(0.004, "", 0.0, 0.05)
    inclination: float = quantity(math.radians(97.8), "rad", 0.01, math.pi - 0.01)
    node: float = quantity(math.radians(157.5), "rad", -math.tau, math.tau)
    perigee_argument: float = quantity(0.0, "rad", -math.tau, math.tau)
    latitude_argument: float = quantity(0.0, "rad", -math.tau, math.tau)  # mean

    @property
    def period(self) -> float:
        return math.tau * math.sqrt((EARTH_RADIUS + self.altitude) ** 3 / EARTH_GM)


@dataclass(frozen=True, kw_only=True)
class Formation:
    """Spacecraft 1's a·(δa, δλ, δex, δey, δix, δiy), each up to 600 km."""

    initial: tuple[float, ...] = vector(_STANDBY, "m", -WIDEST_FORMATION, WIDEST_FORMATION)
    standby: tuple[float, ...] = vector(_STANDBY, "m", -WIDEST_FORMATION, WIDEST_FORMATION)


@dataclass(frozen=True, kw_only=True)
class Pointing:
    """The antenna looks along body +z."""

    law: str = choice("sun", "sun", "nadir", "inertial")
    offset: tuple[float, ...] = vector(
        _ZERO, "rad", -math.tau, math.tau, "turns about x, the new y and the new z"
    )
    spin: tuple[float, ...] = vector(
        _ZERO, "rad/s", -_FASTEST_SPIN, _FASTEST_SPIN, "a single rate is about z", lone_axis=2
    )


@dataclass(frozen=True, kw_only=True)
class Antenna:
    """A phase pattern from ANTEX, with +x as north."""

    file: Path | None = key("path", None)
    type: str = key("text", "", "needed if the file has several")


@dataclass(frozen=True, kw_only=True)
class Body:
    """As designed."""

    mass: float = quantity(10.0, "kg", 1.0, 1e5)
    area: float = quantity(0.1, "m^2", 0.0, 1e3, "the mean over all directions")
    shape: tuple[float, ...] = vector(
        _ZERO, "", 0.0, 1e3, "a box's relative areas along x, y and z; zeros make a sphere"
    )
    lever_arm: tuple[float, ...] = vector(
        (0.05, -0.03, 0.12), "m", -10.0, 10.0, "to the L1 phase centre"
    )
    thrust: float | None = quantity(None, "N", 1e-6, 1e4, "without it, burns are impulses")
    attitude: Pointing = block(Pointing())
    antenna: Antenna = block(Antenna())

    @property
    def acceleration(self) -> float:
        """Under thrust."""
        return math.inf if self.thrust is None else self.thrust / self.mass


@dataclass(frozen=True, kw_only=True)
class Environment:
    """Around both spacecraft."""

    drag_coefficient: float = quantity(2.2, "", 0.0, 10.0)
    reflectivity: float = quantity(1.3, "", 0.0, 2.0)
    solar_flux: float = quantity(184.6, "", 60.0, 400.0, "F10.7")
    geomagnetic_index: float = quantity(18.4, "", 0.0, 400.0, "Ap")
    ionosphere: float = factor("times Klobuchar's delay")
    ionosphere_structure: float = quantity(0.0, "TECU", 0.0, 100.0, "vertical RMS")
    wind_up: bool = key("boolean", False)


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """How truth differs from design: 1σ on each axis, for each spacecraft."""

    mass: float = quantity(0.04, "kg", 0.0, 1e3)
    area: float = quantity(0.05, "", 0.0, 0.5)
    mass_centre: float = quantity(0.003, "m", 0.0, 1.0, "uniform within this")
    antenna_bias: float = quantity(0.05, "m", 0.0, 1.0, "exactly this long")
    common_antenna_bias: bool = key("boolean", True, "as the paper's results imply")
    antenna_noise: float = quantity(0.001, "m", 0.0, 1.0, "white")
    antenna_direction: float = quantity(30 * _ARCSECOND, "rad", 0.0, 0.5)
    phase_pattern: float = quantity(0.0, "m", 0.0, 0.05, "RMS over the antenna's sky")
    code_pattern: float = quantity(0.0, "m", 0.0, 50.0, "likewise")
    attitude: float = quantity(20 * _ARCSECOND, "rad", 0.0, 0.5, "in each packet")
    gyro: float = quantity(0.0, "rad/s", 0.0, 0.01, "likewise")
    manoeuvre_magnitude: float = quantity(0.05, "", 0.0, 1.0, "of each burn")
    manoeuvre_direction: float = quantity(60 * _ARCSECOND, "rad", 0.0, 0.5)
    ephemeris: float = quantity(0.7, "m", 0.0, 100.0, "RMS in range")


@dataclass(frozen=True, kw_only=True)
class Scale:
    """Factors on truth."""

    measurement_noise: float = factor("thermal and antenna noise, but not C/N0")
    dynamics_noise: float = factor("the mass and area errors")
    manoeuvre_noise: float = factor("both errors of a burn")
    actuation: float = factor("every burn")


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """On each spacecraft."""

    signals: tuple[nav.Signal, ...] = key(
        "signals", (nav.Signal.G1,), f"any of {', '.join(signal.name for signal in nav.Signal)}"
    )
    interval: float = quantity(10.0, "s", 1.0, 60.0, "whole seconds")
    channels: int = integer(12, 4, 24, "satellites of each system")
    horizon_mask: float = quantity(math.radians(-20), "rad", -math.pi / 2, math.pi / 2)
    aperture: float = quantity(math.radians(190), "rad", 0.0, math.tau)
    half_cycle: float = quantity(
        0.0, "s", 0.0, 3600.0, "a new G1 phase is flagged, and may be half a cycle out, up to this"
    )
    broadcast_file: Path | None = key("path", None, "real orbits, from within a day of the start")

    @property
    def systems(self) -> tuple[nav.System, ...]:
        return tuple(sorted({nav.SIGNALS[signal].system for signal in self.signals}))


@dataclass(frozen=True, kw_only=True)
class Latency:
    """Each delay is uniform up to this."""

    local: float = quantity(2.0, "s", 0.0, 60.0)
    link: float = quantity(2.0, "s", 0.0, 60.0, "after the sender's own")


@dataclass(frozen=True, kw_only=True)
class Software:
    """The flying pair."""

    profile: str = choice("default", *_PROFILES)
    settings: dict[str, Any] = keys.settings()
    earth_orientation_interval: float = time(43200.0, "between its telecommands", 60.0)


@dataclass(frozen=True, kw_only=True)
class Shadow:
    """More instances on the same packets."""

    profile: str = key("choice", "", "by default, the flying pair's", choices=_PROFILES)
    settings: dict[str, Any] = keys.settings()
    spacecraft: tuple[int, ...] = keys.spacecraft()


@dataclass(frozen=True, kw_only=True)
class Scheduled:
    """Something that happens once, or again and again."""

    start: float = time(0.0)
    every: float | None = time(None, low=1.0)


@dataclass(frozen=True, kw_only=True)
class Loss(Scheduled):
    """Packets that a spacecraft goes without."""

    of: str = choice(None, "crosslink", "gnss", "attitude", "rates", "health", "plans")
    duration: float | None = time(None, "by default, to the end")
    spacecraft: tuple[int, ...] = keys.spacecraft()
    rate: float = quantity(1.0, "", 0.0, 1.0, "chance after a good epoch or plan")
    persistence: float | None = quantity(None, "", 0.0, 1.0, "after a lost one, if it differs")


@dataclass(frozen=True, kw_only=True)
class Slips(Scheduled):
    """Cycle slips that no flag shows."""

    spacecraft: tuple[int, ...] = keys.spacecraft((0,))
    channels: int | None = integer(None, 1, 24, "of each system; by default, all")
    signals: tuple[nav.Signal, ...] = key("signals", (), "by default, all")
    cycles: int = integer(1, 1, 1_000_000, "of either sign")
    up_to: int | None = integer(None, 1, 1_000_000, "draws each size")


@dataclass(frozen=True, kw_only=True)
class ClockJump(Scheduled):
    """A receiver's clock steps ahead, and back the next time."""

    spacecraft: tuple[int, ...] = keys.spacecraft((0,))
    size: float = quantity(1e-3, "s", -5e-3, 5e-3)
    code_only: bool = key("boolean", False)


@dataclass(frozen=True, kw_only=True)
class Slew(Scheduled):
    """Smooth swings about a body axis."""

    duration: float = time(600.0, low=60.0)
    axis: str = choice("z", "x", "y", "z")
    angle: float = quantity(math.radians(30), "rad", -math.pi / 2, math.pi / 2)
    swings: int = integer(1, 1, 1000, "to alternate sides")
    spacecraft: tuple[int, ...] = keys.spacecraft()


@dataclass(frozen=True, kw_only=True)
class ThrustArc(Scheduled):
    """Planned, continuous thrust, apart from guidance."""

    duration: float | None = time(None, "by default, to the end", 1.0)
    acceleration: tuple[float, ...] = vector(
        (0.0, 1e-5, 0.0), "m/s^2", -0.01, 0.01, "radial, along-track, cross-track"
    )
    spacecraft: tuple[int, ...] = keys.spacecraft((1,))


@dataclass(frozen=True, kw_only=True)
class Probes(Scheduled):
    """Rounds of bad packets."""

    enabled: bool = key("boolean", False)
    spacing: float = time(30.0, low=1.0)


@dataclass(frozen=True, kw_only=True)
class Upload(Scheduled):
    """New settings in flight."""

    settings: dict[str, Any] = keys.settings()
    spacecraft: tuple[int, ...] = keys.spacecraft()


@dataclass(frozen=True, kw_only=True)
class PatternUpload:
    """Antenna patterns go up to both spacecraft."""

    start: float = time(0.0)
    file: Path | None = key("path", None, "from `navrvm calibrate`")
    since: float = time(0.0, "without a file, they are calibrated from the telemetry since then")


@dataclass(frozen=True, kw_only=True)
class Phase:
    """Flown in order."""

    mode: str = choice(None, *(mode.name.lower() for mode in nav.Mode))
    duration: float = time(3600.0, low=60.0)
    switch_roles: bool = key("boolean", False, "as it begins")


@dataclass(frozen=True, kw_only=True)
class Guidance:
    """Without phases, the pair drifts."""

    phases: dict[str, Phase] = named(Phase)
    repeat: int = integer(1, 1, 1000)
    largest_impulse: float = quantity(0.002, "m/s", 1e-4, 1.0)
    escape_delta_v: float = quantity(0.01, "m/s", 0.0, 1.0)
    separation: float = quantity(40.0, "m", 1.0, 10e3)
    observation: float = quantity(10.0, "s", 1.0, 60.0)
    along_tolerance: float = quantity(0.015, "m", 0.0, 100.0)
    across_tolerance: float = quantity(0.0175, "m", 0.0, 100.0)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Everything that a run depends on, other than the code and `data_files`."""

    id: str = key("text", "", "by default, the file's name")
    title: str = key("text", "", "neither is inherited")
    seed: int = integer(1, 0, 2**63 - 1)
    start: datetime.datetime = key("time", datetime.datetime(2024, 10, 1), "GPS time")
    duration: float = time(0.0, "by default, that of the phases; the last goes on", 1.0)
    settling: float = quantity(1800.0, "s", 0.0, 1800.0, "at most; left out of the error figures")
    orbit: Orbit = block(Orbit())
    formation: Formation = block(Formation())
    spacecraft_0: Body = block(Body())
    spacecraft_1: Body = block(Body(mass=11.0, lever_arm=(-0.08, 0.05, 0.15)))
    environment: Environment = block(Environment())
    uncertainty: Uncertainty = block(Uncertainty())
    scale: Scale = block(Scale())
    receiver: Receiver = block(Receiver())
    latency: Latency = block(Latency())
    navigation: Software = block(Software())
    shadows: dict[str, Shadow] = named(Shadow)
    losses: dict[str, Loss] = named(Loss)
    slips: dict[str, Slips] = named(Slips)
    clock_jumps: dict[str, ClockJump] = named(ClockJump)
    slews: dict[str, Slew] = named(Slew)
    thrust_arcs: dict[str, ThrustArc] = named(ThrustArc)
    probes: Probes = block(Probes())
    telecommands: dict[str, Upload] = named(Upload)
    pattern_uploads: dict[str, PatternUpload] = named(PatternUpload)
    guidance: Guidance = block(Guidance())

    files: tuple[Path, ...] = ()  # its own, then those that it extends
    shortened: bool = False  # whether its `shortened` block was applied

    @property
    def start_ns(self) -> int:
        return from_datetime(self.start)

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

    @property
    def data_files(self) -> tuple[Path, ...]:
        """The files that its keys name, whose content a run also depends on."""
        paths = [self.receiver.broadcast_file, *(body.antenna.file for body in self.bodies)]
        paths += [upload.file for upload in self.pattern_uploads.values()]
        return tuple(path for path in paths if path is not None)
