"""A file of NovAtel logs, read through the flight software's own decoder."""

import re
from collections.abc import Iterable, Sequence

import nav
from campaigns.formats.recording import Broadcast, Recording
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
    decoder, watch = nav.NovatelDecoder(), EmulatorWatch()
    size = 0
    for chunk in chunks:
        _add(decoder.feed(chunk), recording)
        watch.feed(chunk)
        size += len(chunk)
        if size >= _MAX_LEADING_NOISE and not _has_frames(decoder):
            break
    _add(decoder.finish(), recording)
    if not _has_frames(decoder):
        raise InputError(f"{recording.path}: not a RINEX, SP3 or NovAtel file")

    recording.format = "NovAtel OEM6/7"
    recording.skipped.update(decoder.skipped)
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


def _add(packets: Sequence[nav.Packet], recording: Recording) -> None:
    for packet in packets:
        if isinstance(packet, nav.GnssMeasurements):
            recording.add_epoch(packet)
        elif isinstance(packet, nav.Ephemeris):
            received_ns = recording.epochs[-1].time_ns if recording.epochs else None
            recording.broadcasts.append(Broadcast(packet, received_ns))
        elif isinstance(packet, nav.ReceiverHealth):
            recording.health.append(packet)
        elif isinstance(packet, nav.ReceiverFix):
            recording.fixes.append(packet)
