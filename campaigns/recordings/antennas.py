"""Takes a ground antenna's calibration out of its measurements.

All signals are referred to the mean phase centre of L1, so estimates are of the same point with a
calibration as without.
"""

from collections.abc import Sequence

import numpy as np

import nav
from campaigns.formats.antex import Antenna, Antennas
from campaigns.formats.recording import Recording, is_on_ground
from campaigns.formats.tracks import Rows, Tracks
from campaigns.record.arrays import Floats, unit
from campaigns.record.axes import ground_axes
from campaigns.recordings.feed import Feed, satellite_positions, served_rows


def apply_antennas(
    receivers: Sequence[Recording], tracks: Sequence[Tracks], antennas: Antennas, feed: list[Feed]
) -> list[str]:
    """Correct every receiver or none, as like antennas' patterns cancel. Gives warnings."""
    positions = [each.position_ecef for each in receivers if is_on_ground(each.position_ecef)]
    found = []
    for receiver in receivers:
        antenna = antennas.receiver(receiver.antenna)
        if antenna is None or not positions:
            cause = f"{receiver.path} names no one antenna that is still to be corrected for"
            if receiver.antenna:
                cause = f"{antennas.path} lacks {receiver.antenna!r}, of {receiver.path}"
            if antenna:
                cause = "no header gives a position on the ground"
            return [f"the receivers' antennas are not calibrated: {cause}"]
        found.append(antenna)
    warnings = []
    for receiver, antenna, own in zip(receivers, found, tracks, strict=True):
        if antenna.name.removesuffix(" NONE") != receiver.antenna.upper().removesuffix(" NONE"):
            warnings.append(f"{receiver.path}: {antenna.name!r} stands in for {receiver.antenna!r}")
        position = receiver.position_ecef if is_on_ground(receiver.position_ecef) else positions[0]
        for component, rows in own.items():
            _correct(rows, component.signal, antenna, np.array(position), feed)
    return warnings


def _correct(
    rows: Rows, signal: nav.Signal, antenna: Antenna, position_ecef: Floats, feed: list[Feed]
) -> None:
    calibration = antenna.calibration(signal)
    offset_neu = calibration.offset - antenna.calibration(nav.Signal.G1).offset
    to_enu = ground_axes(position_ecef)
    for item, places in served_rows(feed, rows):
        sight_ecef = unit(satellite_positions(item.packet, rows["time_ns"][places]) - position_ecef)
        east, north, up = to_enu @ sight_ecef.T
        shortening = offset_neu @ [north, east, up]
        variation = calibration.variation(np.arccos(up), np.arctan2(east, north))
        rows["pseudorange"][places] += shortening
        rows["carrier_phase"][places] += (shortening - variation) / nav.SIGNALS[signal].wavelength
