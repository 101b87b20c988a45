"""Antenna calibrations from ANTEX files: offsets of the phase centre, and variations about it.

A measured range is the one to the reference point, less the offset along the line of sight, plus
the variation.
"""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

import nav
from campaigns.formats.gps_time import parse_time
from campaigns.formats.lines import MAX_IDLE_LINES, Lines, quoted
from campaigns.formats.recording import SYSTEM_OF_LETTER, Recording, Satellite
from campaigns.formats.streams import open_lines
from verification import InputError

Floats = NDArray[np.float64]

_SIGNAL_OF_CODE = {
    f"{nav.SYSTEMS[row.system].letter}0{row.band}".encode(): signal
    for signal, row in nav.SIGNALS.items()
}
_NO_RADOME = "NONE"
_LARGEST_OFFSET, _LARGEST_VARIATION = 5.0, 0.5  # m
_GRID_ROW = re.compile(rb"(?:   NOAZI|[ \d]{6}\.\d)(?:[ \d+-]{5}\.\d\d)+")
_OFFSET = re.compile(rb"(?:[ \d+-]{7}\.\d\d){3} *")


@dataclass(frozen=True, slots=True, eq=False)
class Calibration:
    """One antenna at one frequency, in m."""

    offset: Floats  # north, east and up, or a satellite's x, y and z
    zeniths: Floats  # rad; a satellite's are angles from the nadir
    variations: Floats  # (azimuths, zeniths), evenly from 0° to 360°; one row serves all

    def variation(self, zenith: ArrayLike, azimuth: ArrayLike) -> Floats:
        """Bilinear, with angles in rad and azimuth from north to east. The edges' values go on."""
        columns = np.interp(np.asarray(zenith, float), self.zeniths, np.arange(len(self.zeniths)))
        rows = np.mod(azimuth, math.tau) / math.tau * (len(self.variations) - 1)
        grid = np.pad(self.variations, ((0, 1), (0, 1)), "edge")
        row, column = np.asarray(rows, int), np.asarray(columns, int)
        near, far = (
            grid[at, column] + (columns - column) * (grid[at, column + 1] - grid[at, column])
            for at in (row, row + 1)
        )
        return np.asarray(near + (rows - row) * (far - near))


@dataclass(slots=True)
class Antenna:
    name: str  # its type and radome, or a satellite's block
    valid_from_ns: float = -math.inf
    valid_until_ns: float = math.inf
    calibrations: dict[nav.Signal, Calibration] = field(default_factory=dict)

    def calibration(self, signal: nav.Signal) -> Calibration:
        """The signal's own, or else that of the nearest frequency."""
        frequency = nav.SIGNALS[signal].frequency
        nearest = min(
            self.calibrations,
            key=lambda each: (abs(nav.SIGNALS[each].frequency - frequency), each != signal),
        )
        return self.calibrations[nearest]


@dataclass(slots=True)
class Antennas:
    """The content of an ANTEX file."""

    path: Path
    warnings: list[str]
    receivers: dict[str, Antenna] = field(default_factory=dict)  # by type and radome
    satellites: dict[Satellite, list[Antenna]] = field(default_factory=dict)

    def receiver(self, name: str) -> Antenna | None:
        """By type and radome. A radome without a calibration counts as none, as in the IGS."""
        model, *radome = name.upper().split() or [""]
        exact = self.receivers.get(" ".join([model, *radome]))
        return exact or self.receivers.get(f"{model} {_NO_RADOME}") or self.receivers.get(model)

    def satellite(self, system: nav.System, prn: int, time_ns: int) -> Antenna | None:
        """That of the spacecraft that sent this PRN at the time."""
        antennas = self.satellites.get(Satellite(system, prn), [])
        return next((a for a in antennas if a.valid_from_ns <= time_ns <= a.valid_until_ns), None)


def read_antennas(path: Path) -> Antennas:
    """Absolute calibrations for GPS and Galileo. A damaged antenna is left out, with a warning."""
    recording = Recording(Path(path))
    antennas = Antennas(recording.path, recording.warnings)
    with open_lines(recording) as lines:
        _read_header(lines)
        block: list[tuple[int, bytes]] = []
        for line in lines.filled():
            label = line[60:].strip()
            if label == b"START OF ANTENNA" and block:
                lines.skip("antenna", "no END OF ANTENNA comes before the next", block[0][0])
                block = []
            block.append((lines.number, line.rstrip()))
            if label == b"END OF ANTENNA":
                _add_antenna(block, antennas, lines)
                block = []
        if block:
            lines.warn_cut_off("antenna", block[0][0])
    return antennas


def _read_header(lines: Lines) -> None:
    if b"ANTEX VERSION" not in next(lines.filled(), b""):
        raise InputError(f"{lines.recording.path}: not an ANTEX file")
    for line in lines.filled():
        label = line[60:].strip()
        if label == b"PCV TYPE / REFANT" and not line.startswith(b"A"):
            raise lines.error("these calibrations are relative; absolute ones are needed")
        if label == b"END OF HEADER":
            return
        if lines.number > MAX_IDLE_LINES:
            break
    raise lines.error("the header lacks its END OF HEADER")


def _add_antenna(block: list[tuple[int, bytes]], antennas: Antennas, lines: Lines) -> None:
    reader = _AntennaReader()
    for number, line in block:
        try:
            reader.read(line)
        except (ValueError, ZeroDivisionError, OverflowError):
            lines.skip("antenna", f"cannot use {quoted(line)} here", number)
            return
    lines.kept += 1
    antenna, serial = reader.antenna, reader.serial
    if not antenna.calibrations:
        return
    if not re.fullmatch(rb"[A-Z]\d\d", serial):
        if not serial or antenna.name not in antennas.receivers:  # a type's mean comes first
            antennas.receivers[antenna.name] = antenna
    elif serial[:1] in SYSTEM_OF_LETTER:
        satellite = Satellite(SYSTEM_OF_LETTER[serial[:1]], int(serial[1:]))
        antennas.satellites.setdefault(satellite, []).append(antenna)


class _AntennaReader:
    """Takes one antenna's lines, and raises `ValueError` at one that cannot be right."""

    def __init__(self) -> None:
        self.antenna, self.serial = Antenna(""), b""
        self._zeniths = np.empty(0)
        self._azimuth_step = math.nan
        self._code = b""  # of the frequency whose lines these are
        self._offset = np.empty(0)
        self._rows: list[bytes] = []
        self._in_errors = False

    def read(self, line: bytes) -> None:
        text, label = line[:60], line[60:].strip()
        if label.endswith(b"OF FREQ RMS"):
            self._in_errors = label.startswith(b"START")
        elif self._in_errors or line.endswith(b"COMMENT"):
            return
        elif self._code:
            self._read_frequency(line, label)
        elif label == b"TYPE / SERIAL NO":
            self.antenna.name = " ".join(text[:20].decode("latin-1").upper().split())
            self.serial = text[20:40].strip()
        elif label == b"DAZI":
            self._azimuth_step = float(text)
        elif label == b"ZEN1 / ZEN2 / DZEN":
            first, last, step = map(float, text.split())
            if not (0 <= first < last <= 180 and step >= 0.1):
                raise ValueError
            self._zeniths = np.radians(np.linspace(first, last, round((last - first) / step) + 1))
        elif label == b"VALID FROM":
            self.antenna.valid_from_ns = _time(text)
        elif label == b"VALID UNTIL":
            self.antenna.valid_until_ns = _time(text)
        elif label == b"START OF FREQUENCY" and self.antenna.name:
            self._code, self._offset, self._rows = text[3:6], np.empty(0), []
        elif not line.endswith((b"OF ANTENNA", b"/ DATE", b"OF FREQUENCIES", b"SINEX CODE")):
            raise ValueError

    def _read_frequency(self, line: bytes, label: bytes) -> None:
        if label == b"NORTH / EAST / UP" and _OFFSET.fullmatch(line[:60]):
            self._offset = 1e-3 * np.frombuffer(line[:30], "S10").astype(float)
        elif label == b"END OF FREQUENCY" and line[3:6] == self._code and len(self._offset):
            azimuths = round(360 / self._azimuth_step) + 1 if self._azimuth_step else 0
            if len(self._rows) != 1 + azimuths:
                raise ValueError
            rows = self._rows[1:] or self._rows
            values = 1e-3 * np.frombuffer(b"".join(rows), "S8").astype(float).reshape(len(rows), -1)
            if abs(self._offset).max() > _LARGEST_OFFSET or abs(values).max() > _LARGEST_VARIATION:
                raise ValueError
            if (signal := _SIGNAL_OF_CODE.get(self._code.replace(b" ", b"0"))) is not None:
                self.antenna.calibrations[signal] = Calibration(self._offset, self._zeniths, values)
            self._code = b""
        elif _GRID_ROW.fullmatch(line) and len(line) >= 8 * (1 + len(self._zeniths)):
            self._rows.append(line[8 : 8 * (1 + len(self._zeniths))])
        else:
            raise ValueError


def _time(text: bytes) -> float:
    """The first satellites are older than GPS time."""
    return -math.inf if int(text[:6]) < 1980 else parse_time(text)
