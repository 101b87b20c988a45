"""The byte layout of each packet, little-endian. docs/packets.md is its specification."""

import dataclasses
import functools
import operator
import struct
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from nav import _building as build
from nav import packets as p
from nav.packets import _NO_SIGNALS, TABLE_SAMPLES
from nav.signals import System

_TIME = struct.Struct("<q")
_EPHEMERIS = struct.Struct("<HHHqq19d")
_TABLE = struct.Struct("<Hqd")
_HEALTH = struct.Struct("<qII")
_FIX = struct.Struct("<q6d")
_ATTITUDE = struct.Struct("<q4d")
_VECTOR = struct.Struct("<3d")
_MANOEUVRE = struct.Struct("<q3d")
_COMMAND = struct.Struct("<qI")
_ESTIMATE = struct.Struct("<qBI")
_INCAPABLE = struct.Struct("<qI")
_STATUS = struct.Struct("<BIIBBB")
_CROSSLINK = struct.Struct("<qB")
_MEMBER = struct.Struct("<BH")
_TELEMETRY = struct.Struct("<qBBH4dH")
_LENGTH = struct.Struct("<H")
_REAL = struct.Struct("<d")
_TABLE_EXTENSION = struct.Struct("<B4d")
_PATTERN = struct.Struct("<qBd")

LAST_VERSION_1_TYPE = 17
_REALS = np.dtype("<f8")
_STATE_SIZE = (6 + 36) * _REALS.itemsize  # with its covariance
_STATUSES, _MODES = tuple(p.Status), tuple(p.Mode)
_ephemeris_values = operator.attrgetter(*(f.name for f in dataclasses.fields(p.Ephemeris)[:-1]))


def _reals(values: Any, shape: tuple[int, ...]) -> bytes:
    array = np.asarray(values, _REALS)
    if array.shape != shape:
        raise ValueError(f"an array has shape {array.shape}, not {shape}")
    return array.tobytes()


def _records(array: Any, dtype: np.dtype[Any]) -> bytes:
    if array.ndim != 1 or (array.dtype is not dtype and array.dtype != dtype):
        raise ValueError(f"expected a row of records with the fields {dtype.names}")
    data: bytes = array.tobytes()
    return data


def _pack_measurements(packet: p.GnssMeasurements) -> bytes:
    return _TIME.pack(packet.time_ns) + _records(packet.observations, p.OBSERVATION)


def _unpack_measurements(payload: bytes) -> p.GnssMeasurements:
    observations = np.frombuffer(payload, p.OBSERVATION, -1, _TIME.size)
    return build.measurements(_TIME.unpack_from(payload)[0], observations, _NO_SIGNALS)


def _pack_table(packet: p.TabulatedEphemeris) -> bytes:
    return (
        _TABLE.pack(packet.prn, packet.start_ns, packet.step)
        + _reals(packet.positions_ecef, (TABLE_SAMPLES, 3))
        + _reals(packet.clock_offsets, (TABLE_SAMPLES,))
    )


def _unpack_table(payload: bytes) -> p.TabulatedEphemeris:
    rows = np.frombuffer(payload, _REALS, -1, _TABLE.size).reshape(4, TABLE_SAMPLES)
    prn, start_ns, step = _TABLE.unpack_from(payload)
    return p.TabulatedEphemeris(prn, start_ns, step, rows[:3].reshape(-1, 3), rows[3])


def _pack_fix(packet: p.ReceiverFix) -> bytes:
    return _FIX.pack(packet.time_ns, *packet.position_ecef, *packet.velocity_ecef)


def _unpack_fix(payload: bytes) -> p.ReceiverFix:
    values = _FIX.unpack(payload)
    return build.fix(values[0], values[1:4], values[4:])


def _pack_attitude(packet: p.Attitude) -> bytes:
    rate = b"" if packet.rate_body is None else _VECTOR.pack(*packet.rate_body)
    return _ATTITUDE.pack(packet.time_ns, *packet.body_to_eci) + rate


def _unpack_attitude(payload: bytes) -> p.Attitude:
    values = _ATTITUDE.unpack_from(payload)
    rate = payload[_ATTITUDE.size :]
    return build.attitude(values[0], values[1:], _VECTOR.unpack(rate) if rate else None)


def _unpack_manoeuvre(payload: bytes) -> p.Manoeuvre:
    values = _MANOEUVRE.unpack(payload)
    return p.Manoeuvre(values[0], values[1:])


def _pack_text(text: str) -> bytes:
    data = text.encode()
    return _LENGTH.pack(len(data)) + data


def _unpack_text(payload: bytes, at: int) -> tuple[str, int]:
    end = at + _LENGTH.size + _LENGTH.unpack_from(payload, at)[0]
    if end > len(payload):
        raise ValueError("text runs past the payload")
    return payload[at + _LENGTH.size : end].decode(), end


def _pack_value(value: Any) -> bytes:
    if isinstance(value, bool | np.bool_):
        return b"?" + bytes([bool(value)])
    if isinstance(value, int | np.integer):
        return b"q" + _TIME.pack(value)
    if isinstance(value, str):
        return b"s" + _pack_text(value)
    if np.ndim(value):
        return b"v" + _VECTOR.pack(*value)
    return b"d" + _REAL.pack(value)


def _unpack_value(payload: bytes, at: int) -> tuple[p.SettingValue, int]:
    tag, at = chr(payload[at]), at + 1
    if tag == "s":
        return _unpack_text(payload, at)
    if tag == "?":
        return bool(payload[at]), at + 1
    layout = {"q": _TIME, "d": _REAL, "v": _VECTOR}[tag]
    values = layout.unpack_from(payload, at)
    return (values if tag == "v" else values[0]), at + layout.size


def _pack_settings(settings: Mapping[str, p.SettingValue]) -> bytes:
    return b"".join(_pack_text(name) + _pack_value(value) for name, value in settings.items())


def _unpack_settings(payload: bytes, at: int) -> dict[str, p.SettingValue]:
    settings = {}
    while at < len(payload):
        name, at = _unpack_text(payload, at)
        settings[name], at = _unpack_value(payload, at)
    return settings


def _pack_telecommand(packet: p.Telecommand) -> bytes:
    return _COMMAND.pack(packet.time_ns, packet.sequence) + _pack_settings(packet.settings)


def _unpack_telecommand(payload: bytes) -> p.Telecommand:
    time_ns, sequence = _COMMAND.unpack_from(payload)
    return p.Telecommand(time_ns, sequence, _unpack_settings(payload, _COMMAND.size))


def _pack_acknowledgement(packet: p.Acknowledgement) -> bytes:
    return (
        _COMMAND.pack(packet.time_ns, packet.sequence)
        + bytes([packet.accepted])
        + _pack_text(packet.reason)
        + _pack_settings(packet.settings)
    )


def _unpack_acknowledgement(payload: bytes) -> p.Acknowledgement:
    time_ns, sequence = _COMMAND.unpack_from(payload)
    reason, at = _unpack_text(payload, _COMMAND.size + 1)
    accepted = bool(payload[_COMMAND.size])
    return p.Acknowledgement(time_ns, sequence, accepted, reason, _unpack_settings(payload, at))


def _pack_estimate(packet: p.Estimate) -> bytes:
    parts = [
        _ESTIMATE.pack(packet.time_ns, packet.status, packet.flags),
        _reals(packet.absolute_ecef, (6,)),
        _reals(packet.absolute_covariance, (6, 6)),
    ]
    if packet.relative_ecef is not None:
        parts += [_reals(packet.relative_ecef, (6,)), _reals(packet.relative_covariance, (6, 6))]
    return b"".join(parts)


def _unpack_estimate(payload: bytes) -> p.Estimate:
    time_ns, status, flags = _ESTIMATE.unpack_from(payload)
    states, rest = divmod(len(payload) - _ESTIMATE.size, _STATE_SIZE)
    if rest or states not in (1, 2):
        raise ValueError("an estimate holds one state or two")
    rows = np.ndarray((7 * states, 6), _REALS, payload, _ESTIMATE.size)
    relative = (rows[7], rows[8:]) if states == 2 else (None, None)
    return build.estimate(
        time_ns, _STATUSES[status], p.flags_of(flags), rows[0], rows[1:7], *relative
    )


def _unpack_incapable(payload: bytes) -> p.Incapable:
    time_ns, flags = _INCAPABLE.unpack(payload)
    return p.Incapable(time_ns, p.flags_of(flags))


def _pack_status(s: p.FormationStatus) -> bytes:
    return _STATUS.pack(s.status, s.flags, s.switch_number, s.switch_origin, s.mode, s.deputy)


@functools.lru_cache(maxsize=16)  # every crosslink message repeats it
def _unpack_status(payload: bytes) -> p.FormationStatus:
    status, flags, number, origin, mode, deputy = _STATUS.unpack(payload)
    return p.FormationStatus(
        _STATUSES[status], p.flags_of(flags), number, origin, _MODES[mode], deputy
    )


def _pack_crosslink(packet: p.Crosslink) -> bytes:
    parts = [_CROSSLINK.pack(packet.time_ns, packet.sender)]
    for member in packet.packets:
        if type(member) is p.Crosslink:
            raise ValueError("crosslink messages do not nest")
        code, payload = PACKERS[type(member)](member)
        parts += _MEMBER.pack(code, len(payload)), payload
    return b"".join(parts)


def _unpack_crosslink(payload: bytes) -> p.Crosslink:
    time_ns, sender = _CROSSLINK.unpack_from(payload)
    members, at, size = [], _CROSSLINK.size, len(payload)
    while at < size:
        code, length = _MEMBER.unpack_from(payload, at)
        start, unpacker = at + _MEMBER.size, UNPACKERS[code]
        at = start + length
        if at > size or unpacker is _unpack_crosslink:
            raise ValueError("a member runs past the payload, or is a crosslink message itself")
        members.append(unpacker(payload[start:at]))
    return build.crosslink(time_ns, sender, tuple(members))


def _pack_telemetry(t: p.Telemetry) -> bytes:
    figures = (t.code_noise_scale, t.phase_noise_scale, t.outlier_score, t.success_rate)
    return (
        _TELEMETRY.pack(t.time_ns, t.mode, t.role, t.state_count, *figures, len(t.counters))
        + _reals(t.body_to_ecef, (2, 3, 3))
        + _reals(t.lever_arms_body, (2, 3))
        + np.asarray(t.counters, "<u4").tobytes()
        + _records(t.channels, p.CHANNEL)
    )


def _unpack_telemetry(payload: bytes) -> p.Telemetry:
    time_ns, mode, role, states, code, phase, score, rate, count = _TELEMETRY.unpack_from(payload)
    rows = np.frombuffer(payload, _REALS, 24, _TELEMETRY.size).reshape(8, 3)
    at = _TELEMETRY.size + rows.nbytes
    counters = np.frombuffer(payload, "<u4", count, at)
    channels = np.frombuffer(payload, p.CHANNEL, -1, at + counters.nbytes)
    head = (time_ns, p.Mode(mode), p.Role(role), states, code, phase, score, rate)
    return p.Telemetry(*head, rows[:6].reshape(2, 3, 3), rows[6:], counters, channels)


def _pack_pattern(packet: p.AntennaPattern) -> bytes:
    phase = np.asarray(packet.phase, "<f4")
    if phase.shape != p.PATTERN_SHAPE:
        raise ValueError(f"a pattern has shape {p.PATTERN_SHAPE}, not {phase.shape}")
    head = _PATTERN.pack(packet.time_ns, packet.spacecraft, packet.remaining_sigma)
    return head + phase.tobytes()


def _unpack_pattern(payload: bytes) -> p.AntennaPattern:
    time_ns, spacecraft, sigma = _PATTERN.unpack_from(payload)
    phase = np.frombuffer(payload, "<f4", -1, _PATTERN.size).reshape(p.PATTERN_SHAPE)
    return p.AntennaPattern(time_ns, spacecraft, phase, sigma)


def _pack_table_extension(packet: p.TabulatedEphemeris) -> bytes:
    values = (System(packet.system), packet.group_delay, *packet.antenna_offset_body)
    return _TABLE_EXTENSION.pack(*values) if any(values) else b""


def _unpack_table_extension(extension: bytes) -> dict[str, Any]:
    system, delay, *offset = _TABLE_EXTENSION.unpack(extension)
    return {"system": System(system), "group_delay": delay, "antenna_offset_body": tuple(offset)}


_Packer = Callable[[Any], bytes]
_Unpacker = Callable[[bytes], p.Packet]
_LAYOUTS: dict[int, tuple[type, _Packer, _Unpacker]] = {
    1: (p.GnssMeasurements, _pack_measurements, _unpack_measurements),
    2: (
        p.Ephemeris,
        lambda packet: _EPHEMERIS.pack(*_ephemeris_values(packet)),
        lambda payload: p.Ephemeris(*_EPHEMERIS.unpack(payload)),
    ),
    3: (p.TabulatedEphemeris, _pack_table, _unpack_table),
    4: (
        p.ReceiverHealth,
        lambda packet: _HEALTH.pack(packet.time_ns, packet.errors, packet.status),
        lambda payload: build.health(*_HEALTH.unpack(payload)),
    ),
    5: (p.ReceiverFix, _pack_fix, _unpack_fix),
    6: (p.Attitude, _pack_attitude, _unpack_attitude),
    7: (
        p.Manoeuvre,
        lambda packet: _MANOEUVRE.pack(packet.time_ns, *packet.delta_v_eci),
        _unpack_manoeuvre,
    ),
    8: (p.Telecommand, _pack_telecommand, _unpack_telecommand),
    9: (p.Acknowledgement, _pack_acknowledgement, _unpack_acknowledgement),
    10: (p.Estimate, _pack_estimate, _unpack_estimate),
    11: (
        p.Incapable,
        lambda packet: _INCAPABLE.pack(packet.time_ns, packet.flags),
        _unpack_incapable,
    ),
    12: (p.FormationStatus, _pack_status, _unpack_status),
    13: (p.Crosslink, _pack_crosslink, _unpack_crosslink),
    14: (p.Telemetry, _pack_telemetry, _unpack_telemetry),
    15: (
        p.Turn,
        lambda packet: _TIME.pack(packet.time_ns) + packet.received,
        lambda payload: p.Turn(_TIME.unpack_from(payload)[0], payload[_TIME.size :]),
    ),
    16: (
        p.TurnEnd,
        lambda packet: _TIME.pack(packet.wake_ns),
        lambda payload: p.TurnEnd(*_TIME.unpack(payload)),
    ),
    17: (p.Transmission, lambda packet: b"" + packet.message, p.Transmission),
    23: (p.AntennaPattern, _pack_pattern, _unpack_pattern),
}
# What version 1 has no room for goes in front of its payload, under a type of its own. A packet
# that has none of it keeps its version 1 frame.
_EXTENSIONS: dict[int, tuple[int, _Packer, Callable[[bytes], dict[str, Any]]]] = {
    1: (
        18,
        lambda packet: _records(packet.other_signals, p.SIGNAL_OBSERVATION),
        lambda extension: {"other_signals": np.frombuffer(extension, p.SIGNAL_OBSERVATION)},
    ),
    2: (
        19,
        lambda packet: bytes([System(packet.system)]) if packet.system else b"",
        lambda extension: {"system": System(*extension)},
    ),
    3: (20, _pack_table_extension, _unpack_table_extension),
    7: (
        21,
        lambda packet: _REAL.pack(packet.duration) if packet.duration != 0 else b"",
        lambda extension: {"duration": _REAL.unpack(extension)[0]},
    ),
    14: (
        22,
        lambda packet: _records(packet.signal_channels, p.SIGNAL_CHANNEL),
        lambda extension: {"signal_channels": np.frombuffer(extension, p.SIGNAL_CHANNEL)},
    ),
}


def _typed_packer(code: int, packer: _Packer) -> Callable[[Any], tuple[int, bytes]]:
    if code not in _EXTENSIONS:
        return lambda packet: (code, packer(packet))
    extended_code, pack_extension, _ = _EXTENSIONS[code]

    def pack(packet: p.Packet) -> tuple[int, bytes]:
        if extension := pack_extension(packet):
            return extended_code, _LENGTH.pack(len(extension)) + extension + packer(packet)
        return code, packer(packet)

    return pack


def _unpack_extended(plain_code: int, payload: bytes) -> p.Packet:
    end = _LENGTH.size + _LENGTH.unpack_from(payload)[0]
    packet = UNPACKERS[plain_code](payload[end:])
    for name, value in _EXTENSIONS[plain_code][2](payload[_LENGTH.size : end]).items():
        object.__setattr__(packet, name, value)  # nobody has it yet, and a copy takes long
    return packet


#: By class: from a packet to its type code and payload
PACKERS = {kind: _typed_packer(code, packer) for code, (kind, packer, _) in _LAYOUTS.items()}
#: By type code: from a payload to its packet, whose arrays are read-only
UNPACKERS = {code: unpacker for code, (_, _, unpacker) in _LAYOUTS.items()} | {
    code: functools.partial(_unpack_extended, plain) for plain, (code, _, _) in _EXTENSIONS.items()
}
