"""Packets for a program that knows only version 1 frames."""

import dataclasses

import numpy as np

from nav import packets as p
from nav.signals import System


def as_version_1(packet: p.Packet) -> p.Packet | None:
    """The nearest packet that a version 1 frame holds, or None if there is nothing like it."""
    match packet:
        case p.GnssMeasurements() if len(packet.other_signals):
            return p.GnssMeasurements(packet.time_ns, packet.observations)
        case p.Ephemeris() | p.TabulatedEphemeris() if packet.system != System.GPS:
            return None
        case p.TabulatedEphemeris():
            radii = np.linalg.norm(packet.positions_ecef, axis=1, keepdims=True)
            lowered = packet.positions_ecef * (1 - packet.antenna_offset_body[2] / radii)
            clocks = packet.clock_offsets - packet.group_delay
            return p.TabulatedEphemeris(packet.prn, packet.start_ns, packet.step, lowered, clocks)
        case p.Manoeuvre() if packet.duration:
            return p.Manoeuvre((packet.time_ns + packet.end_ns) // 2, packet.delta_v_eci)
        case p.Telemetry() if len(packet.signal_channels):
            return dataclasses.replace(packet, signal_channels=packet.signal_channels[:0])
        case p.Crosslink():
            members = filter(None, map(as_version_1, packet.packets))
            return p.Crosslink(packet.time_ns, packet.sender, tuple(members))
        case p.AntennaPattern():
            return None
    return packet
