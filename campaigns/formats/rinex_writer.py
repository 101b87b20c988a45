"""Writes simulated measurements and ephemerides as RINEX 3.04, marked as simulated."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import nav
from campaigns.formats.gps_time import SECOND_NS, WEEK_NS, to_datetime
from campaigns.formats.recording import Broadcast, Satellite
from campaigns.formats.rinex_fields import FIELD_WIDTH, VALUE_WIDTH
from campaigns.formats.rinex_header import SIMULATION_MARK
from campaigns.formats.rinex_navigation import LAYOUT, WIDTH
from campaigns.formats.tracks import all_signals
from verification import open_atomically, write_atomically

_TYPES_PER_LINE = 13
_TICK_NS = 100  # of a time tag
_LARGEST_VALUE = 1e9  # that a field holds with a sign
_NOMINAL_ACCURACY = 2.0  # m
_INAV_SOURCES = 0x205  # both of its signals, and the clock of E1 and E5b
_UNKNOWN_TIME = 0.9999e9


@contextmanager
def observation_writer(
    path: Path, marker: str, signals: Sequence[nav.Signal], interval: float
) -> Iterator[Callable[[nav.GnssMeasurements], None]]:
    """Gives a function that takes each epoch. The file appears when the block ends."""
    by_system: dict[nav.System, list[nav.Signal]] = defaultdict(list)
    for signal in sorted(signals):
        by_system[nav.SIGNALS[signal].system].append(signal)
    started = False
    with open_atomically(path) as file:

        def write(epoch: nav.GnssMeasurements) -> None:
            nonlocal started
            if not started:
                file.write(_observation_header(marker, by_system, interval, epoch.time_ns).encode())
                started = True
            file.write(_epoch(epoch, by_system).encode())

        yield write
        if not started:
            file.write(_observation_header(marker, by_system, interval, None).encode())


def write_navigation(path: Path, broadcasts: Iterable[Broadcast]) -> None:
    """GPS's as LNAV, and Galileo's as I/NAV with one group delay for E5a and E5b."""
    header = _first_lines("N: GNSS NAV DATA") + _line("", "END OF HEADER")
    write_atomically(path, header + "".join(map(_ephemeris, broadcasts)))


def _line(text: str, label: str) -> str:
    return f"{text:<60.60}{label}\n"


def _first_lines(kind: str) -> str:
    return (
        _line(f"{3.04:9.2f}{'':11}{kind:<20}M", "RINEX VERSION / TYPE")
        + _line("navrvm", "PGM / RUN BY / DATE")
        + _line(SIMULATION_MARK, "COMMENT")
    )


def _observation_header(
    marker: str, signals: dict[nav.System, list[nav.Signal]], interval: float, first_ns: int | None
) -> str:
    zeros = f"{0:14.4f}" * 3
    text = _first_lines("OBSERVATION DATA") + _line(marker, "MARKER NAME")
    text += _line("SPACEBORNE", "MARKER TYPE") + _line("", "OBSERVER / AGENCY")
    text += _line(f"{'':20}SIMULATED", "REC # / TYPE / VERS") + _line("", "ANT # / TYPE")
    text += _line(zeros, "APPROX POSITION XYZ") + _line(zeros, "ANTENNA: DELTA H/E/N")
    shifts = ""
    for system, own in signals.items():
        letter = nav.SYSTEMS[system].letter
        endings = [nav.SIGNALS[signal].band + _attribute(signal) for signal in own]
        names = [kind + ending for ending in endings for kind in "CLDS"]
        for start in range(0, len(names), _TYPES_PER_LINE):
            lead = "" if start else f"{letter}{len(names):5}"
            listed = " ".join(names[start : start + _TYPES_PER_LINE])
            text += _line(f"{lead:7}{listed}", "SYS / # / OBS TYPES")
        shifts += "".join(
            _line(f"{letter} L{end}  0.00000", "SYS / PHASE SHIFT") for end in endings
        )
    text += _line("DBHZ", "SIGNAL STRENGTH UNIT") + _line(f"{interval:10.3f}", "INTERVAL")
    if first_ns is not None:
        *calendar, second = _date(first_ns)
        date = "".join(f"{part:6}" for part in calendar)
        text += _line(f"{date}{second:13.7f}     GPS", "TIME OF FIRST OBS")
    return text + shifts + _line("", "END OF HEADER")


def _attribute(signal: nav.Signal) -> str:
    """The testbed's L2 is the civil signal, whose strength is its true C/N0."""
    return "L" if signal == nav.Signal.G2 else nav.SIGNALS[signal].components[0]


def _date(time_ns: int) -> tuple[int, int, int, int, int, float]:
    time_ns = (time_ns + _TICK_NS // 2) // _TICK_NS * _TICK_NS
    date = to_datetime(time_ns)
    return *date.timetuple()[:5], date.second + time_ns % SECOND_NS / SECOND_NS


def _epoch(epoch: nav.GnssMeasurements, signals: dict[nav.System, list[nav.Signal]]) -> str:
    records: dict[Satellite, dict[int, str]] = defaultdict(dict)
    for code, phase, doppler, cn0, _, prn, flags, signal in all_signals(epoch).tolist():
        fields = _field(code) + _field(phase, flags & 3) + _field(doppler) + _field(cn0)
        records[Satellite(nav.SIGNALS[signal].system, prn)][signal] = fields
    year, *calendar, second = _date(epoch.time_ns)
    date = " ".join(f"{part:02}" for part in calendar)
    lines = [f"> {year} {date}{second:11.7f}  0{len(records):3}"]
    for satellite, own in sorted(records.items()):
        values = (own.get(signal, " " * 4 * FIELD_WIDTH) for signal in signals[satellite.system])
        lines.append(f"{satellite}{''.join(values)}".rstrip())
    return "\n".join(lines) + "\n"


def _field(value: float, indicator: int = 0) -> str:
    text = f"{value:{VALUE_WIDTH}.3f}" if abs(value) < _LARGEST_VALUE else " " * VALUE_WIDTH
    return f"{text}{indicator or ' '} "


def _ephemeris(broadcast: Broadcast) -> str:
    ephemeris, galileo = broadcast.ephemeris, broadcast.ephemeris.system == nav.System.GALILEO
    week, toe_ns = divmod(ephemeris.toe_ns, WEEK_NS)
    received_ns = broadcast.received_ns
    derived = {
        "toe": toe_ns / SECOND_NS,
        "week": week,
        "sources": _INAV_SOURCES if galileo else 0,
        "accuracy": _NOMINAL_ACCURACY,
        "delay_e5b": ephemeris.group_delay if galileo else ephemeris.issue,  # GPS's is its IODC
        "transmitted": (received_ns - week * WEEK_NS) / SECOND_NS if received_ns else _UNKNOWN_TIME,
    }

    def number(name: str) -> str:
        value = derived[name] if name in derived else getattr(ephemeris, name)
        return f"{value if abs(value) > 1e-99 else 0:{WIDTH}.12E}"

    rows = ["".join(map(number, filter(None, names))) for names in LAYOUT]
    start = f"{broadcast.satellite} {to_datetime(ephemeris.toc_ns):%Y %m %d %H %M %S}"
    return start + "\n    ".join(rows) + "\n"
