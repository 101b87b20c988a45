"""Reads any supported recording, telling its format from its content and never from its name."""

import itertools
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from campaigns.formats.novatel_log import read_novatel
from campaigns.formats.recording import Recording
from campaigns.formats.rinex_header import VERSION_LABEL, read_header
from campaigns.formats.rinex_navigation import read_navigation
from campaigns.formats.rinex_observations import read_observations
from campaigns.formats.sp3 import read_sp3
from campaigns.formats.streams import Lines, read_chunks
from verification import InputError

_SP3_START = re.compile(rb"\s*#[a-zA-Z][PV ]\d{4} ")


def read_recording(path: Path) -> Recording:
    """The GPS L1 C/A content of a RINEX, SP3 or NovAtel file. Raises `InputError`."""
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
    if VERSION_LABEL in head.lstrip()[:100]:
        _read_rinex(Lines(chunks, recording))
    elif _SP3_START.match(head):
        read_sp3(Lines(chunks, recording))
    else:
        read_novatel(chunks, recording)


def _read_rinex(lines: Lines) -> None:
    header = read_header(lines)
    if header.kind == "O":
        lines.recording.format = f"RINEX {header.version:.2f} observation"
        read_observations(lines, header)
    else:
        lines.recording.format = f"RINEX {header.version:.2f} navigation"
        read_navigation(lines, header)
