"""The Earth's orientation, and the Sun and Moon, seen from the Earth-fixed frame."""

import erfa
import numpy as np

from nav._compile import compiled
from nav.models.earth import ROTATION_RATE
from nav.models.time import SECOND_NS, terrestrial_time, universal_time
from nav.models.vectors import (
    Array,
    Record,
    Vector,
    plus,
    transformed,
    turned_about_z,
    vector_at,
)

# Over this time precession, nutation, the Sun and the Moon are taken to move at steady rates.
SPAN_NS = 1200 * SECOND_NS

#: What changes slowly, at one reference time. Compiled code takes seconds since that time.
SKY = np.dtype(
    [
        ("eci_to_intermediate", "f8", (3, 3)),
        ("intermediate_rate", "f8", (3, 3)),
        ("rotation_angle", "f8"),
        ("polar_motion", "f8", (3, 3)),
        ("spin_ecef", "f8", 3),
        ("sun_eci", "f8", 6),  # position and velocity
        ("moon_eci", "f8", 6),
    ]
)


class Sky:
    """Keeps a `SKY` record current for one set of Earth orientation parameters."""

    def __init__(
        self, record: Record, leap_seconds: int, ut1_minus_utc: float, pole: tuple[float, float]
    ) -> None:
        self._orientation = (leap_seconds, ut1_minus_utc, pole)
        self._reference_ns: int | None = None
        self._record = record
        self.sun_direction_eci: Vector = (0.0, 0.0, 0.0)

    def seconds(self, time_ns: int) -> float:
        """Make the record good for this time, and give the time as compiled code takes it."""
        if self._reference_ns is None or abs(time_ns - self._reference_ns) > SPAN_NS:
            self._reference_ns = time_ns
            self._refresh(time_ns)
        return (time_ns - self._reference_ns) / SECOND_NS

    def eci_to_ecef(self, time_ns: int) -> Array:
        """The rotation matrix."""
        seconds, sky = self.seconds(time_ns), self._record
        spin = erfa.rz(sky["rotation_angle"] + ROTATION_RATE * seconds, np.eye(3))
        intermediate = sky["eci_to_intermediate"] + seconds * sky["intermediate_rate"]
        return np.asarray(sky["polar_motion"] @ spin @ intermediate)

    def _refresh(self, time_ns: int) -> None:
        leap_seconds, ut1_minus_utc, pole = self._orientation
        sky, tt = self._record, terrestrial_time(time_ns)
        sky["eci_to_intermediate"] = erfa.c2i06a(*tt)
        later = erfa.c2i06a(*terrestrial_time(time_ns + SPAN_NS))
        sky["intermediate_rate"] = (later - sky["eci_to_intermediate"]) * SECOND_NS / SPAN_NS
        sky["rotation_angle"] = erfa.era00(*universal_time(time_ns, leap_seconds, ut1_minus_utc))
        sky["polar_motion"] = erfa.pom00(*pole, erfa.sp00(*tt))
        sky["spin_ecef"] = ROTATION_RATE * sky["polar_motion"][:, 2]
        earth, moon = erfa.epv00(*tt)[0], erfa.moon98(*tt)
        sky["sun_eci"] = -erfa.DAU * np.append(earth["p"], earth["v"] / erfa.DAYSEC)
        sky["moon_eci"] = erfa.DAU * np.append(moon["p"], moon["v"] / erfa.DAYSEC)
        self.sun_direction_eci = tuple((-earth["p"] / np.linalg.norm(earth["p"])).tolist())


@compiled
def eci_to_ecef(sky: Record, seconds: float, vector_eci: Vector) -> Vector:
    """The same vector along Earth-fixed axes."""
    intermediate = transformed(sky.eci_to_intermediate, vector_eci)
    intermediate = plus(intermediate, transformed(sky.intermediate_rate, vector_eci), seconds)
    turned = turned_about_z(intermediate, -(sky.rotation_angle + ROTATION_RATE * seconds))
    return transformed(sky.polar_motion, turned)


@compiled
def body_position_ecef(sky: Record, seconds: float, state_eci: Array) -> Vector:
    """Where the Sun or the Moon is."""
    return eci_to_ecef(
        sky, seconds, plus(vector_at(state_eci, 0), vector_at(state_eci, 3), seconds)
    )
