"""A cell of T.7.3, T.7.4 or T.8, judged on every recording that the manifests give its scenario."""

import functools
from dataclasses import dataclass
from pathlib import Path

import pytest

from campaigns.judging.cell import Cell
from campaigns.judging.criteria import parameters_read
from campaigns.judging.page import recording_facts, show_run
from campaigns.judging.recorded import Outcome, assess_trial, judge_recordings, trial_plots
from campaigns.mission import SCREENS
from campaigns.plugin.once import Once
from campaigns.recordings.manifest import (
    BUNDLED_MANIFEST,
    ORBIT_PAIR_SCENARIO,
    Entry,
    load_manifest,
    manifest_paths,
)
from campaigns.recordings.trials import Trial
from campaigns.software.interface import Software
from verification import Evidence, InputError

_WITH_DATA = "navrvm fetch-data DIR, then navrvm verify --data DIR"
_WITH_OWN_DATA = "a pair's flight data, listed in the data folder's manifest.yaml"
_PARAMETERS = (*SCREENS.values(), "antenna_error", "m_meas", "degraded_availability")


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
            reason = "no data: give --data DIR, which `navrvm fetch-data DIR` fills"
            own = cell.scenario == ORBIT_PAIR_SCENARIO  # of which none is public
            cell.measure.leave_open(reason, closed_by=_WITH_OWN_DATA if own else _WITH_DATA)
            pytest.skip(reason)
        entries = _present_entries(cell, self.folder)
        judge_recordings(cell, [(e, self._outcome(cell, e, trial, self.folder)) for e in entries])

    def _outcome(self, cell: Cell, entry: Entry, trial: Trial, folder: Path) -> Outcome:
        def work() -> Outcome:
            read = parameters_read(cell.specification.values_in(cell.scenario), *_PARAMETERS)
            page, paths = self.evidence(cell.scenario), [folder / name for name in entry.files]
            outcome: Outcome
            outcome, plots = self.once.kept(
                page,
                self.software,
                ("recording", entry, paths, trial, read),
                lambda: assess_trial(entry, folder, trial, read, self.software.factory),
                functools.partial(trial_plots, entry, trial) if self.plots else None,
            )
            for path in paths:
                page.input(path)
            facts = {"Data": outcome.description} | recording_facts(entry)
            results = {str(trial).capitalize(): outcome.findings} if trial is Trial.NOMINAL else {}
            show_run(page, f"Recording {entry.id}", facts, results, plots)
            return outcome

        # An id is unique only within its folder, and each scenario on a bench has its own folder.
        return self.once(f"{entry.id}: {trial}", work, folder, cell.scenario)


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
    if not listed:
        reasons = [f"no data: no manifest lists a recording for {cell.scenario}"]
        cell.measure.leave_open(reasons[0], closed_by=_WITH_OWN_DATA)
    if not present:
        pytest.skip("; ".join(reasons))
    for reason in reasons:
        cell.measure.leave_open(reason, closed_by=_WITH_DATA)
    return present
