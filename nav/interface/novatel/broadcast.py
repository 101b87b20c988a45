"""The GPS navigation message, from GPSEPHEM, RAWEPHEM, IONUTC and ALMANAC logs."""

import math
from collections.abc import Callable
from typing import NamedTuple

from nav.interface.novatel.logs import Fields, gps_time, nearest_time
from nav.interface.novatel.readings import LAST_PRN
from nav.packets import Ephemeris
from nav.signals import System

_PREAMBLE = 0x8B
_SUBFRAME_BITS = 240
_SEMICIRCLE = 3.1415926535898  # IS-GPS-200's own π
_WORST_ACCURACY, _WORST_ACCURACY_INDEX = 24.0, 6  # m. A satellite that owns to worse is unhealthy


class IonosphereUtc(NamedTuple):
    """Klobuchar's coefficients, in the message's units, and the relation of GPS time to UTC."""

    alpha: tuple[float, ...]
    beta: tuple[float, ...]
    leap_seconds: int
    next_leap_seconds: int


class AlmanacEntry(NamedTuple):
    """One satellite's coarse orbit, with angles in rad."""

    prn: int
    health: int
    toa_ns: int
    semi_major_axis: float
    eccentricity: float
    inclination: float
    node_longitude: float
    node_rate: float
    perigee_argument: float
    mean_anomaly: float
    af0: float
    af1: float


def read_ionutc(fields: Fields) -> IonosphereUtc:
    """An IONUTC log."""
    return IonosphereUtc(fields[:4], fields[4:8], fields[14], fields[15])


def read_almanac_entry(record: Fields) -> AlmanacEntry:
    """One record of an ALMANAC log."""
    prn, week, toa, eccentricity, node_rate, node, perigee, anomaly, af0, af1 = record[:10]
    _, axis, inclination_offset, _, health, _, _ = record[10:]
    inclination = 0.3 * _SEMICIRCLE + inclination_offset
    orbit = axis, eccentricity, inclination, node, node_rate, perigee, anomaly
    return AlmanacEntry(prn, health, gps_time(week, toa), *orbit, af0, af1)


def read_gpsephem(fields: Fields) -> Ephemeris:
    """A GPSEPHEM log. Raises `ValueError` if its subframes are of different issues."""
    prn, _, health, issue, issue_again, week, _, toe, axis, *rest = fields
    motion_offset, anomaly, eccentricity, perigee, cuc, cus, crc, crs, cic, cis, *rest = rest
    inclination, inclination_rate, node, node_rate, clock_issue, toc, tgd, *rest = rest
    af0, af1, af2, _, _, range_variance = rest
    _check(prn, health, issue, issue_again, clock_issue)
    toe_ns = gps_time(week, toe)
    return Ephemeris(
        prn=prn,
        issue=issue,
        health=health or int(range_variance > _WORST_ACCURACY**2),
        toe_ns=toe_ns,
        toc_ns=nearest_time(toc, toe_ns),
        sqrt_a=math.sqrt(axis),
        eccentricity=eccentricity,
        inclination=inclination,
        inclination_rate=inclination_rate,
        node_longitude=node,
        node_rate=node_rate,
        perigee_argument=perigee,
        mean_anomaly=anomaly,
        mean_motion_offset=motion_offset,
        cuc=cuc,
        cus=cus,
        crc=crc,
        crs=crs,
        cic=cic,
        cis=cis,
        af0=af0,
        af1=af1,
        af2=af2,
        group_delay=tgd,
    )


def read_rawephem(fields: Fields) -> Ephemeris:
    """A RAWEPHEM log, in IS-GPS-200's layout. Raises `ValueError` for mismatched subframes."""
    prn, reference_week, _, *subframes = fields
    first, second, third = readers = [_bit_reader(subframe) for subframe in subframes]
    for number, read in enumerate(readers, 1):
        if read(0, 8, False) != _PREAMBLE or read(43, 3, False) != number:
            raise ValueError("not subframes 1, 2 and 3")
    issue = second(48, 8, False)
    health = first(64, 6, False)
    _check(prn, health, issue, third(216, 8, False), first(168, 8, False))
    week = reference_week + (first(48, 10, False) - reference_week + 512) % 1024 - 512
    toe_ns = nearest_time(second(216, 16, False) * 16, gps_time(week, first(24, 17, False) * 6))
    return Ephemeris(
        prn=prn,
        issue=issue,
        health=health or int(first(60, 4, False) > _WORST_ACCURACY_INDEX),
        toe_ns=toe_ns,
        toc_ns=nearest_time(first(176, 16, False) * 16, toe_ns),
        sqrt_a=second(184, 32, False) * 2**-19,
        eccentricity=second(136, 32, False) * 2**-33,
        inclination=third(112, 32, True) * 2**-31 * _SEMICIRCLE,
        inclination_rate=third(224, 14, True) * 2**-43 * _SEMICIRCLE,
        node_longitude=third(64, 32, True) * 2**-31 * _SEMICIRCLE,
        node_rate=third(192, 24, True) * 2**-43 * _SEMICIRCLE,
        perigee_argument=third(160, 32, True) * 2**-31 * _SEMICIRCLE,
        mean_anomaly=second(88, 32, True) * 2**-31 * _SEMICIRCLE,
        mean_motion_offset=second(72, 16, True) * 2**-43 * _SEMICIRCLE,
        cuc=second(120, 16, True) * 2**-29,
        cus=second(168, 16, True) * 2**-29,
        crc=third(144, 16, True) * 2**-5,
        crs=second(56, 16, True) * 2**-5,
        cic=third(48, 16, True) * 2**-29,
        cis=third(96, 16, True) * 2**-29,
        af0=first(216, 22, True) * 2**-31,
        af1=first(200, 16, True) * 2**-43,
        af2=first(192, 8, True) * 2**-55,
        group_delay=first(160, 8, True) * 2**-31,
    )


def _bit_reader(subframe: bytes) -> Callable[[int, int, bool], int]:
    bits = int.from_bytes(subframe, "big")

    def read(start: int, width: int, signed: bool) -> int:
        value = bits >> (_SUBFRAME_BITS - start - width) & (1 << width) - 1
        return value - (value >> (width - 1) << width) if signed else value

    return read


def _check(prn: int, health: int, issue: int, issue_again: int, clock_issue: int) -> None:
    if not (1 <= prn <= LAST_PRN[System.GPS] and health < 256):
        raise ValueError("impossible PRN or health")
    if not issue == issue_again == clock_issue & 0xFF:
        raise ValueError("subframes of different issues")
