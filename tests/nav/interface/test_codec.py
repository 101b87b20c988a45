import dataclasses
import struct
import zlib

import numpy as np
import pytest

import nav

OBSERVATIONS = np.array([(2.1e7, 1.1e8, -900.5, 41.5, 30.0, 7, 1)], nav.OBSERVATION)
SETTINGS = {"gate": 30.0, "leap_seconds": 19, "joseph_form": False, "mode": "µ", "a": (1.0, 2, 3)}
ATTITUDE = nav.Attitude(5, (1.0, 0.0, 0.0, 0.0), (0.1, 0.2, 0.3))
STATE = (np.arange(6.0), np.arange(36.0).reshape(6, 6))
PACKETS = [
    nav.GnssMeasurements(2**62, OBSERVATIONS),
    nav.GnssMeasurements(1, OBSERVATIONS[:0]),
    nav.Ephemeris(3, 44, 0, 10**18, 10**18 + 1, *np.arange(19.0)),
    nav.TabulatedEphemeris(3, 9, 900.0, np.arange(30.0).reshape(10, 3), np.arange(10.0)),
    nav.ReceiverHealth(4, 2**31, 7),
    nav.ReceiverFix(4, (1.0, 2.0, 3.0), (4.0, 5.0, 6.0)),
    ATTITUDE,
    nav.Attitude(5, (1.0, 0.0, 0.0, 0.0)),
    nav.Manoeuvre(6, (1e-3, 0.0, -2e-3)),
    nav.Telecommand(7, 8, SETTINGS),
    nav.Acknowledgement(7, 8, True, "née", SETTINGS),
    nav.Estimate(9, nav.Status.ABSOLUTE, nav.Flag.SLIP, *STATE),
    nav.Estimate(9, nav.Status.FIXED, nav.Flag(0), *STATE, *STATE),
    nav.Incapable(9, nav.Flag.NOT_STARTED),
    nav.FormationStatus(nav.Status.FLOAT, nav.Flag.SLIP, 3, 1, nav.Mode.SAFE, 0),
    nav.Crosslink(9, 1, (ATTITUDE, nav.Manoeuvre(6, (1.0, 2.0, 3.0)))),
    nav.Telemetry(
        *(9, nav.Mode.SCIENCE, nav.Role.DEPUTY, 44, 1.0, 2.0, 0.1, 0.999),
        np.arange(18.0).reshape(2, 3, 3),
        np.ones((2, 3)),
        np.arange(32, dtype=np.uint32),
        np.array([(-5, 1, 2, 3, 4, 7, 6)], nav.CHANNEL),
    ),
]


SIGNALS = np.array([(2.1e7, 8e7, -700.5, 38.0, 30.0, 7, 0, nav.Signal.E5a)], nav.SIGNAL_OBSERVATION)
EXTENDED = [
    nav.GnssMeasurements(3, OBSERVATIONS, SIGNALS),
    dataclasses.replace(PACKETS[2], system=nav.System.GALILEO),
    dataclasses.replace(PACKETS[3], group_delay=1e-8, antenna_offset_body=(0.3, 0.0, 1.0)),
    nav.Manoeuvre(6, (1e-3, 0.0, -2e-3), 12.5),
    dataclasses.replace(PACKETS[-1], signal_channels=np.ones(2, nav.SIGNAL_CHANNEL)),
    nav.AntennaPattern(4, 1, np.full(nav.PATTERN_SHAPE, 0.25, np.float32), 0.001),
]


@pytest.mark.parametrize("packet", EXTENDED, ids=lambda packet: type(packet).__name__)
def test_only_what_version_1_cannot_hold_gets_a_later_frame(packet):
    older = nav.as_version_1(packet)
    assert nav.encode(packet)[2] == 2
    assert older is None or nav.encode(older)[2] == 1


def test_an_arc_becomes_an_impulse_at_its_middle():
    assert nav.as_version_1(EXTENDED[3]) == nav.Manoeuvre(6 + 6_250_000_000, (1e-3, 0.0, -2e-3))


@pytest.mark.parametrize("packet", PACKETS + EXTENDED, ids=lambda packet: type(packet).__name__)
def test_every_field_survives(packet):
    decoded = nav.decode(nav.encode(packet))
    assert type(decoded) is type(packet)
    for field in dataclasses.fields(packet):
        sent, received = getattr(packet, field.name), getattr(decoded, field.name)
        assert np.array_equal(sent, received) if hasattr(sent, "shape") else sent == received
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(decoded, field.name, sent)


def framed(code, payload, version=1):
    """A frame built from docs/packets.md alone."""
    body = (
        b"NV" + struct.pack("<BBHH", version, code, len(payload), len(payload) ^ 0xFFFF) + payload
    )
    return body + struct.pack("<I", zlib.crc32(body))


def test_layout_is_the_documented_one():
    payload = struct.pack("<qddfffHH", 2**62, 2.1e7, 1.1e8, -900.5, 41.5, 30.0, 7, 1)
    assert nav.encode(PACKETS[0]) == framed(1, payload)


def test_version_1_bytes_never_change():
    assert zlib.adler32(b"".join(map(nav.encode, PACKETS))) == 3838256534


def test_every_flipped_bit_is_noticed():
    frame = nav.encode(ATTITUDE)
    for bit in range(8 * len(frame)):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(nav.FrameError):
            nav.decode(bytes(damaged))


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (framed(7, bytes(32), version=2), "version 2"),
        (framed(200, b""), "type 200"),
        (framed(7, bytes(31)), "malformed"),
        (framed(13, bytes(9) + struct.pack("<BH", 13, 9) + bytes(9)), "crosslink message itself"),
        (b"", "whole frame"),
    ],
)
def test_refusal_names_its_cause(frame, cause):
    with pytest.raises(nav.FrameError, match=cause):
        nav.decode(frame)


@pytest.mark.parametrize("piece", [1, 7, 10_000])
def test_stream_resynchronises_however_it_is_cut(piece):
    frame = nav.encode(ATTITUDE)
    stream = b"NVnoise" + frame + frame[:20] + frame + frame
    reader = nav.FrameReader()
    packets = [
        p for at in range(0, len(stream), piece) for p in reader.feed(stream[at : at + piece])
    ]
    assert (packets, reader.rejected, reader.pending) == ([ATTITUDE] * 3, 2, 0)
