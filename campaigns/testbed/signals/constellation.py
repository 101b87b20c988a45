"""The satellites: smooth true orbits, and broadcast ephemerides that are slightly wrong."""

import dataclasses
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import nav
from campaigns.formats.gps_time import describe_span
from campaigns.formats.reading import read_recording
from campaigns.record.arrays import SECOND_NS, Integers, joined
from campaigns.record.instance import PRN_SLOTS, SIGNAL_SLOTS
from campaigns.testbed.scenario import Scenario
from campaigns.testbed.seeds import stream_of
from campaigns.testbed.signals.ephemeris import (
    LIGHT_SPEED,
    SatelliteStates,
    reissued,
    satellite_states,
)
from verification import InputError

ISSUE_NS = 7200 * SECOND_NS
_FILE_REACH_NS = 86400 * SECOND_NS
# σ of each error for 1 m RMS in range from low orbit, where about 2.5 % of the variance along
# and across the track reaches the range: clock, its drift in an hour, radial, along, across.
_ERROR_SHARES = np.array([0.72, 0.43, 0.5, 0.5, 2.3, 2.0])


@dataclass(frozen=True, slots=True)
class _Design:
    """A system's nominal orbits. Each pair is a value, and how far a satellite may be from it."""

    name: str
    planes: tuple[int, ...]  # the satellites in each
    slot_spread: float  # deg
    sqrt_a: float
    eccentricity: tuple[float, float]
    inclination: float  # deg
    node_rate: float


_DESIGNS = {
    nav.System.GPS: _Design("GPS", (5, 5, 5, 5, 5, 6), 12, 5153.65, (0.011, 0.01), 55, -8.1e-9),
    nav.System.GALILEO: _Design("Galileo", (8, 8, 8), 2, 5440.6, (3e-4, 2e-4), 56, -5.5e-9),
}


def issue_at(time_ns: int) -> int:
    """The issue on the air. Issue k has toe = k × 2 h, and is sent from 1 h before to 1 h after."""
    return (time_ns + ISSUE_NS // 2) // ISSUE_NS


class Constellation:
    """All satellites of the systems that the receivers track, GPS first."""

    def __init__(self, scenario: Scenario) -> None:
        path, systems = scenario.receiver.broadcast_file, scenario.receiver.systems
        recorded = [one.ephemeris for one in read_recording(path).broadcasts] if path else []
        self._by_system = {
            system: _nearest(path, recorded, system, scenario.start_ns)
            if path
            else _generated(scenario, system)
            for system in systems
        }
        self._true = [one for system in systems for one in self._by_system[system]]
        self.prns = np.array([ephemeris.prn for ephemeris in self._true])
        self.systems = np.array([ephemeris.system for ephemeris in self._true])
        self.group_delays = np.array([ephemeris.group_delay for ephemeris in self._true])
        self._seed = scenario.seed
        self._sigmas = scenario.uncertainty.ephemeris * _ERROR_SHARES
        self._latest: dict[int, list[nav.Ephemeris]] = {}

    def true_states(self, time_ns: Integers) -> SatelliteStates:
        return satellite_states(self._true, time_ns)

    def broadcast_states(self, time_ns: Integers) -> SatelliteStates:
        """What the issue on the air says, at rising times."""
        issues = range(issue_at(int(time_ns[0])), issue_at(int(time_ns[-1])) + 1)
        changes_ns = [issue * ISSUE_NS - ISSUE_NS // 2 for issue in issues[1:]]
        parts = zip(issues, np.split(time_ns, np.searchsorted(time_ns, changes_ns)), strict=True)
        return joined([satellite_states(self.broadcast(issue), times) for issue, times in parts])

    def broadcast(self, issue: int) -> list[nav.Ephemeris]:
        """Every satellite's ephemeris of one issue. Each issue's errors are drawn afresh."""
        if issue not in self._latest:
            self._latest.pop(issue - 3, None)
            self._latest[issue] = []
            for system, satellites in self._by_system.items():
                random = stream_of(system, self._seed, "ephemeris", issue)
                errors = self._sigmas * random.standard_normal((len(satellites), len(self._sigmas)))
                self._latest[issue] += [
                    _with_errors(reissued(true, issue * ISSUE_NS, issue % 256), *row)
                    for true, row in zip(satellites, errors.tolist(), strict=True)
                ]
        return self._latest[issue]


def _with_errors(e: nav.Ephemeris, *errors: float) -> nav.Ephemeris:
    clock, hourly_drift, radial_cosine, radial_sine, along, across = errors
    return dataclasses.replace(
        e,
        af0=e.af0 + clock / LIGHT_SPEED,
        af1=e.af1 + hourly_drift / LIGHT_SPEED / 3600,
        crc=e.crc + radial_cosine,
        crs=e.crs + radial_sine,
        mean_anomaly=e.mean_anomaly + along / e.sqrt_a**2,
        inclination=e.inclination + across / e.sqrt_a**2,
    )


def _generated(scenario: Scenario, system: nav.System) -> list[nav.Ephemeris]:
    """Planes of unevenly spaced satellites, with terms of the size that real ones have."""
    random, design = stream_of(system, scenario.seed, "constellation"), _DESIGNS[system]

    def within(size: float) -> float:
        return float(random.uniform(-size, size))

    first_node = within(math.pi)
    satellites: list[nav.Ephemeris] = []
    for plane, count in enumerate(design.planes):
        first_slot = within(math.pi)
        for slot in range(count):
            perigee = within(math.pi)
            latitude = (
                first_slot + math.tau * slot / count + within(math.radians(design.slot_spread))
            )
            satellites.append(
                nav.Ephemeris(
                    prn=len(satellites) + 1,
                    issue=0,
                    health=0,
                    toe_ns=scenario.start_ns,
                    toc_ns=scenario.start_ns,
                    sqrt_a=design.sqrt_a + within(0.1),
                    eccentricity=design.eccentricity[0] + within(design.eccentricity[1]),
                    inclination=math.radians(design.inclination + within(1.5)),
                    inclination_rate=within(2e-10),
                    node_longitude=first_node
                    + math.radians(360 / len(design.planes) * plane + within(2)),
                    node_rate=design.node_rate + within(3e-10),
                    perigee_argument=perigee,
                    mean_anomaly=latitude - perigee,
                    mean_motion_offset=4.5e-9 + within(5e-10),
                    cuc=within(5e-6),
                    cus=6e-6 + within(5e-6),
                    crc=260 + within(100),
                    crs=within(100),
                    cic=within(2e-7),
                    cis=within(2e-7),
                    af0=within(5e-4),
                    af1=within(1e-11),
                    af2=0.0,
                    group_delay=-5e-9 + within(1e-8),
                    system=system,
                )
            )
    return satellites


def _nearest(
    path: Path, recorded: list[nav.Ephemeris], system: nav.System, start_ns: int
) -> list[nav.Ephemeris]:
    """Each healthy satellite's issue nearest the start, which then serves as its true orbit."""
    ephemerides = [ephemeris for ephemeris in recorded if ephemeris.system == system]
    name, slots = _DESIGNS[system].name, SIGNAL_SLOTS if system else PRN_SLOTS
    if not ephemerides:
        raise InputError(f"{path}: holds no {name} broadcast ephemeris")
    farthest_first = sorted(ephemerides, key=lambda e: -abs(e.toe_ns - start_ns))
    nearest = {e.prn: e for e in farthest_first if abs(e.toe_ns - start_ns) <= _FILE_REACH_NS}
    if not nearest:
        times_ns = [ephemeris.toe_ns for ephemeris in ephemerides]
        raise InputError(
            f"{path}: covers {describe_span(min(times_ns), max(times_ns))}, more than a day "
            "from the scenario's `start`; set `start` to a time that it covers"
        )
    usable = [
        e
        for _, e in sorted(nearest.items())
        if e.health == 0 and 0 < e.prn < slots and 0 <= e.eccentricity < 0.05 and e.sqrt_a > 4000
    ]
    if len(usable) < 4:
        raise InputError(f"{path}: holds only {len(usable)} healthy {name} satellites near `start`")
    return usable
