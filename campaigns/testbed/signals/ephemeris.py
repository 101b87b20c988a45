"""The broadcast orbit and clock model of GPS and Galileo, for many satellites at many times."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

import nav
from campaigns.record.arrays import SECOND_NS, Floats, Integers

LIGHT_SPEED = 299792458.0
EARTH_RATE = 7.2921151467e-5
GPS_GM = 3.986005e14
GRAVITY = {nav.System.GPS: GPS_GM, nav.System.GALILEO: 3.986004418e14}
_WEEK_NS = 604800 * SECOND_NS
_FIELDS = [item.name for item in dataclasses.fields(nav.Ephemeris)]


@dataclass(frozen=True, slots=True, eq=False)
class SatelliteStates:
    """n times by s satellites."""

    position_ecef: Floats  # (n, s, 3)
    velocity_ecef: Floats  # (n, s, 3)
    clock: Floats  # (n, s) s ahead of GPS time as an L1 user sees it: relativity and group delay
    clock_rate: Floats  # (n, s)

    def select(self, satellites: Integers) -> "SatelliteStates":
        """Those at (n, c) places, a choice for each time."""
        # `take` is several times as quick as a pair of index arrays.
        rows = satellites + self.clock.shape[1] * np.arange(len(satellites))[:, None]
        columns = (getattr(self, name) for name in self.__slots__)
        return SatelliteStates(*(c.reshape(-1, *c.shape[2:]).take(rows, 0) for c in columns))


def satellite_states(ephemerides: Sequence[nav.Ephemeris], time_ns: Integers) -> SatelliteStates:
    e = SimpleNamespace(
        **{name: np.array([getattr(one, name) for one in ephemerides]) for name in _FIELDS}
    )
    age = (time_ns[:, None] - e.toe_ns) / SECOND_NS
    axis = e.sqrt_a**2
    gravity = np.array([GRAVITY[one.system] for one in ephemerides])
    motion = np.sqrt(gravity / axis**3) + e.mean_motion_offset
    mean = e.mean_anomaly + motion * age
    eccentric = mean + e.eccentricity * np.sin(mean)
    for _ in range(2):  # Newton's method: exact to rounding for the eccentricities in use
        shortfall = mean - eccentric + e.eccentricity * np.sin(eccentric)
        eccentric += shortfall / (1 - e.eccentricity * np.cos(eccentric))
    sine, cosine = np.sin(eccentric), np.cos(eccentric)
    closeness, flatness = 1 - e.eccentricity * cosine, np.sqrt(1 - e.eccentricity**2)
    eccentric_rate = motion / closeness
    phase = np.arctan2(flatness * sine, cosine - e.eccentricity) + e.perigee_argument
    phase_rate = eccentric_rate * flatness / closeness
    sin2, cos2 = np.sin(2 * phase), np.cos(2 * phase)

    def corrected(value: Floats, rate: Floats, cs: Floats, cc: Floats) -> tuple[Floats, Floats]:
        return value + cs * sin2 + cc * cos2, rate + 2 * phase_rate * (cs * cos2 - cc * sin2)

    climb = axis * e.eccentricity * sine * eccentric_rate
    radius, radius_rate = corrected(axis * closeness, climb, e.crs, e.crc)
    latitude, latitude_rate = corrected(phase, phase_rate, e.cus, e.cuc)
    tilt, tilt_rate = corrected(
        e.inclination + e.inclination_rate * age, e.inclination_rate, e.cis, e.cic
    )
    node_rate = e.node_rate - EARTH_RATE
    node = e.node_longitude + node_rate * age - EARTH_RATE * (e.toe_ns % _WEEK_NS) / SECOND_NS

    cos_u, sin_u, cos_i, sin_i = np.cos(latitude), np.sin(latitude), np.cos(tilt), np.sin(tilt)
    cos_node, sin_node = np.cos(node), np.sin(node)
    to_node, in_plane = radius * cos_u, radius * sin_u
    to_node_rate = radius_rate * cos_u - in_plane * latitude_rate
    in_plane_rate = radius_rate * sin_u + to_node * latitude_rate
    level, z = in_plane * cos_i, in_plane * sin_i
    level_rate = in_plane_rate * cos_i - z * tilt_rate
    x, y = to_node * cos_node - level * sin_node, to_node * sin_node + level * cos_node
    velocity = [
        to_node_rate * cos_node - level_rate * sin_node - node_rate * y,
        to_node_rate * sin_node + level_rate * cos_node + node_rate * x,
        in_plane_rate * sin_i + level * tilt_rate,
    ]

    clock_age = (time_ns[:, None] - e.toc_ns) / SECOND_NS
    relativity = -2 * np.sqrt(gravity) / LIGHT_SPEED**2 * e.eccentricity * e.sqrt_a
    return SatelliteStates(
        position_ecef=np.stack([x, y, z], axis=-1),
        velocity_ecef=np.stack(velocity, axis=-1),
        clock=e.af0 + (e.af1 + e.af2 * clock_age) * clock_age + relativity * sine - e.group_delay,
        clock_rate=e.af1 + 2 * e.af2 * clock_age + relativity * cosine * eccentric_rate,
    )


def reissued(ephemeris: nav.Ephemeris, toe_ns: int, issue: int) -> nav.Ephemeris:
    """The same orbit and clock, about another reference time."""
    e = ephemeris
    shift, clock_shift = (toe_ns - e.toe_ns) / SECOND_NS, (toe_ns - e.toc_ns) / SECOND_NS
    whole_weeks = (toe_ns // _WEEK_NS - e.toe_ns // _WEEK_NS) * _WEEK_NS / SECOND_NS
    motion = math.sqrt(GRAVITY[e.system] / e.sqrt_a**6) + e.mean_motion_offset
    node = e.node_longitude + e.node_rate * shift - EARTH_RATE * whole_weeks
    return dataclasses.replace(
        e,
        issue=issue,
        toe_ns=toe_ns,
        toc_ns=toe_ns,
        mean_anomaly=math.remainder(e.mean_anomaly + motion * shift, math.tau),
        inclination=e.inclination + e.inclination_rate * shift,
        node_longitude=math.remainder(node, math.tau),
        af0=e.af0 + (e.af1 + e.af2 * clock_shift) * clock_shift,
        af1=e.af1 + 2 * e.af2 * clock_shift,
    )
