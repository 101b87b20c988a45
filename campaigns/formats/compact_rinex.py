"""Undoes Hatanaka's compression with his crx2rnx.

It is run directly: its Python wrapper holds the whole output in memory, and discards it when the
file is cut off. It also reads through damage, and each value is a difference from those before.
So it is given only epochs of the right form, and after a break none until the values start afresh.
"""

import itertools
import os
import re
import subprocess
import tempfile
from collections.abc import Generator, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from campaigns.formats.lines import MAX_IDLE_LINES, Lines
from campaigns.formats.recording import Recording
from verification import InputError

COMPACT_LABEL = b"COMPACT RINEX FORMAT"

_CHUNK_BYTES = 1 << 18
_FLAG_AND_COUNT = re.compile(rb"([ 0-6])(  \d| \d\d|\d{3})")
_CHANGES = re.compile(rb"[^ ]+")


def expand(chunks: Iterator[bytes], recording: Recording) -> Generator[bytes, None, None]:
    """The plain RINEX of one compact file, or of several that were joined end to end."""
    account = Recording(recording.path, skipped=recording.skipped, warnings=recording.warnings)
    lines = Lines(chunks, account)
    recording.compression.append("Hatanaka")
    for first in lines.filled():
        with tempfile.TemporaryFile() as compact:
            compact.write(first + b"\n")
            compact.writelines(_header(lines))
            compact.writelines(_sound_epochs(lines, old=first.startswith(b"1")))
            compact.seek(0)
            yield from _run(compact, recording)
    lines.finish()


def _header(lines: Lines) -> Iterator[bytes]:
    for line in itertools.islice(lines, MAX_IDLE_LINES):
        yield line + b"\n"
        if line.rstrip().endswith(b"END OF HEADER"):
            return
    raise lines.error("the header lacks its END OF HEADER")


def _sound_epochs(lines: Lines, old: bool) -> Iterator[bytes]:
    """Each epoch waits for the next, as a lost line shows only in what follows."""
    flag_column, fresh_start = (28, b"&") if old else (31, b">")
    epoch_line, waiting = bytearray(), b""
    broken_at = 0
    for line in lines:
        number = lines.number
        if line[20:40] == COMPACT_LABEL:
            lines.put_back(line)
            break
        if line.startswith(fresh_start):
            epoch_line = bytearray(line)
        elif broken_at:
            continue
        elif not (line or any(itertools.islice(lines, 1))):
            continue  # blank lines at the end
        else:
            _apply_changes(epoch_line, line)
        fields = _FLAG_AND_COUNT.match(epoch_line, flag_column)
        is_event = bool(fields and fields[1] not in b" 01")
        due = int(fields[2]) + (not is_event) if fields else 0  # the clock has a line too
        body = list(itertools.islice(lines, due))
        begins_well = fields and line.strip() and line[:1] in (b" ", fresh_start)
        if lines.unterminated or (begins_well and len(body) < due):
            lines.warn_cut_off("epoch", number)
        elif not begins_well or not (is_event or _are_differences(body)):
            broken_at, waiting = broken_at or number, b""
        else:
            if broken_at:
                _skip(lines, broken_at, number - 1)
            yield waiting
            broken_at, waiting = 0, b"\n".join([line, *body, b""])
            lines.kept += len(body)
    if broken_at:
        _skip(lines, broken_at, lines.number)
    yield waiting


def _apply_changes(text: bytearray, changes: bytes) -> None:
    """A blank leaves a character as it is, and & makes it blank."""
    text += b" " * (len(changes) - len(text))
    for change in _CHANGES.finditer(changes):
        text[change.start() : change.end()] = change[0].replace(b"&", b" ")


def _are_differences(body: list[bytes]) -> bool:
    return b" " not in body[0].rstrip() and not b"".join(body).translate(None, b"0123456789 &-")


def _skip(lines: Lines, first: int, last: int) -> None:
    cause = f"the Hatanaka compression is broken, and nothing up to line {last} can be recovered"
    lines.skip("stretch", cause, first, last - first + 1)


def _run(compact: IO[bytes], recording: Recording) -> Iterator[bytes]:
    with (
        tempfile.TemporaryFile() as messages,
        subprocess.Popen(
            [_crx2rnx(), "-"], stdin=compact, stdout=subprocess.PIPE, stderr=messages
        ) as process,
    ):
        assert process.stdout is not None
        last = b""
        try:
            while chunk := process.stdout.read(_CHUNK_BYTES):
                if last:
                    yield last
                last = chunk
        except BaseException:
            process.kill()
            raise
        if process.wait() == 0:
            yield last
            return
        messages.seek(0)
        message = " ".join(messages.read(300).decode("ascii", "replace").split())
    cause = f"{recording.path}: broken Hatanaka compression"
    if not last:
        raise InputError(f"{cause}: {message}")
    recording.warnings.append(f"{cause}, and the rest is left out: {message}")
    # The damage is in the last epoch that came out. Cutting into that makes the reader drop it.
    yield last.rstrip()[:-3]


def _crx2rnx() -> Path:
    package = find_spec("hatanaka")
    assert package is not None
    assert package.origin is not None
    return Path(package.origin).parent / "bin" / ("crx2rnx.exe" if os.name == "nt" else "crx2rnx")
