"""Calendar dates as integer nanoseconds of GPS time, and back."""

from datetime import datetime, timedelta

SECOND_NS = 10**9
WEEK_NS = 604_800 * SECOND_NS

_GPS_EPOCH = datetime(1980, 1, 6)
# What to add to a time in each scale to get GPS time. UTC and GLO need leap seconds instead.
_SCALE_OFFSETS_S = {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": 14, "TAI": -19}
_TAI_MINUS_GPS_S = 19


def parse_time(text: bytes, scale: str = "GPS") -> int:
    """The GPS time of `year month day hour minute second`. Raises `ValueError`."""
    *calendar, second_text = text.split()
    year, month, day, hour, minute = map(int, calendar)
    if year < 100:
        year += 1900 if year >= 80 else 2000
    second = float(second_text)
    if not 0 <= second < 61 or not 1980 <= year < 2200:
        raise ValueError("date out of range")
    elapsed = datetime(year, month, day, hour, minute) - _GPS_EPOCH
    offset = _SCALE_OFFSETS_S.get(scale)
    if offset is None:
        offset = _leap_seconds(year, month, day)
    whole_seconds = elapsed.days * 86_400 + elapsed.seconds + offset
    return whole_seconds * SECOND_NS + round(second * SECOND_NS)


def calendar_time(year: int, month: int, day: int) -> int:
    """The start of a day of GPS time, which may be before 1980. Raises `ValueError`."""
    return from_datetime(datetime(year, month, day))


def is_known_scale(scale: str) -> bool:
    """Whether `parse_time` can convert from this RINEX or SP3 time system."""
    return scale in _SCALE_OFFSETS_S or scale in ("UTC", "GLO")


def nearest_time(second_of_week: float, near_ns: int) -> int:
    """The time with this second of week that is nearest to another, so no week number is needed."""
    offset = round(second_of_week * SECOND_NS) - near_ns
    return near_ns + (offset + WEEK_NS // 2) % WEEK_NS - WEEK_NS // 2


def from_datetime(date: datetime) -> int:
    """A calendar date in GPS time. Raises `TypeError` if it has a time zone."""
    return (date - _GPS_EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time_ns: int) -> datetime:
    """The calendar date in GPS time."""
    return _GPS_EPOCH + timedelta(microseconds=time_ns // 1000)


def describe_span(first_ns: int, last_ns: int) -> str:
    """Two times to the nearest second, for a message."""
    dates = (to_datetime(time + SECOND_NS // 2) for time in (first_ns, last_ns))
    return " to ".join(f"{date:%Y-%m-%d %H:%M:%S}" for date in dates)


def _leap_seconds(year: int, month: int, day: int) -> int:
    import erfa  # slow to load, and few files are in UTC

    return int(erfa.dat(year, month, day, 0.0)) - _TAI_MINUS_GPS_S
