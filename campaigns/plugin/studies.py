"""The cases of T.6, flown on all cores or on a cluster, and their pages."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from campaigns.judging.criteria import parameters_read
from campaigns.mission import mission_overrides
from campaigns.plugin.simulations import Simulations
from campaigns.progress import ProgressLines
from campaigns.studies.job import Job, Outcome
from campaigns.studies.runner import run_jobs
from campaigns.studies.sweep.page import show_sweep
from campaigns.studies.sweep.plan import load_sweep
from campaigns.studies.sweep.summary import Summary, summarise
from verification import EvidencePage


def run_sweep(campaign: Simulations, name: str, path: Path, scheduler: str | None) -> Summary:
    sweep = load_sweep(path, name)
    if campaign.seed is not None:
        sweep = dataclasses.replace(sweep, seed=campaign.seed)
    parameters = campaign.specification.values_in(name)
    cases = sweep.cases(not campaign.full, mission_overrides(parameters))
    jobs = [Job(case.scenario, campaign.software, parameters_read(parameters)) for case in cases]
    progress = ProgressLines(name, "cases", campaign.show)
    outcomes, reused = run_jobs(jobs, campaign.once.store, scheduler, progress)
    summary = summarise(cases, outcomes, campaign.specification, name)
    page = campaign.evidence(name)
    show_sweep(page, sweep, cases, outcomes, summary, reused, campaign.software.options)
    _note_reuse(page, outcomes)
    return summary


def _note_reuse(page: EvidencePage, outcomes: Sequence[Outcome]) -> None:
    if dates := [outcome.made for outcome in outcomes if outcome.made]:
        page.reused(min(dates))
