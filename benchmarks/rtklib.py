"""RTKLIB's `rtkpos` on a replay's own measurements and ephemerides.

It is told where the local antenna is, and runs with a 15° mask, continuous ambiguity resolution and
a ratio of 3.
"""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyrtklib

import nav
from campaigns.formats.tracks import Component, all_signals
from campaigns.record.arrays import Booleans, Floats
from campaigns.recordings.timeline import Timeline

_GPS_EPOCH_UNIX = 315_964_800
_SYSTEMS = {nav.System.GPS: pyrtklib.SYS_GPS, nav.System.GALILEO: pyrtklib.SYS_GAL}
_SLOTS = {"1": 0, "2": 1, "7": 1, "5": 2}  # of its arrays, by band
_INAV = 1 << 9
_ELEMENTS = {
    "iode": "issue",
    "iodc": "issue",
    "svh": "health",
    "e": "eccentricity",
    "i0": "inclination",
    "idot": "inclination_rate",
    "OMG0": "node_longitude",
    "OMGd": "node_rate",
    "omg": "perigee_argument",
    "M0": "mean_anomaly",
    "deln": "mean_motion_offset",
    "f0": "af0",
    "f1": "af1",
    "f2": "af2",
} | {name: name for name in ("cuc", "cus", "crc", "crs", "cic", "cis")}


class Solution(NamedTuple):
    """With a row for each epoch that both receivers have."""

    seconds_per_epoch: float
    baselines_ecef: Floats  # NaN without one
    covariances: Floats
    fixed: Booleans


def solve(timeline: Timeline, local_ecef: Floats, static: bool) -> Solution:
    options = pyrtklib.prcopt_default
    options.mode = pyrtklib.PMODE_STATIC if static else pyrtklib.PMODE_KINEMA
    rows = [nav.SIGNALS[signal] for signal in timeline.signals]
    options.nf = 1 + max(_SLOTS[row.band] for row in rows)
    options.navsys = sum({_SYSTEMS[row.system] for row in rows})
    for axis in range(3):
        options.rb[axis] = local_ecef[axis]
    ephemerides = _ephemerides(timeline)
    navigation = pyrtklib.nav_t()
    navigation.eph, navigation.n = ephemerides, len(ephemerides)
    solver = pyrtklib.rtk_t()
    pyrtklib.rtkinit(solver, options)

    seconds = 0.0
    positions, covariances, statuses = [], [], []
    for time_ns in timeline.shared_epochs():
        epochs = [epochs[time_ns] for epochs in timeline.epochs]
        observations = _observations(epochs[::-1], timeline.components[::-1])
        first, count = observations[0], len(observations)
        started = time.process_time()
        pyrtklib.rtkpos(solver, first, count, navigation)
        seconds += time.process_time() - started
        xx, yy, zz, xy, yz, zx = (solver.sol.qr[place] for place in range(6))
        positions.append([solver.sol.rr[axis] for axis in range(3)])
        covariances.append([[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]])
        statuses.append(solver.sol.stat)
    pyrtklib.rtkfree(solver)
    baselines = np.array(positions) - local_ecef
    baselines[~np.isin(statuses, [pyrtklib.SOLQ_FIX, pyrtklib.SOLQ_FLOAT])] = np.nan
    fixed = np.array(statuses) == pyrtklib.SOLQ_FIX
    return Solution(seconds / len(fixed), baselines, np.array(covariances), fixed)


def _set_time(target: Any, time_ns: int) -> None:
    seconds, rest_ns = divmod(time_ns, 10**9)
    target.time, target.sec = _GPS_EPOCH_UNIX + seconds, rest_ns / 1e9


def _ephemerides(timeline: Timeline) -> Any:
    ours = [item.packet for item in timeline.feed if isinstance(item.packet, nav.Ephemeris)]
    theirs = pyrtklib.Arr1Deph_t(len(ours))
    for index, ephemeris in enumerate(ours):
        target = theirs[index]
        for their_name, our_name in _ELEMENTS.items():
            setattr(target, their_name, getattr(ephemeris, our_name))
        target.sat, target.code = pyrtklib.satno(_SYSTEMS[ephemeris.system], ephemeris.prn), _INAV
        target.A = ephemeris.sqrt_a**2
        target.tgd[0] = target.tgd[1] = ephemeris.group_delay
        target.week, target.toes = divmod(ephemeris.toe_ns // 10**9, 604_800)
        _set_time(target.toe, ephemeris.toe_ns)
        _set_time(target.toc, ephemeris.toc_ns)
    return theirs


def _observations(
    rover_and_base: list[nav.GnssMeasurements], components: Sequence[Sequence[Component]]
) -> Any:
    records: dict[tuple[int, int], list[tuple[Any, ...]]] = {}
    for receiver, epoch in enumerate(rover_and_base):
        for row in all_signals(epoch).tolist():
            satellite = pyrtklib.satno(_SYSTEMS[nav.SIGNALS[row[7]].system], row[5])
            records.setdefault((receiver, satellite), []).append(row)
    observations = pyrtklib.Arr1Dobsd_t(len(records))
    for index, ((receiver, satellite), rows) in enumerate(sorted(records.items())):
        target = observations[index]
        _set_time(target.time, rover_and_base[receiver].time_ns)
        target.rcv, target.sat = receiver + 1, satellite
        codes = {component.signal: component.code for component in components[receiver]}
        for *values, _, _, flags, signal in rows:
            slot = _SLOTS[nav.SIGNALS[signal].band]
            target.P[slot], target.L[slot], target.D[slot], cn0 = np.nan_to_num(values).tolist()
            target.SNR[slot], target.LLI[slot] = round(cn0 * 1000), flags
            target.code[slot] = pyrtklib.obs2code(codes[signal])
    return observations
