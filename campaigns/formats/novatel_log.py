"""A file of NovAtel logs, read through the flight software's own decoder."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

import nav
from campaigns.formats.epoch_order import in_order, stray_dates
from campaigns.formats.recording import Broadcast, Recording
from campaigns.formats.tracks import TRACK, Component, all_signals, keep_rows, with_fields
from verification import InputError

EMULATOR_MARK = b"EMUL"  # the last four bytes of the header of each frame that the emulator makes

_MAX_LEADING_NOISE = 1 << 18  # bytes before the first frame
_MARKED_HEADER = re.compile(rb"\xaa\x44\x12\x1c.{20}" + EMULATOR_MARK, re.DOTALL)
_HEADER_BYTES = 28


class EmulatorWatch:
    """Tells whether a stream, split anywhere, has held any frame of the bench's emulator."""

    def __init__(self) -> None:
        self.seen = False
        self._tail = b""

    def feed(self, data: bytes) -> None:
        if not self.seen:
            data = self._tail + data
            self.seen = bool(_MARKED_HEADER.search(data))
            self._tail = data[-_HEADER_BYTES:]


def read_novatel(chunks: Iterable[bytes], recording: Recording) -> None:
    """Logs have no file header, so a file is one if a frame with a good checksum comes soon."""
    decoder, watch = nav.NovatelDecoder(nav.Signal), EmulatorWatch()
    epochs: list[nav.GnssMeasurements] = []
    size = 0
    for chunk in chunks:
        _add(decoder.feed(chunk), epochs, recording)
        watch.feed(chunk)
        size += len(chunk)
        if size >= _MAX_LEADING_NOISE and not _has_frames(decoder):
            break
    _add(decoder.finish(), epochs, recording)
    if not _has_frames(decoder):
        raise InputError(
            f"{recording.path}: not a RINEX, SP3 or NovAtel file. RTKLIB's convbin turns other "
            "receivers' logs into RINEX"
        )

    recording.format = "NovAtel OEM6/7"
    recording.skipped.update(decoder.skipped)
    if epochs:
        _add_tracks(epochs, decoder.components, recording)
    recording.warnings += [f"{recording.path}: {advice}" for advice in decoder.advice]
    if watch.seen:
        recording.emulated = True
        recording.warnings.append(f"{recording.path}: made by the emulator, not by a receiver")
    if decoder.skipped["frames cut off"]:
        recording.warnings.append(
            f"{recording.path}, byte {size}: the file is cut off inside a frame, which is left out"
        )
    if broken := decoder.skipped["frames with a bad checksum"]:
        recording.warnings.append(f"{recording.path}: {broken} broken frames are left out")


def _has_frames(decoder: nav.NovatelDecoder) -> bool:
    return bool(decoder.decoded) or any(cause.startswith("log ") for cause in decoder.skipped)


def _add(
    packets: Sequence[nav.Packet], epochs: list[nav.GnssMeasurements], recording: Recording
) -> None:
    for packet in packets:
        if isinstance(packet, nav.GnssMeasurements):
            epochs.append(packet)
        elif isinstance(packet, nav.Ephemeris):
            received_ns = epochs[-1].time_ns if epochs else None
            recording.broadcasts.append(Broadcast(packet, received_ns))
        elif isinstance(packet, nav.ReceiverHealth):
            recording.health.append(packet)


def _add_tracks(
    epochs: list[nav.GnssMeasurements], attributes: Mapping[nav.Signal, str], recording: Recording
) -> None:
    parts = [all_signals(epoch) for epoch in epochs]
    sizes = np.array([len(part) for part in parts])
    times_ns = np.array([epoch.time_ns for epoch in epochs])
    kept = (sizes > 0) & ~stray_dates(times_ns)
    kept[kept] = in_order(times_ns[kept])
    if empty := int((sizes == 0).sum()):
        recording.skipped["epochs without a GPS or Galileo pseudorange"] += empty
    if misplaced := int((~kept).sum()) - empty:
        recording.skipped["epochs repeated or out of order"] += misplaced
        recording.warnings.append(
            f"{recording.path}: {misplaced} epochs that are repeated or out of order are left out"
        )
    rows = with_fields(np.concatenate(parts), TRACK)
    rows["time_ns"], kept = np.repeat(times_ns, sizes), np.repeat(kept, sizes)
    for signal in nav.Signal:
        own = rows["signal"] == signal
        if kept[own].any():
            component = Component(signal, attributes[signal])
            recording.tracks[component] = keep_rows(rows[own], kept[own])
