"""The trials that one recording of the manifest is put through, and their figures."""

import dataclasses
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.analysis import Assessment, Instance
from campaigns.recordings import faults
from campaigns.recordings.gps_time import describe_span
from campaigns.recordings.integers import implied_integers
from campaigns.recordings.manifest import Entry, FlightReference
from campaigns.recordings.references import read_orbit, static_states
from campaigns.recordings.replay import Factory
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.timeline import Timeline, read_timeline
from campaigns.recordings.trial import run_trial
from campaigns.testbed.arrays import Integers, nanoseconds
from verification import InputError

_LEVER_ARM_DIRECTION = np.array([2.0, -1.0, 2.0]) / 3


class Trial(StrEnum):
    """What is done to a recording. Each is a replay of its own, from a cold start."""

    NOMINAL = "bad packets among the good"
    OUTAGE = "crosslink cut"
    SLIPS = "cycle slips"
    LEVER_ARM = "lever arms misstated"
    NOISE = "modelled noise scaled down"


_NEEDS_FLOAT_ONLY = (Trial.NOMINAL, Trial.LEVER_ARM, Trial.NOISE)


def assess(
    entry: Entry,
    folder: Path,
    trial: Trial,
    parameters: Mapping[str, float],
    factory: Factory | None = None,
) -> Assessment:
    """Replay a recording and compare it with its reference. `parameters` are the mission's."""
    timeline = read_timeline(
        [folder / name for name in entry.observations],
        [folder / name for name in entry.ephemerides],
    )
    injected = _faults(trial, timeline, entry.settling, parameters["cn0_floor"])
    changes, known = _misstatements(trial, parameters)
    flight = entry.reference if isinstance(entry.reference, FlightReference) else None
    if flight:
        changes |= {"local_mass": flight.mass, "local_area": flight.area}
        changes["local_lever_arm_body"] = 0.0, 0.0, flight.antenna_height

    def run(**more: Any) -> list[Instance]:
        settings = replay_settings(
            timeline, not flight, cn0_floor=parameters["cn0_floor"], **changes, **more
        )
        return run_trial(injected, settings, factory)

    instances = run()
    floating = run(integer_resolution=False) if trial in _NEEDS_FLOAT_ONLY and not flight else []
    truths = _truths(entry, folder, injected.timeline, instances[0].reference.time_ns)
    assessment = Assessment(parameters)
    for local, (instance, truth) in enumerate(zip(instances, truths, strict=True)):
        instance = dataclasses.replace(
            instance,
            reference=dataclasses.replace(
                instance.reference, settling=entry.settling, **truth, **known
            ),
            float_only=floating[local].outputs if floating else None,
        )
        assessment.add(instance, entry.id if flight else f"{entry.id} {('local', 'remote')[local]}")
    return assessment


def _faults(trial: Trial, timeline: Timeline, settling: float, cn0_floor: float) -> faults.Faults:
    settled_ns = timeline.start_ns + nanoseconds(settling)
    match trial:
        case Trial.NOMINAL:
            return faults.with_probes(timeline, settled_ns, cn0_floor)
        case Trial.OUTAGE:
            return faults.with_outage(timeline, settled_ns)
        case Trial.SLIPS:
            return faults.with_slips(timeline, settled_ns)
    return faults.Faults(timeline)


def _misstatements(
    trial: Trial, parameters: Mapping[str, float]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """What navigation is told wrongly, as settings, and by how much, as fields of `Reference`."""
    if trial is Trial.LEVER_ARM:
        arm = tuple(parameters["antenna_error"] * _LEVER_ARM_DIRECTION)
        settings = {"local_lever_arm_body": arm, "remote_lever_arm_body": arm}
        return settings, {"antenna_error": float(np.linalg.norm(arm))}
    if trial is Trial.NOISE:
        factor = 1 / (1 + parameters["m_meas"])
        return {"noise_factor": factor}, {"noise_excess": 1 / factor - 1}
    return {}, {}


def _truths(
    entry: Entry, folder: Path, timeline: Timeline, time_ns: Integers
) -> list[dict[str, Any]]:
    """For each instance, the fields of `Reference` that come from the manifest."""
    if isinstance(entry.reference, FlightReference):
        path = folder / entry.reference.orbit
        orbit = read_orbit(path)
        states = np.array([orbit.get(time, np.full(6, np.nan)) for time in time_ns.tolist()])
        if missing := int(np.isnan(states[:, 0]).sum()):
            span = describe_span(timeline.start_ns, timeline.end_ns)
            raise InputError(f"{path}: no state for {missing} of the epochs of {span}")
        return [{"absolute_ecef": states}]
    states = static_states(entry.reference)
    integers = implied_integers(timeline, states[:, :3], time_ns)
    return [
        {
            "absolute_ecef": np.tile(states[local], (len(time_ns), 1)),
            "relative_ecef": np.tile(states[1 - local] - states[local], (len(time_ns), 1)),
            "integers": sign * integers,
        }
        for local, sign in enumerate((1, -1))
    ]
