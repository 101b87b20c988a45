"""The record of a run, or of a stretch of one: truth, what was done to the software, its answers.

Axes of length 2 are spacecraft 0 and 1. Times are nanoseconds of GPS time.
"""

import collections
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import CONSTANT, Booleans, Floats, Integers, nanoseconds
from campaigns.record.happenings import Burn, Command, Slip
from campaigns.record.instance import FLIGHT as FLIGHT
from campaigns.record.instance import PRN_SLOTS
from campaigns.record.outputs import Outputs
from campaigns.testbed.scenario import Scenario

_WRAP_DOUBT = 0.05  # cycles; nearer the wrap, two fair models of wind-up may round differently


@dataclass(frozen=True, slots=True, eq=False)
class Spacecraft:
    """One spacecraft as it really is. `Run.settings` holds what navigation was told."""

    mass: float
    area: float
    nominal_lever_arm_body: Floats
    antenna_bias_body: Floats
    mass_centre_error_body: Floats
    boresight_body: Floats

    @property
    def lever_arm_body(self) -> Floats:
        """From the true centre of mass to the antenna's true mean phase centre."""
        return self.nominal_lever_arm_body + self.antenna_bias_body - self.mass_centre_error_body


@dataclass(frozen=True, slots=True, eq=False)
class SignalTruth:
    """One signal by epoch and PRN, at one receiver, or with an axis for both in between."""

    cn0: NDArray[np.float32]  # dB-Hz; NaN where not tracked
    integers: NDArray[np.int32]  # cycles in the carrier phase, slips included
    wind_up: NDArray[np.float32]  # cycles in it besides

    @classmethod
    def untracked(cls, epochs: int, slots: int = PRN_SLOTS) -> "SignalTruth":
        shape = epochs, slots
        cn0 = np.full(shape, np.nan, np.float32)
        return cls(cn0, np.zeros(shape, np.int32), np.zeros(shape, np.float32))

    @classmethod
    def of_both(cls, first: "SignalTruth", second: "SignalTruth") -> "SignalTruth":
        return cls(*(np.stack([getattr(first, n), getattr(second, n)], 1) for n in cls.__slots__))

    def differences(self, local: int) -> Floats:
        """The remote-minus-local integers, as `nav.CHANNEL` defines them. NaN is unknown."""
        turns = self.wind_up[:, 1 - local] - self.wind_up[:, local]
        whole = np.round(turns).astype(np.float64)
        known = np.isfinite(self.cn0).all(axis=1) & (np.abs(turns - whole) < 0.5 - _WRAP_DOUBT)
        return np.where(
            known, whole + self.integers[:, 1 - local] - self.integers[:, local], np.nan
        )


@dataclass(frozen=True, slots=True, eq=False)
class Truth:
    """One row for each nominal epoch."""

    time_ns: Integers
    states_ecef: Floats  # (n, 2, 6) centres of mass
    body_to_ecef: Floats  # (n, 2, 3, 3)
    sun_ecef: Floats  # (n, 3) unit vector from the Earth's centre
    mode: Integers  # nav.Mode, as last commanded
    deputy: Integers  # the spacecraft in control, as last commanded
    signals: dict[nav.Signal, SignalTruth]  # always with GPS L1, tracked or not
    code_noise: Floats  # (n, 2) RMS of the thermal noise drawn, over the link budget's σ
    phase_noise: Floats  # (n, 2) likewise
    gnss_lost: Booleans  # (n, 2) this epoch's measurements were withheld
    crosslink_lost: Booleans  # (n, 2) frames sent to it within half an interval of it were lost
    attitude_lost: Booleans  # (n, 2) the attitude packet before this epoch was withheld
    rates_lost: Booleans  # (n, 2) that packet had no angular velocity
    receiver_error: Booleans  # (n, 2) the receiver reported itself unhealthy

    @property
    def cn0(self) -> NDArray[np.float32]:
        """GPS L1's, (n, 2, 33)."""
        return self.signals[nav.Signal.G1].cn0

    @property
    def integers(self) -> NDArray[np.int32]:
        """GPS L1's, (n, 2, 33)."""
        return self.signals[nav.Signal.G1].integers


class Item(StrEnum):
    """What an `Injection` is."""

    CORRUPT_LOCAL_FRAME = "corrupt_local_frame"
    CORRUPT_CROSSLINK_FRAME = "corrupt_crosslink_frame"
    WEAK_SIGNAL = "weak_signal"
    IMPOSSIBLE_RANGE = "impossible_range"
    IMPOSSIBLE_RANGE_RATE = "impossible_range_rate"
    LATE_MEASUREMENTS = "late_measurements"
    LATE_MANOEUVRE = "late_manoeuvre"
    IMPOSSIBLE_MANOEUVRE = "impossible_manoeuvre"
    STALE_EPHEMERIS = "stale_ephemeris"
    NON_KEPLERIAN_EPHEMERIS = "non_keplerian_ephemeris"
    NON_UNIT_QUATERNION = "non_unit_quaternion"
    BAD_TELECOMMAND = "bad_telecommand"
    OFF_PROFILE_ATTITUDE = "off_profile_attitude"  # a true packet, sent during a slew
    BORDERLINE_ATTITUDE = "borderline_attitude"  # so near the tolerance that either answer is right


@dataclass(frozen=True, slots=True)
class Injection:
    """One packet or observation that a screen should catch."""

    time_ns: int  # of the epoch that it came with
    spacecraft: int  # that received it
    item: Item
    counter: nav.Counter | None  # that should rise by one


@dataclass(frozen=True, slots=True)
class Observation:
    """One attempt to hold spacecraft 1 on the Sun line from spacecraft 0, judged on truth."""

    time_ns: int  # of its start
    end_ns: int
    along: float  # m, the largest miss along the line, with its sign
    across: tuple[float, float]  # m, the largest miss across it, on spacecraft 0's body y and z
    success: bool


@dataclass(frozen=True, slots=True)
class Delivery:
    """One good packet for one spacecraft, of a kind that `Truth` has no column for."""

    time_ns: int
    spacecraft: int
    counter: nav.Counter  # EPHEMERIS_ACCEPTED, MANOEUVRE_ACCEPTED or CROSSLINK_ACCEPTED


@dataclass(frozen=True, slots=True, eq=False)
class Received:
    """One packet of a healthy simulated receiver, as it was before any probe."""

    time_ns: int  # of its epoch, or of an ephemeris's arrival
    spacecraft: int
    packet: nav.GnssMeasurements | nav.Ephemeris


@dataclass(frozen=True, slots=True, eq=False)
class Log:
    """What happened, apart from the steady packets that `Truth` accounts for."""

    injections: tuple[Injection, ...]
    slips: tuple[Slip, ...]
    burns: tuple[Burn, ...]
    commands: tuple[Command, ...]
    observations: tuple[Observation, ...]
    deliveries: tuple[Delivery, ...]
    received: tuple[Received, ...] = ()
    patterns: tuple[nav.AntennaPattern, ...] = ()  # as uploaded to both spacecraft


@dataclass(slots=True)
class Logbook:
    """A `Log` in the making."""

    injections: list[Injection] = field(default_factory=list)
    slips: list[Slip] = field(default_factory=list)
    burns: list[Burn] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
    observations: list[Observation] = field(default_factory=list)
    deliveries: list[Delivery] = field(default_factory=list)
    received: list[Received] = field(default_factory=list)
    patterns: list[nav.AntennaPattern] = field(default_factory=list)

    def take(self, before_ns: int) -> Log:
        """Hand over, and forget, the entries before a time."""
        taken = {}
        for name in self.__slots__:
            entries = sorted(getattr(self, name), key=lambda entry: entry.time_ns)
            taken[name] = tuple(entry for entry in entries if entry.time_ns < before_ns)
            getattr(self, name)[:] = entries[len(taken[name]) :]
        return Log(**taken)


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """A whole run, or one chunk of it.

    `outputs[name][spacecraft]` is one instance. The name "flight" is the pair that flies, and the
    other names are the scenario's shadows. `settings` is laid out alike, with starting values.
    """

    scenario: Scenario = field(metadata=CONSTANT)
    spacecraft: tuple[Spacecraft, Spacecraft] = field(metadata=CONSTANT)
    settings: dict[str, dict[int, nav.Settings]] = field(metadata=CONSTANT)
    truth: Truth
    log: Log
    outputs: dict[str, dict[int, Outputs]]

    def expected_counts(self, spacecraft: int) -> collections.Counter[nav.Counter]:
        """How far this stretch should raise a spacecraft's counters, by what it was sent.

        Those that depend on what the software puts in its crosslink are left out.
        """
        truth, log, counter = self.truth, self.log, nav.Counter
        measured = ~(truth.gnss_lost | truth.receiver_error)[:, spacecraft]
        floor = self.settings[FLIGHT][spacecraft].cn0_floor
        too_weak = (one.cn0[measured, spacecraft] < floor for one in truth.signals.values())
        counts = collections.Counter(
            {
                counter.MEASUREMENTS_ACCEPTED: int(measured.sum()),
                counter.HEALTH_ACCEPTED: int((~truth.gnss_lost[:, spacecraft]).sum()),
                counter.ATTITUDE_ACCEPTED: int((~truth.attitude_lost[:, spacecraft]).sum()),
                counter.CN0_REJECTED: sum(int(weak.sum()) for weak in too_weak),
            }
        )
        # What arrives once the last epoch's buffers have run out is in no telemetry.
        wait_ns = nanoseconds(self.settings[FLIGHT][spacecraft].remote_buffer)
        end_ns = self.scenario.last_epoch_ns + wait_ns
        in_time = (delivery for delivery in log.deliveries if delivery.time_ns <= end_ns)
        events: tuple[Injection | Delivery, ...] = (*log.injections, *in_time)
        counts.update(
            event.counter
            for event in events
            if event.spacecraft == spacecraft and event.counter is not None
        )
        counts[counter.TELECOMMAND_ACCEPTED] = sum(
            command.valid for command in log.commands if command.spacecraft == spacecraft
        )
        counts[counter.MANOEUVRE_APPLIED] = sum(
            burn.reported for burn in log.burns if burn.spacecraft == spacecraft
        )
        return counts
