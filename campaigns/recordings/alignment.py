"""Puts one or two receivers' epochs on a common grid, without losing what they say about lock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.formats.gps_time import SECOND_NS, describe_span
from campaigns.formats.recording import Recording
from verification import InputError

L1_HZ = 1_575_420_000
L1_WAVELENGTH = 299_792_458.0 / L1_HZ

_STEPS_NS = [step * 10**6 for step in (1000, 500, 250, 200, 100, 50, 40, 20, 10)]
_CLOSE_TO_GRID = 0.05  # of a step
_UNAMBIGUOUS = 0.45
_CYCLES_PER_MILLISECOND = L1_HZ // 1000
_JUMP_TOLERANCE = 1e-3  # ms, or 300 m

Epochs = dict[int, nav.GnssMeasurements]  # by nominal time


@dataclass(frozen=True, slots=True)
class Alignment:
    """The epochs to replay."""

    epochs: list[Epochs]  # of each receiver
    step_ns: int  # time tags are rounded to this
    interval_ns: int  # the usual time between epochs
    notes: list[str]


def align(recordings: Sequence[Recording]) -> Alignment:
    """Keep a pair's common span at its common rate. A gap in one file stays a gap."""
    step_ns = _choose_step(recordings)
    gridded = [_on_grid(recording, step_ns) for recording in recordings]
    shared = sorted(set(gridded[0]).intersection(*gridded[1:]))
    if not shared:
        spans = "; ".join(
            f"{item.path} covers {describe_span(item.epochs[0].time_ns, item.epochs[-1].time_ns)}"
            for item in recordings
        )
        raise InputError(f"the files share no epochs: {spans}")
    interval_ns = _usual_interval(np.array(shared)) or step_ns

    notes = []
    kept = []
    for recording, epochs in zip(recordings, gridded, strict=True):
        wanted = set(shared) | {
            time
            for time in epochs
            if shared[0] < time < shared[-1] and (time - shared[0]) % interval_ns == 0
        }
        jumps = _repair_clock_jumps(epochs)
        kept.append(_carry_flags(epochs, wanted))
        if jumps:
            notes.append(f"{recording.path}: {jumps} clock jumps between code and phase repaired")
        if left_out := len(recording.epochs) - len(wanted):
            notes.append(f"{recording.path}: {left_out} epochs off the common grid are left out")
    return Alignment(kept, step_ns, interval_ns, notes)


def _tags(recording: Recording) -> NDArray[np.int64]:
    return np.array([epoch.time_ns for epoch in recording.epochs], dtype=np.int64)


def _nominal(tags_ns: NDArray[np.int64], step_ns: int) -> NDArray[np.int64]:
    return (tags_ns + step_ns // 2) // step_ns * step_ns


def _usual_interval(times_ns: NDArray[np.int64]) -> int | None:
    gaps = np.sort(np.diff(times_ns))
    return int(gaps[(len(gaps) - 1) // 2]) if len(gaps) else None


def _choose_step(recordings: Sequence[Recording]) -> int:
    """The coarsest grid that the tags lie close to, or failing that, round to without doubt."""
    tags = [_tags(recording) for recording in recordings]
    shortest = min(_usual_interval(times) or SECOND_NS for times in tags)
    steps = [step for step in _STEPS_NS if step <= 1.05 * shortest] or _STEPS_NS[-1:]
    for tolerance in (_CLOSE_TO_GRID, _UNAMBIGUOUS):
        for step in steps:
            nominal = [_nominal(times, step) for times in tags]
            offsets = np.abs(np.concatenate(tags) - np.concatenate(nominal))
            # A few stray tags, as a receiver gives before it sets its clock, must not decide.
            close = np.quantile(offsets, 0.95) <= tolerance * step
            if close and np.isin(nominal[0], nominal[-1]).any():
                return step
    return steps[0]


def _on_grid(recording: Recording, step_ns: int) -> Epochs:
    """Copies of the epochs by nominal time. Of several that round together, the first is kept."""
    epochs: Epochs = {}
    pending: set[int] = set()
    for time, epoch in zip(
        _nominal(_tags(recording), step_ns).tolist(), recording.epochs, strict=True
    ):
        if time in epochs:
            pending |= broken_lock(epoch)
        else:
            epochs[time] = nav.GnssMeasurements(epoch.time_ns, epoch.observations.copy())
            flag_pending(epochs[time], pending)
    return epochs


def _carry_flags(epochs: Epochs, wanted: set[int]) -> Epochs:
    """The wanted epochs, flagged for any loss of lock in those left out before them."""
    pending: set[int] = set()
    for time, epoch in epochs.items():
        if time in wanted:
            flag_pending(epoch, pending)
        else:
            pending |= broken_lock(epoch)
    return {time: epoch for time, epoch in epochs.items() if time in wanted}


def broken_lock(epoch: nav.GnssMeasurements) -> set[int]:
    observations = epoch.observations
    return set(observations["prn"][observations["flags"] != 0].tolist())


def flag_pending(epoch: nav.GnssMeasurements, pending: set[int]) -> None:
    if pending:
        observations = epoch.observations
        broken = np.isin(observations["prn"], list(pending))
        observations["flags"][broken] |= int(nav.ObservationFlag.LOSS_OF_LOCK)
        pending -= set(observations["prn"].tolist())


def _repair_clock_jumps(epochs: Epochs) -> int:
    """Make phase follow code where a receiver's millisecond jumps show in only one of them.

    A millisecond is a whole number of L1 cycles, so ambiguities stay integers.
    """
    jumps = 0
    offset_ms = 0
    previous: dict[int, float] = {}
    for epoch in epochs.values():
        observations = epoch.observations
        cycles = observations["pseudorange"] / L1_WAVELENGTH - observations["carrier_phase"]
        usable = np.isfinite(cycles)
        current = dict(
            zip(
                observations["prn"][usable].tolist(),
                (cycles[usable] / _CYCLES_PER_MILLISECOND).tolist(),
                strict=True,
            )
        )
        changes = sorted(current[prn] - previous[prn] for prn in current.keys() & previous.keys())
        if changes and (jump := round(changes[len(changes) // 2])):
            agreeing = sum(abs(change - jump) < _JUMP_TOLERANCE for change in changes)
            if agreeing > max(len(changes) / 2, 1):
                offset_ms += jump
                jumps += 1
        if offset_ms:
            observations["carrier_phase"] += offset_ms * _CYCLES_PER_MILLISECOND
        previous = current or previous
    return jumps
