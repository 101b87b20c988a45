"""Seeded cuts of the real pairs: random starts, 6 to 10 satellites kept, and motion added.

A fix counts as wrong if it is over 10 cm and 4σ out. σ includes the reference's own doubt.
"""

import dataclasses
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import nav
from benchmarks import Row
from benchmarks.recordings import Pair, read_pair, still_pairs
from campaigns.record.arrays import SECOND_NS, Floats
from campaigns.record.axes import ground_axes
from campaigns.recordings.replay import replay
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.signals import GPS_L1
from campaigns.recordings.timeline import Timeline
from nav.models.ephemeris import SATELLITE, satellite_record, transmitter

_CUTS, _SEED = 200, 7
_MOST_EPOCHS = 400
_REFERENCE_SIGMA = 0.003  # m
_WAVELENGTH = nav.SIGNALS[nav.Signal.G1].wavelength

_Motion = Callable[[float], Floats]  # east, north and up, by the seconds since it began


def run(folder: Path) -> Iterator[Row]:
    pairs = [(pair, *read_pair(pair, folder, GPS_L1)) for pair in still_pairs(folder)]
    draw = np.random.default_rng(_SEED)
    outcomes = [_fly(*pairs[number % len(pairs)], draw) for number in range(_CUTS)]
    fixed, wrong, worst = np.array(outcomes).T
    yield f"Cuts that reach a fix, of {_CUTS}", fixed.sum(), "", ""
    yield "Cuts with a wrong fix", wrong.sum(), "", "none"
    yield "Worst error on an axis", worst.max(), "σ", "at most 6σ"


def _motion(draw: np.random.Generator) -> _Motion:
    """Still, lifted by 2 cm to 1 m, sliding at 0.2 to 20 mm/s, or driven at 0.5 to 5 m/s."""
    direction, size = draw.normal(size=3), 10 ** draw.uniform()
    direction /= np.linalg.norm(direction)
    motions: list[_Motion] = [
        lambda t: 0 * direction,
        lambda t: 0 * direction,
        lambda t: 0.02 * size**1.7 * direction * (t > 0),
        lambda t: 2e-4 * size**2 * direction * t,
        lambda t: 10 * size * np.array([np.sin(t / 20), 1 - np.cos(t / 20), 0]),
    ]
    return motions[draw.integers(len(motions))]


def _fly(
    pair: Pair, timeline: Timeline, local_ecef: Floats, draw: np.random.Generator
) -> tuple[bool, bool, float]:
    """Whether one cut reached a fix, whether a fix was wrong, and its worst error in σ."""
    times = timeline.shared_epochs()
    length = min(int(draw.integers(len(times) // 4, len(times))), _MOST_EPOCHS)
    times = times[draw.integers(len(times) - length + 1) :][:length]
    local, remote = (epochs[times[0]].observations["prn"] for epochs in timeline.epochs)
    kept = draw.permutation(np.intersect1d(local, remote))[: draw.integers(6, 11)]
    motion, mover = _motion(draw), int(draw.random() < 0.8)
    onset_ns = times[0] + draw.uniform(0.1, 0.8) * (times[-1] - times[0])
    to_enu = ground_axes(local_ecef)
    moves = np.array([motion(max(time - onset_ns, 0) / SECOND_NS) for time in times])
    antenna_ecef = local_ecef + mover * (pair.baseline_enu @ to_enu)
    satellites = _satellites(timeline, times[0])

    epochs: list[dict[int, nav.GnssMeasurements]] = [{}, {}]
    for time_ns, move_ecef in zip(times, moves @ to_enu, strict=True):
        for receiver, cut in enumerate(epochs):
            epoch = timeline.epochs[receiver][time_ns]
            rows = epoch.observations[np.isin(epoch.observations["prn"], kept)]
            for row in rows if receiver == mover and move_ecef.any() else ():
                satellite = satellites[row["prn"]]
                sent = (time_ns - satellite["reference_ns"]) / SECOND_NS - 0.075
                path = transmitter(satellite, sent)[0] - antenna_ecef
                change = np.linalg.norm(path - move_ecef) - np.linalg.norm(path)
                row["pseudorange"] += change
                row["carrier_phase"] += change / _WAVELENGTH
            cut[time_ns] = nav.GnssMeasurements(epoch.time_ns, rows)
    others = [
        each._replace(time_ns=max(each.time_ns, times[0]))
        for each in timeline.others
        if each.time_ns <= times[-1]
    ]
    timeline = dataclasses.replace(timeline, epochs=epochs, others=others)
    outputs = replay(timeline, replay_settings(timeline, ground=True))[0]

    _, rows, truths = np.intersect1d(outputs.time_ns, times, return_indices=True)
    truth_enu = pair.baseline_enu + moves[truths] * (1 if mover else -1)
    errors = outputs.relative_ecef[rows, :3] @ to_enu.T - truth_enu
    covariances = to_enu @ outputs.relative_covariance[rows, :3, :3] @ to_enu.T
    sigmas = np.sqrt(np.einsum("nii->ni", covariances) + _REFERENCE_SIGMA**2)
    worst = np.nan_to_num(np.abs(errors / sigmas)).max(axis=1)
    fixed = outputs.status[rows] == nav.Status.FIXED
    wrong = fixed & (worst > 4) & (np.linalg.norm(errors, axis=1) > 0.1)
    return bool(fixed.any()), bool(wrong.any()), float(worst.max())


def _satellites(timeline: Timeline, time_ns: int) -> np.ndarray:
    """By PRN, the ephemeris nearest that time. It gives the directions well enough for hours."""
    satellites = np.zeros(64, SATELLITE)
    packets = [each.packet for each in timeline.others if isinstance(each.packet, nav.Ephemeris)]
    for packet in sorted(packets, key=lambda packet: -abs(packet.toe_ns - time_ns)):
        satellites[packet.prn] = satellite_record(packet, (0, 0))
    return satellites
