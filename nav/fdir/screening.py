"""Sanity screens on single packets (R2.3). Time tags are the queue's to judge."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.state import CHANNELS, PRN_LIMIT
from nav.models.time import SECOND_NS
from nav.models.vectors import Records, Vector
from nav.packets import (
    OBSERVATION,
    TABLE_SAMPLES,
    Attitude,
    Ephemeris,
    Manoeuvre,
    TabulatedEphemeris,
)

# From the ground or low orbit, with a receiver clock up to 20 ms out.
_SHORTEST_RANGE, _LONGEST_RANGE = 1.2e7, 3.6e7
_LARGEST_DOPPLER = 60e3  # Hz, or 11.4 km/s
_LARGEST_PHASE = 1e11  # cycles; beyond this a float loses the millimetres
_STRONGEST_CN0 = 70.0
_NORM_TOLERANCE = 1e-4
_FASTEST_TURN = 3.0  # rad/s
_LARGEST_IMPULSE = 100.0  # m/s
_EARLY_NS = 900 * SECOND_NS  # satellites start an issue 2 h before its reference time, or so

_ELEMENT_BOUNDS = {
    "sqrt_a": (4900.0, 5400.0),
    "eccentricity": (0.0, 0.1),
    "inclination": (0.0, math.pi),
    **dict.fromkeys(("node_longitude", "perigee_argument", "mean_anomaly"), (-7.0, 7.0)),
    **dict.fromkeys(("inclination_rate", "node_rate", "mean_motion_offset"), (-1e-6, 1e-6)),
    **dict.fromkeys(("cuc", "cus", "cic", "cis"), (-1e-4, 1e-4)),
    **dict.fromkeys(("crc", "crs"), (-1100.0, 1100.0)),
    "af0": (-1e-3, 1e-3),
    "af1": (-1e-8, 1e-8),
    "af2": (-1e-14, 1e-14),
    "group_delay": (-1e-7, 1e-7),
}


@compiled
def screen_observations(observations: Records, cn0_floor: float) -> tuple[Records, int, int]:
    """The observations fit for use, and how many were too weak and how many impossible."""
    passed = np.empty(CHANNELS, OBSERVATION)
    seen = np.zeros(PRN_LIMIT)
    count = weak = impossible = 0
    for k in range(len(observations)):
        observation = observations[k]
        if (
            not 0 < observation.prn < PRN_LIMIT
            or seen[observation.prn]
            or not _SHORTEST_RANGE < observation.pseudorange < _LONGEST_RANGE
            or abs(observation.doppler) > _LARGEST_DOPPLER
            or abs(observation.carrier_phase) > _LARGEST_PHASE
        ):
            impossible += 1
        elif observation.cn0 < cn0_floor or observation.cn0 > _STRONGEST_CN0:
            weak += 1
        elif count < CHANNELS:
            seen[observation.prn] = 1.0
            passed[count] = observation
            count += 1
    return passed[:count], weak, impossible


def ephemeris_validity(
    packet: Ephemeris | TabulatedEphemeris, now_ns: int, max_age: float
) -> tuple[int, int] | None:
    """When the ephemeris may be used, or None if it is impossible or not for now."""
    if packet.system:
        return None
    if isinstance(packet, Ephemeris):
        age_ns = round(max_age * SECOND_NS)
        start_ns, end_ns = packet.toe_ns - age_ns - _EARLY_NS, packet.toe_ns + age_ns
        possible = abs(packet.toc_ns - packet.toe_ns) <= 86_400 * SECOND_NS and all(
            low <= getattr(packet, name) <= high for name, (low, high) in _ELEMENT_BOUNDS.items()
        )
    elif 1.0 <= packet.step <= 3600.0:
        start_ns = packet.start_ns - SECOND_NS
        end_ns = start_ns + round((packet.step * (TABLE_SAMPLES - 1) + 2) * SECOND_NS)
        radii = [math.hypot(*position) for position in packet.positions_ecef]
        possible = all(2e7 < radius < 3.2e7 for radius in radii) and not any(
            abs(offset) > 1e-2 for offset in packet.clock_offsets
        )
    else:
        return None
    current = start_ns <= now_ns < end_ns
    return (start_ns, end_ns) if possible and current and 0 < packet.prn < PRN_LIMIT else None


def is_valid_attitude(packet: Attitude) -> bool:
    return abs(math.hypot(*packet.body_to_eci) - 1) <= _NORM_TOLERANCE and (
        packet.rate_body is None or math.hypot(*packet.rate_body) <= _FASTEST_TURN
    )


def points_away(packet: Attitude, sun_direction_eci: Vector, tolerance: float) -> bool:
    """Whether body +x is further than `tolerance` from the Sun, where every mode keeps it."""
    w, x, y, z = packet.body_to_eci
    sun_x, sun_y, sun_z = sun_direction_eci
    cosine = (1 - 2 * (y * y + z * z)) * sun_x + 2 * (
        (x * y + w * z) * sun_y + (x * z - w * y) * sun_z
    )
    return max(cosine, -1.0) < math.cos(tolerance)


def is_valid_manoeuvre(packet: Manoeuvre) -> bool:
    return math.hypot(*packet.delta_v_eci) <= _LARGEST_IMPULSE
