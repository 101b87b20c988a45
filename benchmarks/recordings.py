"""Reader speed, and accuracy, fix rate and time per epoch beside RTKLIB on each real pair.

Both are given the same GPS L1 measurements and ephemerides. RTKLIB is also told where the local
antenna is, and runs with a 15° mask, continuous ambiguity resolution and a ratio of 3.
"""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyrtklib

import nav
from benchmarks import Row
from campaigns.formats.reading import read_recording
from campaigns.record.arrays import Booleans, Floats
from campaigns.recordings.manifest import (
    Entry,
    StaticReference,
    load_manifest,
    manifest_paths,
)
from campaigns.recordings.references import static_states
from campaigns.recordings.replay import replay
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.timeline import Timeline, read_timeline

_REPEATS = 3  # the quickest counts, so that compilation and other processes do not
_DAY_AT_10_S = "grace-b/GRCB2080.10D"
_GPS_EPOCH_UNIX = 315_964_800
_RTKLIB_ELEMENTS = {
    "sat": "prn",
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


class _Solution(NamedTuple):
    seconds_per_epoch: float
    baselines_ecef: Floats  # at each epoch that both receivers have
    fixed: Booleans


def run(data_folder: Path) -> list[Row]:
    """Every figure that the folder has the recordings for."""
    rows = []
    if (data_folder / _DAY_AT_10_S).exists():
        seconds = min(_reading_time(data_folder / _DAY_AT_10_S) for _ in range(_REPEATS))
        rows.append(("Read a day at 10 s, Hatanaka-compressed", seconds, "s", "under 1 s"))
    for entry in load_manifest(*manifest_paths(data_folder)).entries:
        present = all((data_folder / name).exists() for name in entry.files)
        if present and isinstance(entry.reference, StaticReference):
            rows += _compare(entry, static_states(entry.reference), data_folder)
    return rows


def _reading_time(path: Path) -> float:
    started = time.perf_counter()  # wall time, because the Hatanaka decoder is another process
    read_recording(path)
    return time.perf_counter() - started


def _compare(entry: Entry, states: Floats, folder: Path) -> Iterator[Row]:
    timeline = read_timeline(*entry.inputs(folder))
    solvers: dict[str, Callable[[], _Solution]] = {
        "navrvm": lambda: _navrvm(timeline),
        "RTKLIB kinematic": lambda: _rtklib(timeline, states[0], pyrtklib.PMODE_KINEMA),
        "RTKLIB static": lambda: _rtklib(timeline, states[0], pyrtklib.PMODE_STATIC),
    }
    seconds = {}
    for solver, solve in solvers.items():
        solutions = [solve() for _ in range(_REPEATS)]
        seconds[solver] = min(solution.seconds_per_epoch for solution in solutions)
        _, baselines, fixed = solutions[0]
        errors = 1e3 * np.linalg.norm(baselines - (states[1] - states[0])[:3], axis=1)
        name = f"{entry.id}, {solver}"
        yield f"{name}: epochs fixed", 100 * float(fixed.mean()), "%", ""
        if fixed.any():
            yield f"{name}: RMS while fixed", float(np.sqrt(np.mean(errors[fixed] ** 2))), "mm", ""
            yield f"{name}: error of the last fix", float(errors[fixed][-1]), "mm", ""
        yield f"{name}: time per epoch", 1e3 * seconds[solver], "ms", ""
    ratio = seconds["navrvm"] / seconds["RTKLIB kinematic"]
    yield f"{entry.id}: navrvm's time per epoch over rtkpos's", ratio, "×", "at most 1"


def _navrvm(timeline: Timeline) -> _Solution:
    """The time is one instance's: packets in, crosslink both ways, estimate and telemetry out."""
    outputs = replay(timeline, replay_settings(timeline, ground=True))[0]
    shared = np.isin(outputs.time_ns, timeline.shared_epochs())
    return _Solution(
        float(outputs.cpu_seconds.mean()),
        outputs.relative_ecef[shared, :3],
        outputs.status[shared] == nav.Status.FIXED,
    )


def _rtklib(timeline: Timeline, base_state: Floats, mode: int) -> _Solution:
    options = pyrtklib.prcopt_default
    options.mode, options.nf, options.navsys = mode, 1, pyrtklib.SYS_GPS
    for axis in range(3):
        options.rb[axis] = base_state[axis]
    ephemerides = _rtklib_ephemerides(timeline)
    navigation = pyrtklib.nav_t()
    navigation.eph, navigation.n = ephemerides, len(ephemerides)
    solver = pyrtklib.rtk_t()
    pyrtklib.rtkinit(solver, options)

    seconds = 0.0
    positions, fixed = [], []
    for time_ns in timeline.shared_epochs():
        observations = _rtklib_observations([epochs[time_ns] for epochs in timeline.epochs[::-1]])
        first, count = observations[0], len(observations)
        started = time.process_time()
        pyrtklib.rtkpos(solver, first, count, navigation)
        seconds += time.process_time() - started
        positions.append([solver.sol.rr[axis] for axis in range(3)])
        fixed.append(solver.sol.stat == pyrtklib.SOLQ_FIX)
    pyrtklib.rtkfree(solver)
    return _Solution(seconds / len(fixed), np.array(positions) - base_state[:3], np.array(fixed))


def _set_time(target: Any, time_ns: int) -> None:
    seconds, rest_ns = divmod(time_ns, 10**9)
    target.time, target.sec = _GPS_EPOCH_UNIX + seconds, rest_ns / 1e9


def _rtklib_ephemerides(timeline: Timeline) -> Any:
    packets = [item.packet for item in timeline.others if item.spacecraft == 0]
    ours = [packet for packet in packets if isinstance(packet, nav.Ephemeris)]
    theirs = pyrtklib.Arr1Deph_t(len(ours))
    for index, ephemeris in enumerate(ours):
        target = theirs[index]
        for their_name, our_name in _RTKLIB_ELEMENTS.items():
            setattr(target, their_name, getattr(ephemeris, our_name))
        target.A, target.tgd[0] = ephemeris.sqrt_a**2, ephemeris.group_delay
        target.week, target.toes = divmod(ephemeris.toe_ns // 10**9, 604_800)
        _set_time(target.toe, ephemeris.toe_ns)
        _set_time(target.toc, ephemeris.toc_ns)
    return theirs


def _rtklib_observations(rover_and_base: list[nav.GnssMeasurements]) -> Any:
    rows = [
        (receiver, epoch.time_ns, row)
        for receiver, epoch in enumerate(rover_and_base, 1)
        for row in np.sort(epoch.observations, order="prn").tolist()
    ]
    observations = pyrtklib.Arr1Dobsd_t(len(rows))
    for index, (receiver, time_ns, row) in enumerate(rows):
        target = observations[index]
        _set_time(target.time, time_ns)
        target.rcv, target.sat = receiver, row[5]
        target.P[0], target.L[0], target.D[0], cn0 = np.nan_to_num(row[:4]).tolist()
        target.SNR[0], target.LLI[0], target.code[0] = round(cn0 * 1000), row[6], pyrtklib.CODE_L1C
    return observations
