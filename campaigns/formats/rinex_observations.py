"""GPS L1 C/A epochs from the body of a RINEX 2, 3 or 4 observation file."""

import math

import numpy as np

import nav
from campaigns.formats.gps_time import parse_time
from campaigns.formats.rinex_header import VERSION_LABEL, Header, quoted, read_header_records
from campaigns.formats.streams import Lines

_FIELD_WIDTH = 16  # a value, its loss-of-lock digit and its strength digit
_VALUE_WIDTH = 14
_FIELDS_PER_LINE_2 = 5
_SATELLITES_PER_LINE_2 = 12
_POWER_FAILURE, _CYCLE_SLIP_RECORDS = 1, 6
_HEADER_EVENTS = (2, 3, 4, 5)
_LOSS_OF_LOCK = int(nav.ObservationFlag.LOSS_OF_LOCK)
_HALF_CYCLE = int(nav.ObservationFlag.HALF_CYCLE)
# The indicator's two low bits are navigation's flags. Bit 2 only means anti-spoofing.
_INDICATOR_FLAGS = {str(digit).encode(): digit & 3 for digit in range(8)}
_PLAUSIBLE_MEDIAN_CN0 = (20.0, 65.0)

_Records = tuple[list[bytes], list[bytes]]  # an epoch's satellite ids, and their lines
_Row = tuple[float, float, float, float, float, int, int]  # in the order of nav.OBSERVATION


def read_observations(lines: Lines, header: Header) -> None:
    """Add the file's epochs to its recording."""
    if header.version < 3 and not header.types:
        raise lines.error("the header has no # / TYPES OF OBSERV")
    reader = _EpochReader(lines, header)
    for line in lines.filled():
        first_line = lines.number
        if not reader.read(line):
            lines.warn_cut_off("epoch", first_line)
    if header.version < 3:
        _convert_signal_strength(lines)


class _EpochReader:
    def __init__(self, lines: Lines, header: Header) -> None:
        self._lines = lines
        self._header = header
        self._old = header.version < 3
        self._skipped = lines.recording.skipped
        self._lost_lock: set[int] = set()  # flagged on a record that could not be kept
        self._previous: _Records = [], []
        self._locate_fields()

    def read(self, line: bytes) -> bool:
        """Read the record that starts with this line. False if the file ends inside it."""
        lines = self._lines
        flag_column = 28 if self._old else 31
        try:
            if not self._old and not line.startswith(b">"):
                raise ValueError
            flag = int(line[flag_column : flag_column + 1].strip() or 0)
            count = int(line[flag_column + 1 : flag_column + 4].strip() or (0 if flag else -1))
            if count < 0 or flag > _CYCLE_SLIP_RECORDS:
                raise ValueError
            if flag in _HEADER_EVENTS:
                return self._read_event(count)
            time_ns = parse_time(line[1 : flag_column - 2], self._header.time_scale)
        except ValueError:
            if lines.unterminated:
                return False
            if line.rstrip().endswith(b"COMMENT"):  # left between epochs by splicing tools
                return True
            if VERSION_LABEL in line:
                read_header_records(lines, self._header)
                self._locate_fields()
                return True
            raise lines.error(f"expected the start of an epoch, found {quoted(line)}") from None

        records = self._records_2(line, count) if self._old else self._records_3(count)
        if len(records[1]) < count * self._lines_per_satellite or self._ends_short(records):
            return False
        self._previous = records
        if flag == _CYCLE_SLIP_RECORDS:
            self._skipped["event records"] += 1
        else:
            self._add_epoch(time_ns, records, count, flag == _POWER_FAILURE)
        return True

    def _locate_fields(self) -> None:
        """Find each wanted value's line within a satellite's record, and its first column."""
        per_line = _FIELDS_PER_LINE_2 if self._old else len(self._header.types)
        self._lines_per_satellite = -(-len(self._header.types) // per_line) if self._old else 1
        self._margin = 0 if self._old else 3
        self._fields = [
            None
            if column is None
            else (
                column[0] // per_line,
                self._margin + column[0] % per_line * _FIELD_WIDTH,
                column[1],
            )
            for column in self._header.columns()
        ]

    def _read_event(self, count: int) -> bool:
        self._skipped["event records"] += 1
        records = self._lines.take(count)
        for record in records:
            self._header.read_record(record, self._lines)
        self._locate_fields()
        return len(records) == count

    def _records_2(self, line: bytes, count: int) -> _Records:
        more = self._lines.take(max(count - 1, 0) // _SATELLITES_PER_LINE_2)
        listed = b"".join(part[32:68].ljust(36) for part in (line, *more))
        satellites = [listed[start : start + 3] for start in range(0, 3 * count, 3)]
        return satellites, self._lines.take(count * self._lines_per_satellite)

    def _records_3(self, count: int) -> _Records:
        body = self._lines.take(count)
        return [line[:3] for line in body], body

    def _ends_short(self, records: _Records) -> bool:
        """A last line without its break is whole only if it stops after a value, and has as many
        as that satellite had an epoch before."""
        satellites, body = records
        if not body or not self._lines.unterminated:
            return False
        width = len(body[-1].rstrip()) - self._margin
        if width <= 0 or 0 < width % _FIELD_WIDTH < _VALUE_WIDTH:
            return True
        last_lines = self._previous[1][self._lines_per_satellite - 1 :: self._lines_per_satellite]
        before = dict(zip(self._previous[0], last_lines, strict=False)).get(satellites[-1], b"")
        return len(before.rstrip()) - self._margin > width + _FIELD_WIDTH - _VALUE_WIDTH

    def _add_epoch(self, time_ns: int, records: _Records, count: int, restarted: bool) -> None:
        satellites, body = records
        gps_letters = (b"G", b" ") if self._old else (b"G",)
        rows: dict[int, _Row] = {}
        others = 0
        for index, satellite in enumerate(satellites):
            first = index * self._lines_per_satellite
            if satellite[:1] not in gps_letters:
                if not satellite[:1].isupper():
                    cause = f"expected {count} satellites in this epoch, found {quoted(satellite)}"
                    raise self._lines.error(cause, self._line_number(body, first))
                others += 1
                continue
            row = self._row(satellite, body, first, restarted)
            if row is None:
                self._skipped["GPS observations without an L1 C/A pseudorange"] += 1
            elif rows.setdefault(row[5], row) is not row:
                self._skipped["observations repeated"] += 1
        if others:
            self._skipped["observations of other constellations"] += others
        observations = np.array(list(rows.values()), dtype=nav.OBSERVATION)
        self._lines.recording.add_epoch(nav.GnssMeasurements(time_ns, observations))

    def _row(self, satellite: bytes, body: list[bytes], first: int, restarted: bool) -> _Row | None:
        offset = 0
        text = satellite
        try:
            prn = int(satellite[1:])
            if prn < 1:
                raise ValueError
            values = []
            for field in self._fields:
                value = math.nan
                if field is not None:
                    offset, start, divisor = field
                    text = body[first + offset][start : start + _VALUE_WIDTH]
                    if text.strip():
                        if text[10:11] != b"." and not _is_aligned(body[first + offset], start):
                            raise ValueError
                        value = float(text) / divisor or math.nan  # zero also means missing
                values.append(value)
        except ValueError:
            cause = f"cannot read {quoted(text)} in the record of satellite {quoted(satellite)}"
            raise self._lines.error(cause, self._line_number(body, first + offset)) from None

        flags = 0
        if (phase := self._fields[1]) is not None:
            column = phase[1] + _VALUE_WIDTH
            flags = _INDICATOR_FLAGS.get(body[first + phase[0]][column : column + 1], 0)
        if self._header.half_cycle.get(prn, self._header.half_cycle_default):
            flags ^= _HALF_CYCLE  # in version 2 the bit means the opposite of the header's factor
        if math.isnan(values[0]):
            if flags & _LOSS_OF_LOCK:
                self._lost_lock.add(prn)
            return None
        if restarted or prn in self._lost_lock:
            self._lost_lock.discard(prn)
            flags |= _LOSS_OF_LOCK
        return values[0], values[1], values[2], values[3], math.nan, prn, flags

    def _line_number(self, body: list[bytes], index: int) -> int:
        return self._lines.number - len(body) + 1 + index


def _is_aligned(line: bytes, start: int) -> bool:
    """Whether a value without the usual three decimals still lies within its own columns."""
    end = start + _VALUE_WIDTH
    return (
        b"." in line[start:end]
        and line[start : start + 1] == b" "
        and not line[end : end + 2].strip()
    )


def _convert_signal_strength(lines: Lines) -> None:
    """Version 2 leaves the unit to the receiver, so it is told from the values."""
    recording = lines.recording
    if not recording.epochs:
        return
    strengths = np.concatenate([epoch.observations["cn0"] for epoch in recording.epochs])
    strengths = strengths[strengths > 0]
    if not len(strengths):
        return
    median = float(np.median(strengths))
    if median > _PLAUSIBLE_MEDIAN_CN0[1]:
        recording.warnings.append(
            f"{recording.path}: signal strengths near {median:.0f} are taken as amplitude ratios "
            "(V/V in 1 s), and converted to dB-Hz"
        )
        with np.errstate(invalid="ignore"):
            for epoch in recording.epochs:
                epoch.observations["cn0"] = 10 * np.log10(epoch.observations["cn0"] ** 2 / 2)
    elif median < _PLAUSIBLE_MEDIAN_CN0[0]:
        recording.warnings.append(
            f"{recording.path}: signal strengths near {median:.0f} are not dB-Hz, and are ignored"
        )
        for epoch in recording.epochs:
            epoch.observations["cn0"] = np.nan
