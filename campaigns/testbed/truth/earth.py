"""The Earth's true orientation, from the IERS tables, and the direction of the Sun."""

import functools
import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import astropy_iers_data
import erfa
import numpy as np

from campaigns.record.arrays import DAY_NS, SECOND_NS, Floats, Integers, rotate, unit

_NODE_NS = 3600 * SECOND_NS  # the slow rotations are interpolated between whole hours
_GPS_EPOCH_MJD = 44244
_GPS_EPOCH_JD = _GPS_EPOCH_MJD + 2400000.5
_TT_MINUS_GPS = 51.184
_TAI_MINUS_GPS = 19
_ROTATION_RATE = math.tau * 1.00273781191135448 / 86400
_SPIN = _ROTATION_RATE * np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 0.0]])


def earth_orientation(time_ns: int) -> dict[str, Any]:
    """Leap seconds and EOP at a time, as the fields of `nav.Settings` that a telecommand sets.

    Beyond the ends of the IERS table, its nearest values hold.
    """
    leap_seconds = _leap_seconds(time_ns - _leap_seconds(time_ns) * SECOND_NS)
    day, rest_ns = divmod(time_ns - leap_seconds * SECOND_NS, DAY_NS)
    today, tomorrow = (_table_row(day + ahead) for ahead in (0, 1))
    change = tomorrow - today
    change[2] -= round(change[2])  # a leap second at midnight
    x, y, ut1_minus_utc = (today + change * rest_ns / DAY_NS).tolist()
    return {
        "leap_seconds": leap_seconds,
        "ut1_minus_utc": ut1_minus_utc,
        "polar_motion_x": x * float(erfa.DAS2R),
        "polar_motion_y": y * float(erfa.DAS2R),
    }


def _leap_seconds(utc_ns: int) -> int:
    with warnings.catch_warnings(action="ignore"):  # ERFA calls years past its release dubious
        date = erfa.jd2cal(_GPS_EPOCH_JD, utc_ns // DAY_NS)
        return int(erfa.dat(*date)) - _TAI_MINUS_GPS


@functools.cache
def _table() -> list[bytes]:
    lines = Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines()
    return [line[:68] for line in lines if line[58:68].strip()]


def _table_row(day: int) -> Floats:
    table = _table()
    row = _GPS_EPOCH_MJD + day - int(float(table[0][7:15]))
    line = table[min(max(row, 0), len(table) - 1)]
    return np.array([float(line[18:27]), float(line[37:46]), float(line[58:68])])


@functools.lru_cache(maxsize=64)
def _node(hour: int) -> Floats:
    """Precession-nutation, polar motion, the Sun's direction and UT1 - GPS, in one row."""
    eop = earth_orientation(hour * _NODE_NS)
    tt = (_GPS_EPOCH_JD, hour / 24 + _TT_MINUS_GPS / 86400)
    wobble = erfa.pom00(eop["polar_motion_x"], eop["polar_motion_y"], erfa.sp00(*tt))
    sun = -unit(erfa.epv00(*tt)[0]["p"])
    ut1_minus_gps = eop["ut1_minus_utc"] - eop["leap_seconds"]
    return np.concatenate([erfa.c2i06a(*tt).ravel(), wobble.ravel(), sun, [ut1_minus_gps]])


def spin_matrices(angles: Floats) -> Floats:
    """Rotations of the axes about z."""
    matrices = np.zeros((*angles.shape, 3, 3))
    matrices[..., 0, 0] = matrices[..., 1, 1] = np.cos(angles)
    matrices[..., 0, 1] = np.sin(angles)
    matrices[..., 1, 0] = -matrices[..., 0, 1]
    matrices[..., 2, 2] = 1.0
    return matrices


@dataclass(frozen=True, slots=True, eq=False)
class Frames:
    """The GCRF against the Earth-fixed frame, at n times."""

    eci_to_ecef: Floats  # (n, 3, 3)
    rate: Floats  # (n, 3, 3) its derivative
    sun_eci: Floats  # (n, 3) unit vector from the Earth's centre

    def to_ecef(self, states_eci: Floats) -> Floats:
        """Convert (n, k, 6) states."""
        matrices, position = self.eci_to_ecef[:, None], states_eci[..., :3]
        velocity = rotate(matrices, states_eci[..., 3:]) + rotate(self.rate[:, None], position)
        return np.concatenate([rotate(matrices, position), velocity], axis=-1)

    def to_eci(self, states_ecef: Floats) -> Floats:
        """Convert (n, k, 6) states."""
        inverse = self.eci_to_ecef[:, None].mT
        position = rotate(inverse, states_ecef[..., :3])
        velocity = rotate(inverse, states_ecef[..., 3:] - rotate(self.rate[:, None], position))
        return np.concatenate([position, velocity], axis=-1)


def frames_at(time_ns: Integers) -> Frames:
    hours, rest_ns = np.divmod(time_ns, _NODE_NS)
    first = int(hours.min())
    nodes = np.array([_node(hour) for hour in range(first, int(hours.max()) + 2)])
    rates = np.diff(nodes, axis=0)[hours - first] / 3600
    values = nodes[hours - first] + rates * (rest_ns / SECOND_NS)[:, None]
    precession, wobble = values[:, :9].reshape(-1, 3, 3), values[:, 9:18].reshape(-1, 3, 3)

    days, day_ns = np.divmod(time_ns, DAY_NS)
    angles = erfa.era00(_GPS_EPOCH_JD + days, (day_ns / SECOND_NS + values[:, 21]) / 86400)
    spin = spin_matrices(angles)
    slow_rate = wobble @ spin @ rates[:, :9].reshape(-1, 3, 3)
    slow_rate += rates[:, 9:18].reshape(-1, 3, 3) @ spin @ precession
    return Frames(
        eci_to_ecef=wobble @ spin @ precession,
        rate=wobble @ _SPIN @ spin @ precession * (1 + rates[:, 21, None, None]) + slow_rate,
        sun_eci=unit(values[:, 18:21]),
    )
