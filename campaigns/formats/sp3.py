"""GPS and Galileo orbits and clocks from SP3 files, versions a to d."""

import math
import re
from typing import NamedTuple

import numpy as np

from campaigns.formats.epoch_order import before_gaps, stray_dates
from campaigns.formats.gps_time import is_known_scale, parse_time, to_datetime
from campaigns.formats.lines import Lines, quoted
from campaigns.formats.recording import SYSTEM_OF_LETTER, WORST_ACCURACY, OrbitSample, Satellite

START = re.compile(rb"\s*#([a-zA-Z])[PV ]\d{4} ")

_RECORD_WIDTH = 60
_VALUE = rb"(?=[ \d-]{7}\.)( *-?\d*\.\d{6})"
_RECORD = re.compile(
    rb"P([A-Z ])([ \d]\d)" + 3 * _VALUE + rb"(?:" + _VALUE + rb"| {14}| *$)(?: |$)"
)
_EPOCH = re.compile(rb"\*  \d{4}(?: [ \d]\d){5}\.\d* *")
_UNUSED = (b"##", b"%", b"/*", b"V", b"EP", b"EV")  # velocities and correlations among them
_CLOCK_EVENT, _CLOCK_PREDICTED, _MANOEUVRE, _ORBIT_PREDICTED = 74, 75, 78, 79  # columns
_UNKNOWN_CLOCK_US = 999_999.0
_RADII = (2e7, 3.5e7)  # m


class _Epoch(NamedTuple):
    number: int
    time_ns: int
    samples: dict[Satellite, OrbitSample | None]
    before_damage: list[int]  # how many of them came before each damaged line


def read_sp3(lines: Lines) -> None:
    """Add the samples of one file, or of several joined end to end, to the recording."""
    reader = _Reader(lines)
    ended = False
    for line in lines.filled():
        ended = line.startswith(b"EOF")
        if lines.unterminated and len(line) < _RECORD_WIDTH:
            break
        reader.read(line.removeprefix(b"EOF"))
    if not ended:
        lines.remark("cut off before its EOF line")
    reader.finish()


class _Reader:
    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self._epochs: list[_Epoch] = []
        self._dated = False  # the records that follow belong to the last of the epochs
        self._repeats = 0  # satellites that came twice in it
        self._scale = ""
        self._names: list[bytes] = []
        self._accuracies: list[bytes] = []  # powers of two, in mm

    def read(self, line: bytes) -> None:
        lines = self._lines
        if line.startswith(b"P"):
            self._read_record(line)
        elif line.startswith(b"*"):
            self._read_epoch(line)
        elif start := START.match(line):
            version = start[1].decode().lower()
            if version > "d":
                raise lines.error(f"SP3-{version} is not supported: versions a to d are")
            lines.recording.format = lines.recording.format or f"SP3-{version}"
            self._scale, self._names, self._accuracies, self._dated = "", [], [], False
        elif line.startswith(b"%c") and not self._scale:
            self._scale = line[9:12].decode("latin-1").replace("ccc", "GPS")
            if not is_known_scale(self._scale):
                raise lines.error(f"unknown time system {self._scale!r}")
        elif line.startswith(b"+"):
            listed = self._accuracies if line.startswith(b"++") else self._names
            listed += [line[start : start + 3] for start in range(9, _RECORD_WIDTH, 3)]
        elif line.strip() and not line.startswith(_UNUSED):
            self._skip_damaged(line)
            self._dated = self._dated and not _EPOCH.search(b"*" + line[1:])

    def finish(self) -> None:
        lines = self._lines
        times_ns = np.array([epoch.time_ns for epoch in self._epochs], np.int64)
        for epoch, stray, gap in zip(
            self._epochs, stray_dates(times_ns), before_gaps(times_ns), strict=True
        ):
            if stray:
                cause = f"the date {to_datetime(epoch.time_ns)} does not fit those around it"
                lines.skip("epoch", cause, epoch.number, len(epoch.samples))
                continue
            trusted = epoch.before_damage[0] if gap and epoch.before_damage else None
            for satellite, sample in list(epoch.samples.items())[:trusted]:
                if sample:
                    lines.kept += 1
                    add_sample(
                        lines.recording.orbits.setdefault(satellite, {}), epoch.time_ns, sample
                    )
        samples = [each for orbit in lines.recording.orbits.values() for each in orbit.values()]
        if samples and all(math.isnan(sample.clock_offset) for sample in samples):
            lines.recording.warnings.append(f"{lines.recording.path}: the file holds no clocks")

    def _skip_damaged(self, line: bytes) -> None:
        self._lines.skip("record", f"cannot read {quoted(line)}")
        if self._dated:
            self._epochs[-1].before_damage.append(len(self._epochs[-1].samples))

    def _read_epoch(self, line: bytes) -> None:
        self._dated, self._repeats = False, 0
        try:
            if not _EPOCH.fullmatch(line):
                raise ValueError
            time_ns = parse_time(line[1:], self._scale or "GPS")
        except ValueError:
            self._lines.skip("epoch", f"cannot read the date {quoted(line)}", records=0)
        else:
            self._epochs.append(_Epoch(self._lines.number, time_ns, {}, []))
            self._dated = True

    def _read_record(self, line: bytes) -> None:
        lines, skipped = self._lines, self._lines.recording.skipped
        record = _RECORD.match(line)
        letter = line[1:2].replace(b" ", b"G")
        if record and letter not in SYSTEM_OF_LETTER:
            skipped["orbit samples of other constellations"] += 1
        elif not record or not int(record[2]):
            self._skip_damaged(line)
        elif not self._dated:
            lines.skip("record", "this record follows no date that can be read")
        else:
            satellite = Satellite(SYSTEM_OF_LETTER[letter], int(record[2]))
            samples = self._epochs[-1].samples
            sample = self._sample(satellite, record)
            if satellite not in samples:
                samples[satellite] = sample
            elif not (sample and (first := samples[satellite]) and sample[0] == first[0]):
                # Either a name is damaged, or an epoch's line is lost and the rest is of the next.
                lines.skip("record", f"{satellite} has two records in this epoch")
                samples[satellite] = None
                self._repeats += 1
                self._dated = self._repeats < 2

    def _sample(self, satellite: Satellite, record: re.Match[bytes]) -> OrbitSample | None:
        lines, line = self._lines, record.string
        x, y, z = (float(text) * 1e3 for text in record.group(3, 4, 5))
        if x == y == z == 0:
            lines.recording.skipped["orbit samples without a position"] += 1
            return None
        if not _RADII[0] < math.hypot(x, y, z) < _RADII[1]:
            lines.skip("record", f"{satellite} is at an impossible distance from the Earth")
            return None
        if (accuracy := self._accuracy(line[1:4])) > WORST_ACCURACY:
            lines.recording.skipped["orbit samples of poor accuracy"] += 1
            cause = f"the header gives {satellite} an accuracy of {accuracy:g} m, so it is withheld"
            lines.remark(cause, kind="accuracy")
            return None
        clock_us = float(record[6] or 0)
        clock = clock_us * 1e-6 if 0 < abs(clock_us) < _UNKNOWN_CLOCK_US else math.nan
        flags = line.ljust(_ORBIT_PREDICTED + 1)
        manoeuvred, jumped = flags[_MANOEUVRE] == ord("M"), flags[_CLOCK_EVENT] == ord("E")
        if manoeuvred:
            lines.remark(f"{satellite} manoeuvres, and is not interpolated across it", kind="M")
        if jumped:
            lines.remark(f"{satellite}'s clock jumps, and is not interpolated across it", kind="E")
        if ord("P") in (flags[_CLOCK_PREDICTED], flags[_ORBIT_PREDICTED]):
            lines.remark("the orbit or clock is predicted, and is used as if it were measured")
        return OrbitSample((x, y, z), clock, manoeuvred, jumped)

    def _accuracy(self, name: bytes) -> float:
        """In m, or zero where the header gives none."""
        place = self._names.index(name) if name in self._names else len(self._accuracies)
        exponent = b"".join(self._accuracies[place : place + 1]).strip()
        return 1e-3 * 2.0 ** int(exponent) if exponent.isdigit() else 0.0


def add_sample(orbit: dict[int, OrbitSample], time_ns: int, sample: OrbitSample) -> None:
    """The first sample of a time stands, unless it lacks a clock, as a day's last one may."""
    if time_ns not in orbit or math.isnan(orbit[time_ns].clock_offset):
        orbit[time_ns] = sample
