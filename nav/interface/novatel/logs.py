"""The layouts of the logs that navigation reads. Every form of frame gives the same fields."""

import struct
from collections.abc import Callable
from typing import Any, NamedTuple

from nav.interface.novatel.framing import ABBREVIATED_SYNC, BINARY_SYNC
from nav.models.time import WEEK_NS

Fields = tuple[Any, ...]


class Log(NamedTuple):
    """One frame's content."""

    name: str
    time_ns: int | None  # None until the receiver knows the time
    fields: Fields
    records: list[Fields]  # the repeated part, if the log has one


class UnwantedLog(Exception):
    """A sound frame of a log that navigation has no use for. Its text names the log."""

    def __init__(self, log: str | int, ranges: str = "") -> None:
        super().__init__(log)
        self.ranges = ranges  # the log's name, if it holds measurements


def _hexadecimal(size: int) -> Callable[[str], bytes]:
    def read(text: str) -> bytes:
        if len(text) != 2 * size:
            raise ValueError("not the field's width")
        return bytes.fromhex(text)

    return read


# Field kinds: their binary form, and how to read their ASCII form.
_KINDS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "B": ("B", int),
    "H": ("H", int),
    "I": ("I", int),
    "i": ("i", int),
    "f": ("f", float),
    "d": ("d", float),
    "x": ("I", lambda text: int(text, 16)),
    "X": ("I", lambda text: int.from_bytes(_hexadecimal(4)(text))),  # a tracking status
    "b": ("I", ("FALSE", "TRUE").index),
    "s": ("I", lambda text: int(text != "SOL_COMPUTED")),  # a solution status: 0 is computed
    "e": ("I", lambda text: 0),  # an enumeration that is not used
    "R": ("24s", _hexadecimal(24)),  # a compressed range record
    "S": ("30s", _hexadecimal(30)),  # a subframe without its parity bits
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
            if len(words) != first + fields[-1] * width:
                raise ValueError("more records than announced")
        return self.unpack(body)

    def is_whole(self, words: list[str]) -> bool:
        first = len(self._fields)
        if len(words) < first or not self._record:
            return len(words) >= first
        return len(words) >= first + _count(words[first - 1]) * len(self._record)


class _Block:
    """A count, and that many bytes."""

    def __init__(self, name: str) -> None:
        self.name = name

    def unpack(self, body: bytes) -> tuple[Fields, list[Fields]]:
        (size,) = struct.unpack_from("<I", body)
        return struct.unpack_from(f"{size}s", body, 4), []

    def parse(self, words: list[str]) -> tuple[Fields, list[Fields]]:
        return (_hexadecimal(int(words[0]))("".join(words[1:])),), []

    def is_whole(self, words: list[str]) -> bool:
        return bool(words) and sum(map(len, words[1:])) >= 2 * _count(words[0])


def _count(word: str) -> int:
    """Zero for what is no count: the log then ends there, and is refused when it is read."""
    return int(word) if word.isdigit() and len(word) < 10 else 0


def _struct(kinds: str) -> struct.Struct:
    return struct.Struct("<" + "".join(_KINDS[kind][0] for kind in kinds))


def _read(kinds: str, words: list[str]) -> Fields:
    return tuple(_KINDS[kind][1](word) for kind, word in zip(kinds, words, strict=True))


_RANGE_RECORD = "HHdfdffffX"
_BY_ID: dict[int, _Layout | _Block] = {
    7: _Layout("GPSEPHEM", "Id" + 5 * "I" + 16 * "d" + "I" + 5 * "d" + "bdd"),
    8: _Layout("IONUTC", 8 * "d" + "IIddIIii"),
    41: _Layout("RAWEPHEM", "IIISSS"),
    43: _Layout("RANGE", "", _RANGE_RECORD),
    73: _Layout("ALMANAC", "", "II" + 11 * "d" + "IIIb"),
    93: _Layout("RXSTATUS", "x", "xxxx"),
    140: _Layout("RANGECMP", "", "R"),
    241: _Layout("BESTXYZ", "sedddfffseddd"),
    631: _Layout("RANGEGPSL1", "", _RANGE_RECORD),
    1122: _Layout("GALEPHEMERIS", "Ibb" + 8 * "B" + "II" + 15 * "d" + 2 * "Iddd" + "dd"),
    1273: _Block("RANGECMP2"),
    1309: _Layout("GALINAVEPHEMERIS", "I" + 8 * "B" + "HBBII" + 20 * "d"),
    1310: _Layout("GALFNAVEPHEMERIS", "I" + 4 * "B" + "HBBII" + 19 * "d"),
    2050: _Block("RANGECMP4"),
}
_BY_NAME = {layout.name: layout for layout in _BY_ID.values()}
_UNDECODED_RANGES = {1734: "RANGECMP3", 2537: "RANGECMP5"}

_HEADER = struct.Struct("<3xBHB6xBHI")  # length, id, type, time status, week, milliseconds
_RESPONSE, _SECOND_ANTENNA = 0x80, 0x01
# The time is known from COARSE up. Below lie UNKNOWN, APPROXIMATE, and the adjusting of each.
_KNOWN_TIME = {
    "COARSE": 100,
    "COARSESTEERING": 120,
    "FREEWHEELING": 130,
    "FINEADJUSTING": 140,
    "FINE": 160,
    "FINEBACKUPSTEERING": 170,
    "FINESTEERING": 180,
    "SATTIME": 200,
    "EXTERNAL": 220,
    "EXTERN": 220,
    "EXACT": 240,
}


def is_whole(name: str, words: list[str]) -> bool:
    """Whether these words are all of an abbreviated log's body. An unwanted log needs none."""
    layout = _BY_NAME.get(_split_name(name)[0])
    return layout is None or layout.is_whole(words)


def read_log(frame: bytes) -> Log:
    """Raises `UnwantedLog`, or `ValueError` for content that does not fit the log's layout."""
    try:
        if frame[0] == BINARY_SYNC[0]:
            return _read_binary(frame)
        text = frame[1:].decode("ascii")
        if frame.startswith(ABBREVIATED_SYNC):
            words = text.replace("<", " ").split()
            return _read_text(words[:10], words[10:], suffix="")
        header, _, body = text.partition(";")
        return _read_text(header.split(","), body.split(","), suffix="A")
    except (struct.error, OverflowError) as error:
        raise ValueError(str(error)) from error


def _read_binary(frame: bytes) -> Log:
    if not frame.startswith(BINARY_SYNC):
        raise UnwantedLog(int.from_bytes(frame[4:6], "little"))
    length, number, kind, status, week, milliseconds = _HEADER.unpack_from(frame)
    layout = _BY_ID.get(number)
    if kind & _RESPONSE:
        raise UnwantedLog(number)
    if layout is None or kind & _SECOND_ANTENNA:
        name = layout.name if layout else _UNDECODED_RANGES.get(number, "")
        raise UnwantedLog(number, _range_log(name, kind))
    time_ns = _time(status in _KNOWN_TIME.values(), week, milliseconds)
    return Log(layout.name, time_ns, *layout.unpack(frame[length:]))


def _read_text(header: list[str], body: list[str], suffix: str) -> Log:
    name, source = _split_name(header[0])
    layout = _BY_NAME.get(name.removesuffix(suffix)) if name.endswith(suffix) else None
    if layout is None or source & _SECOND_ANTENNA:
        raise UnwantedLog(header[0][:32], _range_log(name.removesuffix(suffix), source))
    status, week, seconds = header[4:7]
    time_ns = _time(status in _KNOWN_TIME, int(week), round(float(seconds) * 1000))
    return Log(layout.name, time_ns, *layout.parse(body))


def _split_name(word: str) -> tuple[str, int]:
    """RANGE_1 is RANGE from measurement source 1."""
    name, _, source = word.rpartition("_")
    return (name, int(source)) if source.isdigit() and len(source) <= 2 else (word, 0)


def _range_log(name: str, source: int) -> str:
    if not name.startswith("RANGE") or name not in (*_BY_NAME, *_UNDECODED_RANGES.values()):
        return ""
    return f"{name}_1" if source & _SECOND_ANTENNA else name


def _time(known: bool, week: int, milliseconds: int) -> int | None:
    if not known or week == 0:
        return None
    return gps_time(week, milliseconds / 1000)


def gps_time(week: int, seconds: float) -> int:
    """Nanoseconds, from a week and a time within it that is whole in milliseconds."""
    if not (0 <= week < 10_000 and 0 <= seconds <= 604_800):
        raise ValueError("impossible time")
    return week * WEEK_NS + round(seconds * 1000) * 10**6


def nearest_time(second_of_week: float, near_ns: int) -> int:
    """A time of week, in the week that puts it nearest to `near_ns`."""
    offset = gps_time(0, second_of_week) - near_ns
    return near_ns + (offset + WEEK_NS // 2) % WEEK_NS - WEEK_NS // 2
