"""The integer ambiguities that a known baseline implies, found without navigation's help."""

from typing import cast

import numpy as np

import nav
from campaigns.formats.tracks import all_signals
from campaigns.record.arrays import Floats, Integers, norm
from campaigns.record.instance import PRN_SLOTS, SIGNAL_SLOTS
from campaigns.recordings.feed import satellite_positions
from campaigns.recordings.timeline import Timeline
from campaigns.testbed.signals.ephemeris import EARTH_RATE, LIGHT_SPEED

_AGREEMENT, _ENOUGH_TO_AGREE = 0.95, 7  # fractions within 0.05 cycles RMS; chance gives 1 in 10⁴
_DOUBT = 0.25  # cycles from a whole number, beyond which the integer is left unknown


def implied_integers(
    timeline: Timeline,
    antennas_ecef: Floats,
    time_ns: Integers,
    signal: nav.Signal = nav.Signal.G1,
    doubting: bool = False,
) -> Floats:
    """Remote minus local, by epoch and PRN, plus an offset that each epoch's satellites share.

    The antennas are (2, 3), or (2, n, 3) if they move. The atmosphere is taken to cancel, which
    holds over a few kilometres. NaN is unknown. With `doubting`, for antennas whose places are
    themselves in doubt, so is every integer of an epoch whose fractions are scattered.
    """
    local, remote = (
        _phase_less_range(timeline, receiver, antennas_ecef[receiver], time_ns, signal)
        for receiver in (0, 1)
    )
    cycles = remote - local
    # The receivers' clocks and phase biases are the fraction that all satellites have in common.
    resultant = np.nansum(np.exp(2j * np.pi * np.mod(cycles, 1)), axis=1)
    cycles -= np.angle(resultant)[:, None] / (2 * np.pi)
    if doubting:
        counts = np.isfinite(cycles).sum(axis=1)
        cycles[(np.abs(resultant) < _AGREEMENT * counts) | (counts < _ENOUGH_TO_AGREE)] = np.nan
    integers = np.rint(cycles)
    return np.where(np.abs(cycles - integers) < _DOUBT, integers, np.nan)


def _phase_less_range(
    timeline: Timeline, receiver: int, antenna_ecef: Floats, time_ns: Integers, signal: nav.Signal
) -> Floats:
    slots = PRN_SLOTS if signal == nav.Signal.G1 else SIGNAL_SLOTS
    phase, pseudorange = np.full((2, len(time_ns), slots), np.nan)
    tags_ns = time_ns.copy()
    for row, nominal_ns in enumerate(time_ns.tolist()):
        if epoch := timeline.epochs[receiver].get(nominal_ns):
            kept = all_signals(epoch)
            kept = kept[(kept["signal"] == signal) & (kept["prn"] < slots)]
            phase[row, kept["prn"]] = kept["carrier_phase"]
            pseudorange[row, kept["prn"]] = kept["pseudorange"]
            tags_ns[row] = epoch.time_ns

    distance = np.full_like(phase, np.nan)
    antenna_ecef = np.broadcast_to(antenna_ecef, (len(time_ns), 3))
    for from_ns, spacecraft, packet in timeline.others:
        if not isinstance(packet, nav.Ephemeris | nav.TabulatedEphemeris) or spacecraft != receiver:
            continue
        if packet.system == nav.SIGNALS[signal].system and packet.prn < slots:
            rows = (time_ns >= from_ns) & np.isfinite(pseudorange[:, packet.prn])
            # A tag less its pseudorange is the time of sending, whatever the receiver's clock.
            flight_ns = np.rint(pseudorange[rows, packet.prn] / LIGHT_SPEED * 1e9).astype(np.int64)
            satellite = satellite_positions(packet, tags_ns[rows] - flight_ns)
            turn = np.cross(satellite, antenna_ecef[rows])[:, 2] * EARTH_RATE / LIGHT_SPEED
            distance[rows, packet.prn] = norm(satellite - antenna_ecef[rows]) + turn
    return cast(Floats, phase - distance / nav.SIGNALS[signal].wavelength)
