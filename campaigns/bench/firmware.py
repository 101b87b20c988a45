"""How the emulator's receivers take commands. The replies' words are NovAtel's."""

import math
import re

from campaigns.bench.commands import CLEARED_BY, SETTINGS, Setup, words_of

RANGES, STATUS, FIXES, ALMANACS = "RANGE", "RXSTATUS", "BESTXYZ", "ALMANAC"
GPS_EPHEMERIDES, GALILEO_EPHEMERIDES = "GPSEPHEM", "GALINAVEPHEMERIS"

_FACTORY_CUTOFF = math.radians(5)
_SHORTEST_PERIOD = 0.01  # s
# The log that the emulator writes for each that it knows. It writes binary, whatever is asked.
_WRITTEN = {
    **dict.fromkeys((RANGES, "RANGECMP", "RANGECMP2", "RANGECMP4", "RANGEGPSL1"), RANGES),
    **dict.fromkeys((GPS_EPHEMERIDES, "RAWEPHEM"), GPS_EPHEMERIDES),
    **dict.fromkeys((GALILEO_EPHEMERIDES, "GALFNAVEPHEMERIS", "GALEPHEMERIS"), GALILEO_EPHEMERIDES),
    **{name: name for name in (STATUS, FIXES, ALMANACS)},
    **dict.fromkeys(("RANGECMP3", "RANGECMP5", "IONUTC", "VERSION", "TIME", "TRACKSTAT"), ""),
    **dict.fromkeys(("BESTPOS", "BESTVEL", "PSRPOS", "PSRDOP", "SATVIS2", "CLOCKMODEL"), ""),
    **dict.fromkeys(("RXCONFIG", "RXSTATUSEVENT", "LOGLIST", "HWMONITOR", "GPGGA"), ""),
}
_WITHOUT_EFFECT = {
    *("ANTENNAPOWER", "ASSIGN", "ASSIGNALL", "CLOCKADJUST", "COM", "CSMOOTH", "DLLTIMECONST"),
    *("DYNAMICS", "EXTERNALCLOCK", "FIX", "FORCEGPSL2CODE", "INTERFACEMODE", "LOCKOUT"),
    *("PPSCONTROL", "SBASCONTROL", "SERIALCONFIG", "SETAPPROXPOS", "SETAPPROXTIME", "TRACKSV"),
    *("SAVECONFIG", "UNASSIGNALL", "UNLOCKOUTALL", "GLOECUTOFF", "BDSECUTOFF", "SBASECUTOFF"),
}
_OTHER_TARGETS = "LAST_POSITION", "CLKCALIBRATION", "GLOEPHEM", "GLOALMANAC", "SBASALMANAC"
_GALILEO_TARGET = re.compile("GAL[FI]NAV_(?:EPH|ALM)")
_TRIGGERS = "ONNEW", "ONCHANGED", "ONALL", "ONNEXT", "ONCE", "ONMARK"
_PORT = re.compile(r"THISPORT(?:_ALL)?|ALL_PORTS|[IXN]?COM\d+|USB\d")
_UNKNOWN = "Invalid Message ID"


class _Refused(Exception):
    """Its text is the receiver's."""


class Firmware:
    """It comes up with a saved configuration that suits the run, until a command changes that."""

    def __init__(self, saved: Setup) -> None:
        self.cutoff = saved.cutoff
        self.forgotten: set[str] | None = None  # None until it has been reset
        self._periods = dict.fromkeys(_WRITTEN.values(), 0.0)  # s; 0 for whenever there is news

    def logs(self, name: str, time_ns: int = 0) -> bool:
        """Whether it writes that log, at that time of a periodic one."""
        if (period := self._periods.get(name)) is None:
            return False
        return not period or not time_ns % round(period * 1e9)

    def answer(self, line: str) -> bytes:
        reply = ""
        try:
            if words := words_of(line):
                self._obey(words)
                reply = "<OK\r\n"
        except _Refused as refusal:
            reply = f"<ERROR:{refusal}\r\n"
        return f"\r\n{reply}[COM1]".encode()

    def _obey(self, words: list[str]) -> None:
        if words[1:] and _PORT.fullmatch(words[1]):
            del words[1]
        match words:
            case ["LOG", name, *trigger]:
                self._periods[_log(name)] = _period(trigger)
            case ["UNLOG", name]:
                self._periods.pop(_log(name), None)
            case ["UNLOGALL", *_]:
                self._periods.clear()
            case ["ECUTOFF", angle] | ["ELEVATIONCUTOFF", "GPS" | "ALL", angle]:
                self.cutoff = math.radians(_number(angle, len(words) - 1, -90, 90))
            case ["GALECUTOFF", angle] | ["ELEVATIONCUTOFF", _, angle]:
                _number(angle, len(words) - 1, -90, 90)  # GPS's cut-off serves every system
            case ["RESET", *delay]:
                _number("".join(delay) or "0", 1, 0, 60)
                self._restart(set())
            case ["FRESET", *target]:
                self._restart(_cleared("".join(target) or "STANDARD"))
            case ["LOG" | "UNLOG" | "ECUTOFF" | "GALECUTOFF" | "ELEVATIONCUTOFF", *_]:
                raise _Refused("Message missing field")
            case [name, *_] if name not in _WITHOUT_EFFECT:
                raise _Refused(_UNKNOWN)

    def _restart(self, forgotten: set[str]) -> None:
        self.forgotten = (self.forgotten or set()) | forgotten
        if SETTINGS in forgotten:
            self.cutoff = _FACTORY_CUTOFF
            self._periods.clear()


def _log(name: str) -> str:
    known = name if name in _WRITTEN or not name.endswith(("A", "B")) else name[:-1]
    if known not in _WRITTEN:
        raise _Refused(_UNKNOWN)
    return _WRITTEN[known]


def _period(trigger: list[str]) -> float:
    match trigger:
        case ["ONTIME", text, *_]:
            if (period := _number(text, 4, 0, 86400)) < _SHORTEST_PERIOD:
                raise _Refused("Requested rate is invalid")
            return period
        case [name, *_] if name not in _TRIGGERS:
            raise _Refused("Invalid Message. Field = 3")
        case [] | ["ONCE" | "ONNEXT" | "ONMARK", *_]:
            return 1e9  # no run lasts until a second one
    return 0.0


def _cleared(target: str) -> set[str]:
    if not (target in (*CLEARED_BY, *_OTHER_TARGETS) or _GALILEO_TARGET.fullmatch(target)):
        raise _Refused("Invalid Message. Field = 1")
    return CLEARED_BY.get(target, set())


def _number(text: str, field: int, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        raise _Refused(f"Invalid Message. Field = {field}") from None
    if not low <= value <= high:
        raise _Refused(f"Parameter {field} is out of range")
    return value
