"""One spacecraft's GPS receiver."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import DAY_NS, SECOND_NS, Floats, Integers, dot, rotate, unit
from campaigns.record.happenings import Slip
from campaigns.record.instance import PRN_SLOTS
from campaigns.testbed.record import Spacecraft
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream
from campaigns.testbed.signals.clock import Clock
from campaigns.testbed.signals.ephemeris import LIGHT_SPEED, SatelliteStates
from campaigns.testbed.signals.ionosphere import klobuchar_delay
from campaigns.testbed.signals.link_budget import WAVELENGTH, carrier_to_noise, thermal_sigmas
from campaigns.testbed.signals.point_solution import solve_offsets
from campaigns.testbed.signals.propagation import Paths, local_horizon, trace_paths
from campaigns.testbed.signals.tracking import Tracker
from campaigns.testbed.truth.motion import Motion


@dataclass(frozen=True, slots=True, eq=False)
class Reception:
    """What a receiver measured at n epochs, and the truth behind it."""

    time_ns: Integers  # by its own clock
    observations: NDArray[Any]  # (n, channels) of nav.OBSERVATION, the channels in use first
    counts: Integers  # of channels in use
    fixes_ecef: Floats  # (n, 6) its own solution; NaN without one
    clock: Floats  # s ahead of GPS time
    cn0: NDArray[np.float32]  # this and the next three are as in `Truth`
    integers: NDArray[np.int32]
    code_noise: Floats
    phase_noise: Floats
    slips: list[Slip]

    def measurements(self, row: int) -> nav.GnssMeasurements:
        return nav.GnssMeasurements(
            int(self.time_ns[row]), self.observations[row, : self.counts[row]]
        )

    def fix(self, row: int) -> nav.ReceiverFix | None:
        x, y, z, vx, vy, vz = self.fixes_ecef[row].tolist()
        if math.isnan(x):
            return None
        return nav.ReceiverFix(int(self.time_ns[row]), (x, y, z), (vx, vy, vz))


class Receiver:
    def __init__(
        self, scenario: Scenario, index: int, spacecraft: Spacecraft, prns: Integers
    ) -> None:
        self._scenario = scenario
        self._index = index
        self._spacecraft = spacecraft
        self._prns = prns
        self._tracker = Tracker(scenario, index, prns)
        self._clock = Clock(stream(scenario.seed, "clock", index), scenario.receiver.interval)
        self._thermal_random = stream(scenario.seed, "thermal noise", index)
        self._antenna_random = stream(scenario.seed, "antenna noise", index)
        own_bias = stream(scenario.seed, "phase bias", index).random()
        self._phase_biases = own_bias + stream(scenario.seed, "satellite bias").random(len(prns))

    def observe(
        self, motion: Motion, true: SatelliteStates, broadcast: SatelliteStates
    ) -> Reception:
        """The next block of epochs, given the satellites at those epochs."""
        scenario, time_ns = self._scenario, motion.time_ns
        antenna = self._antenna_states(motion)
        latitude, longitude, horizon = local_horizon(antenna[:, :3])
        sight = unit(true.position_ecef - antenna[:, None, :3])
        boresight = motion.body_to_ecef[:, self._index] @ self._spacecraft.boresight_body
        alignment = dot(sight, boresight[:, None])
        visible = alignment >= math.cos(scenario.receiver.aperture / 2)
        visible &= dot(sight, horizon[:, None, 2]) >= math.sin(scenario.receiver.horizon_mask)
        tracks = self._tracker.advance(time_ns, visible, alignment)

        # From here on, the second axis is channels, not satellites.
        held = np.argsort(~tracks.tracked, axis=1, kind="stable")[:, : scenario.receiver.channels]
        channels = (np.arange(len(time_ns))[:, None], held)
        in_use = tracks.tracked[channels]
        clock, clock_rate = self._clock.advance(len(time_ns))
        satellites = _select(true, channels)
        paths = trace_paths(satellites, antenna, clock, clock_rate)
        east, north, up = np.moveaxis(paths.direction_ecef @ horizon.mT, -1, 0)
        delay = scenario.environment.ionosphere * klobuchar_delay(
            (time_ns % DAY_NS / SECOND_NS)[:, None],
            latitude[:, None],
            longitude[:, None],
            np.arctan2(east, north),
            np.arctan2(up, np.hypot(east, north)),
        )
        cn0 = carrier_to_noise(np.arcsin(np.clip(alignment[channels], -1, 1)), paths.distance)
        sigmas = thermal_sigmas(cn0)
        draws = scenario.scale.measurement_noise * self._thermal_random.standard_normal(
            sigmas.shape
        )
        code_noise, phase_noise, rate_noise = np.moveaxis(sigmas * draws, -1, 0)

        observations = np.empty(held.shape, nav.OBSERVATION)
        observations["pseudorange"] = paths.apparent_range + delay + code_noise
        cycles = (paths.apparent_range - delay + phase_noise) / WAVELENGTH
        observations["carrier_phase"] = (
            cycles + tracks.integers[channels] + self._phase_biases[held]
        )
        observations["doppler"] = -(paths.apparent_rate + rate_noise) / WAVELENGTH
        observations["cn0"] = cn0
        tracked_ns = time_ns[:, None] - tracks.acquired_ns[channels]
        observations["lock_time"] = tracked_ns / SECOND_NS + scenario.receiver.interval / 2
        observations["prn"] = self._prns[held]
        observations["flags"] = (tracked_ns == 0) * int(nav.ObservationFlag.LOSS_OF_LOCK)

        residuals = _residuals(observations, paths, satellites, _select(broadcast, channels))
        offsets = solve_offsets(paths.direction_ecef, residuals, in_use / sigmas[..., 0] ** 2)
        counts = in_use.sum(axis=1)
        noise_ratios = np.sqrt(
            (draws**2 * in_use[..., None]).sum(1) / np.maximum(counts, 1)[:, None]
        )
        cn0_by_prn = np.full((len(time_ns), PRN_SLOTS), np.nan, np.float32)
        cn0_by_prn[channels[0], self._prns[held]] = np.where(in_use, cn0, np.nan)
        integers_by_prn = np.zeros(cn0_by_prn.shape, np.int32)
        integers_by_prn[:, self._prns] = tracks.integers * tracks.tracked
        return Reception(
            time_ns=time_ns,
            observations=observations,
            counts=counts,
            fixes_ecef=antenna + offsets,
            clock=clock,
            cn0=cn0_by_prn,
            integers=integers_by_prn,
            code_noise=noise_ratios[:, 0],
            phase_noise=noise_ratios[:, 1],
            slips=tracks.slips,
        )

    def _antenna_states(self, motion: Motion) -> Floats:
        """The phase centre's position. Its speed about the centre of mass is lost in the noise."""
        sigma = self._scenario.uncertainty.antenna_noise * self._scenario.scale.measurement_noise
        jitter = sigma * self._antenna_random.standard_normal((len(motion.time_ns), 3))
        states = motion.states_ecef[:, self._index].copy()
        lever_arms = self._spacecraft.lever_arm_body + jitter
        states[:, :3] += rotate(motion.body_to_ecef[:, self._index], lever_arms)
        return states


def _select(states: SatelliteStates, where: tuple[Integers, Integers]) -> SatelliteStates:
    return SatelliteStates(
        states.position_ecef[where],
        states.velocity_ecef[where],
        states.clock[where],
        states.clock_rate[where],
    )


def _residuals(
    observations: NDArray[Any], paths: Paths, true: SatelliteStates, broadcast: SatelliteStates
) -> Floats:
    """Range and range rate, measured minus what the broadcast ephemerides predict."""
    direction = paths.direction_ecef
    predicted_range = paths.apparent_range - LIGHT_SPEED * (broadcast.clock - true.clock)
    predicted_range += dot(direction, broadcast.position_ecef - true.position_ecef)
    predicted_rate = paths.apparent_rate - LIGHT_SPEED * (broadcast.clock_rate - true.clock_rate)
    predicted_rate += dot(direction, broadcast.velocity_ecef - true.velocity_ecef)
    measured_rate = -WAVELENGTH * observations["doppler"].astype(np.float64)
    return np.stack(
        [observations["pseudorange"] - predicted_range, measured_rate - predicted_rate], axis=-1
    )
