"""NovAtel binary logs, as the emulator writes them. Each header carries the emulator's mark."""

import math
import struct
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

import nav
from campaigns.formats.gps_time import SECOND_NS, WEEK_NS
from campaigns.formats.novatel_log import EMULATOR_MARK
from campaigns.formats.tracks import all_signals
from campaigns.testbed.signals.ephemeris import GPS_GM
from nav.interface.novatel.framing import BINARY_SYNC, HEADER_BYTES, crc32

_GPSEPHEM, _RANGE, _ALMANAC, _RXSTATUS, _BESTXYZ = 7, 43, 73, 93, 241
_GALINAVEPHEMERIS = 1309
_HEADER = struct.Struct("<3sBHBBHHBBHII4s")
_COM1, _IDLE = 0x20, 140
_TRACKING = 0x08001404  # in phase lock, with the code locked
_PARITY_KNOWN = 0x800
# The system and the signal type, as the tracking status has them. L2 is P(Y).
_KINDS = {"G1": (0, 0), "G2": (0, 9), "G5": (0, 14), "E1": (3, 2), "E5a": (3, 12), "E5b": (3, 17)}
_SIGNAL_BITS = np.array([_KINDS[s.name][0] << 16 | _KINDS[s.name][1] << 21 for s in nav.Signal])
_NOMINAL_ACCURACY = 107  # Galileo's index for 3.12 m
_SINGLE, _DOPPLER_VELOCITY = 16, 8
_ALMANAC_INCLINATION = 0.3 * math.pi
_RANGE_RECORD = np.dtype(
    [
        ("prn", "<u2"),
        ("glonass_frequency", "<u2"),
        ("pseudorange", "<f8"),
        ("pseudorange_sigma", "<f4"),
        ("accumulated_doppler", "<f8"),
        ("phase_sigma", "<f4"),
        ("doppler", "<f4"),
        ("cn0", "<f4"),
        ("lock_time", "<f4"),
        ("status", "<u4"),
    ]
)


class TimeStatus(IntEnum):
    UNKNOWN = 20
    APPROXIMATE = 60
    FINESTEERING = 180
    SATTIME = 200


def range_log(packet: nav.GnssMeasurements, status: TimeStatus) -> bytes:
    observations = all_signals(packet)
    records = np.zeros(len(observations), _RANGE_RECORD)
    for name in ("prn", "pseudorange", "doppler", "cn0", "lock_time"):
        records[name] = observations[name]
    records["accumulated_doppler"] = -observations["carrier_phase"]
    resolved = observations["flags"] & nav.ObservationFlag.HALF_CYCLE == 0
    channels = np.arange(len(records)) % 32 << 5
    records["status"] = (
        _TRACKING | _PARITY_KNOWN * resolved | _SIGNAL_BITS[observations["signal"]] | channels
    )
    body = struct.pack("<I", len(records)) + records.tobytes()
    return _frame(_RANGE, packet.time_ns, status, body)


def status_log(time_ns: int, status: TimeStatus) -> bytes:
    """No error, and four status words with nothing set."""
    return _frame(_RXSTATUS, time_ns, status, struct.pack("<II64x", 0, 4))


def fix_log(fix: nav.ReceiverFix) -> bytes:
    values = 0, _SINGLE, *fix.position_ecef, 0, _DOPPLER_VELOCITY, *fix.velocity_ecef
    body = struct.pack("<II3d12xII3d12x24x", *values)
    return _frame(_BESTXYZ, fix.time_ns, TimeStatus.FINESTEERING, body)


def ephemeris_log(e: nav.Ephemeris, time_ns: int) -> bytes:
    if e.system is nav.System.GALILEO:
        return _galileo_ephemeris_log(e, time_ns)
    week, toe = _week_and_second(e.toe_ns)
    body = struct.pack(
        "<Id5I16dI5dI2d",
        *(e.prn, _week_and_second(time_ns)[1], e.health, e.issue, e.issue, week, week, toe),
        *(e.sqrt_a**2, e.mean_motion_offset, e.mean_anomaly, e.eccentricity, e.perigee_argument),
        *(e.cuc, e.cus, e.crc, e.crs, e.cic, e.cis),
        *(e.inclination, e.inclination_rate, e.node_longitude, e.node_rate),
        *(e.issue, _week_and_second(e.toc_ns)[1], e.group_delay, e.af0, e.af1, e.af2),
        *(True, _mean_motion(e) + e.mean_motion_offset, 4.0),
    )
    return _frame(_GPSEPHEM, time_ns, TimeStatus.SATTIME, body)


def _galileo_ephemeris_log(e: nav.Ephemeris, time_ns: int) -> bytes:
    toe, toc = (round(_week_and_second(when_ns)[1]) for when_ns in (e.toe_ns, e.toc_ns))
    body = struct.pack(
        "<IB3xB3xHBBII20d",
        *(e.prn, e.health, e.health, e.issue, _NOMINAL_ACCURACY, 1, toe, toc),
        *(e.mean_anomaly, e.mean_motion_offset, e.eccentricity, e.sqrt_a),
        *(e.inclination, e.inclination_rate, e.node_longitude, e.perigee_argument, e.node_rate),
        *(e.cuc, e.cus, e.crc, e.crs, e.cic, e.cis),
        *(e.af0, e.af1, e.af2, e.group_delay, e.group_delay),
    )
    return _frame(_GALINAVEPHEMERIS, time_ns, TimeStatus.SATTIME, body)


def almanac_log(ephemerides: Sequence[nav.Ephemeris], time_ns: int) -> bytes:
    body = struct.pack("<I", len(ephemerides))
    for e in ephemerides:
        body += struct.pack(
            "<II11d4I",
            *(e.prn, *_week_and_second(e.toe_ns), e.eccentricity, e.node_rate, e.node_longitude),
            *(e.perigee_argument, e.mean_anomaly, e.af0, e.af1, _mean_motion(e), e.sqrt_a**2),
            *(e.inclination - _ALMANAC_INCLINATION, 1, e.health, e.health, True),
        )
    return _frame(_ALMANAC, time_ns, TimeStatus.SATTIME, body)


def _mean_motion(ephemeris: nav.Ephemeris) -> float:
    return math.sqrt(GPS_GM / ephemeris.sqrt_a**6)


def _week_and_second(time_ns: int) -> tuple[int, float]:
    return time_ns // WEEK_NS, time_ns % WEEK_NS / SECOND_NS


def _frame(number: int, time_ns: int, status: TimeStatus, body: bytes) -> bytes:
    week, second = _week_and_second(time_ns)
    header = _HEADER.pack(
        *(BINARY_SYNC, HEADER_BYTES, number, 0, _COM1, len(body), 0, _IDLE),
        *(status, week, round(second * 1000), 0, EMULATOR_MARK),
    )
    return header + body + struct.pack("<I", crc32(header + body))
