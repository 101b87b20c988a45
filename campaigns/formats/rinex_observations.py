"""GPS and Galileo tracks from the body of a RINEX 2, 3 or 4 observation file."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.formats.epoch_order import Integers, before_gaps, in_order, stray_dates
from campaigns.formats.gps_time import to_datetime
from campaigns.formats.lines import Lines, quoted
from campaigns.formats.recording import SYSTEM_OF_LETTER
from campaigns.formats.rinex_epochs import FIELDS_PER_LINE_2, Epoch, EpochSplitter
from campaigns.formats.rinex_fields import FIELD_WIDTH, Characters, Fields, field_text, read_fields
from campaigns.formats.rinex_header import Header
from campaigns.formats.rinex_types import Columns, component_columns
from campaigns.formats.signal_strength import convert_strengths
from campaigns.formats.tracks import TRACK, Component, Rows, keep_rows

_BATCH_LINES = 4096  # read together; few enough to stay in the processor's cache
_OTHER_LETTERS = list(b"RSCJITL")
_LOSS_OF_LOCK = int(nav.ObservationFlag.LOSS_OF_LOCK)
_HALF_CYCLE = int(nav.ObservationFlag.HALF_CYCLE)
# An indicator's two low bits are navigation's flags, and the third says how the signal was
# tracked. There is no 8 or 9, so those may stand for anything.
_INDICATOR_FLAGS = np.array([0, 1, 2, 3, 0, 1, 2, 3, 1, 1], np.uint16)


class _Records(NamedTuple):
    """Satellites' records, as text."""

    epochs: Integers  # counted from the file's first
    numbers: Integers  # of their first lines
    names: Characters  # (n, 3)
    text: Characters  # (n, columns), with a field's width to spare

    def take(self, places: NDArray[np.bool_]) -> "_Records":
        return self if places.all() else _Records._make(part[places] for part in self)


class ObservationReader:
    """Gathers the epochs of one file, or of several joined end to end, and then judges their dates.

    Until then, a row's `time_ns` holds the number of its line.
    """

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self._epochs: list[Epoch] = []
        self._waiting = 0  # the first epoch whose values are still text
        self._damaged: dict[int, int] = {}  # by epoch, the first line that could not be read
        self._spliced: set[int] = set()  # epochs that hold another's records
        self._kept_records: list[Integers] = []  # their lines
        self._tracks: dict[Component, list[Rows]] = defaultdict(list)
        self._antennas: set[str] = set()

    def read(self, header: Header) -> None:
        """Read the epochs that follow a header."""
        if not header.types or (header.version < 3) != (b"" in header.types):
            raise self._lines.error("the header lists no observation types")
        header.check_types(self._lines)
        tracks: dict[Component, list[Rows]] = defaultdict(list)

        def flush() -> None:
            if any(epoch.records for epoch in self._epochs[self._waiting :]):
                self._read_values(header, splitter.lines_per_record, tracks)
                self._antennas.add(header.antenna)
            self._waiting = len(self._epochs)

        splitter = EpochSplitter(self._lines, header, flush)
        first_line, size = self._lines.number + 1, 0
        for epoch in splitter:
            self._epochs.append(epoch)
            if (size := size + len(epoch.records)) >= _BATCH_LINES:
                flush()
                size = 0
        flush()
        joined = {component: np.concatenate(parts) for component, parts in tracks.items()}
        if remark := convert_strengths(joined, header.strength_unit):
            self._lines.remark(remark, first_line)
        for component, rows in joined.items():
            self._tracks[component].append(rows)

    def finish(self) -> None:
        """Give the recording the epochs that can be trusted."""
        if not self._epochs:
            return
        recording = self._lines.recording
        times_ns = np.array([epoch.time_ns for epoch in self._epochs])
        starts = np.array([epoch.number for epoch in self._epochs])
        limits = self._trusted_until(times_ns, starts)
        used = limits == 0
        for component, parts in sorted(self._tracks.items()):
            rows = parts[0] if len(parts) == 1 else np.concatenate(parts)
            places = np.searchsorted(starts, rows["time_ns"], "right") - 1
            kept = (rows["time_ns"] < limits[places]) & ~np.isnan(rows["pseudorange"])
            rows["time_ns"] = times_ns[places]
            used[places[kept]] = True
            if kept.any():
                recording.tracks[component] = keep_rows(rows, kept)
        if empty := int((~used).sum()):
            recording.skipped["epochs without a GPS or Galileo pseudorange"] += empty
        recording.antenna = self._antennas.pop() if len(self._antennas) == 1 else ""

    def _trusted_until(self, times_ns: Integers, starts: Integers) -> Integers:
        """For each epoch, the line before which its records are kept. Zero keeps none."""
        lines, epochs = self._lines, self._epochs
        records = np.sort(np.concatenate([starts[:0], *self._kept_records]))
        limits = np.append(starts[1:], lines.number + 1)

        def leave_out(place: int, number: int, what: str, cause: str) -> None:
            first, end = np.searchsorted(records, [number, limits[place]]).tolist()
            limits[place] = min(limits[place], number if number > starts[place] else 0)
            if end > first:
                lines.kept -= end - first
                lines.skip(what, cause, number, end - first)

        for place in np.flatnonzero(stray_dates(times_ns)).tolist():
            cause = f"the date {to_datetime(epochs[place].time_ns)} does not fit those around it"
            leave_out(place, epochs[place].number, "epoch", cause)
        for place in sorted(self._spliced):
            leave_out(place, epochs[place].number, "epoch", "this epoch holds records of another")
        for place, (epoch, gap) in enumerate(zip(epochs, before_gaps(times_ns), strict=True)):
            if gap and place in self._damaged:
                cause = "a stretch of the file may be lost here"
                leave_out(place, self._damaged[place], "rest of the epoch", cause)
            elif gap and epoch.miscount:
                leave_out(place, epoch.number, "epoch", f"{epoch.miscount}, before a gap")
            elif epoch.miscount:
                lines.remark(epoch.miscount, epoch.number, "miscounts")
        places = np.flatnonzero(limits)
        for place in places[~in_order(times_ns[places])].tolist():
            limits[place] = 0
            lines.recording.skipped["epochs repeated or out of order"] += 1
            lines.remark(
                "an epoch that is repeated or out of order is left out", epochs[place].number
            )
        return limits

    def _read_values(self, header: Header, size: int, tracks: dict[Component, list[Rows]]) -> None:
        records = self._waiting_records(header, size)
        letters = records.names[:, 0].copy()
        if header.version < 3:
            letters[letters == ord(" ")] = ord(header.system)
        tens, units = (records.names[:, column].astype(np.int64) - ord("0") for column in (1, 2))
        tens[records.names[:, 1] == ord(" ")] = 0
        named = (tens >= 0) & (tens < 10) & (units >= 0) & (units < 10)
        prns = 10 * tens + units

        placed = (letters == 0) | (named & np.isin(letters, _OTHER_LETTERS))  # a blank line is NUL
        if others := int(np.count_nonzero(letters[placed])):
            self._lines.recording.skipped["observations of other constellations"] += others
        for letter, system in SYSTEM_OF_LETTER.items():
            key = b"" if header.version < 3 else letter
            own = named & (prns > 0) & (letters == ord(letter))
            if header.types.get(key) and own.any():
                placed |= own
                self._read_system(records.take(own), prns[own], system, key, header, tracks)
        for place in np.flatnonzero(~placed).tolist():
            found = quoted(field_text(records.names[place]) + field_text(records.text[place]))
            self._skip(
                records, place, f"expected a satellite of the header's systems, found {found}"
            )

    def _waiting_records(self, header: Header, size: int) -> _Records:
        epochs = self._epochs[self._waiting :]
        counts = np.array([len(epoch.records) // size for epoch in epochs])
        within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        numbers = np.repeat([epoch.first_record for epoch in epochs], counts) + size * within
        places = np.repeat(np.arange(len(epochs)) + self._waiting, counts)
        lines = [line for epoch in epochs for line in epoch.records]
        self._epochs[self._waiting :] = [Epoch(*epoch[:4], b"", 0, []) for epoch in epochs]
        if header.version >= 3:
            most = max(len(header.types.get(letter, ())) for letter in SYSTEM_OF_LETTER)
            text = _characters(lines, 3 + (most + 1) * FIELD_WIDTH)
            return _Records(places, numbers, text[:, :3], text[:, 3:])
        width = FIELDS_PER_LINE_2 * FIELD_WIDTH
        text = _characters(lines, width + FIELD_WIDTH).reshape(len(places), size, -1)
        names = np.frombuffer(b"".join(epoch.satellites for epoch in epochs), np.uint8)
        parts = text[:, :, :width].reshape(len(places), -1), text[:, :, width:].max(axis=1)
        return _Records(places, numbers, names.reshape(-1, 3), np.hstack(parts))

    def _read_system(
        self,
        records: _Records,
        prns: Integers,
        system: nav.System,
        key: bytes,
        header: Header,
        tracks: dict[Component, list[Rows]],
    ) -> None:
        types = header.types[key]
        fields, sound = self._sound_fields(records, len(types), header.version < 3)
        sound &= self._unrepeated(records, prns, sound)
        self._lines.kept += int(sound.sum())
        self._kept_records.append(records.numbers[sound])
        fields.values[...] /= [header.divisor(key, name) for name in types]
        restarted = np.array([epoch.restarted for epoch in self._epochs[self._waiting :]])

        ranged = ~sound
        for component, columns in component_columns(types, system, header.version < 3).items():
            rows = _rows(fields, columns)
            rows["prn"], rows["signal"], rows["time_ns"] = prns, component.signal, records.numbers
            rows["flags"][restarted[records.epochs - self._waiting]] |= _LOSS_OF_LOCK
            if header.half_cycles and component.signal in (nav.Signal.G1, nav.Signal.G2):
                # In version 2, the indicator's bit means the opposite of the header's factor.
                rows["flags"][_halved(header, component.signal)[prns]] ^= _HALF_CYCLE
            has_range = ~np.isnan(rows["pseudorange"])
            ranged |= has_range
            tracks[component].append(rows[sound & (has_range | (rows["flags"] != 0))])
        if rangeless := int((~ranged).sum()):
            self._lines.recording.skipped["observations without a pseudorange"] += rangeless

    def _sound_fields(
        self, records: _Records, count: int, old: bool
    ) -> tuple[Fields, NDArray[np.bool_]]:
        """The values, and which records are whole."""
        text = records.text[:, : count * FIELD_WIDTH].reshape(-1, count, FIELD_WIDTH)
        fields = read_fields(text)
        per_line = FIELDS_PER_LINE_2 if old else count
        for place, column in np.argwhere(fields.overflowed).tolist():
            self._lines.recording.skipped["values that did not fit their field"] += 1
            cause = f"{quoted(field_text(text[place, column, :-2]))} is no value, and is left out"
            self._lines.remark(cause, int(records.numbers[place]) + column // per_line, "overflow")
        beyond = records.text[:, count * FIELD_WIDTH :]
        damaged = fields.damaged.any(axis=1) | ((beyond | 32) != 32).any(axis=1)
        for place in np.flatnonzero(damaged).tolist():
            column = int(fields.damaged[place].argmax())
            found = text[place, column] if fields.damaged[place, column] else beyond[place]
            satellite = quoted(field_text(records.names[place]))
            cause = f"cannot read {quoted(field_text(found))} of satellite {satellite}"
            self._skip(records, place, cause, column // per_line)
        return fields, ~damaged

    def _unrepeated(
        self, records: _Records, prns: Integers, sound: NDArray[np.bool_]
    ) -> NDArray[np.bool_]:
        """Of a satellite's records in one epoch, the first if they agree, and else none."""
        kept = np.ones_like(sound)
        places = np.flatnonzero(sound)
        keys = (records.epochs * 100 + prns)[places]
        order = np.argsort(keys, kind="stable")
        conflicted = set()
        for at in np.flatnonzero(np.diff(keys[order]) == 0).tolist():
            first, second = places[order[at : at + 2]].tolist()
            kept[second] = False
            if (records.text[first] == records.text[second]).all():
                self._lines.recording.skipped["observations repeated"] += 1
                continue
            kept[first] = False
            if (epoch := int(records.epochs[first])) in conflicted:
                self._spliced.add(epoch)
            conflicted.add(epoch)
            satellite = quoted(field_text(records.names[second]))
            self._skip(records, second, f"satellite {satellite} has two records in this epoch")
        return kept

    def _skip(self, records: _Records, place: int, cause: str, line: int = 0) -> None:
        epoch, number = int(records.epochs[place]), int(records.numbers[place])
        self._damaged[epoch] = min(number, self._damaged.get(epoch, number))
        self._lines.skip("record", cause, number + line)


def _characters(lines: list[bytes], width: int) -> Characters:
    return np.array(lines, f"S{width}").view(np.uint8).reshape(len(lines), width)


def _rows(fields: Fields, columns: Columns) -> Rows:
    rows = np.zeros(len(fields.values), TRACK)
    rows["lock_time"] = np.nan
    for name in ("pseudorange", "carrier_phase", "doppler", "cn0"):
        column = getattr(columns, name)
        rows[name] = np.nan if column is None else fields.values[:, column]
    if columns.carrier_phase is not None:
        rows["flags"] = _INDICATOR_FLAGS[fields.indicators[:, columns.carrier_phase]]
    if columns.displaced_by is not None:
        rows["carrier_phase"][~np.isnan(fields.values[:, columns.displaced_by])] = np.nan
    return rows


def _halved(header: Header, signal: nav.Signal) -> NDArray[np.bool_]:
    """By PRN, whether the header says that ambiguities are of half cycles."""
    default = header.half_cycles.get(0, (False, False))
    return np.array([header.half_cycles.get(prn, default)[signal] for prn in range(100)])
