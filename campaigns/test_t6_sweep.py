"""T.6: the full campaign over a sweep of the uncertainties."""

import dataclasses
from pathlib import Path

import pytest

from campaigns.judging.cell import Cell
from campaigns.judging.criteria import PARAMETERS_READ
from campaigns.judging.flight import mission_overrides
from campaigns.plugin.simulations import Simulations
from campaigns.progress import ProgressLines
from campaigns.studies.job import Job
from campaigns.studies.runner import run_jobs
from campaigns.studies.store import CaseStore
from campaigns.studies.sweep.page import show_sweep
from campaigns.studies.sweep.plan import load_sweep
from campaigns.studies.sweep.summary import Summary, summarise

_SCENARIO = "T.6.1"
_FEWEST_CASES = 24


def _run_sweep(simulations: Simulations, path: Path, store: Path, scheduler: str | None) -> Summary:
    sweep = load_sweep(path, _SCENARIO)
    if simulations.seed is not None:
        sweep = dataclasses.replace(sweep, seed=simulations.seed)
    parameters = simulations.specification.values_in(_SCENARIO)
    cases = sweep.cases(not simulations.full, mission_overrides(parameters))
    read = {name: parameters[name] for name in PARAMETERS_READ}
    jobs = [Job(case.scenario, simulations.software, read) for case in cases]
    progress = ProgressLines(_SCENARIO, "cases", simulations.show)
    outcomes, reused = run_jobs(jobs, CaseStore(store), scheduler, progress)
    summary = summarise(cases, outcomes, simulations.specification, _SCENARIO)
    page = simulations.evidence(_SCENARIO)
    show_sweep(page, sweep, cases, outcomes, summary, reused, simulations.software.options)
    return summary


@pytest.fixture
def sweep(simulations: Simulations, pytestconfig: pytest.Config, tmp_path: Path) -> Summary:
    cache = getattr(pytestconfig, "cache", None)
    store = cache.mkdir("sweep") if cache else tmp_path
    path, scheduler = pytestconfig.getoption("--sweep"), pytestconfig.getoption("--scheduler")
    return simulations.once(_SCENARIO, lambda: _run_sweep(simulations, path, store, scheduler))


@pytest.mark.scenario(_SCENARIO)
def test_uncertainty_sweep(cell: Cell, sweep: Summary, full: bool) -> None:
    """Every case of the sweep meets the requirement, and none crashes."""
    cell.judge(sweep.findings)
    if not full:
        cell.measure.leave_open("shortened run: --full flies every case at its whole length")
    elif len(sweep.faults) < _FEWEST_CASES:
        cell.measure.leave_open(f"shortened run: a sweep needs at least {_FEWEST_CASES} cases")
    crashes = [f"case {number} crashed: {cause}" for number, cause in sweep.crashes.items()]
    assert not crashes, "\n".join(crashes)
