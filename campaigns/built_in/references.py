"""Time scales, frames, constants and the link budget, against brahe, ERFA and the paper."""

import math
from fractions import Fraction

import erfa
import numpy as np
from scipy.spatial.transform import Rotation

from campaigns.testbed.truth.earth import earth_orientation, frames_at
from campaigns.testbed.truth.library import brahe
from nav.models import earth, frames, signal, time
from nav.models.attitude import body_axes_eci
from nav.signals import LIGHT_SPEED

_RADIUS = 6_878_137.0
_JULIAN_2000 = 2451545
# GPS week and second: both week rollovers, both sides of a leap second, the paper's epoch.
_DATES = ((1023, 604799), (1930, 16), (1930, 19), (2048, 0), (2334, 172800))
# The paper's table: elevation in degrees, C/N0 in dB-Hz, and the code's and the phase's σ in m.
_LINK_BUDGET = (
    (90, 41.7, 0.149, 0.682e-3),
    (60, 39.4, 0.194, 0.887e-3),
    (0, 29.1, 0.634, 2.909e-3),
    (-90, 25.0, 1.016, 4.664e-3),
)


def _time_ns(week: int, second: int) -> int:
    return (week * 604800 + second) * 10**9


def _seconds_apart(a: tuple[float, float], b: tuple[float, float]) -> float:
    return abs(float(sum(map(Fraction, a)) - sum(map(Fraction, b)))) * 86400


def time_scale_errors() -> dict[str, float]:
    """In s. brahe gives the calendar date, and ERFA takes it through TAI and UTC."""
    terrestrial, universal = [], []
    for week, second in _DATES:
        time_ns = _time_ns(week, second)
        *date, whole, _ = brahe.Epoch.from_gps_date(week, float(second)).to_datetime()
        day, part = erfa.dtf2d("TAI", *date, round(whole))
        tai = (day, part + 19 / 86400)
        terrestrial.append(_seconds_apart(time.terrestrial_time(time_ns), erfa.taitt(*tai)))
        leap_seconds = earth_orientation(time_ns)["leap_seconds"]
        ut1 = erfa.utcut1(*erfa.taiutc(*tai), -0.3)
        universal.append(_seconds_apart(time.universal_time(time_ns, leap_seconds, -0.3), ut1))
    return {"GPS time to TT": max(terrestrial), "GPS time to UT1": max(universal)}


def _eci_to_ecef(time_ns: int, age: int, orientation: dict[str, float]) -> np.ndarray:
    """Navigation's rotation, `age` seconds after it last refreshed its sky."""
    record = np.zeros(1, frames.SKY)[0]
    pole = (orientation["polar_motion_x"], orientation["polar_motion_y"])
    sky = frames.Sky(record, int(orientation["leap_seconds"]), orientation["ut1_minus_utc"], pole)
    sky.seconds(time_ns - age * 10**9)
    seconds = sky.seconds(time_ns)
    return np.array([frames.eci_to_ecef(record, seconds, tuple(axis)) for axis in np.eye(3)]).T


def frame_errors() -> dict[str, float]:
    """In m, at orbital radius."""
    with_eop, without = [], []
    for week, second in _DATES:
        time_ns = _time_ns(week, second)
        orientation = earth_orientation(time_ns)
        true = frames_at(np.array([time_ns])).eci_to_ecef[0]
        with_eop.append(np.linalg.norm(_eci_to_ecef(time_ns, 1000, orientation) - true, 2))
        nil = dict.fromkeys(orientation, 0.0) | {"leap_seconds": orientation["leap_seconds"]}
        true = brahe.rotation_eci_to_ecef(brahe.Epoch.from_gps_date(week, float(second)))
        without.append(np.linalg.norm(_eci_to_ecef(time_ns, 0, nil) - true, 2))
    start, rate = Rotation.from_rotvec([0.4, -1.1, 2.0]), (0.01, -0.02, 0.03)
    x, y, z, w = start.as_quat()
    turned = (start * Rotation.from_rotvec(np.multiply(rate, 7.0))).as_matrix()
    body = np.linalg.norm(np.array(body_axes_eci((w, x, y, z), rate, 7.0)).T - turned, 2)
    return {
        "inertial to Earth-fixed with IERS orientation, against the testbed": _RADIUS
        * float(np.max(with_eop)),
        "inertial to Earth-fixed, against brahe": _RADIUS * float(np.max(without)),
        "propagated body axes, against SciPy": _RADIUS * float(body),
    }


def constant_errors() -> dict[str, float]:
    """Relative."""
    day_angle = erfa.era00(_JULIAN_2000, 1.0) - erfa.era00(_JULIAN_2000, 0.0) + math.tau
    week = brahe.Epoch.from_gps_date(1, 0.0) - brahe.Epoch.from_gps_date(0, 0.0)
    pairs = {
        "speed of light": (LIGHT_SPEED, erfa.CMPS),
        "L1 cycle, as 154 times 10.23 MHz": (signal.WAVELENGTH, erfa.CMPS / (154 * 10.23e6)),
        "Earth's GM": (earth.GM, brahe.GM_EARTH),
        "Earth's radius": (earth.RADIUS, erfa.eform(erfa.WGS84)[0]),
        "Earth's rotation rate": (earth.ROTATION_RATE, day_angle / erfa.DAYSEC),
        "week": (time.WEEK_NS / time.SECOND_NS, week),
    }
    return {name: abs(float(ours / theirs) - 1) for name, (ours, theirs) in pairs.items()}


def link_budget_errors() -> dict[str, float]:
    """Relative, the worst of C/N0 and the two σ."""
    errors = {}
    for elevation, *published in _LINK_BUDGET:
        cn0 = signal.pattern_cn0(math.sin(math.radians(elevation)))
        ours = np.array([cn0, *np.sqrt(signal.thermal_variances(cn0))])
        errors[f"at {elevation}° of elevation"] = float(np.abs(ours / published - 1).max())
    return errors
