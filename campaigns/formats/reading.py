"""Reads any supported recording, telling its format from its content and never from its name."""

import itertools
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from campaigns.formats import sp3
from campaigns.formats.lines import Lines
from campaigns.formats.novatel_log import read_novatel
from campaigns.formats.recording import Recording
from campaigns.formats.rinex_header import VERSION_LABEL, read_header
from campaigns.formats.rinex_navigation import read_navigation
from campaigns.formats.rinex_observations import ObservationReader
from campaigns.formats.streams import read_chunks
from verification import InputError

_OTHER_FORMATS = {
    b"ANTEX VERSION": "an ANTEX file; give it to `replay --antennas`",
    b"end_of_head": "an ICGEM gravity field; give it to `replay --gravity`",
}


def read_recording(path: Path) -> Recording:
    """The GPS and Galileo content of a RINEX, SP3 or NovAtel file. Raises `InputError`."""
    recording = Recording(Path(path))
    with closing(read_chunks(recording)) as rest:
        head = next(rest, b"")
        _read(head, itertools.chain([head], rest), recording)
    return recording


def _read(head: bytes, chunks: Iterator[bytes], recording: Recording) -> None:
    if not head:
        raise InputError(f"{recording.path}: the file is empty")
    if head.startswith(b"PK\x03\x04"):
        raise InputError(f"{recording.path}: a zip archive; unpack it, and name a file inside")
    lines = Lines(chunks, recording)
    if VERSION_LABEL in head.lstrip()[:100]:
        _read_rinex(lines)
    elif sp3.START.match(head):
        sp3.read_sp3(lines)
    else:
        for mark, what in _OTHER_FORMATS.items():
            if mark in head:
                raise InputError(f"{recording.path}: {what}")
        read_novatel(chunks, recording)
    lines.finish()
    if recording.simulated:
        recording.warnings.append(f"{recording.path}: simulated, not measured by a receiver")


def _read_rinex(lines: Lines) -> None:
    """Files that were joined end to end are each read by their own header."""
    observations = ObservationReader(lines)
    header = None
    for first in lines.filled():
        header = read_header(first, lines, header)
        kind = "observation" if header.kind == "O" else "navigation"
        lines.recording.format = lines.recording.format or f"RINEX {header.version:.2f} {kind}"
        if header.kind == "O":
            observations.read(header)
        else:
            read_navigation(lines, header)
    observations.finish()
