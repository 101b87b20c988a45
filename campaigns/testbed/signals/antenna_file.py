"""A phase pattern from an ANTEX file. Body +x is the antenna's north, +y its west and +z its up."""

import functools
from pathlib import Path

import numpy as np

import nav
from campaigns.formats.antex import Antenna, Antennas, read_antennas
from campaigns.record.arrays import Floats
from verification import InputError
from verification.errors import unknown


class RecordedPattern:
    """The lever arm ends at the L1 phase centre, so only other frequencies' offsets are left."""

    def __init__(self, path: Path, name: str, signal: nav.Signal) -> None:
        antenna = _antenna(path, name)
        self._calibration = antenna.calibration(signal)
        north, east, up = self._calibration.offset - antenna.calibration(nav.Signal.G1).offset
        self._offset_body = np.array([north, -east, up])

    def __call__(self, sight_body: Floats) -> Floats:
        x, y, z = np.moveaxis(sight_body, -1, 0)
        variation = self._calibration.variation(np.arctan2(np.hypot(x, y), z), np.arctan2(-y, x))
        return np.asarray(variation - sight_body @ self._offset_body)


def _antenna(path: Path, name: str) -> Antenna:
    antennas = _read(path.resolve(), path.stat().st_mtime_ns) if path.is_file() else None
    if antennas is None:
        raise InputError(f"{path}: there is no such ANTEX file")
    known = sorted(antennas.receivers)
    if not name and len(known) != 1:
        raise InputError(f"{path}: holds {len(known)} receiver antennas; name one as `type`")
    if found := antennas.receiver(name or known[0]):
        return found
    damage = "".join(f"\n{warning}" for warning in antennas.warnings)
    raise InputError(f"{path}: {unknown('antenna type', name, known)}{damage}")


@functools.lru_cache(maxsize=2)
def _read(path: Path, _modified_ns: int) -> Antennas:
    return read_antennas(path)
