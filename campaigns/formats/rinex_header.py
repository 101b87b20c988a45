"""RINEX headers. A record that changes the meaning of the data is applied, or warned of."""

import codecs
import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from campaigns.formats.gps_time import is_known_scale
from campaigns.formats.lines import MAX_IDLE_LINES, Lines, quoted
from campaigns.formats.recording import SYSTEM_OF_LETTER

VERSION_LABEL = b"RINEX VERSION / TYPE"
END_LABEL = b"END OF HEADER"
SIMULATION_MARK = "SIMULATED BY NAVRVM, NOT MEASURED BY A RECEIVER"  # a comment
#: The start of an epoch's or an event's line in version 2, and in later ones.
EPOCH_STARTS = (
    re.compile(rb".[ \d]\d(?: [ \d]\d){4}[ \d.]{11}  [\d ](?:[ \d]{2}\d|$)| {28}[2-5]"),
    re.compile(rb">"),
)

_WIDTH = 80
_NEWEST_VERSION = 4
_KINDS = ("O", "N", "G", "H", "E", "L")  # version 2 names other systems' navigation by a letter
_OTHER_KINDS = {"M": "meteorological", "C": "clock"}

_TYPES = (b"# / TYPES OF OBSERV", b"SYS / # / OBS TYPES")
_SCALES = (b"OBS SCALE FACTOR", b"SYS / SCALE FACTOR")
_WAVELENGTHS, _FIRST_TIME = b"WAVELENGTH FACT L1/2", b"TIME OF FIRST OBS"
_ESSENTIAL = (*_TYPES, *_SCALES, _WAVELENGTHS)  # no value can be trusted if one is damaged
_ANTENNA, _POSITION, _UNIT = b"ANT # / TYPE", b"APPROX POSITION XYZ", b"SIGNAL STRENGTH UNIT"
_PHASE_SHIFTS = (b"SYS / PHASE SHIFT", b"SYS / PHASE SHIFTS", b"PHASE SHIFT CORR")
_SETUP = (b"MARKER NAME", b"REC # / TYPE / VERS", _ANTENNA, b"ANTENNA: DELTA H/E/N")
_PATTERN_APPLIED = b"SYS / PCVS APPLIED"
_APPLIED = {_PATTERN_APPLIED: "antenna patterns", b"SYS / DCBS APPLIED": "code biases"}
_LEVER_ARM = "estimates are of the antenna unless --set gives its lever arm"
_NOT_APPLIED = {
    b"ANTENNA: DELTA X/Y/Z": _LEVER_ARM,
    b"CENTER OF MASS: XYZ": _LEVER_ARM,
    b"ANTENNA: PHASECENTER": "estimates are of the phase centre",
    b"ANTENNA: B.SIGHT XYZ": "the antenna is taken to point up",
    b"ANTENNA: ZERODIR AZI": "the antenna is taken to face north",
    b"ANTENNA: ZERODIR XYZ": "the antenna is taken to face north",
}
_IGNORED = (
    b"COMMENT, PGM / RUN BY / DATE, MARKER NUMBER, MARKER TYPE, OBSERVER / AGENCY, INTERVAL, "
    b"TIME OF LAST OBS, RCV CLOCK OFFS APPL, LEAP SECONDS, # OF SATELLITES, PRN / # OF OBS, "
    b"GLONASS SLOT / FRQ #, GLONASS COD/PHS/BIS, DOI, LICENSE OF USE, STATION INFORMATION, "
    b"CRINEX VERS   / TYPE, CRINEX PROG / DATE"
).split(b", ")
_LABELS = (
    *_ESSENTIAL,
    *_SETUP,
    *_PHASE_SHIFTS,
    *_NOT_APPLIED,
    *_IGNORED,
    *(END_LABEL, _FIRST_TIME, _POSITION, _UNIT),
    *_APPLIED,
)


@dataclass(slots=True)
class Header:
    """The header's state, which event records may change in mid-file.

    Version 2's types and scale factors hold for every system, and stand under the letter b"".
    """

    version: float
    kind: str  # O for observations, N for navigation
    system: bytes  # the letter of a satellite that has none, in version 2
    time_scale: str = "GPS"
    strength_unit: bytes = b""
    types: dict[bytes, list[bytes]] = field(default_factory=dict)  # by letter
    scale_factors: dict[tuple[bytes, bytes], int] = field(default_factory=dict)  # b"": any type
    half_cycles: dict[int, tuple[bool, bool]] = field(default_factory=dict)  # L1, L2; PRN 0: any
    setup: dict[bytes, list[bytes]] = field(default_factory=dict)  # what phases depend on
    setup_changed: bool = False  # since the last epoch
    _listed: dict[bytes, tuple[int, int]] = field(default_factory=dict)  # count, and its line
    _letter: bytes = b""  # of the record that a continuation line belongs to
    _factor: int = 1

    def divisor(self, letter: bytes, name: bytes) -> int:
        """The factor by which the file has multiplied the values of a type."""
        return self.scale_factors.get((letter, name)) or self.scale_factors.get((letter, b""), 1)

    def read_record(self, line: bytes, number: int, lines: Lines) -> bytes:
        """Take in one line, and give its label."""
        label = label_of(line)
        if label == b"COMMENT" and line.startswith(SIMULATION_MARK.encode()):
            lines.recording.simulated = True
        if not label:
            return self._read_unknown(line, number, lines)
        if self.kind == "O":
            try:
                self._apply(label, line[: line.rindex(label)], number, lines)
            except ValueError:
                cause = f"cannot read the header record {quoted(label)}"
                if label in _ESSENTIAL:
                    raise lines.error(cause, number) from None
                lines.remark(f"{cause}, which is ignored", number)
        return label

    def check_types(self, lines: Lines) -> None:
        """Refuse a list of types that has lost a line or a name, as columns would be misread."""
        for letter, (count, number) in self._listed.items():
            names = self.types[letter]
            if letter in (b"", *SYSTEM_OF_LETTER) and len(names) != count:
                cause = f"{count} observation types are announced, and {len(names)} listed"
                raise lines.error(cause, number)

    def _read_unknown(self, line: bytes, number: int, lines: Lines) -> bytes:
        candidates = [label.decode() for label in _LABELS]
        text = line[58:].strip().upper().decode("latin-1")
        close = difflib.get_close_matches(text, candidates, 1, 0.8)
        meant = close[0].encode() if close else b""
        if meant in _ESSENTIAL:
            raise lines.error(f"the header record {quoted(meant)} is damaged", number)
        if self.kind == "O" and line.strip():
            cause = f"unknown header record {quoted(line[60:] or line)}, which is ignored"
            lines.remark(cause, number, "unknown header record")
        return meant if meant == END_LABEL else b""

    def _apply(self, label: bytes, text: bytes, number: int, lines: Lines) -> None:
        if label in _TYPES:
            self._read_types(text, number, label == _TYPES[0])
        elif label in _SCALES:
            self._read_scale_factor(text, label == _SCALES[0])
        elif label == _WAVELENGTHS:
            self._read_wavelength_factors(text)
        elif label == _FIRST_TIME:
            named = [word for word in text[43:].split() if word.isalpha()]
            self.time_scale = named[0].decode().upper() if named else "GPS"
            if not is_known_scale(self.time_scale):
                raise lines.error(f"unknown time system {self.time_scale!r}", number)
        elif label == _UNIT:
            self.strength_unit = re.sub(rb"[^A-Z]", b"", text.upper())
        elif label == _POSITION:
            x, y, z = (float(text[start : start + 14].strip() or 0) for start in (0, 14, 28))
            lines.recording.position_ecef = lines.recording.position_ecef or (x, y, z)
        elif label in _SETUP:
            self._read_setup(label, label, text, number, lines)
        elif label in _PHASE_SHIFTS and text[:1] in SYSTEM_OF_LETTER:
            # The shifts have been applied. They matter only where they change.
            shift = b"%g" % (float(text[5:14].strip() or 0) % 1)
            self._read_setup(label, text[:5], shift, number, lines, text[16:].strip())
        elif label in _NOT_APPLIED and re.search(rb"[1-9]", text[5 * (b"PHASE" in label) :]):
            lines.remark(f"{quoted(label)} is not applied: {_NOT_APPLIED[label]}", number)
        elif label in _APPLIED and text[:1] in SYSTEM_OF_LETTER and text[1:].strip():
            lines.remark(f"the values are corrected for {_APPLIED[label]}, which stays so", number)
            self.setup[label] = []

    @property
    def antenna(self) -> str:
        """The type and radome of an antenna that the phases are not corrected for."""
        named = self.setup.get(_ANTENNA + b" type", [])
        return "" if _PATTERN_APPLIED in self.setup else b" ".join(named).decode("latin-1")

    def _read_setup(
        self, label: bytes, key: bytes, text: bytes, number: int, lines: Lines, scope: bytes = b""
    ) -> None:
        if label == _ANTENNA:
            self.setup[label + b" type"] = text[20:40].split()
        if self.setup.setdefault(key + scope, text.split()) != text.split():
            self.setup[key + scope], self.setup_changed = text.split(), True
            lines.remark(f"{quoted(label)} changes, so every phase starts afresh", number)

    def _read_types(self, text: bytes, number: int, old: bool) -> None:
        if text[:6].strip():
            self._letter = b"" if old else text[:1]
            self.types[self._letter] = []
            self._listed[self._letter] = int(text[0 if old else 1 : 6]), number
        if self._letter not in self.types:
            raise ValueError
        names = self.types[self._letter]
        names += text[6:].split()
        repeated = len(set(names)) < len(names)
        if repeated and self._letter in (b"", *SYSTEM_OF_LETTER):
            raise ValueError

    def _read_scale_factor(self, text: bytes, old: bool) -> None:
        if text[:6].strip():
            self._letter = b"" if old else text[:1]
            self._factor = int(text[0 if old else 1 : 6])
        names = text[12 if old else 10 :].split()
        known = self.types.get(self._letter, names)
        if self._factor not in (1, 10, 100, 1000) or any(name not in known for name in names):
            raise ValueError
        self.scale_factors |= {(self._letter, name): self._factor for name in names or [b""]}

    def _read_wavelength_factors(self, text: bytes) -> None:
        first, second = (int(text[start : start + 6].strip() or 0) == 2 for start in (0, 6))
        listed = [text[start : start + 3] for start in range(21, 60, 6)]
        prns = [int(name[1:]) for name in listed if name.strip() and name[:1] in b"G "]
        self.half_cycles |= dict.fromkeys(
            prns if any(map(bytes.strip, listed)) else [0], (first, second)
        )


def label_of(line: bytes) -> bytes:
    """A header line's label, or nothing. It is sought at the end, as accents shift columns."""
    line = line.rstrip()
    return next(filter(line.endswith, _LABELS)) if line.endswith(_LABELS) else b""


def read_header(first: bytes, lines: Lines, before: Header | None) -> Header:
    """Read from the version's line to END OF HEADER. `before` is that of a file joined before."""
    system = first[40:41].strip(b" M") or b"G"  # M is for a mixed file
    try:
        header = Header(float(first[:9]), first[20:21].decode("latin-1").upper(), system)
    except ValueError:
        raise lines.error(f"{quoted(first[:9])} is no RINEX version") from None
    if not 2 <= header.version < _NEWEST_VERSION + 1:
        raise lines.error(f"RINEX {header.version:g} is not supported: versions 2 to 4 are")
    if header.kind not in _KINDS:
        kind = _OTHER_KINDS.get(header.kind, f"type {header.kind!r}")
        raise lines.error(f"a RINEX {kind} file holds neither observations nor ephemerides")
    if before:
        header.setup = before.setup
    for count, line in enumerate(lines):
        starts_epoch = header.kind == "O" and EPOCH_STARTS[header.version >= 3].match(line)
        if starts_epoch and not label_of(line):
            lines.remark("the header lacks its END OF HEADER")
            lines.put_back(line)
            return header
        if header.read_record(line, lines.number, lines) == END_LABEL:
            return header
        if count > MAX_IDLE_LINES:
            raise lines.error(f"no END OF HEADER within the limit of {MAX_IDLE_LINES:,} lines")
    raise lines.error("the file ends before END OF HEADER")


def blocks(lines: Lines, start: re.Pattern[bytes]) -> Iterator[tuple[int, list[bytes], bool]]:
    """A body's lines, split before each that starts a record, up to the next file's header.

    With each block come its first line's number and whether it is the last. Only the first block
    may lack a start. Lines have no trailing blanks.
    """
    block: list[bytes] = []
    number = lines.number + 1
    starts = start.match
    for line in lines:
        line = line.rstrip()
        if line.endswith(VERSION_LABEL):
            # A file without a last line break leaves its last line in front of the next one's.
            lines.put_back(line[-_WIDTH:])
            if rest := line[:-_WIDTH].removesuffix(codecs.BOM_UTF8).rstrip():
                block.append(rest)
            break
        if starts(line) and not line.endswith(b"COMMENT"):
            if any(block):
                yield number, block, False
            block, number = [line], lines.number
        else:
            block.append(line)
            if len(block) > MAX_IDLE_LINES:
                what = "lines in one record" if line else "blank lines in a row"
                raise lines.error(f"more than the limit of {MAX_IDLE_LINES:,} {what}")
    if any(block):
        yield number, block, True
