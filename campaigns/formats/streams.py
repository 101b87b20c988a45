"""A file's content as a stream, with its compression undone and size bounded."""

import bz2
import codecs
import gzip
import io
import itertools
import os
import tempfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import IO, cast

import ncompress

from campaigns.formats.compact_rinex import COMPACT_LABEL, expand
from campaigns.formats.lines import Lines
from campaigns.formats.recording import Recording
from verification import InputError

MAX_BYTES = 1 << 30  # of a file, and of each stage of its decompression

_CHUNK_BYTES = 1 << 18
_MAX_LAYERS = 3


@contextmanager
def open_lines(recording: Recording) -> Iterator[Lines]:
    """A text file's lines. Its damage is judged, and warned of, at the end of the block."""
    with closing(read_chunks(recording)) as chunks:
        lines = Lines(chunks, recording)
        yield lines
        lines.finish()


def read_chunks(recording: Recording) -> Generator[bytes, None, None]:
    """The plain content. The first chunk is long enough to tell the format from."""
    with ExitStack() as stack:
        stream = _decompressed(recording, stack)
        if recording.compression and recording.path.is_file():
            # Parsing is the slow part, so a dry run without it refuses an oversize file early.
            for _ in _limited(_whole_chunks(stream, Recording(recording.path)), recording):
                pass
            stream.seek(0)
        chunks = _decoded(_limited(_whole_chunks(stream, recording), recording))
        head = next(chunks, b"")
        chunks = itertools.chain([head], chunks)
        if COMPACT_LABEL in head[:80]:
            chunks = _limited(stack.enter_context(closing(expand(chunks, recording))), recording)
        yield from chunks


def _too_large(recording: Recording) -> InputError:
    when = " once decompressed" if recording.compression else ""
    return InputError(f"{recording.path}: larger than the limit of {MAX_BYTES >> 20:,} MiB{when}")


def _limited(chunks: Iterator[bytes], recording: Recording) -> Iterator[bytes]:
    total = 0
    for chunk in chunks:
        total += len(chunk)
        if total > MAX_BYTES:
            raise _too_large(recording)
        yield chunk


def _whole_chunks(stream: io.BufferedIOBase, recording: Recording) -> Iterator[bytes]:
    """Full chunks of a stream. What precedes the break in a cut-off archive is kept."""
    chunk = bytearray()
    try:
        while piece := stream.read1(_CHUNK_BYTES):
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
                spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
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
