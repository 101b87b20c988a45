"""What `navrvm replay` writes and says."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

import nav
from campaigns.formats.gps_time import describe_span
from campaigns.judging.history import History
from campaigns.judging.plots.time_series import instance_plots
from campaigns.record.axes import GROUND_AXES, ORBIT_AXES
from campaigns.record.epochs import Epochs
from campaigns.record.instance import Instance
from campaigns.record.state_files import state_files
from campaigns.record.telemetry_file import telemetry_file
from campaigns.recordings.diagnosis import explain
from campaigns.recordings.faults import Faults
from campaigns.recordings.signals import describe_signals
from campaigns.recordings.timeline import Timeline
from campaigns.recordings.trial import run_trial
from campaigns.software.interface import Factory
from verification import InputError

_LOWEST_ORBIT_RADIUS = 6.46e6  # m


def write_results(
    timeline: Timeline, settings: Sequence[nav.Settings], factory: Factory, folder: Path
) -> list[str]:
    """Replay, write the local instance's `estimates.csv` and plots, and give a summary."""
    folder.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the long part
    instance = run_trial(Faults(timeline), settings, factory)[0]
    _check_environment(instance)
    with state_files(folder, truth=False) as write, telemetry_file(folder) as write_telemetry:
        write(instance)
        given = (one.packet for one in timeline.others if one.spacecraft == 0)
        patterns = [packet for packet in given if isinstance(packet, nav.AntennaPattern)]
        write_telemetry(instance.outputs.telemetry, patterns)
    history = History(instance.reference)
    with np.errstate(all="ignore"):
        epochs = Epochs(instance)
        history.add(epochs)
        for plot in instance_plots(history, "the local receiver"):
            plot.save(folder)
        lengths = np.linalg.norm(instance.outputs.relative_ecef[:, :3], axis=1)
        baseline = float(np.nanmedian(lengths)) if np.isfinite(lengths).any() else None
        return [
            describe_signals(timeline.components),
            *_summary(instance, epochs),
            *explain(timeline, settings[0], epochs.status, baseline),
            f"Wrote {folder / 'estimates.csv'} and plots",
        ]


def _check_environment(instance: Instance) -> None:
    """The wrong motion model gives estimates that look sound and are not."""
    radii = np.linalg.norm(instance.outputs.absolute_ecef[:, :3], axis=1)
    if not np.isfinite(radii).any():
        return
    in_orbit = np.nanmedian(radii) > _LOWEST_ORBIT_RADIUS
    if in_orbit and instance.reference.on_ground:
        raise InputError("the local antenna is in orbit: leave out --ground")
    if not in_orbit and not instance.reference.on_ground:
        raise InputError("the local antenna is on the ground: add --ground")


def _summary(instance: Instance, epochs: Epochs) -> list[str]:
    reference = instance.reference
    counts = np.bincount(np.maximum(epochs.status, 0), minlength=len(nav.Status))
    lines = [
        f"{counts.sum()} epochs, {describe_span(reference.start_ns, reference.end_ns)} GPS time: "
        + ", ".join(f"{counts[s]} {s.name.lower()}" for s in reversed(nav.Status) if counts[s])
    ]
    if epochs.differential.any():
        row = np.flatnonzero(epochs.differential)[-1]
        baseline = epochs.axes[row] @ epochs.of_outputs(instance.outputs.relative_ecef)[row, :3]
        axes = GROUND_AXES if reference.on_ground else ORBIT_AXES
        parts = [f"{axis.lower()} {value:.4f}" for axis, value in zip(axes, baseline, strict=True)]
        status = nav.Status(epochs.status[row]).name.lower()
        lines.append(f"Last baseline ({status}), m: {', '.join(parts)}")
    return lines
