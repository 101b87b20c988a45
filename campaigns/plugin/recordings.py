"""A cell of T.7.3 or T.8, judged on every recording that the manifests give its scenario."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pytest

from campaigns.judging.assessment import Findings
from campaigns.judging.cell import Cell
from campaigns.judging.presentation import show_plots
from campaigns.judging.tally import Figure
from campaigns.plugin.once import Once
from campaigns.recordings.manifest import (
    BUNDLED_MANIFEST,
    Entry,
    StaticReference,
    load_manifest,
    manifest_paths,
)
from campaigns.recordings.trials import Outcome, Trial, assess
from campaigns.software.interface import Software
from verification import Evidence, InputError

# Criteria whose figure holds the error of the reference's position, or of its baseline.
_POSITION_CRITERIA = ("position_rms",)
_BASELINE_CRITERIA = (
    "float_position_rms",
    "fixed_position_rms",
    "final_position_error",
    "slip_position_rms",
)


@dataclass(frozen=True)
class Recordings:
    """Replays each trial of each recording once in a run, and shows it in the report."""

    folder: Path | None
    software: Software
    evidence: Evidence
    once: Once
    plots: bool

    def judge(self, cell: Cell, trial: Trial) -> None:
        """Each recording must meet the limits that it can show, and one must show each."""
        if self.folder is None:
            pytest.skip("no data: give --data DIR, which `navrvm fetch-data DIR` fills")
        figures: dict[str, tuple[Figure, ...]] = {}
        unmeasured: dict[str, str] = {}
        for entry in _present_entries(cell, self.folder):
            outcome = self._outcome(cell, entry, trial, self.folder)
            if outcome.emulated:
                cell.measure.source("emulated")
            findings = _within_reach(cell, entry, outcome.findings)
            unmeasured |= findings.unmeasured
            for name, found in findings.figures.items():
                figures[name] = figures.get(name, ()) + found
            _require_solutions(cell, entry, outcome.findings)
            _report_unjudged(cell, outcome.unjudged)
        cell.judge(Findings(figures, unmeasured))

    def _outcome(self, cell: Cell, entry: Entry, trial: Trial, folder: Path) -> Outcome:
        def work() -> Outcome:
            parameters = cell.specification.values_in(cell.scenario)
            outcome = assess(entry, folder, trial, parameters, self.software.factory)
            page = self.evidence(cell.scenario)
            rows = [("Data", outcome.description), *_describe(entry)]
            page.table(f"Recording {entry.id}", ("Item", "Value"), rows)
            for name in entry.files:
                page.input(folder / name)
            if self.plots and trial is not Trial.LEVER_ARM:  # whose plots look like the nominal
                from campaigns.judging.plots.time_series import instance_plots

                plots = instance_plots(outcome.history, f"{entry.id} ({trial})")
                if trial is not Trial.NOMINAL:
                    plots = [plot for plot in plots if plot.name == "relative-errors"]
                show_plots(page, plots, prefix=f"{entry.id}-{trial.name.lower()}-")
            return outcome

        return self.once(f"{entry.id}: {trial}", work)


def _present_entries(cell: Cell, folder: Path) -> list[Entry]:
    """A missing recording leaves the cell open. A user's own may stand in for the public ones."""
    try:
        entries = load_manifest(*manifest_paths(folder)).entries
    except InputError as error:
        pytest.fail(str(error), pytrace=False)
    public = load_manifest(BUNDLED_MANIFEST).entries
    listed = [entry for entry in entries if entry.scenario == cell.scenario]
    has_own = any(entry not in public for entry in listed)
    present, reasons = [], []
    for entry in listed:
        missing = [name for name in entry.files if not (folder / name).is_file()]
        if not missing:
            present.append(entry)
        elif not (has_own and entry in public and len(missing) == len(entry.files)):
            reasons.append(f"no data: {entry.id} lacks {missing[0]}")
    if not present:
        pytest.skip("; ".join(reasons))
    for reason in reasons:
        cell.measure.leave_open(reason)
    return present


def _within_reach(cell: Cell, entry: Entry, findings: Findings) -> Findings:
    """Without the figures whose reference is no better than their limit.

    Such a figure cannot pass. It still fails where the reference's error cannot explain it.
    """
    reference = entry.reference
    if not isinstance(reference, StaticReference):
        return findings
    accuracies = dict.fromkeys(_POSITION_CRITERIA, reference.position_accuracy)
    accuracies |= dict.fromkeys(_BASELINE_CRITERIA, reference.baseline_accuracy)

    def fails(name: str, metres: float) -> bool:
        judged = cell.specification.judge(cell.requirement, cell.scenario, name, metres, "m")
        return judged.verdict != "pass"

    figures, unmeasured = dict(findings.figures), dict(findings.unmeasured)
    for name in cell.specification.criteria(cell.requirement, cell.scenario):
        accuracy = accuracies.get(name)
        if accuracy is None or name not in figures or not fails(name, accuracy * (1 + 1e-9)):
            continue
        if not fails(name, findings.largest(name) - accuracy):
            unmeasured[name] = reason = f"{entry.id}'s reference is good to {accuracy:g} m only"
            for figure in figures.pop(name):
                note = f"{figure.note}; {reason}"
                cell.measure.report(f"unjudged_{name}", figure.value, figure.unit, note)
    return Findings(figures, unmeasured)


def _require_solutions(cell: Cell, entry: Entry, findings: Findings) -> None:
    """One recording's figure must not cover for another that gave none."""
    for name in cell.specification.criteria(cell.requirement, cell.scenario):
        if name not in findings.figures and not name.startswith("float_"):
            reason = findings.unmeasured.get(name, "the run gave no such figure")
            cell.measure.leave_open(f"{name} not measured on {entry.id}: {reason}")


def _report_unjudged(cell: Cell, unjudged: Mapping[str, tuple[Figure, ...]]) -> None:
    criteria = cell.specification.criteria(cell.requirement, cell.scenario)
    for name, figures in unjudged.items():
        beside = "fixed_availability" if name == "overall_fix_rate" else name.removeprefix("early_")
        for figure in figures if beside in criteria else ():
            cell.measure.report(name, figure.value, figure.unit, figure.note)


def _describe(entry: Entry) -> list[tuple[str, str]]:
    rows = [("Credit", entry.credit), ("Settling time", f"{entry.settling / 60:g} min")]
    if isinstance(reference := entry.reference, StaticReference):
        east, north, up = reference.baseline_enu
        rows += [
            ("Baseline", f"east {east:.4f} m, north {north:.4f} m, up {up:.4f} m"),
            ("Accuracy of the reference baseline", f"{reference.baseline_accuracy * 1e3:g} mm"),
            ("Accuracy of the reference position", f"{reference.position_accuracy:g} m"),
        ]
    else:
        rows.append(("Antenna above the centre of mass", f"{reference.antenna_height:g} m"))
    return [row for row in rows if row[1]]
