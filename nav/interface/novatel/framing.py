"""Finds whole frames in a receiver's byte stream: binary, ASCII and abbreviated ASCII."""

import re
import zlib
from collections import Counter
from collections.abc import Callable

BINARY_SYNC = b"\xaa\x44\x12"
ABBREVIATED_SYNC = b"<"
HEADER_BYTES = 28
CRC_BYTES = 4

_SHORT_HEADER_BYTES = 12
_MAX_FRAME_BYTES = 1 << 15
_USUAL_FRAME_BYTES = 2048  # logs that quote other frames are shorter than this
_START = re.compile(rb"\xaa(?:\x44(?:[\x12\x13]|\Z)|\Z)|[#%<](?:[A-Z]|\Z)")
_ASCII_BODY = re.compile(rb"[ -\"$-)+-~]{0,%d}" % _MAX_FRAME_BYTES)  # printable, but for # and *
_ASCII_CRC = re.compile(rb"\*[0-9a-fA-F]{0,8}")
_ASCII_CRC_BYTES = 9
_TRAILER_BYTES = {BINARY_SYNC[0]: CRC_BYTES, ABBREVIATED_SYNC[0]: 0}
_ABBREVIATED_HEADER = re.compile(
    rb"<(\w+) \w+ \d+ [\d.]+ [A-Z]+ \d+ \d+\.\d{3} [0-9a-fA-F]{8} [0-9a-fA-F]+ \d+ *(?=[\r\n])"
)
_ABBREVIATED_HEADER_SO_FAR = re.compile(rb"<[\w. ]{0,128}\Z")
_ABBREVIATED_LINE = re.compile(rb"[\r\n]{1,8}<[ \t]([\t -\"$-;=-~]*)")  # printable, but for # and <
_ABBREVIATED_LINE_SO_FAR = re.compile(rb"[\r\n]{0,8}<?\Z")
_WHOLE_LAST_WORD = re.compile(rb"(?: [0-9a-fA-F]{8,}| )\Z")
_INCOMPLETE, _NOISE, _CORRUPT = 0, -1, -2


def crc32(data: bytes | bytearray) -> int:
    """NovAtel's CRC: zlib's polynomial, without its inversions."""
    return zlib.crc32(data, 0xFFFFFFFF) ^ 0xFFFFFFFF


class Framer:
    """Holds at most one unfinished frame between calls.

    Abbreviated ASCII has neither length nor checksum. `is_whole` tells, from a log's name and the
    words of its body so far, where it ends.
    """

    def __init__(self, skipped: Counter[str], is_whole: Callable[[str, list[str]], bool]) -> None:
        self._is_whole = is_whole
        self._buffer = bytearray()
        self._skipped = skipped

    def feed(self, data: bytes, *, final: bool = False) -> list[bytes]:
        """The frames that these bytes complete, without their checksums."""
        buffer = self._buffer
        buffer += data
        frames = []
        consumed = position = 0
        keep_from = len(buffer)
        while match := _START.search(buffer, position):
            start = match.start()
            length = self._measure(start, final)
            if length > 0:
                self._count_noise(consumed, start)
                trailer = _TRAILER_BYTES.get(buffer[start], _ASCII_CRC_BYTES)
                frames.append(bytes(buffer[start : start + length - trailer]))
                consumed = position = start + length
                continue
            if length == _INCOMPLETE and not final and not self._is_overtaken(start):
                keep_from = start
                break
            if length == _INCOMPLETE and final:
                self._skipped["frames cut off"] += 1
            elif length != _NOISE:
                self._skipped["frames with a bad checksum"] += 1
            # A broken frame's length cannot be trusted: the next one may start inside it.
            position = start + 1
        self._count_noise(consumed, keep_from)
        del buffer[:keep_from]
        return frames

    def _count_noise(self, start: int, end: int) -> None:
        if count := len(self._buffer[start:end].translate(None, b"\r\n")):
            self._skipped["bytes outside frames"] += count

    def _measure(self, start: int, final: bool = False) -> int:
        """The length of the valid frame at `start`, or why there is none."""
        if self._buffer[start] == BINARY_SYNC[0]:
            return self._measure_binary(start)
        if self._buffer[start] == ABBREVIATED_SYNC[0]:
            return self._measure_abbreviated(start, final)
        return self._measure_ascii(start)

    def _measure_binary(self, start: int) -> int:
        length = self._declared_length(start)
        if length <= 0:
            return length
        if start + length > len(self._buffer):
            return _INCOMPLETE
        return _CORRUPT if crc32(self._buffer[start : start + length]) else length

    def _declared_length(self, start: int) -> int:
        head = self._buffer[start : start + 10]
        if len(head) < 10:
            return _INCOMPLETE
        if not head.startswith(BINARY_SYNC):
            return _SHORT_HEADER_BYTES + head[3] + CRC_BYTES
        length = head[3] + int.from_bytes(head[8:10], "little") + CRC_BYTES
        return length if head[3] >= HEADER_BYTES and length <= _MAX_FRAME_BYTES else _CORRUPT

    def _measure_ascii(self, start: int) -> int:
        buffer = self._buffer
        body = _ASCII_BODY.match(buffer, start + 1)
        assert body is not None  # it matches nothing, too
        checksum = _ASCII_CRC.match(buffer, body.end())
        end = (checksum or body).end()
        if end - body.end() < _ASCII_CRC_BYTES:
            if end == len(buffer):
                return _INCOMPLETE
            return _CORRUPT if b";" in body[0] else _NOISE
        return end - start if crc32(body[0]) == int(buffer[end - 8 : end], 16) else _CORRUPT

    def _measure_abbreviated(self, start: int, final: bool) -> int:
        buffer = self._buffer
        header = _ABBREVIATED_HEADER.match(buffer, start)
        if header is None:
            unfinished = not final and _ABBREVIATED_HEADER_SO_FAR.match(buffer, start)
            return _INCOMPLETE if unfinished else _NOISE
        name, end = header[1].decode(), header.end()
        words: list[str] = []
        while not self._is_whole(name, words):
            line = _ABBREVIATED_LINE.match(buffer, end)
            if line is None:
                more_may_come = _ABBREVIATED_LINE_SO_FAR.match(buffer, end)
                return _INCOMPLETE if more_may_come else _CORRUPT
            end = line.end()
            if end - start > _MAX_FRAME_BYTES or buffer[end : end + 1] not in b"\r\n":
                return _CORRUPT
            if end == len(buffer) and not (final and _WHOLE_LAST_WORD.search(line[1])):
                return _INCOMPLETE
            words += line[1].decode().split()
        return end - start

    def _is_overtaken(self, start: int) -> bool:
        """Whether a good frame has come since, so that a corrupt length need not be waited out."""
        if self._buffer[start] != BINARY_SYNC[0]:
            return False
        if self._declared_length(start) <= _USUAL_FRAME_BYTES:
            return False
        later = _START.finditer(self._buffer, start + 1)
        return any(self._measure(match.start()) > 0 for match in later)
