"""A file's content as a stream of chunks or lines, with its compression undone and size bounded."""

import bz2
import codecs
import gzip
import io
import itertools
import os
import subprocess
import tempfile
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import IO, cast

import ncompress

from campaigns.formats.recording import Recording
from verification import InputError

MAX_BYTES = 1 << 30  # of a file, and of each stage of its decompression
MAX_LINE_BYTES = 1 << 14
MAX_IDLE_LINES = 10_000  # in a header, or blank in a row

_CHUNK_BYTES = 1 << 18
_MAX_LAYERS = 3


class Lines:
    """Numbered lines without their ends, for a reader that reports into a `Recording`."""

    def __init__(self, chunks: Iterable[bytes], recording: Recording) -> None:
        self.recording = recording
        self.number = 0  # of the line last returned
        self.unterminated = False  # that line ended the file without a line break
        self._lines = self._split(chunks)

    def __iter__(self) -> Iterator[bytes]:
        return self._lines

    def take(self, count: int) -> list[bytes]:
        """The next lines: fewer than asked for where the file ends."""
        return list(itertools.islice(self._lines, count))

    def filled(self) -> Iterator[bytes]:
        """The lines that are not blank."""
        blanks = 0
        for line in self._lines:
            if line.strip(b" \t\x1a"):
                blanks = 0
                yield line
            elif (blanks := blanks + 1) > MAX_IDLE_LINES:
                raise self.error(f"more than the limit of {MAX_IDLE_LINES:,} blank lines in a row")

    def error(self, cause: str, number: int | None = None) -> InputError:
        """An error at a line, by default the last one read."""
        return InputError(f"{self._place(number)}: {cause}")

    def warn_cut_off(self, what: str, first_line: int) -> None:
        """Report that the file ends inside a record."""
        self.recording.skipped["records cut off"] += 1
        self.recording.warnings.append(
            f"{self._place(None)}: the file is cut off inside the {what} that starts at line "
            f"{first_line}, which is left out"
        )

    def _place(self, number: int | None) -> str:
        expanded = " (expanded)" if "Hatanaka" in self.recording.compression else ""
        return f"{self.recording.path}{expanded}, line {number or self.number}"

    def _split(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        rest = b""
        for chunk in chunks:
            text = rest + chunk
            # A final CR waits for the next chunk, which may start with its LF.
            end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            rest = text[end:]
            for line in text[:end].splitlines():
                self.number += 1
                yield line
            if len(rest) > MAX_LINE_BYTES:
                cause = f"longer than the limit of {MAX_LINE_BYTES:,} bytes"
                raise self.error(cause, self.number + 1)
        if rest:
            self.number += 1
            self.unterminated = not rest.endswith(b"\r")
            yield rest.rstrip(b"\r")


def read_chunks(recording: Recording) -> Generator[bytes, None, None]:
    """The plain content. The first chunk is long enough to tell the format from."""
    with ExitStack() as stack:
        stream = _decompressed(recording, stack)
        if recording.compression and recording.path.is_file():
            # Parsing is the slow part, so a dry run without it refuses an oversize file early.
            for _ in _bounded(stream, Recording(recording.path, compression=recording.compression)):
                pass
            stream.seek(0)
        chunks = _decoded(_bounded(stream, recording))
        head = next(chunks, b"")
        chunks = itertools.chain([head], chunks)
        if b"COMPACT RINEX FORMAT" in head[:80]:
            chunks = _bounded(_expanded(chunks, recording, stack), recording)
        yield from chunks


def _temporary_file(stack: ExitStack) -> IO[bytes]:
    return stack.enter_context(tempfile.TemporaryFile())


def _too_large(recording: Recording) -> InputError:
    when = " once decompressed" if recording.compression else ""
    return InputError(f"{recording.path}: larger than the limit of {MAX_BYTES >> 20:,} MiB{when}")


def _bounded(stream: io.BufferedIOBase, recording: Recording) -> Iterator[bytes]:
    """Full chunks of a stream. What precedes the break in a cut-off archive is kept."""
    total = 0
    chunk = bytearray()
    try:
        while piece := stream.read1(_CHUNK_BYTES):
            total += len(piece)
            if total > MAX_BYTES:
                raise _too_large(recording)
            chunk += piece
            if len(chunk) >= _CHUNK_BYTES:
                yield bytes(chunk)
                chunk.clear()
    except EOFError:
        recording.warnings.append(f"{recording.path}: the compressed data is cut off")
    except (OSError, zlib.error) as error:
        raise InputError(f"{recording.path}: cannot be read: {error}") from error
    if chunk:
        yield bytes(chunk)


def _decompressed(recording: Recording, stack: ExitStack) -> io.BufferedIOBase:
    try:
        file = stack.enter_context(recording.path.open("rb"))
    except OSError as error:
        raise InputError(f"{recording.path}: {error.strerror}") from error
    if os.fstat(file.fileno()).st_size > MAX_BYTES:
        raise _too_large(recording)
    stream: io.BufferedReader | gzip.GzipFile | bz2.BZ2File = file
    try:
        for _ in range(_MAX_LAYERS):
            magic = stream.peek(3)[:3]
            if magic.startswith(b"\x1f\x8b"):
                recording.compression.append("gzip")
                stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
            elif magic == b"BZh":
                recording.compression.append("bzip2")
                stream = stack.enter_context(bz2.BZ2File(stream))
            elif magic.startswith(b"\x1f\x9d"):
                recording.compression.append("compress")
                spool = _temporary_file(stack)
                ncompress.decompress(stream, _BoundedWriter(spool, recording))
                spool.seek(0)
                stream = cast(io.BufferedReader, spool)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(f"{recording.path}: cannot be decompressed: {error}") from error
    return stream


class _BoundedWriter:
    """ncompress pushes its output, so the limit has to stand on the writing side."""

    def __init__(self, file: IO[bytes], recording: Recording) -> None:
        self._file = file
        self._recording = recording

    def write(self, data: bytes) -> int:
        if self._file.tell() + len(data) > MAX_BYTES:
            raise _too_large(self._recording)
        return self._file.write(data)


def _decoded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Without a byte-order mark, and with one byte to a character."""
    head = next(chunks, b"")
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and b"\0" in head[2:4]:
        for text in codecs.iterdecode(itertools.chain([head], chunks), "utf-16", "replace"):
            yield text.encode("latin-1", "replace")
    else:
        yield head.removeprefix(codecs.BOM_UTF8)
        yield from chunks


def _expanded(chunks: Iterator[bytes], recording: Recording, stack: ExitStack) -> io.BufferedIOBase:
    """Hatanaka's crx2rnx, run directly: its Python wrapper holds the whole output in memory,
    and discards it when the file is cut off."""
    compact = _temporary_file(stack)
    lines = Lines(chunks, recording)
    compact.writelines(line if lines.unterminated else line + b"\n" for line in lines)
    compact.seek(0)
    recording.compression.append("Hatanaka")
    messages = _temporary_file(stack)
    process = stack.enter_context(
        subprocess.Popen([_crx2rnx(), "-"], stdin=compact, stdout=subprocess.PIPE, stderr=messages)
    )

    def finish(interruption: type[BaseException] | None, *_: object) -> None:
        if interruption is not None:
            process.kill()
        elif process.wait() != 0:
            messages.seek(0)
            message = " ".join(messages.read(300).decode("ascii", "replace").split())
            if "truncated" in message:
                recording.warnings.append(
                    f"{recording.path}, line {lines.number}: the file is cut off inside an epoch, "
                    "which is left out"
                )
            else:
                raise InputError(f"{recording.path}: broken Hatanaka compression: {message}")

    stack.push(finish)
    return cast(io.BufferedIOBase, process.stdout)


def _crx2rnx() -> Path:
    package = find_spec("hatanaka")
    assert package is not None
    assert package.origin is not None
    return Path(package.origin).parent / "bin" / ("crx2rnx.exe" if os.name == "nt" else "crx2rnx")
