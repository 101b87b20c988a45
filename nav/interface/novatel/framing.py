"""Finds whole, checksummed frames in a receiver's byte stream."""

import re
import zlib
from collections import Counter

BINARY_SYNC = b"\xaa\x44\x12"
HEADER_BYTES = 28
CRC_BYTES = 4

_SHORT_HEADER_BYTES = 12
_MAX_FRAME_BYTES = 1 << 15
_USUAL_FRAME_BYTES = 2048  # logs that quote other frames are shorter than this
_START = re.compile(rb"\xaa(?:\x44(?:[\x12\x13]|\Z)|\Z)|[#%](?:[A-Z]|\Z)")
_ASCII_BODY = re.compile(rb"[ -\"$-)+-~]{0,%d}" % _MAX_FRAME_BYTES)  # printable, but for # and *
_ASCII_CRC = re.compile(rb"\*[0-9a-fA-F]{0,8}")
_ASCII_CRC_BYTES = 9
_INCOMPLETE, _NOISE, _CORRUPT = 0, -1, -2


def crc32(data: bytes | bytearray) -> int:
    """NovAtel's CRC: zlib's polynomial, without its inversions."""
    return zlib.crc32(data, 0xFFFFFFFF) ^ 0xFFFFFFFF


class Framer:
    """Holds at most one unfinished frame between calls."""

    def __init__(self, skipped: Counter[str]) -> None:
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
            length = self._measure(start)
            if length > 0:
                self._count_noise(consumed, start)
                trailer = CRC_BYTES if buffer[start] == BINARY_SYNC[0] else _ASCII_CRC_BYTES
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

    def _measure(self, start: int) -> int:
        """The length of the valid frame at `start`, or why there is none."""
        if self._buffer[start] == BINARY_SYNC[0]:
            return self._measure_binary(start)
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

    def _is_overtaken(self, start: int) -> bool:
        """Whether a good frame has come since, so that a corrupt length need not be waited out."""
        if self._buffer[start] != BINARY_SYNC[0]:
            return False
        if self._declared_length(start) <= _USUAL_FRAME_BYTES:
            return False
        later = _START.finditer(self._buffer, start + 1)
        return any(self._measure(match.start()) > 0 for match in later)
