"""GNSS satellites' positions and clocks, from broadcast elements or from a table."""

import dataclasses
import math
import operator

import numpy as np

from nav._compile import compiled
from nav.models.time import SECOND_NS, WEEK_NS
from nav.models.vectors import Array, Record, Vector, dot, plus, vector_at
from nav.packets import TABLE_SAMPLES, Ephemeris, TabulatedEphemeris
from nav.signals import LIGHT_SPEED, SYSTEMS

_ROTATION_RATE = 7.2921151467e-5  # as the broadcast elements take it
_ELEMENTS = [field.name for field in dataclasses.fields(Ephemeris) if field.type is float]
_elements_of = operator.attrgetter(*_ELEMENTS)

#: One satellite's ephemeris. Compiled code takes seconds since `reference_ns`.
SATELLITE = np.dtype(
    [
        ("reference_ns", "i8"),
        ("valid_from_ns", "i8"),
        ("valid_until_ns", "i8"),  # zero without an ephemeris
        ("gm", "f8"),
        ("perigee_sine", "f8"),
        ("perigee_cosine", "f8"),
        ("inclination_sine", "f8"),
        ("inclination_cosine", "f8"),
        ("toe_in_week", "f8"),
        ("toc_after_toe", "f8"),
        *((name, "f8") for name in _ELEMENTS),
        ("table_step", "f8"),  # zero for broadcast elements
        ("antenna_offset_body", "f8", 3),
        ("table_positions", "f8", 3 * TABLE_SAMPLES),
        ("table_clocks", "f8", TABLE_SAMPLES),
    ]
)
_FIELD_COUNT = len(SATELLITE.descr)


def satellite_record(
    packet: Ephemeris | TabulatedEphemeris, validity_ns: tuple[int, int]
) -> Record:
    """The packet as a `SATELLITE`."""
    if isinstance(packet, TabulatedEphemeris):
        satellite = np.zeros(1, SATELLITE)
        satellite["valid_from_ns"], satellite["valid_until_ns"] = validity_ns
        satellite["reference_ns"] = packet.start_ns
        satellite["table_step"] = packet.step
        satellite["table_positions"] = packet.positions_ecef.ravel()
        satellite["table_clocks"] = packet.clock_offsets
        satellite["group_delay"] = packet.group_delay
        satellite["antenna_offset_body"] = packet.antenna_offset_body
        return satellite[0]
    angles = packet.perigee_argument, packet.inclination
    fields = (
        packet.toe_ns,
        *validity_ns,
        SYSTEMS[packet.system].gm,
        *(part(angle) for angle in angles for part in (math.sin, math.cos)),
        packet.toe_ns % WEEK_NS / SECOND_NS,
        (packet.toc_ns - packet.toe_ns) / SECOND_NS,
        *_elements_of(packet),
    )
    return np.array([fields + (0.0,) * (_FIELD_COUNT - len(fields))], SATELLITE)[0]


@compiled
def transmitter(satellite: Record, own_seconds: float) -> tuple[Vector, float]:
    """Earth-fixed position and L1 clock offset (m) when the satellite's clock reads this time."""
    if satellite.table_step > 0.0:
        return _from_table(satellite, own_seconds)
    since_toc = own_seconds - satellite.toc_after_toe
    offset = satellite.af0 + since_toc * (satellite.af1 + since_toc * satellite.af2)
    position_ecef, relativity = _from_elements(satellite, own_seconds - offset)
    return position_ecef, LIGHT_SPEED * (offset - satellite.group_delay) + relativity


@compiled
def _turned(sine: float, cosine: float, angle: float) -> tuple[float, float]:
    """Of an angle that has grown by a small one."""
    along, across = 1 - angle * angle / 2, angle * (1 - angle * angle / 6)
    return sine * along + cosine * across, cosine * along - sine * across


@compiled
def _from_elements(s: Record, seconds: float) -> tuple[Vector, float]:
    axis = s.sqrt_a * s.sqrt_a
    motion = math.sqrt(s.gm / (axis * axis * axis)) + s.mean_motion_offset
    mean = s.mean_anomaly + motion * seconds
    anomaly, sine, cosine = mean, 0.0, 1.0
    for _ in range(6):
        sine, cosine = math.sin(anomaly), math.cos(anomaly)
        step = (mean - anomaly + s.eccentricity * sine) / (1 - s.eccentricity * cosine)
        anomaly += step
        if abs(step) < 1e-5:
            sine, cosine = _turned(sine, cosine, step)
            break
    # Sums of angles, as each call of a trigonometric function costs as much as all the rest
    nearness = 1 - s.eccentricity * cosine
    true_sine = math.sqrt(1 - s.eccentricity * s.eccentricity) * sine / nearness
    true_cosine = (cosine - s.eccentricity) / nearness
    up = true_sine * s.perigee_cosine + true_cosine * s.perigee_sine
    forward = true_cosine * s.perigee_cosine - true_sine * s.perigee_sine
    sine2, cosine2 = 2 * up * forward, forward * forward - up * up
    up, forward = _turned(up, forward, s.cus * sine2 + s.cuc * cosine2)
    radius = axis * nearness + s.crs * sine2 + s.crc * cosine2
    lean = s.inclination_rate * seconds + s.cis * sine2 + s.cic * cosine2
    tilt_sine, tilt_cosine = _turned(s.inclination_sine, s.inclination_cosine, lean)
    node = s.node_longitude + s.node_rate * seconds - _ROTATION_RATE * (seconds + s.toe_in_week)
    along, across = radius * forward, radius * up
    level = across * tilt_cosine
    position_ecef = (
        along * math.cos(node) - level * math.sin(node),
        along * math.sin(node) + level * math.cos(node),
        across * tilt_sine,
    )
    return position_ecef, -2 * math.sqrt(s.gm) * s.sqrt_a * s.eccentricity * sine / LIGHT_SPEED


@compiled
def _from_table(satellite: Record, own_seconds: float) -> tuple[Vector, float]:
    step, clocks = satellite.table_step, satellite.table_clocks
    row = min(max(int(own_seconds / step), 0), TABLE_SAMPLES - 2)
    offset = clocks[row] + (clocks[row + 1] - clocks[row]) * (own_seconds / step - row)
    seconds = own_seconds - offset
    position = _lagrange(satellite.table_positions, seconds / step)
    later = _lagrange(satellite.table_positions, (seconds + 1.0) / step)
    # Differencing r² gives 2 r·v without the bias that a one-sided velocity has.
    radial = dot(plus(later, position, -1.0), plus(later, position, 1.0))
    return position, LIGHT_SPEED * (offset - satellite.group_delay) - radial / LIGHT_SPEED


@compiled
def _lagrange(positions: Array, place: float) -> Vector:
    total = (0.0, 0.0, 0.0)
    for i in range(TABLE_SAMPLES):
        above = below = 1.0
        for j in range(TABLE_SAMPLES):
            if j != i:
                above *= place - j
                below *= i - j
        total = plus(total, vector_at(positions, 3 * i), above / below)
    return total
