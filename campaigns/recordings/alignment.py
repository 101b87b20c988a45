"""Puts one or two receivers' epochs on a common grid, without losing what they say about lock."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import nav
from campaigns.formats.epoch_order import usual_interval
from campaigns.formats.gps_time import SECOND_NS, describe_span
from campaigns.formats.tracks import (
    TRACK,
    Component,
    Rows,
    Tracks,
    all_signals,
    keep_rows,
    to_epochs,
    with_fields,
)
from campaigns.record.arrays import Floats, Integers
from campaigns.recordings.feed import Span
from verification import InputError

_STEPS_NS = [step * 10**6 for step in (1000, 500, 250, 200, 100, 50, 40, 20, 10)]
_CLOSE_TO_GRID = 0.05  # of a step
_UNAMBIGUOUS = 0.45
_JUMP_TOLERANCE = 1e-3  # ms, or 300 m

Epochs = dict[int, nav.GnssMeasurements]  # by nominal time


@dataclass(frozen=True, slots=True, eq=False)
class Grid:
    """The times to replay."""

    shared_ns: Integers  # nominal times that every receiver has
    step_ns: int  # time tags are rounded to this
    interval_ns: int  # the usual time between epochs

    @property
    def span(self) -> Span:
        return Span(int(self.shared_ns[0]), int(self.shared_ns[-1]))


def common_grid(paths: Sequence[Path], receivers: Sequence[Tracks]) -> Grid:
    """A pair's common span, at its common rate."""
    tags = [_tags(tracks) for tracks in receivers]
    step_ns = _choose_step(tags)
    shared_ns = functools.reduce(np.intersect1d, (np.unique(_nominal(t, step_ns)) for t in tags))
    if not len(shared_ns):
        spans = "; ".join(
            f"{path} covers {describe_span(int(times[0]), int(times[-1]))}"
            for path, times in zip(paths, tags, strict=True)
        )
        raise InputError(f"the files share no epochs: {spans}")
    return Grid(shared_ns, step_ns, usual_interval(shared_ns) or step_ns)


def align(tracks: Tracks, grid: Grid) -> tuple[Epochs, list[str]]:
    """One receiver's epochs on the grid, and what was done. A gap in one file stays a gap."""
    tags_ns = _tags(tracks)
    nominal_ns = _nominal(tags_ns, grid.step_ns)
    start_ns, end_ns = grid.span
    within = (nominal_ns >= start_ns) & (nominal_ns <= end_ns)
    due = np.isin(nominal_ns, grid.shared_ns) | ((nominal_ns - start_ns) % grid.interval_ns == 0)
    # Of several that round together, the first is kept.
    wanted = within & due & (np.diff(nominal_ns, prepend=-1) > 0)

    notes = []
    if jumps := _repair_clock_jumps(tracks):
        notes.append(f"{jumps} clock jumps between code and phase repaired")
    if outside := int((~within).sum()):
        notes.append(f"{outside} epochs outside the span that the files share are left out")
    if between := int((within & ~wanted).sum()):
        rate = f"every {grid.interval_ns / SECOND_NS:g} s"
        notes.append(f"{between} epochs between the common ones, which come {rate}, are left out")
    kept = (keep_rows(rows, np.isin(rows["time_ns"], tags_ns[wanted])) for rows in tracks.values())
    epochs = to_epochs(rows for rows in kept if len(rows))
    return dict(zip(nominal_ns[wanted].tolist(), epochs, strict=True)), notes


def flatten(epochs: Epochs) -> Rows:
    """Every signal's rows as one array of `TRACK`, with nominal times."""
    parts = [all_signals(epoch) for epoch in epochs.values()]
    rows = with_fields(
        np.frombuffer(b"".join(map(np.ndarray.tobytes, parts)), nav.SIGNAL_OBSERVATION), TRACK
    )
    rows["time_ns"] = np.repeat(list(epochs), [len(part) for part in parts])
    return rows


def _tags(tracks: Tracks) -> Integers:
    return np.unique(np.concatenate([rows["time_ns"] for rows in tracks.values()]))


def _nominal(tags_ns: Integers, step_ns: int) -> Integers:
    return (tags_ns + step_ns // 2) // step_ns * step_ns


def _choose_step(tags: Sequence[Integers]) -> int:
    """The coarsest grid that the tags lie close to, or failing that, round to without doubt."""
    shortest = min(usual_interval(times) or SECOND_NS for times in tags)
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


def _repair_clock_jumps(tracks: Tracks) -> int:
    """Make phase follow code where a receiver's millisecond jumps show in only one of them.

    A millisecond is a whole number of every signal's cycles, so ambiguities stay integers.
    """
    found = [_code_lead_changes(component, rows) for component, rows in tracks.items()]
    times_ns, changes_ms = (np.concatenate(part) for part in zip(*found, strict=True))
    jumps = 0
    for time_ns in np.unique(times_ns[np.abs(changes_ms) > 0.5]).tolist():
        changes = np.sort(changes_ms[times_ns == time_ns])
        jump = round(changes[len(changes) // 2])
        if jump and np.sum(np.abs(changes - jump) < _JUMP_TOLERANCE) > max(len(changes) / 2, 1):
            jumps += 1
            for component, rows in tracks.items():
                cycles = jump * round(nav.SIGNALS[component.signal].frequency / 1000)
                rows["carrier_phase"][np.searchsorted(rows["time_ns"], time_ns) :] += cycles
    return jumps


def _code_lead_changes(component: Component, rows: Rows) -> tuple[Integers, Floats]:
    """Times, and how many ms the code has gained on the phase since the last epoch with any."""
    signal = nav.SIGNALS[component.signal]
    rows = rows[np.isfinite(rows["carrier_phase"])]
    order = np.argsort(rows["prn"], kind="stable")
    cycles = (rows["pseudorange"] / signal.wavelength - rows["carrier_phase"])[order]
    epochs = np.unique(rows["time_ns"], return_inverse=True)[1][order]
    follows = (np.diff(rows["prn"][order]) == 0) & (np.diff(epochs) == 1)
    return rows["time_ns"][order][1:][follows], np.diff(cycles)[follows] / signal.frequency * 1000
