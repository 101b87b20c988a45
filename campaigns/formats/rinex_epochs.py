"""Splits the body of a RINEX observation file into epochs, and those into satellites' records.

An epoch runs to the next epoch's line, whatever its count says, so damage never spreads further.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from campaigns.formats.gps_time import parse_time
from campaigns.formats.lines import Lines, quoted
from campaigns.formats.rinex_fields import FIELD_WIDTH, VALUE_WIDTH
from campaigns.formats.rinex_header import END_LABEL, EPOCH_STARTS, Header, blocks, label_of

FIELDS_PER_LINE_2 = 5

_SATELLITES_PER_LINE_2 = 12
_SATELLITES_2 = re.compile(rb"(?:[A-Z ][ \d]\d)*")
_RECORD_LINE_2 = re.compile(rb"(?:[ \d-]{10}\.\d{3}[ \d]{0,2}| {14}[ \d]{0,2})*")
# Date, flag and count, in version 2 and in later ones. An event may lack its count.
_EPOCH_LINES = (
    re.compile(rb" ([ \d.]{25})  ([0-6 ])([ \d]{2}\d|$)"),
    re.compile(rb">([ \d.]{28})  ([0-6 ])([ \d]{2}\d(?= |$)|$)"),
)
_POWER_FAILURE, _CYCLE_SLIPS = 1, 6
_EVENTS = {
    2: "an event says that the antenna starts to move",
    3: "an event says that the antenna is at a new site",
    4: "",  # header records follow
    5: "",  # an external event
}


class Epoch(NamedTuple):
    """An epoch whose values are still text."""

    number: int  # of its first line
    time_ns: int
    restarted: bool  # no phase continues from the epoch before
    miscount: str  # how its count is at odds with its lines, if it is
    satellites: bytes  # three letters each; empty from version 3, whose lines name them
    first_record: int  # the number of the first of its `records`
    records: list[bytes]  # lines


class EpochSplitter:
    """Gives the epochs up to the next file's header, and applies the events between them."""

    def __init__(self, lines: Lines, header: Header, before_change: Callable[[], None]) -> None:
        self._lines, self._header, self._before_change = lines, header, before_change
        self._old = header.version < 3
        self._previous = Epoch(0, 0, False, "", b"", 0, [])
        self._blanks_before = 0  # after the last epoch's records

    def __iter__(self) -> Iterator[Epoch]:
        for number, block, is_last in blocks(self._lines, EPOCH_STARTS[not self._old]):
            end = _end_of_data(block)
            data, records = block[:end], block[end:]
            if any(data) and (epoch := self._read(number, data, is_last and not records)):
                self._previous, self._header.setup_changed = epoch, False
                yield epoch
            if records:
                self._read_header_records(number + end, records)

    @property
    def lines_per_record(self) -> int:
        return -(-len(self._header.types[b""]) // FIELDS_PER_LINE_2) if self._old else 1

    def _read_header_records(self, number: int, records: list[bytes]) -> None:
        """Those of an event, or comments that a splicing tool left between epochs."""
        if all(line.endswith(b"COMMENT") or not line for line in records):
            return
        self._before_change()
        if any(line.endswith(END_LABEL) for line in records):  # of a file whose first line is lost
            self._header.scale_factors, self._header.half_cycles = {}, {}
        for offset, line in enumerate(records):
            self._header.read_record(line, number + offset, self._lines)
        self._header.check_types(self._lines)

    def _read(self, number: int, block: list[bytes], is_last: bool) -> Epoch | None:
        lines, first = self._lines, block[0]
        try:
            if not (fields := _EPOCH_LINES[not self._old].match(first)):
                raise ValueError
            flag = int(fields[2].strip() or 0)
            if flag in _EVENTS:
                self._read_event(number, flag, block)
                return None
            count, time_ns = int(fields[3]), parse_time(fields[1], self._header.time_scale)
        except ValueError:
            if is_last and lines.unterminated and len(block) == 1:
                lines.warn_cut_off("epoch", number)
            else:
                self._skip_lines(number, block)
            return None
        if flag == _CYCLE_SLIPS:  # they have been repaired in the observations
            lines.recording.skipped["event records"] += 1
            return None
        restarted = flag == _POWER_FAILURE or self._header.setup_changed
        epoch = Epoch(number, time_ns, restarted, "", b"", number + 1, block[1:])
        if self._old:
            return self._frame_2(epoch, first, count, is_last)
        return self._frame_3(epoch, count, is_last)

    def _read_event(self, number: int, flag: int, block: list[bytes]) -> None:
        self._lines.recording.skipped["event records"] += 1
        if _EVENTS[flag]:
            self._lines.remark(_EVENTS[flag], number)
        if any(line[60:61].isalpha() or line[60:61] == b"#" for line in block[1:]):
            self._read_header_records(number + 1, block[1:])  # some have labels that are damaged
        else:
            self._skip_lines(number + 1, block[1:])

    def _skip_lines(self, number: int, block: list[bytes]) -> None:
        filled = [offset for offset, line in enumerate(block) if line]
        if filled:
            cause = f"expected the start of an epoch, found {quoted(block[filled[0]])}"
            records = max(len(filled) // self.lines_per_record, 1)
            self._lines.skip("epoch", cause, number + filled[0], records)

    def _frame_3(self, epoch: Epoch, count: int, is_last: bool) -> Epoch | None:
        body = epoch.records
        found = len(body) - body.count(b"")
        if is_last and (
            found < count or (found == count and all(body) and self._ends_short(epoch))
        ):
            self._lines.warn_cut_off("epoch", epoch.number)
            return None
        if found == count:
            return epoch
        if 2 * (found - count) > count:  # the next epoch has lost its first line
            self._skip_lines(epoch.first_record + count, body[count:])
            return epoch._replace(records=body[:count])
        return epoch._replace(miscount=f"{count} satellites are announced, and {found} follow")

    def _frame_2(self, epoch: Epoch, first: bytes, count: int, is_last: bool) -> Epoch | None:
        """Lines do not name their satellites, so one too many or too few costs the epoch."""
        lines = self._lines
        more = max(count - 1, 0) // _SATELLITES_PER_LINE_2
        listing, body = [first, *epoch.records[:more]], epoch.records[more:]
        satellites = b"".join([line[32:68].ljust(36) for line in listing]).rstrip()
        due = count * self.lines_per_record
        surplus = body[due:]
        epoch = epoch._replace(
            satellites=satellites, first_record=epoch.first_record + more, records=body[:due]
        )
        if is_last and len(body) < due and self._lacks_only_blanks(epoch, due):
            epoch = epoch._replace(records=body + [b""] * (due - len(body)))
        elif is_last and not surplus and (len(body) < due or self._ends_short(epoch)):
            lines.warn_cut_off("epoch", epoch.number)
            return None

        cause = ""
        if len(satellites) != 3 * count or not _SATELLITES_2.fullmatch(satellites):
            cause = f"expected {count} satellites, found {quoted(satellites)}"
        elif is_last and lines.unterminated and len(surplus) == 1 and surplus[0]:
            lines.warn_cut_off("epoch", lines.number)
        elif len(epoch.records) < due or not self._stands_apart(surplus, epoch, is_last):
            cause = f"this epoch should have {due} lines of values, and has {len(body)}"
        else:
            self._skip_lines(epoch.first_record + due, surplus)
        self._blanks_before = len(surplus)
        if cause:
            lines.skip("epoch", cause, epoch.number, max(len(body) // self.lines_per_record, 1))
        return None if cause else epoch

    def _stands_apart(self, surplus: list[bytes], epoch: Epoch, is_last: bool) -> bool:
        """Whether lines after an epoch's records can be told from a line put in among them."""
        if not surplus or not epoch.records:
            return True
        if not any(surplus):
            return is_last or bool(epoch.records[-1]) or len(surplus) == self._blanks_before
        # The next epoch, with its first line damaged, or lost and the same count.
        damaged_start = len(surplus) > 2 and not _RECORD_LINE_2.fullmatch(surplus[0][:80])
        return damaged_start or len(surplus) == len(epoch.records) > 2

    def _last_record_before(self, epoch: Epoch) -> list[bytes] | None:
        """The lines that an epoch's last satellite had in the epoch before."""
        before, size = self._previous, self.lines_per_record
        if not self._old:
            name = epoch.records[-1][:3]
            return next(([line] for line in before.records if line[:3] == name), None)
        names = [before.satellites[at : at + 3] for at in range(0, len(before.satellites), 3)]
        if epoch.satellites[-3:] not in names:
            return None
        start = names.index(epoch.satellites[-3:]) * size
        return before.records[start : start + size]

    def _lacks_only_blanks(self, epoch: Epoch, due: int) -> bool:
        """Editors strip a file's last lines when they are blank."""
        size = self.lines_per_record
        present = len(epoch.records) - (due - size)
        if present < 0:
            return False
        before = self._last_record_before(epoch)
        if before is None or not any(before[present:]):
            return not (present and self._ends_short(epoch, present - 1))
        # The satellite may have just lost those values, if the rest is as it was.
        widths = [len(line) // FIELD_WIDTH for line in (before[0], epoch.records[-present])]
        return present > 0 and widths[0] == widths[1] and not self._ends_short(epoch, present - 1)

    def _ends_short(self, epoch: Epoch, place: int = -1) -> bool:
        """A last line without its break is whole only if it stops after a value, and has as many
        as that satellite had an epoch before."""
        if not epoch.records or not self._lines.unterminated:
            return False
        line = epoch.records[-1]
        width = len(line) - (0 if self._old else 3)
        if width <= 0 or 0 < width % FIELD_WIDTH < VALUE_WIDTH:
            return True
        before = self._last_record_before(epoch)
        return before is not None and len(before[place]) > len(line) + FIELD_WIDTH - VALUE_WIDTH


def _end_of_data(block: list[bytes]) -> int:
    """Where the header records that end a block begin."""
    if block[-1] and not label_of(block[-1]):
        return len(block)
    return next((place for place, line in enumerate(block) if label_of(line)), len(block))
