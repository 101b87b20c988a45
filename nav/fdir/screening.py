"""Sanity screens on single packets (R2.3). Time tags are the queue's to judge."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.state import MOST_SIGNALS
from nav.models.signal import AIDING, CHANNEL_KEYS, PRN_LIMIT, SIGNAL_COUNT
from nav.models.time import SECOND_NS
from nav.models.vectors import Records, Vector
from nav.packets import (
    SIGNAL_OBSERVATION,
    TABLE_SAMPLES,
    AntennaPattern,
    Attitude,
    Ephemeris,
    Manoeuvre,
    TabulatedEphemeris,
)
from nav.settings import Settings
from nav.signals import SYSTEMS

# From the ground or low orbit, with a receiver clock up to 20 ms out.
_SHORTEST_RANGE, _LONGEST_RANGE = 1.2e7, 3.6e7
_LARGEST_DOPPLER = 60e3  # Hz, or 11.4 km/s
_LARGEST_PHASE = 1e11  # cycles; beyond this a float loses the millimetres
_STRONGEST_CN0 = 70.0
_NORM_TOLERANCE = 1e-4
_FASTEST_TURN = 3.0  # rad/s
_LARGEST_IMPULSE = 100.0  # m/s
_LONGEST_BURN = 86_400.0  # s
_LARGEST_ANTENNA_OFFSET = 10.0  # m
_LARGEST_PATTERN = 0.1  # m
_EARLY_NS = 900 * SECOND_NS  # satellites start an issue 2 h before its reference time, or so

_ELEMENT_BOUNDS = {
    "inclination": (0.0, math.pi),
    **dict.fromkeys(("node_longitude", "perigee_argument", "mean_anomaly"), (-7.0, 7.0)),
    **dict.fromkeys(("inclination_rate", "node_rate", "mean_motion_offset"), (-1e-6, 1e-6)),
    **dict.fromkeys(("cuc", "cus", "cic", "cis"), (-1e-4, 1e-4)),
    **dict.fromkeys(("crc", "crs"), (-1100.0, 1100.0)),
    "af1": (-2e-8, 2e-8),
    "af2": (-1e-14, 1e-14),
    "group_delay": (-1.2e-7, 1.2e-7),
}


@compiled
def screen_observations(
    observations: Records, other_signals: Records, cn0_floor: float, semi_codeless: bool
) -> tuple[Records, int, int]:
    """The observations fit for use, and how many were too weak and how many impossible."""
    passed = np.empty(len(observations) + len(other_signals), SIGNAL_OBSERVATION)
    for k in range(len(observations)):
        row, observation = passed[k], observations[k]
        row.pseudorange, row.carrier_phase = observation.pseudorange, observation.carrier_phase
        row.doppler, row.cn0 = observation.doppler, observation.cn0
        row.lock_time, row.prn = observation.lock_time, observation.prn
        row.flags, row.signal = observation.flags, 0
    for k in range(len(other_signals)):
        passed[len(observations) + k] = other_signals[k]
    seen = np.zeros(CHANNEL_KEYS, np.bool_)
    count = weak = impossible = 0
    for k in range(len(passed)):
        row = passed[k]
        key = PRN_LIMIT * np.int64(row.signal) + row.prn
        if (
            not (0 < row.prn < PRN_LIMIT and row.signal < SIGNAL_COUNT)
            or seen[key]
            or not _SHORTEST_RANGE < row.pseudorange < _LONGEST_RANGE
            or abs(row.doppler) > _LARGEST_DOPPLER
            or abs(row.carrier_phase) > _LARGEST_PHASE
        ):
            impossible += 1
        elif row.cn0 < cn0_floor - semi_codeless * AIDING[row.signal] or row.cn0 > _STRONGEST_CN0:
            weak += 1
        elif count < MOST_SIGNALS:
            seen[key] = True
            passed[count] = row
            count += 1
    return passed[:count], weak, impossible


def ephemeris_validity(
    packet: Ephemeris | TabulatedEphemeris, now_ns: int, max_age: float
) -> tuple[int, int] | None:
    """When the ephemeris may be used, or None if it is impossible or not for now."""
    system = SYSTEMS[packet.system]
    if isinstance(packet, Ephemeris):
        age_ns = round(max_age * SECOND_NS)
        start_ns, end_ns = packet.toe_ns - age_ns - _EARLY_NS, packet.toe_ns + age_ns
        bounds = _ELEMENT_BOUNDS | {
            "sqrt_a": system.sqrt_a_bounds,
            "eccentricity": (0.0, system.largest_eccentricity),
            "af0": (-system.largest_clock_offset, system.largest_clock_offset),
        }
        possible = abs(packet.toc_ns - packet.toe_ns) <= 86_400 * SECOND_NS and all(
            low <= getattr(packet, name) <= high for name, (low, high) in bounds.items()
        )
    elif 1.0 <= packet.step <= 3600.0:
        start_ns = packet.start_ns - SECOND_NS
        end_ns = start_ns + round((packet.step * (TABLE_SAMPLES - 1) + 2) * SECOND_NS)
        radii = [math.hypot(*position) for position in packet.positions_ecef]
        possible = (
            all(2e7 < radius < 3.4e7 for radius in radii)
            and not any(
                abs(offset) > 10 * system.largest_clock_offset for offset in packet.clock_offsets
            )
            and abs(packet.group_delay) <= _ELEMENT_BOUNDS["group_delay"][1]
            and math.hypot(*packet.antenna_offset_body) <= _LARGEST_ANTENNA_OFFSET
        )
    else:
        return None
    current = start_ns <= now_ns < end_ns
    return (start_ns, end_ns) if possible and current and 0 < packet.prn < PRN_LIMIT else None


def is_valid_attitude(packet: Attitude) -> bool:
    return abs(math.hypot(*packet.body_to_eci) - 1) <= _NORM_TOLERANCE and (
        packet.rate_body is None or math.hypot(*packet.rate_body) <= _FASTEST_TURN
    )


def points_away(packet: Attitude, target_eci: Vector, settings: Settings) -> bool:
    """Whether the pointing axis is further from its target than the tolerance."""
    w, x, y, z = packet.body_to_eci
    a, b, c = settings.pointing_axis_body
    p, q, r = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    turned = a + w * p + y * r - z * q, b + w * q + z * p - x * r, c + w * r + x * q - y * p
    along = turned[0] * target_eci[0] + turned[1] * target_eci[1] + turned[2] * target_eci[2]
    lengths = math.hypot(*turned) * math.hypot(*target_eci)
    return max(along, -lengths) < lengths * math.cos(settings.pointing_tolerance)


def is_valid_manoeuvre(packet: Manoeuvre) -> bool:
    return (
        math.hypot(*packet.delta_v_eci) <= _LARGEST_IMPULSE
        and 0 <= packet.duration <= _LONGEST_BURN
    )


def is_valid_pattern(packet: AntennaPattern) -> bool:
    sizes = (np.abs(packet.phase).max(), packet.remaining_sigma)
    return packet.spacecraft <= 1 and all(0 <= size <= _LARGEST_PATTERN for size in sizes)
