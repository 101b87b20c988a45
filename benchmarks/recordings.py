"""Each real pair beside RTKLIB on the same signals, GRACE-B's orbit, and the reader's speed.

`python -m benchmarks.recordings DIR [NAME...]` runs only the recordings named, and each once.
"""

import argparse
import math
import time
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import nav
from benchmarks import Row, rtklib
from benchmarks.rtklib import Solution
from campaigns.formats.reading import read_recording
from campaigns.formats.recording import Vector
from campaigns.record.arrays import SECOND_NS, Floats
from campaigns.record.axes import ground_axes
from campaigns.recordings.manifest import (
    Entry,
    FlightReference,
    StaticReference,
    load_manifest,
    manifest_paths,
)
from campaigns.recordings.references import read_orbit
from campaigns.recordings.replay import replay
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.signals import GPS_L1, named, parse_signals
from campaigns.recordings.timeline import Timeline, read_timeline

_REPEATS = 7  # the quickest counts, so that compilation and other processes do not
_REPEAT_EPOCHS = 1000  # a shorter pair is repeated more, or one slow spell would cover all its runs
_FLIGHT = "grace-b"
_FLIGHT_ANTENNAS = "grace-b/igs05.atx"

Signals = Collection[nav.Signal] | None  # None is all that can be used


class Pair(NamedTuple):
    observations: tuple[str, ...]
    ephemerides: tuple[str, ...]
    baseline_enu: Vector
    position_ecef: Vector | None = None  # by default, the local header's
    still_for: float = np.inf  # s for which the baseline holds


# Harder than the manifest's pairs. Their baselines are RTKLIB's, with no survey behind them.
_HARDER_PAIRS = {
    "galway": Pair(
        ("galway/glw1277m.18o.gz", "galway/rover.obs.gz"),
        ("galway/glw1277m.18n",),
        (193.209, -25.136, -21.345),
    ),
    "javad": Pair(
        ("javad/log_24h.15o", "javad/log_r.15o"), ("javad/log_24h.15n",), (-0.8076, -0.757, -0.2034)
    ),
    "fujisawa": Pair(
        ("fujisawa/3034265G.21O", "fujisawa/SEPT265G.21O"),
        ("fujisawa/SEPT2650.21P",),
        (5083.06, 1707.38, -1.19),
        still_for=30.0,
    ),
}


def run(
    folder: Path,
    names: Collection[str] = (),
    choices: Collection[Signals] = (GPS_L1, None),
    repeats: int = _REPEATS,
) -> Iterator[Row]:
    """Every figure that the folder has the recordings for, or those of the recordings named."""
    nav.prepare()
    for name, pair in _pairs(folder).items():
        if not names or name in names:
            yield from _pair_rows(name, pair, folder, choices, repeats)
    for entry in load_manifest(*manifest_paths(folder)).entries:
        if (
            entry.id == _FLIGHT
            and entry.id in (names or [_FLIGHT])
            and _present(folder, entry.files)
        ):
            seconds = min(_reading_time(folder / entry.observations[0]) for _ in range(repeats))
            yield "Read a day at 10 s, Hatanaka-compressed", seconds, "s", "under 1 s"
            for signals in choices:
                yield from _flight_rows(entry, folder, signals)


def _present(folder: Path, files: Collection[str]) -> bool:
    return all((folder / file).exists() for file in files)


def _pairs(folder: Path) -> dict[str, Pair]:
    pairs = {
        entry.id: Pair(
            entry.observations, entry.ephemerides, known.baseline_enu, known.position_ecef
        )
        for entry in load_manifest(*manifest_paths(folder)).entries
        if isinstance(known := entry.reference, StaticReference)
    }
    return {
        name: pair
        for name, pair in (pairs | _HARDER_PAIRS).items()
        if _present(folder, pair.observations + pair.ephemerides)
    }


def still_pairs(folder: Path) -> list[Pair]:
    return [pair for pair in _pairs(folder).values() if np.isinf(pair.still_for)]


def read_pair(pair: Pair, folder: Path, signals: Signals) -> tuple[Timeline, Floats]:
    """Its timeline, and the local antenna's Earth-fixed position."""
    paths = [[folder / file for file in files] for files in (pair.observations, pair.ephemerides)]
    position_ecef = np.array(pair.position_ecef or read_recording(paths[0][0]).position_ecef)
    return read_timeline(paths[0], paths[1], signals=signals), position_ecef


def _reading_time(path: Path) -> float:
    started = time.perf_counter()  # wall time, because the Hatanaka decoder is another process
    assert read_recording(path).epochs
    return time.perf_counter() - started


def _pair_rows(
    name: str, pair: Pair, folder: Path, choices: Collection[Signals], repeats: int
) -> Iterator[Row]:
    done = []
    for signals in choices:
        timeline, position_ecef = read_pair(pair, folder, signals)
        if timeline.signals not in done:
            done.append(timeline.signals)
            label = f"{name} on {named(timeline.signals)}"
            yield from _compare(label, timeline, pair, position_ecef, repeats)


def _compare(
    label: str, timeline: Timeline, pair: Pair, position_ecef: Floats, repeats: int
) -> Iterator[Row]:
    solvers: dict[str, Callable[[], Solution]] = {
        "navrvm": lambda: _navrvm(timeline),
        "RTKLIB kinematic": lambda: rtklib.solve(timeline, position_ecef, static=False),
    }
    if np.isinf(pair.still_for):
        solvers["RTKLIB static"] = lambda: rtklib.solve(timeline, position_ecef, static=True)
    to_enu = ground_axes(position_ecef)
    still = np.array(timeline.shared_epochs()) - timeline.start_ns < pair.still_for * SECOND_NS
    solutions = {}
    repeats *= math.ceil(_REPEAT_EPOCHS / len(still)) if repeats > 1 else 1
    # The solvers take turns, so that a slow spell of the machine falls on all of them.
    rounds = [[solve() for solve in solvers.values()] for _ in range(repeats)]
    for solver, *tries in zip(solvers, *rounds, strict=True):
        solutions[solver] = solution = min(tries, key=lambda each: each.seconds_per_epoch)
        errors = solution.baselines_ecef @ to_enu.T - pair.baseline_enu
        errors[~still] = np.nan
        variances = np.diagonal(to_enu @ solution.covariances @ to_enu.T, axis1=1, axis2=2)
        sigmas = np.sqrt(np.where(variances > 0, variances, np.nan))  # RTKLIB's can be negative
        for figure, value, unit in _figures(solution, errors, sigmas):
            yield f"{label}, {solver}: {figure}", value, unit, ""
    ours, theirs = solutions["navrvm"], solutions["RTKLIB kinematic"]
    both = ours.fixed & theirs.fixed
    if not still.all() and both.any():
        apart = 1e3 * np.linalg.norm(ours.baselines_ecef - theirs.baselines_ecef, axis=1)[both]
        where = f"from RTKLIB, at the {both.sum()} epochs that both fix"
        yield f"{label}: median distance {where}", float(np.median(apart)), "mm", ""
        yield f"{label}: largest distance {where}", float(apart.max()), "mm", "at most 50 mm"
    ratio = ours.seconds_per_epoch / theirs.seconds_per_epoch
    yield f"{label}: navrvm's time per epoch over rtkpos's", ratio, "×", "at most 0.5"


def _figures(
    solution: Solution, errors: Floats, sigmas: Floats
) -> Iterator[tuple[str, float, str]]:
    """Errors are east, north and up, and NaN where there is no solution or no reference."""
    yield "epochs fixed", 100 * float(solution.fixed.mean()), "%"
    if solution.fixed.any():
        yield "first fix, at epoch", float(solution.fixed.argmax() + 1), ""
    known = np.isfinite(errors[:, 0])
    if len(lengths := 1e3 * np.linalg.norm(errors[known & solution.fixed], axis=1)):
        yield "RMS while fixed", float(np.sqrt(np.mean(lengths**2))), "mm"
        yield "largest error while fixed", float(lengths.max()), "mm"
    if known.any():
        yield "worst error on an axis", float(np.nanmax(np.abs(errors / sigmas))), "σ"
    yield "time per epoch", 1e3 * solution.seconds_per_epoch, "ms"


def _navrvm(timeline: Timeline) -> Solution:
    """The time is one instance's: packets in, crosslink both ways, estimate and telemetry out."""
    outputs = replay(timeline, replay_settings(timeline, ground=True))[0]
    shared = np.isin(outputs.time_ns, timeline.shared_epochs())
    return Solution(
        float(outputs.cpu_seconds.mean()),
        outputs.relative_ecef[shared, :3],
        outputs.relative_covariance[shared, :3, :3],
        outputs.status[shared] == nav.Status.FIXED,
    )


def _flight_rows(entry: Entry, folder: Path, signals: Signals) -> Iterator[Row]:
    reference, antennas = entry.reference, folder / _FLIGHT_ANTENNAS
    assert isinstance(reference, FlightReference)
    timeline = read_timeline(
        *entry.inputs(folder), signals=signals, antennas=antennas if antennas.exists() else None
    )
    outputs = replay(timeline, replay_settings(timeline, False, **reference.settings()))[0]
    orbit = read_orbit(folder / reference.spacecraft[0].orbit)
    settled = outputs.time_ns >= timeline.start_ns + entry.settling * SECOND_NS
    states = np.array([orbit[time_ns] for time_ns in outputs.time_ns[settled].tolist()])
    errors = outputs.absolute_ecef[settled, :3] - states[:, :3]
    variances = np.diagonal(outputs.absolute_covariance[settled, :3, :3], axis1=1, axis2=2)
    label = (
        f"{entry.id} on {named(timeline.signals)}" + ", with antenna offsets" * antennas.exists()
    )
    target = "at most 0.15 m" if len(timeline.signals) > 1 else ""
    yield f"{label}: position RMS", float(np.sqrt(np.nanmean((errors**2).sum(axis=1)))), "m", target
    worst = float(np.nanmax(np.abs(errors) / np.sqrt(variances)))
    yield f"{label}: worst error on an axis", worst, "σ", "under 6"
    yield f"{label}: epochs with an estimate", 100 * float(np.isfinite(errors).mean()), "%", ""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.recordings", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of recordings")
    parser.add_argument("names", nargs="*", metavar="NAME", help="such as wettzell or grace-b")
    parser.add_argument(
        "--signals", metavar="LIST", help="such as E1,E5a, or `all`; by default, G1 and then all"
    )
    arguments = parser.parse_args()
    choices: list[Signals] = [None] if arguments.signals else [GPS_L1, None]
    if arguments.signals not in (None, "all"):
        choices = [parse_signals(arguments.signals.split(","))]
    for name, value, unit, _ in run(arguments.folder, arguments.names, choices, repeats=1):
        print(f"{name}: {value:.4g} {unit}", flush=True)


if __name__ == "__main__":
    main()
