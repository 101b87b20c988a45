"""A receiver's channels for one satellite system."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import DAY_NS, SECOND_NS, Booleans, Floats, Integers, dot, rotate, unit
from campaigns.record.happenings import Slip
from campaigns.record.instance import PRN_SLOTS, SIGNAL_SLOTS
from campaigns.testbed.record import SignalTruth
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.signals.carrier import Carrier, Sightings
from campaigns.testbed.signals.clock import Readings
from campaigns.testbed.signals.constellation import Constellation
from campaigns.testbed.signals.ephemeris import SatelliteStates
from campaigns.testbed.signals.ionosphere import klobuchar_delay
from campaigns.testbed.signals.ionosphere_structure import IonosphereStructure
from campaigns.testbed.signals.propagation import Paths, local_horizon, trace_paths
from campaigns.testbed.signals.tracking import Tracker, Tracks
from campaigns.testbed.signals.wind_up import continued, wind_up
from campaigns.testbed.truth.motion import Motion


@dataclass(frozen=True, slots=True, eq=False)
class Measured:
    """One signal at n epochs, on c channels."""

    observations: NDArray[Any]  # of nav.OBSERVATION
    sigmas: Floats  # (n, c, 3) as `thermal_sigmas` gives them
    draws: Floats  # the thermal noise, over those
    truth: SignalTruth


@dataclass(frozen=True, slots=True, eq=False)
class Held:
    """n epochs by c channels, those in use first."""

    satellites: Integers  # places in the whole constellation
    in_use: Booleans
    paths: Paths
    signals: dict[nav.Signal, Measured]
    slips: list[Slip]


class Channels:
    def __init__(
        self, scenario: Scenario, index: int, system: nav.System, constellation: Constellation
    ) -> None:
        self._scenario = scenario
        self._index = index
        self._places = np.flatnonzero(constellation.systems == system)
        self._prns = constellation.prns[self._places]
        self._group_delays = constellation.group_delays[self._places]
        signals = [one for one in scenario.receiver.signals if nav.SIGNALS[one].system == system]
        self._tracker = Tracker(scenario, index, signals, self._prns)
        self._carriers = [Carrier(scenario, index, one, len(self._prns)) for one in signals]
        structured = scenario.environment.ionosphere_structure > 0
        self._structure = IonosphereStructure(scenario) if structured else None
        self._last_wind_up: Floats | None = None

    def observe(
        self,
        motion: Motion,
        antenna_ecef: Floats,
        boresight_body: Floats,
        clock: Readings,
        true: SatelliteStates,
    ) -> Held:
        """The next block of epochs, given all satellites at those epochs."""
        receiver, time_ns = self._scenario.receiver, motion.time_ns
        body_to_ecef = motion.body_to_ecef[:, self._index]
        place = local_horizon(antenna_ecef[:, :3])
        positions = true.position_ecef[:, self._places]
        sight = unit(positions - antenna_ecef[:, None, :3])
        alignment = dot(sight, (body_to_ecef @ boresight_body)[:, None])
        visible = alignment >= math.cos(receiver.aperture / 2)
        visible &= dot(sight, place[2][:, None, 2]) >= math.sin(receiver.horizon_mask)
        tracks = self._tracker.advance(time_ns, visible, alignment)
        turns = self._wind_up(motion, sight, positions)

        # From here on, the second axis is channels, not satellites.
        held = np.argsort(~tracks.tracked, axis=1, kind="stable")[:, : receiver.channels]
        channels = (np.arange(len(time_ns))[:, None], held)
        paths = trace_paths(true.select(self._places[held]), antenna_ecef, clock.offset, clock.rate)
        seen = Sightings(
            satellites=held,
            paths=paths,
            sight_body=paths.direction_ecef @ body_to_ecef,
            antenna_elevation=np.arcsin(np.clip(alignment[channels], -1, 1)),
            ionosphere=self._ionosphere(motion, antenna_ecef[:, :3], place, paths.direction_ecef),
            group_delay=self._group_delays[held],
            wind_up=turns[channels],
            phase_clock=clock.phase_lead[:, None],
        )
        signals = {
            carrier.signal: self._measure(place, seen, tracks, time_ns, turns)
            for place, carrier in enumerate(self._carriers)
        }
        return Held(self._places[held], tracks.tracked[channels], paths, signals, tracks.slips)

    def _measure(
        self, place: int, seen: Sightings, tracks: Tracks, time_ns: Integers, turns: Floats
    ) -> Measured:
        carrier, integers = self._carriers[place], tracks.integers[:, place]
        rows, prns = np.arange(len(time_ns))[:, None], self._prns[seen.satellites]
        channels = rows, seen.satellites
        # The other signals are tracked on a pilot, which has no data to hide its polarity.
        is_l1 = carrier.signal == nav.Signal.G1
        unresolved = is_l1 & (time_ns[:, None] < tracks.resolved_ns[channels])
        cycles = integers[channels] + 0.5 * (unresolved & tracks.inverted[channels])
        observations, sigmas, draws = carrier.measure(seen, cycles)
        tracked_ns = time_ns[:, None] - tracks.acquired_ns[channels]
        observations["lock_time"] = tracked_ns / SECOND_NS + self._scenario.receiver.interval / 2
        observations["prn"] = prns
        flags = (tracked_ns == 0) * int(nav.ObservationFlag.LOSS_OF_LOCK)
        observations["flags"] = flags + unresolved * int(nav.ObservationFlag.HALF_CYCLE)

        truth = SignalTruth.untracked(len(time_ns), PRN_SLOTS if is_l1 else SIGNAL_SLOTS)
        truth.cn0[rows, prns] = np.where(tracks.tracked[channels], observations["cn0"], np.nan)
        truth.integers[:, self._prns] = integers * tracks.tracked
        truth.wind_up[:, self._prns] = turns
        return Measured(observations, sigmas, draws, truth)

    def _wind_up(self, motion: Motion, sight_ecef: Floats, satellites_ecef: Floats) -> Floats:
        if not self._scenario.environment.wind_up:
            return np.zeros(sight_ecef.shape[:2])
        sun_ecef = rotate(motion.frames.eci_to_ecef, motion.frames.sun_eci)
        cycles = wind_up(sight_ecef, satellites_ecef, sun_ecef, motion.body_to_ecef[:, self._index])
        cycles = continued(cycles, self._last_wind_up)
        self._last_wind_up = cycles[-1]
        return cycles

    def _ionosphere(
        self,
        motion: Motion,
        position_ecef: Floats,
        place: tuple[Floats, Floats, Floats],
        direction_ecef: Floats,
    ) -> Floats:
        latitude, longitude, horizon = place
        east, north, up = np.moveaxis(direction_ecef @ horizon.mT, -1, 0)
        delay = self._scenario.environment.ionosphere * klobuchar_delay(
            (motion.time_ns % DAY_NS / SECOND_NS)[:, None],
            latitude[:, None],
            longitude[:, None],
            np.arctan2(east, north),
            np.arctan2(up, np.hypot(east, north)),
        )
        if self._structure is not None:
            delay += self._structure.delay(motion.elapsed, position_ecef, direction_ecef)
        return delay
