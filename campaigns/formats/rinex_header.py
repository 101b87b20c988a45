"""RINEX headers, and what they say about where an observation file keeps GPS L1 C/A."""

from dataclasses import dataclass, field

from campaigns.formats.gps_time import is_known_scale
from campaigns.formats.streams import MAX_IDLE_LINES, Lines

VERSION_LABEL = b"RINEX VERSION / TYPE"

# Pseudorange, phase, Doppler and signal strength, each with its names in order of preference.
# Version 2.20, for spacecraft, keeps the C/A channel's values under `A`.
_NAMES_2 = ((b"C1", b"CA"), (b"LA", b"L1"), (b"DA", b"D1"), (b"SA", b"S1"))
_NAMES_3 = ((b"C1C",), (b"L1C",), (b"D1C",), (b"S1C",))
_NEWEST_VERSION = 4
_KINDS = ("O", "N", "G", "H")  # version 2 has G for GLONASS navigation and H for SBAS
_OTHER_KINDS = {"M": "meteorological", "C": "clock"}


@dataclass(slots=True)
class Header:
    """The header's state, which event records may change in mid-file."""

    version: float
    kind: str  # O for observations, N for navigation
    time_scale: str = "GPS"
    types: list[bytes] = field(default_factory=list)  # of GPS observations
    scale_factors: dict[bytes, int] = field(default_factory=dict)  # b"" stands for every type
    half_cycle_default: bool = False
    half_cycle: dict[int, bool] = field(default_factory=dict)  # by PRN
    _system: bytes = b""  # of the record that a continuation line belongs to
    _factor: int = 1

    def columns(self) -> list[tuple[int, int] | None]:
        """Index and divisor of the pseudorange, phase, Doppler and signal strength."""
        found: list[tuple[int, int] | None] = []
        for names in _NAMES_2 if self.version < 3 else _NAMES_3:
            name = next((name for name in names if name in self.types), None)
            if name is None:
                found.append(None)
            else:
                divisor = self.scale_factors.get(name) or self.scale_factors.get(b"") or 1
                found.append((self.types.index(name), divisor))
        return found

    def read_record(self, line: bytes, lines: Lines) -> None:
        """Take in one header line. Labels are found at its end, as accents can shift columns."""
        line = line.rstrip()
        try:
            if line.endswith(b"# / TYPES OF OBSERV"):
                self.types = ([] if line[:6].strip() else self.types) + line[6:60].split()
            elif line.endswith(b"SYS / # / OBS TYPES"):
                self._system = line[:1].strip() or self._system
                if self._system == b"G":
                    self.types = ([] if line[:1].strip() else self.types) + line[6:60].split()
            elif line.endswith(b"SYS / SCALE FACTOR"):
                if line[:1].strip():
                    self._system, self._factor = line[:1], int(line[1:6])
                if self._system == b"G":
                    self.scale_factors |= dict.fromkeys(line[10:60].split() or [b""], self._factor)
            elif line.endswith(b"WAVELENGTH FACT L1/2"):
                self._read_wavelength_factor(line)
            elif line.endswith(b"TIME OF FIRST OBS"):
                named = [word for word in line[:60].split() if word.isalpha()]
                self.time_scale = named[0].decode().upper() if named else "GPS"
        except ValueError:
            raise lines.error(f"cannot read the header record {quoted(line[60:])}") from None
        if not is_known_scale(self.time_scale):
            raise lines.error(f"unknown time system {self.time_scale!r}")

    def _read_wavelength_factor(self, line: bytes) -> None:
        half = line[:6].strip() == b"2"
        satellites = [line[start : start + 3] for start in range(21, 60, 6)]
        if not b"".join(satellites).strip():
            self.half_cycle_default = half
        for satellite in satellites:
            if satellite.strip() and satellite[:1] in b"G ":
                self.half_cycle[int(satellite[1:])] = half


def read_header(lines: Lines) -> Header:
    """Read up to and including END OF HEADER."""
    first = next(lines.filled())
    try:
        header = Header(float(first[:9]), first[20:21].decode("latin-1").upper())
    except ValueError:
        raise lines.error(f"{quoted(first[:9])} is no RINEX version") from None
    if not 2 <= header.version < _NEWEST_VERSION + 1:
        raise lines.error(f"RINEX {header.version:g} is not supported: versions 2 to 4 are")
    if header.kind not in _KINDS:
        kind = _OTHER_KINDS.get(header.kind, f"type {header.kind!r}")
        raise lines.error(f"a RINEX {kind} file holds neither observations nor ephemerides")
    read_header_records(lines, header)
    return header


def read_header_records(lines: Lines, header: Header) -> None:
    """The lines after the version's. Files that were joined end to end have them again."""
    for count, line in enumerate(lines):
        if line.rstrip().endswith(b"END OF HEADER"):
            return
        if count > MAX_IDLE_LINES:
            raise lines.error(f"no END OF HEADER within the limit of {MAX_IDLE_LINES:,} lines")
        header.read_record(line, lines)
    raise lines.error("the file ends before END OF HEADER")


def quoted(text: bytes) -> str:
    """A piece of a file, safe to show in a message."""
    return repr(text.strip()[:40].decode("latin-1"))
