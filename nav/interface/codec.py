"""Frames: a header, one packet's payload, and a CRC-32 of both."""

import struct
import zlib

from nav.interface.payloads import LAST_VERSION_1_TYPE, PACKERS, UNPACKERS
from nav.packets import Packet

_SYNC = b"NV"
_VERSIONS = (1, 2)  # a frame has the first that knows its type
# The length is sent twice, so that a damaged one cannot make a stream wait for bytes.
_HEADER = struct.Struct("<2sBBHH")  # sync, version, type, length, its complement
_CRC = struct.Struct("<I")
_START, _OVERHEAD = _HEADER.size, _HEADER.size + _CRC.size
_PAYLOAD = slice(_START, -_CRC.size)
_CRC_RESIDUE = 0x2144DF1C  # the CRC-32 of any bytes followed by their own
_MALFORMED = (struct.error, ValueError, TypeError, LookupError, AttributeError, OverflowError)


class FrameError(ValueError):
    """Bytes that are no valid frame, or a packet that no frame can hold."""


def encode(packet: Packet) -> bytes:
    """One packet as a frame."""
    try:
        code, payload = PACKERS[type(packet)](packet)
        version, length = _VERSIONS[code > LAST_VERSION_1_TYPE], len(payload)
        body = _HEADER.pack(_SYNC, version, code, length, length ^ 0xFFFF) + payload
    except _MALFORMED as error:
        raise FrameError(f"cannot encode this {type(packet).__name__}: {error}") from error
    return body + _CRC.pack(zlib.crc32(body))


def decode(frame: bytes) -> Packet:
    """The packet in exactly one frame."""
    if len(frame) < _START or _frame_size(frame, 0) != len(frame):
        raise FrameError("not one whole frame")
    return _open(bytes(frame))


def _open(frame: bytes) -> Packet:
    if zlib.crc32(frame) != _CRC_RESIDUE:
        raise FrameError("wrong checksum")
    version, code = frame[2], frame[3]
    if version != _VERSIONS[code > LAST_VERSION_1_TYPE]:
        if version not in _VERSIONS:
            raise FrameError(f"frame version {version} is unknown: this release reads 1 and 2")
        raise FrameError(f"frame version {version} has no type {code}")
    try:
        return UNPACKERS[code](frame[_PAYLOAD])
    except _MALFORMED as error:
        raise FrameError(f"malformed packet of type {code}: {error}") from error


def _frame_size(data: bytes, start: int) -> int:
    """Zero where there is no header."""
    length: int
    sync, _, _, length, complement = _HEADER.unpack_from(data, start)
    return length + _OVERHEAD if sync == _SYNC and length ^ complement == 0xFFFF else 0


class FrameReader:
    """Finds frames in a stream that arrives in pieces, and holds at most one frame's bytes."""

    def __init__(self) -> None:
        self.rejected = 0  # stretches of bytes that held no valid frame
        self._rest = b""
        self._in_damage = False

    @property
    def pending(self) -> int:
        """How many bytes wait for the rest of their frame."""
        return len(self._rest)

    def feed(self, data: bytes) -> list[Packet]:
        """The packets that these bytes complete."""
        data = self._rest + data
        packets = []
        at = 0
        while len(data) - at >= _START:
            size = _frame_size(data, at)
            if at + size > len(data):
                break
            try:
                packets.append(_open(data[at : at + size]))
            except FrameError:
                self.rejected += not self._in_damage
                self._in_damage = True
                found = data.find(_SYNC, at + 1)
                at = found if found >= 0 else len(data) - 1
            else:
                self._in_damage = False
                at += size
        self._rest = data[at:]
        return packets
