"""The trials that one recording of the manifest is put through, and their figures."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

import nav
from campaigns.formats.gps_time import describe_span
from campaigns.judging.assessment import Assessment, Findings
from campaigns.judging.history import History
from campaigns.judging.tally import Figure
from campaigns.record.arrays import SECOND_NS, Integers, nanoseconds
from campaigns.record.epochs import Epochs
from campaigns.record.instance import Instance
from campaigns.recordings import faults
from campaigns.recordings.integers import implied_integers
from campaigns.recordings.manifest import Entry, FlightReference
from campaigns.recordings.references import read_orbit, static_states
from campaigns.recordings.settings import replay_settings
from campaigns.recordings.timeline import Timeline, read_timeline
from campaigns.recordings.trial import run_trial
from campaigns.software.interface import Factory
from verification import InputError

_LEVER_ARM_DIRECTION = np.array([2.0, -1.0, 2.0]) / 3
_SIDES = ("local", "remote")


class Trial(StrEnum):
    """What is done to a recording. Each is a replay of its own, from a cold start."""

    NOMINAL = "bad packets among the good"
    OUTAGE = "crosslink cut"
    SLIPS = "cycle slips"
    LEVER_ARM = "lever arms misstated"
    NOISE = "modelled noise scaled down"


_NEEDS_FLOAT_ONLY = (Trial.NOMINAL, Trial.LEVER_ARM, Trial.NOISE)


@dataclass(frozen=True)
class Outcome:
    """One trial of one recording."""

    findings: Findings
    unjudged: dict[str, tuple[Figure, ...]]  # figures that are shown without a limit
    history: History  # of the local instance
    description: str  # of the data
    emulated: bool = False


def assess(
    entry: Entry,
    folder: Path,
    trial: Trial,
    parameters: Mapping[str, float],
    factory: Factory | None = None,
) -> Outcome:
    """Replay a recording and compare it with its reference. `parameters` are the mission's."""
    timeline = read_timeline(*entry.inputs(folder), parameters["ephemeris_age"])
    changes, known = _misstatements(trial, parameters)
    changes["cn0_floor"] = parameters["cn0_floor"]
    changes["ephemeris_max_age"] = parameters["ephemeris_age"]
    flight = entry.reference if isinstance(entry.reference, FlightReference) else None
    if flight:
        changes |= {"local_mass": flight.mass, "local_area": flight.area}
        changes["local_lever_arm_body"] = 0.0, 0.0, flight.antenna_height
    settings = replay_settings(timeline, not flight, **changes)
    injected = _faults(trial, timeline, entry.settling, settings[0])

    instances = run_trial(injected, settings, factory)
    if trial in _NEEDS_FLOAT_ONLY and not flight:
        unfixing = [each.changed(integer_resolution=False) for each in settings]
        instances = [
            dataclasses.replace(instance, float_only=floating.outputs)
            for instance, floating in zip(
                instances, run_trial(injected, unfixing, factory), strict=True
            )
        ]
    truths = _truths(entry, folder, injected.timeline, instances[0].reference.time_ns)

    assessment = Assessment(parameters)
    for side, instance, truth in zip(_SIDES, instances, truths, strict=False):
        reference = dataclasses.replace(
            instance.reference, settling=entry.settling, **truth, **known
        )
        label = entry.id if flight else f"{entry.id} {side}"
        assessment.add(dataclasses.replace(instance, reference=reference), label)
    findings = assessment.findings()
    unjudged: dict[str, tuple[Figure, ...]] = {}
    if instances[0].float_only is not None:
        unjudged["overall_fix_rate"] = (_overall_fix_rate(entry, instances[0]),)
    findings = _with_missing_data(findings, entry, instances, parameters["degraded_availability"])
    history = next(iter(assessment.histories.values()))
    return Outcome(findings, unjudged, history, _describe(timeline), timeline.emulated)


def _with_missing_data(
    findings: Findings, entry: Entry, instances: Sequence[Instance], least_share: float
) -> Findings:
    """Epochs that a recording lacks are excused like injected outages, so there must be few."""
    lost = np.any([Epochs(instance).local_lost for instance in instances], axis=0)
    reference = instances[0].reference
    lost = lost[reference.time_ns >= reference.start_ns + nanoseconds(entry.settling)]
    if lost.sum() <= (1 - least_share) * len(lost):
        return findings
    gap = f"{entry.id} lacks {lost.sum()} of {len(lost)} settled epochs"
    figures = {
        name: tuple(dataclasses.replace(figure, gap=gap) for figure in found)
        for name, found in findings.figures.items()
    }
    return Findings(figures, findings.unmeasured)


def _overall_fix_rate(entry: Entry, instance: Instance) -> Figure:
    fixed = np.count_nonzero(instance.outputs.status == nav.Status.FIXED)
    epochs = len(instance.reference.time_ns)
    return Figure(100 * fixed / epochs, "%", f"{entry.id}: {fixed} of {epochs}, start-up included")


def _describe(timeline: Timeline) -> str:
    return (
        f"{describe_span(timeline.start_ns, timeline.end_ns)} GPS time, "
        f"{len(timeline.shared_epochs())} epochs at {timeline.interval_ns / SECOND_NS:g} s"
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
