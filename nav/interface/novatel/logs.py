"""The layouts of the logs that navigation reads. Binary and ASCII frames give the same fields."""

import struct
from collections.abc import Callable
from typing import Any, NamedTuple

from nav.interface.novatel.framing import BINARY_SYNC

WEEK_NS = 604_800 * 10**9

Fields = tuple[Any, ...]


class Log(NamedTuple):
    """One frame's content."""

    name: str
    time_ns: int | None  # None until the receiver knows the time
    fields: Fields
    records: list[Fields]  # the repeated part, if the log has one


class UnwantedLog(Exception):
    """A sound frame of a log that navigation has no use for. Its text names the log."""


# Field kinds: their binary form, and how to read their ASCII form.
_KINDS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "H": ("H", int),
    "I": ("I", int),
    "i": ("i", int),
    "f": ("f", float),
    "d": ("d", float),
    "x": ("I", lambda text: int(text, 16)),
    "b": ("I", lambda text: int(text == "TRUE")),
    "s": ("I", lambda text: int(text != "SOL_COMPUTED")),  # a solution status: 0 is computed
    "e": ("I", lambda text: 0),  # an enumeration that is not used
    "R": ("24s", bytes.fromhex),  # a compressed range record
    "S": ("30s", bytes.fromhex),  # a subframe without its parity bits
}


class _Layout:
    """Leading fields, then a count and that many records. Later fields are ignored."""

    def __init__(self, name: str, fields: str, record: str = "") -> None:
        self.name = name
        self._fields = fields + ("I" if record else "")
        self._record = record
        self._fields_struct = _struct(self._fields)
        self._record_struct = _struct(record)

    def unpack(self, body: bytes) -> tuple[Fields, list[Fields]]:
        fields = self._fields_struct.unpack_from(body)
        if not self._record:
            return fields, []
        size = fields[-1] * self._record_struct.size
        records = body[self._fields_struct.size :][:size]
        if len(records) < size:
            raise ValueError("fewer records than announced")
        return fields[:-1], list(self._record_struct.iter_unpack(records))

    def parse(self, words: list[str]) -> tuple[Fields, list[Fields]]:
        """Through the binary form, which bounds every value and rounds it as the receiver does."""
        first = len(self._fields)
        fields = _read(self._fields, words[:first])
        body = self._fields_struct.pack(*fields)
        if width := len(self._record):
            for start in range(first, first + fields[-1] * width, width):
                body += self._record_struct.pack(*_read(self._record, words[start : start + width]))
        return self.unpack(body)


def _struct(kinds: str) -> struct.Struct:
    return struct.Struct("<" + "".join(_KINDS[kind][0] for kind in kinds))


def _read(kinds: str, words: list[str]) -> Fields:
    return tuple(_KINDS[kind][1](word) for kind, word in zip(kinds, words, strict=True))


_BY_ID = {
    7: _Layout("GPSEPHEM", "Id" + 5 * "I" + 16 * "d" + "I" + 5 * "d"),
    8: _Layout("IONUTC", 8 * "d" + "IIddIIii"),
    41: _Layout("RAWEPHEM", "IIISSS"),
    43: _Layout("RANGE", "", "HHdfdffffx"),
    73: _Layout("ALMANAC", "", "II" + 11 * "d" + "IIIb"),
    93: _Layout("RXSTATUS", "x", "xxxx"),
    140: _Layout("RANGECMP", "", "R"),
    241: _Layout("BESTXYZ", "sedddfffseddd"),
}
_BY_ASCII_NAME = {f"{layout.name}A": layout for layout in _BY_ID.values()}

_HEADER = struct.Struct("<3xBHB6xBHI")  # length, id, type, time status, week, milliseconds
_RESPONSE_OR_SECOND_ANTENNA = 0x81
# Time statuses from COARSE up: the time has been read from a satellite.
_KNOWN_TIME = {
    "COARSE": 100,
    "COARSESTEERING": 120,
    "FREEWHEELING": 130,
    "FINEADJUSTING": 140,
    "FINE": 160,
    "FINEBACKUPSTEERING": 170,
    "FINESTEERING": 180,
    "SATTIME": 200,
}


def read_log(frame: bytes) -> Log:
    """Raises `UnwantedLog`, or `ValueError` for content that does not fit the log's layout."""
    try:
        return _read_binary(frame) if frame[0] == BINARY_SYNC[0] else _read_ascii(frame)
    except (struct.error, OverflowError) as error:
        raise ValueError(str(error)) from error


def _read_binary(frame: bytes) -> Log:
    if not frame.startswith(BINARY_SYNC):
        raise UnwantedLog(int.from_bytes(frame[4:6], "little"))
    length, number, kind, status, week, milliseconds = _HEADER.unpack_from(frame)
    layout = _BY_ID.get(number)
    if layout is None or kind & _RESPONSE_OR_SECOND_ANTENNA:
        raise UnwantedLog(number)
    time_ns = _time(status in _KNOWN_TIME.values(), week, milliseconds)
    return Log(layout.name, time_ns, *layout.unpack(frame[length:]))


def _read_ascii(frame: bytes) -> Log:
    header, _, body = frame[1:].decode("ascii").partition(";")
    name, *words = header.split(",")
    layout = _BY_ASCII_NAME.get(name)
    if layout is None:
        raise UnwantedLog(name[:32])
    status, week, seconds = words[3:6]
    time_ns = _time(status in _KNOWN_TIME, int(week), round(float(seconds) * 1000))
    return Log(layout.name, time_ns, *layout.parse(body.split(",")))


def _time(known: bool, week: int, milliseconds: int) -> int | None:
    if not known or week == 0:
        return None
    return gps_time(week, milliseconds / 1000)


def gps_time(week: int, seconds: float) -> int:
    """Nanoseconds, from a week and a time within it that is whole in milliseconds."""
    if not (0 <= week < 10_000 and 0 <= seconds <= 604_800):
        raise ValueError("impossible time")
    return week * WEEK_NS + round(seconds * 1000) * 10**6
