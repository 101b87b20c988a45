"""GPS time in nanoseconds, and the other time scales as two-part Julian dates."""

SECOND_NS = 1_000_000_000
_DAY_NS = 86_400 * SECOND_NS
WEEK_NS = 7 * _DAY_NS
LATEST_NS = 43_800 * _DAY_NS  # late in 2099, where the Sun's series ends
_GPS_EPOCH_JULIAN = 2444244.5
_TT_MINUS_GPS = 51.184


def terrestrial_time(time_ns: int) -> tuple[float, float]:
    return _julian_date(time_ns, _TT_MINUS_GPS)


def universal_time(time_ns: int, leap_seconds: int, ut1_minus_utc: float) -> tuple[float, float]:
    return _julian_date(time_ns, ut1_minus_utc - leap_seconds)


def _julian_date(time_ns: int, offset: float) -> tuple[float, float]:
    days, rest_ns = divmod(time_ns, _DAY_NS)
    return _GPS_EPOCH_JULIAN + days, (rest_ns / SECOND_NS + offset) / 86_400
