"""A recording's figures, and what its reference lets them show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import nav
from campaigns.judging.assessment import NO_FIGURE, Findings, judge
from campaigns.judging.cell import Cell
from campaigns.judging.history import History
from campaigns.judging.plots import Plot
from campaigns.judging.tally import Figure
from campaigns.record.arrays import nanoseconds
from campaigns.record.epochs import Epochs
from campaigns.record.instance import FLIGHT, Instance
from campaigns.recordings.manifest import Entry
from campaigns.recordings.trials import Trial, replay_trial
from campaigns.software.interface import Factory

# Criteria whose figure holds the error of the reference's position, or of its baseline.
_POSITION_CRITERIA = ("position_rms",)
_BASELINE_CRITERIA = (
    "float_position_rms",
    "fixed_position_rms",
    "final_position_error",
    "slip_position_rms",
)


@dataclass(frozen=True)
class Outcome:
    """One trial of one recording."""

    findings: Findings
    overall_fix_rate: Figure | None  # shown without a limit
    history: History  # of the local instance
    description: str  # of the data
    source: str = ""  # "emulated" or "simulated", where no receiver made them


def assess_trial(
    entry: Entry,
    folder: Path,
    trial: Trial,
    parameters: Mapping[str, float],
    factory: Factory | None = None,
) -> Outcome:
    """Replay a recording and compare it with its reference. `parameters` are the mission's."""
    replayed = replay_trial(entry, folder, trial, parameters, factory)
    judged, local = judge(replayed.instances, parameters), replayed.instances[0]
    fix_rate = None if local.float_only is None else _overall_fix_rate(entry, local)
    gap = _missing_data(entry, replayed.instances, parameters["degraded_availability"])
    findings = judged.findings.with_gap(gap) if gap else judged.findings
    history = judged.histories[FLIGHT]
    return Outcome(findings, fix_rate, history, replayed.description, replayed.source)


def trial_plots(entry: Entry, trial: Trial, outcome: Outcome) -> list[Plot]:
    from campaigns.judging.plots.time_series import instance_plots

    if trial is Trial.LEVER_ARM:  # whose plots look like the nominal
        return []
    plots = instance_plots(outcome.history, f"{entry.id} ({trial})", trial is not Trial.NOMINAL)
    return [replace(plot, name=f"{entry.id}-{trial.name.lower()}-{plot.name}") for plot in plots]


def _missing_data(entry: Entry, instances: Sequence[Instance], least_share: float) -> str:
    """Epochs that a recording lacks are excused like injected outages, so there must be few."""
    lost = np.any([Epochs(instance).local_lost for instance in instances], axis=0)
    reference = instances[0].reference
    lost = lost[reference.time_ns >= reference.start_ns + nanoseconds(entry.settling)]
    if lost.sum() <= (1 - least_share) * len(lost):
        return ""
    return f"{entry.id} lacks {lost.sum()} of {len(lost)} settled epochs"


def _overall_fix_rate(entry: Entry, instance: Instance) -> Figure:
    fixed = np.count_nonzero(instance.outputs.status == nav.Status.FIXED)
    epochs = len(instance.reference.time_ns)
    return Figure(100 * fixed / epochs, "%", f"{entry.id}: {fixed} of {epochs}, start-up included")


def judge_recordings(cell: Cell, outcomes: Sequence[tuple[Entry, Outcome]]) -> None:
    """Each recording must meet the limits that it can show, and one must show each."""
    figures: dict[str, tuple[Figure, ...]] = {}
    unmeasured: dict[str, str] = {}
    criteria = cell.specification.criteria(cell.requirement, cell.scenario)
    for entry, outcome in outcomes:
        if outcome.source:
            cell.measure.source(outcome.source)
        if outcome.source == "simulated":
            reason = f"{entry.id} is simulated, and shows nothing of real receivers"
            cell.measure.leave_open(reason, closed_by="a recording of real receivers")
        findings = _within_reach(cell, entry, outcome.findings)
        unmeasured |= findings.unmeasured
        for name, found in findings.figures.items():
            figures[name] = figures.get(name, ()) + found
        _require_solutions(cell, entry, outcome.findings)
        if (rate := outcome.overall_fix_rate) and "fixed_availability" in criteria:
            cell.measure.report("overall_fix_rate", rate.value, rate.unit, rate.note)
    cell.judge(Findings(figures, unmeasured))


def _within_reach(cell: Cell, entry: Entry, findings: Findings) -> Findings:
    """Without the figures whose reference is no better than their limit.

    Such a figure cannot pass. It still fails where the reference's error cannot explain it.
    """
    reference = entry.reference
    accuracies = dict.fromkeys(_POSITION_CRITERIA, reference.position_accuracy)
    accuracies |= dict.fromkeys(_BASELINE_CRITERIA, reference.baseline_accuracy)

    def fails(name: str, value: float, unit: str) -> bool:
        judged = cell.specification.judge(cell.requirement, cell.scenario, name, value, unit)
        return judged.verdict != "pass"

    # By how much the reference can have raised each figure, and what it would give by itself.
    doubts = {name: (metres, metres, "m") for name, metres in accuracies.items()}
    if "reference_in_sigma" in findings.figures:  # that figure has the reference's error taken off
        doubts["worst_error_in_sigma"] = 0.0, findings.largest("reference_in_sigma"), ""
    figures, unmeasured = dict(findings.figures), dict(findings.unmeasured)
    for name in cell.specification.criteria(cell.requirement, cell.scenario):
        if name not in doubts or name not in figures:
            continue
        raised, alone, unit = doubts[name]
        if fails(name, alone * (1 + 1e-9), unit) and not fails(
            name, findings.largest(name) - raised, unit
        ):
            unmeasured[name] = reason = (
                f"{entry.id}'s reference is good to {alone:.3g} {unit or 'σ'} only"
            )
            for figure in figures.pop(name):
                note = f"{figure.note}; {reason}"
                cell.measure.report(f"unjudged_{name}", figure.value, figure.unit, note)
    return Findings(figures, unmeasured)


def _require_solutions(cell: Cell, entry: Entry, findings: Findings) -> None:
    """One recording's figure must not cover for another that gave none."""
    for name in cell.specification.criteria(cell.requirement, cell.scenario):
        if name not in findings.figures:
            reason = findings.unmeasured.get(name, NO_FIGURE)
            cell.measure.leave_open(f"{name} not measured on {entry.id}: {reason}")
