"""One spacecraft's GNSS receiver."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import Booleans, Floats, Integers, dot, rotate
from campaigns.record.happenings import Slip
from campaigns.testbed.record import SignalTruth, Spacecraft
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream
from campaigns.testbed.signals.channels import Channels, Held
from campaigns.testbed.signals.clock import JumpingClock
from campaigns.testbed.signals.constellation import Constellation
from campaigns.testbed.signals.ephemeris import LIGHT_SPEED, SatelliteStates
from campaigns.testbed.signals.point_solution import solve_offsets
from campaigns.testbed.truth.motion import Motion


@dataclass(frozen=True, slots=True, eq=False)
class Reception:
    """What a receiver measured at n epochs, and the truth behind it."""

    time_ns: Integers  # by its own clock
    observations: NDArray[Any]  # (n, channels) of nav.OBSERVATION: GPS L1, those in use first
    counts: Integers  # of those in use
    other_signals: NDArray[Any]  # (n, k) of nav.SIGNAL_OBSERVATION
    others_in_use: Booleans  # (n, k)
    fixes_ecef: Floats  # (n, 6) its own solution, from its first signal; NaN without one
    clock: Floats  # s ahead of GPS time
    signals: dict[nav.Signal, SignalTruth]  # always with GPS L1
    code_noise: Floats  # this and the next are as in `Truth`, and of its first signal
    phase_noise: Floats
    slips: list[Slip]

    @classmethod
    def unknown(cls, time_ns: Integers) -> "Reception":
        """Of a receiver that the testbed does not model."""
        count = len(time_ns)
        nothing = np.full(count, np.nan)
        return cls(
            time_ns=time_ns,
            observations=np.empty((count, 0), nav.OBSERVATION),
            counts=np.zeros(count, np.int64),
            other_signals=np.empty((count, 0), nav.SIGNAL_OBSERVATION),
            others_in_use=np.empty((count, 0), bool),
            fixes_ecef=np.full((count, 6), np.nan),
            clock=nothing,
            signals={nav.Signal.G1: SignalTruth.untracked(count)},
            code_noise=nothing,
            phase_noise=nothing,
            slips=[],
        )

    def measurements(self, row: int) -> nav.GnssMeasurements:
        time_ns, observations = int(self.time_ns[row]), self.observations[row, : self.counts[row]]
        if not self.other_signals.size:
            return nav.GnssMeasurements(time_ns, observations)
        others = self.other_signals[row, self.others_in_use[row]]
        return nav.GnssMeasurements(time_ns, observations, others)

    def fix(self, row: int) -> nav.ReceiverFix | None:
        x, y, z, vx, vy, vz = self.fixes_ecef[row].tolist()
        if math.isnan(x):
            return None
        return nav.ReceiverFix(int(self.time_ns[row]), (x, y, z), (vx, vy, vz))


class Receiver:
    def __init__(
        self, scenario: Scenario, index: int, spacecraft: Spacecraft, constellation: Constellation
    ) -> None:
        self._scenario = scenario
        self._index = index
        self._spacecraft = spacecraft
        self._channels = [
            Channels(scenario, index, system, constellation) for system in scenario.receiver.systems
        ]
        self._clock = JumpingClock(scenario, index)
        self._antenna_random = stream(scenario.seed, "antenna noise", index)

    def observe(
        self, motion: Motion, true: SatelliteStates, broadcast: SatelliteStates
    ) -> Reception:
        """The next block of epochs, given the satellites at those epochs."""
        antenna, boresight = self._antenna_states(motion), self._spacecraft.boresight_body
        clock = self._clock.advance(motion.time_ns)
        systems = [one.observe(motion, antenna, boresight, clock, true) for one in self._channels]
        blank, first = Reception.unknown(motion.time_ns), systems[0]
        in_use = first.in_use.sum(axis=1)
        draws = next(iter(first.signals.values())).draws
        noise = np.sqrt(
            (draws**2 * first.in_use[..., None]).sum(1) / np.maximum(in_use, 1)[:, None]
        )

        measured = [(signal, held) for held in systems for signal in held.signals]
        others = [(signal, held) for signal, held in measured if signal != nav.Signal.G1]
        l1 = first.signals.get(nav.Signal.G1)
        return Reception(
            time_ns=motion.time_ns,
            observations=l1.observations if l1 else blank.observations,
            counts=in_use if l1 else blank.counts,
            other_signals=np.hstack([blank.other_signals, *(_labelled(*one) for one in others)]),
            others_in_use=np.hstack([blank.others_in_use, *(held.in_use for _, held in others)]),
            fixes_ecef=antenna + _fix_offsets(first, true, broadcast),
            clock=clock.offset,
            signals=blank.signals | {one: held.signals[one].truth for one, held in measured},
            code_noise=noise[:, 0],
            phase_noise=noise[:, 1],
            slips=[slip for held in systems for slip in held.slips],
        )

    def _antenna_states(self, motion: Motion) -> Floats:
        """The phase centre's position. Its speed about the centre of mass is lost in the noise."""
        sigma = self._scenario.uncertainty.antenna_noise * self._scenario.scale.measurement_noise
        jitter = sigma * self._antenna_random.standard_normal((len(motion.time_ns), 3))
        states = motion.states_ecef[:, self._index].copy()
        lever_arms = self._spacecraft.lever_arm_body + jitter
        states[:, :3] += rotate(motion.body_to_ecef[:, self._index], lever_arms)
        return states


def _labelled(signal: nav.Signal, held: Held) -> NDArray[Any]:
    observations = held.signals[signal].observations
    labelled = np.empty(observations.shape, nav.SIGNAL_OBSERVATION)
    for name, *_ in nav.OBSERVATION.descr:
        labelled[name] = observations[name]
    labelled["signal"] = signal
    return labelled


def _fix_offsets(held: Held, true: SatelliteStates, broadcast: SatelliteStates) -> Floats:
    """From the true state to the fix, by measured minus what the broadcast ephemerides predict."""
    signal, measured = next(iter(held.signals.items()))
    true, broadcast = true.select(held.satellites), broadcast.select(held.satellites)
    paths, direction = held.paths, held.paths.direction_ecef
    predicted_range = paths.apparent_range - LIGHT_SPEED * (broadcast.clock - true.clock)
    predicted_range += dot(direction, broadcast.position_ecef - true.position_ecef)
    predicted_rate = paths.apparent_rate - LIGHT_SPEED * (broadcast.clock_rate - true.clock_rate)
    predicted_rate += dot(direction, broadcast.velocity_ecef - true.velocity_ecef)
    code, doppler = measured.observations["pseudorange"], measured.observations["doppler"]
    rate = -nav.SIGNALS[signal].wavelength * doppler.astype(np.float64)
    residuals = np.stack([code - predicted_range, rate - predicted_rate], axis=-1)
    return solve_offsets(direction, residuals, held.in_use / measured.sigmas[..., 0] ** 2)
