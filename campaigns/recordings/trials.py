"""The trials that one recording of the manifest is put through, and the record of each."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

import nav
from campaigns.formats.gps_time import describe_span
from campaigns.mission import screen_settings
from campaigns.record.arrays import SECOND_NS, Floats, Integers, nanoseconds, norm
from campaigns.record.axes import local_axes
from campaigns.record.instance import Instance
from campaigns.recordings import faults
from campaigns.recordings.integers import implied_integers
from campaigns.recordings.manifest import SIDES, Entry, FlightReference
from campaigns.recordings.references import read_orbit, static_states
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.signals import named
from campaigns.recordings.timeline import Timeline, read_timeline
from campaigns.recordings.trial import run_trial
from campaigns.software.interface import Factory
from verification import InputError

_LEVER_ARM_DIRECTION = np.array([2.0, -1.0, 2.0]) / 3
_LONGEST_FOR_INTEGERS = 5e3  # m in orbit, over which the ionosphere still cancels


class Trial(StrEnum):
    """What is done to a recording. Each is a replay of its own, from a cold start."""

    NOMINAL = "bad packets among the good"
    OUTAGE = "crosslink cut"
    SLIPS = "cycle slips"
    LEVER_ARM = "lever arms misstated"
    NOISE = "modelled noise scaled down"


_NEEDS_FLOAT_ONLY = (Trial.NOMINAL, Trial.LEVER_ARM, Trial.NOISE)


@dataclass(frozen=True)
class Replayed:
    """One trial of one recording."""

    instances: list[Instance]
    description: str  # of the data
    source: str  # "emulated" or "simulated", where no receiver made them


def replay_trial(
    entry: Entry,
    folder: Path,
    trial: Trial,
    parameters: Mapping[str, float],
    factory: Factory | None = None,
) -> Replayed:
    """Replay a recording, and lay its reference beside it. `parameters` are the mission's."""
    antennas = folder / entry.antennas if entry.antennas else None
    timeline = read_timeline(
        *entry.inputs(folder), parameters["ephemeris_age"], entry.signals, antennas
    )
    if absent := set(entry.signals) - set(timeline.signals):
        raise InputError(f"{entry.id} lacks the measurements or ephemerides of {named(absent)}")
    flight = entry.reference if isinstance(entry.reference, FlightReference) else None
    told = screen_settings(parameters) | (flight.settings() if flight else {"motion": entry.motion})
    misstated, known = _misstatements(trial, parameters, told)
    settings = replay_settings(timeline, not flight, **(told | misstated))
    injected = _faults(trial, timeline, entry.settling, settings[0])

    instances = run_trial(injected, settings, factory)
    if trial in _NEEDS_FLOAT_ONLY and len(instances) == 2:
        unfixing = [each.changed(integer_resolution=False) for each in settings]
        instances = [
            dataclasses.replace(instance, float_only=floating.outputs)
            for instance, floating in zip(
                instances, run_trial(injected, unfixing, factory), strict=True
            )
        ]
    truths = _truths(entry, folder, injected.timeline, instances[0].reference.time_ns)

    record = [
        dataclasses.replace(
            instance,
            reference=dataclasses.replace(
                instance.reference, settling=entry.settling, **truth, **known
            ),
            label=f"{entry.id} {side}" if len(instances) == 2 else entry.id,
        )
        for side, instance, truth in zip(SIDES, instances, truths, strict=False)
    ]
    source = "emulated" if timeline.emulated else "simulated" * timeline.simulated
    return Replayed(record, _describe(timeline), source)


def _describe(timeline: Timeline) -> str:
    return (
        f"{describe_span(timeline.start_ns, timeline.end_ns)} GPS time, "
        f"{len(timeline.shared_epochs())} epochs at {timeline.interval_ns / SECOND_NS:g} s, "
        f"on {named(timeline.signals)}"
    )


def _faults(
    trial: Trial, timeline: Timeline, settling: float, settings: nav.Settings
) -> faults.Faults:
    settled_ns = timeline.start_ns + nanoseconds(settling)
    match trial:
        case Trial.NOMINAL:
            return faults.with_probes(timeline, settled_ns, settings)
        case Trial.OUTAGE:
            return faults.with_outage(timeline, settled_ns)
        case Trial.SLIPS:
            return faults.with_slips(timeline, settled_ns)
    return faults.Faults(timeline)


def _misstatements(
    trial: Trial, parameters: Mapping[str, float], told: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What navigation is told wrongly, as settings, and by how much, as fields of `Reference`."""
    if trial is Trial.LEVER_ARM:
        error = parameters["antenna_error"] * _LEVER_ARM_DIRECTION
        names = (f"{side}_lever_arm_body" for side in SIDES)
        settings = {name: tuple(error + told.get(name, 0.0)) for name in names}
        return settings, {"antenna_error": float(np.linalg.norm(error))}
    if trial is Trial.NOISE:
        factor = 1 / (1 + parameters["m_meas"])
        return {"noise_factor": factor}, {"noise_excess": 1 / factor - 1}
    return {}, {}


def _truths(
    entry: Entry, folder: Path, timeline: Timeline, time_ns: Integers
) -> list[dict[str, Any]]:
    """For each instance, the fields of `Reference` that come from the manifest."""
    known = entry.reference
    if isinstance(known, FlightReference):
        states = np.array(
            [_orbit(folder / each.orbit, timeline, time_ns) for each in known.spacecraft]
        )
        arms_rtn = np.roll([each.lever_arm for each in known.spacecraft], 1, axis=1)
        axes = np.array([local_axes(own, on_ground=False) for own in states])
        antennas_ecef = states[..., :3] + np.einsum("si,snij->snj", arms_rtn, axes)
    else:
        states = np.repeat(static_states(known)[:, None], len(time_ns), axis=1)
        antennas_ecef = states[..., :3]
    truths: list[dict[str, Any]] = [
        {"absolute_ecef": own, "absolute_accuracy": known.position_accuracy} for own in states
    ]
    if len(states) == 1:
        return truths
    integers = {}
    in_orbit = isinstance(known, FlightReference)
    if not in_orbit or norm(antennas_ecef[1] - antennas_ecef[0]).max() < _LONGEST_FOR_INTEGERS:
        integers = {
            signal: implied_integers(timeline, antennas_ecef, time_ns, signal, doubting=in_orbit)
            for signal in timeline.signals
        }
    for local, sign in enumerate((1, -1)):
        own = {
            signal: sign * values
            for signal, values in integers.items()
            if np.isfinite(values).any()
        }
        truths[local] |= {
            "relative_ecef": states[1 - local] - states[local],
            "relative_accuracy": known.baseline_accuracy,
            "integers": own.pop(nav.Signal.G1, None),
            "signal_integers": own,
        }
    return truths


def _orbit(path: Path, timeline: Timeline, time_ns: Integers) -> Floats:
    orbit = read_orbit(path)
    states = np.array([orbit.get(time, np.full(6, np.nan)) for time in time_ns.tolist()])
    if missing := int(np.isnan(states[:, 0]).sum()):
        span = describe_span(timeline.start_ns, timeline.end_ns)
        raise InputError(f"{path}: no state for {missing} of the epochs of {span}")
    return states
