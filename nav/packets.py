"""Everything that crosses the flight software's boundary.

Times are integer nanoseconds of GPS time since 1980-01-06, because one float of seconds resolves
only 0.2 µs, or 1.5 mm of flight. Other values are SI unless a field says otherwise. `ecef` is the
Earth-fixed frame of the GPS ephemerides, and `eci` is the GCRF.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, IntFlag
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nav.signals import System

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]
SettingValue = bool | int | float | str | tuple[float, ...]


class ObservationFlag(IntFlag):
    """What the receiver says about one carrier phase."""

    LOSS_OF_LOCK = 1  # since the previous packet
    HALF_CYCLE = 2  # polarity unresolved, so the phase is not used


#: One GPS L1 C/A signal. NaN marks a value that the receiver does not give.
OBSERVATION = np.dtype(
    [
        ("pseudorange", "<f8"),  # m
        ("carrier_phase", "<f8"),  # cycles, growing with range
        ("doppler", "<f4"),  # Hz, positive while approaching
        ("cn0", "<f4"),  # dB-Hz
        ("lock_time", "<f4"),  # s of unbroken phase tracking
        ("prn", "<u2"),
        ("flags", "<u2"),  # ObservationFlag
    ]
)
#: One signal of any kind, from the satellite with that PRN in the signal's system.
SIGNAL_OBSERVATION = np.dtype([*OBSERVATION.descr, ("signal", "<u4")])  # Signal
_NO_SIGNALS = np.frombuffer(b"", SIGNAL_OBSERVATION)


@dataclass(frozen=True, slots=True, eq=False)
class GnssMeasurements:
    """One receiver epoch."""

    time_ns: int  # by the receiver's own clock
    observations: NDArray[Any]  # of OBSERVATION: GPS L1
    other_signals: NDArray[Any] = field(default_factory=lambda: _NO_SIGNALS)  # SIGNAL_OBSERVATION


@dataclass(frozen=True, slots=True)
class Ephemeris:
    """One issue of a broadcast ephemeris, in the terms of IS-GPS-200, with angles in rad."""

    prn: int
    issue: int  # IODE, or Galileo's IODnav
    health: int  # 0 is healthy
    toe_ns: int
    toc_ns: int
    sqrt_a: float
    eccentricity: float
    inclination: float
    inclination_rate: float
    node_longitude: float  # at the start of toe's week
    node_rate: float
    perigee_argument: float
    mean_anomaly: float
    mean_motion_offset: float
    cuc: float
    cus: float
    crc: float
    crs: float
    cic: float
    cis: float
    af0: float
    af1: float
    af2: float
    group_delay: float  # s; a signal's clock is less by this, times the signal's `dispersion`
    system: System = System.GPS


@dataclass(frozen=True, slots=True, eq=False)
class TabulatedEphemeris:
    """Ten evenly spaced samples of a satellite's orbit and clock, as SP3 files give them.

    Valid from the first sample to the last, and most accurate between the middle two.
    """

    prn: int
    start_ns: int
    step: float  # s
    positions_ecef: NDArray[np.float64]  # (10, 3)
    clock_offsets: NDArray[np.float64]  # (10,) s, without relativity; NaN where unknown
    system: System = System.GPS
    group_delay: float = 0.0  # as in `Ephemeris`
    # From the positions to the antenna. As in ANTEX, +z is to the Earth and +x to the Sun's side.
    antenna_offset_body: Vector = (0.0, 0.0, 0.0)


TABLE_SAMPLES = 10
PATTERN_SHAPE = (37, 72)  # every 5°


@dataclass(frozen=True, slots=True, eq=False)
class AntennaPattern:
    """What one spacecraft's antenna adds to the carrier's range, by the signal's direction.

    Rows are angles from body +z, 0° to 180°. Columns are azimuths from +x towards +y, 0° to 355°.
    A differential pattern is given as spacecraft 1's. Both spacecraft need the packet.
    """

    time_ns: int
    spacecraft: int  # its number, as in `Settings.spacecraft`
    phase: NDArray[np.float32]  # PATTERN_SHAPE, m
    remaining_sigma: float  # m, for each antenna; replaces `Settings.phase_pattern_sigma`


@dataclass(frozen=True, slots=True)
class ReceiverHealth:
    """The receiver's view of itself. Measurements are ignored while `errors` is not zero."""

    time_ns: int
    errors: int = 0  # the receiver's own 32-bit error word
    status: int = 0  # its 32-bit status word, for information


@dataclass(frozen=True, slots=True)
class ReceiverFix:
    """The receiver's own solution for its antenna. `Navigation` makes no use of it."""

    time_ns: int
    position_ecef: Vector
    velocity_ecef: Vector


@dataclass(frozen=True, slots=True)
class Attitude:
    """The orientation of the spacecraft's body."""

    time_ns: int
    body_to_eci: Quaternion  # Hamilton, scalar first
    rate_body: Vector | None = None  # rad/s against the inertial frame


@dataclass(frozen=True, slots=True)
class Manoeuvre:
    """A planned burn. A later plan for the same time replaces it, so zero cancels it."""

    time_ns: int  # when it begins
    delta_v_eci: Vector
    duration: float = 0.0  # s of steady thrust in one inertial direction; zero for an impulse

    @property
    def end_ns(self) -> int:
        return self.time_ns + round(self.duration * 1e9)


@dataclass(frozen=True, slots=True)
class Telecommand:
    """New values for fields of `Settings`, or for `mode` and `role`. All apply, or none."""

    time_ns: int
    sequence: int  # a repeat of a recent one is answered again, but not applied again
    settings: Mapping[str, SettingValue]


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    """The answer to a telecommand."""

    time_ns: int
    sequence: int
    accepted: bool
    reason: str  # of a refusal
    settings: Mapping[str, SettingValue]  # the commanded fields, read back


class Mode(IntEnum):
    """The formation's phase of operations."""

    STANDBY = 0
    TRANSFER = 1
    SCIENCE = 2
    ESCAPE = 3
    SAFE = 4


class Role(IntEnum):
    """The deputy controls the relative orbit. The handshake never leaves two deputies."""

    CHIEF = 0
    DEPUTY = 1


class Status(IntEnum):
    """The kind of solution at one epoch."""

    INCAPABLE = 0
    ABSOLUTE = 1  # no differential measurement; a relative state, if given, is propagated
    FLOAT = 2
    FIXED = 3


class Flag(IntFlag):
    """The status bytes of one epoch."""

    NOT_STARTED = 0x001  # no point solution yet
    NO_LOCAL_MEASUREMENTS = 0x002
    NO_REMOTE_MEASUREMENTS = 0x004
    RECEIVER_UNHEALTHY = 0x008
    NO_ATTITUDE = 0x010  # none recent, for one of the spacecraft
    POINTING_WARNING = 0x020
    SLIP = 0x040
    UNREPORTED_MANOEUVRE = 0x080
    RESIDUAL_ALARM = 0x100
    NUMERICAL_FAULT = 0x200
    SWITCH_PENDING = 0x400
    # In `FormationStatus` only. With neither, the sender may thrust while it is deputy.
    NEVER_THRUSTS = 0x800
    THRUSTS_AS_CHIEF = 0x1000


#: `Flag(number)`, which an enumeration is slow to look up
flags_of = functools.lru_cache(maxsize=256)(Flag)


@dataclass(frozen=True, slots=True, eq=False)
class Estimate:
    """The centres of mass at exactly `time_ns`. States are position, then velocity."""

    time_ns: int
    status: Status
    flags: Flag
    absolute_ecef: NDArray[np.float64]  # (6,) the local spacecraft
    absolute_covariance: NDArray[np.float64]  # (6, 6)
    relative_ecef: NDArray[np.float64] | None = None  # (6,) remote minus local
    relative_covariance: NDArray[np.float64] | None = None  # (6, 6)


@dataclass(frozen=True, slots=True)
class Incapable:
    """Stands in for the estimate of an epoch that has no trustworthy one."""

    time_ns: int
    flags: Flag


@dataclass(frozen=True, slots=True)
class FormationStatus:
    """The sender's status bytes, and the newest mode and role switch that it knows of."""

    status: Status
    flags: Flag
    switch_number: int
    switch_origin: int  # the spacecraft that was commanded
    mode: Mode
    deputy: int  # the spacecraft that is to be deputy


@dataclass(frozen=True, slots=True, eq=False)
class Crosslink:
    """One message between the spacecraft."""

    time_ns: int
    sender: int
    packets: "tuple[Packet, ...]"  # measurements, attitude, manoeuvres, status, an estimate


class Counter(IntEnum):
    """Places in `Telemetry.counters`. Each counts from start-up."""

    MEASUREMENTS_ACCEPTED = 0  # packets
    EPHEMERIS_ACCEPTED = 1  # repeats of a known issue included
    HEALTH_ACCEPTED = 2
    ATTITUDE_ACCEPTED = 3
    MANOEUVRE_ACCEPTED = 4
    MANOEUVRE_APPLIED = 5
    TELECOMMAND_ACCEPTED = 6
    TELECOMMAND_REFUSED = 7
    CROSSLINK_ACCEPTED = 8
    REMOTE_MEASUREMENTS_ACCEPTED = 9
    REMOTE_ATTITUDE_ACCEPTED = 10  # the crosslink's repeats are not counted
    REMOTE_MANOEUVRE_ACCEPTED = 11  # likewise
    REMOTE_MANOEUVRE_APPLIED = 12
    REMOTE_STATUS_ACCEPTED = 13
    REMOTE_ESTIMATE_ACCEPTED = 14
    FRAME_REJECTED = 15  # bad checksum, version, length or content, local or crosslink
    CN0_REJECTED = 16  # local observations
    RANGE_REJECTED = 17  # local observations with an impossible range, range rate or PRN
    TIME_TAG_REJECTED = 18  # local packets that are late, repeated or from the future
    EPHEMERIS_REJECTED = 19
    ATTITUDE_REJECTED = 20
    MANOEUVRE_REJECTED = 21  # impossible size
    POINTING_WARNING = 22  # local attitude packets
    REMOTE_OBSERVATION_REJECTED = 23  # by C/N0 or range
    REMOTE_PACKET_REJECTED = 24  # by time tag or content
    QUEUE_OVERFLOW = 25
    OUTLIER_REJECTED = 26
    SLIP_FLAGGED = 27  # channels reset on the receiver's word
    SLIP_DETECTED = 28  # channels reset on their residuals
    MANOEUVRE_DETECTED = 29
    RESIDUAL_ALARM = 30
    RESTART = 31  # the state was given up, for one spacecraft or both


class ChannelFlag(IntFlag):
    """What became of one satellite at one epoch."""

    GRAPHIC_USED = 1
    DIFFERENCE_USED = 2
    FIXED = 4
    RESET = 8  # an ambiguity was given up for a slip, flagged or detected


#: One satellite in the filter. Residuals are in m, and NaN without a measurement.
CHANNEL = np.dtype(
    [
        # With FIXED: the remote-minus-local ambiguity in cycles, plus an offset that all
        # channels of a signal share at this epoch. Only their differences mean anything. It is
        # the ambiguity left once the remote-minus-local wind-up is taken within ±½ cycle.
        ("integer", "<i8"),
        ("graphic_prefit", "<f4"),
        ("graphic_postfit", "<f4"),
        ("difference_prefit", "<f4"),
        ("difference_postfit", "<f4"),
        ("prn", "<u4"),
        ("flags", "<u4"),  # ChannelFlag
    ]
)
#: One signal of one satellite. Its `difference_postfit` leaves in the errors that last, such as
#: multipath and what the antenna patterns miss, so that those can be calibrated from it.
SIGNAL_CHANNEL = np.dtype(
    [
        *CHANNEL.descr,
        ("signal", "<u4"),  # Signal
        ("sight_body", "<f4", (2, 3)),  # towards the satellite, in the local and the remote body
    ]
)
_NO_CHANNELS = np.frombuffer(b"", SIGNAL_CHANNEL)


@dataclass(frozen=True, slots=True, eq=False)
class Telemetry:
    """The filter's inner state, sent after each epoch's `Estimate` or `Incapable`."""

    time_ns: int
    mode: Mode
    role: Role
    state_count: int  # active states, lever arms included
    code_noise_scale: float  # applied standard deviation over the modelled one
    phase_noise_scale: float
    outlier_score: float  # the residual monitor's S/M
    success_rate: float  # of the least certain fix now held; NaN without one
    body_to_ecef: NDArray[np.float64]  # (2, 3, 3) local and remote, as used; NaN if unknown
    lever_arms_body: NDArray[np.float64]  # (2, 3) local and remote, corrections included
    counters: NDArray[np.uint32]  # by Counter
    channels: NDArray[Any]  # of CHANNEL: GPS L1
    # Of SIGNAL_CHANNEL, GPS L1 included. Empty on GPS L1 alone, unless `signal_telemetry` is set.
    signal_channels: NDArray[Any] = field(default_factory=lambda: _NO_CHANNELS)


@dataclass(frozen=True, slots=True)
class Turn:
    """To a program in lockstep with its host: the clock, and what arrives at that time."""

    time_ns: int
    received: bytes  # local frames or one crosslink message, damage included; empty to wake it


@dataclass(frozen=True, slots=True)
class TurnEnd:
    """From a program in lockstep: it has nothing more to say at this time."""

    wake_ns: int  # replaces any earlier request; 0 leaves that standing


@dataclass(frozen=True, slots=True)
class Transmission:
    """From a program in lockstep: bytes for the other spacecraft, in any format."""

    message: bytes


Packet = (
    GnssMeasurements
    | Ephemeris
    | TabulatedEphemeris
    | ReceiverHealth
    | ReceiverFix
    | Attitude
    | AntennaPattern
    | Manoeuvre
    | Telecommand
    | Acknowledgement
    | Estimate
    | Incapable
    | FormationStatus
    | Crosslink
    | Telemetry
    | Turn
    | TurnEnd
    | Transmission
)
