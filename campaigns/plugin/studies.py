"""The cases of T.6, flown on all cores or on a cluster, and their pages."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from campaigns.judging.assessment import Findings
from campaigns.judging.criteria import parameters_read
from campaigns.mission import mission_overrides
from campaigns.plugin.simulations import Simulations
from campaigns.progress import ProgressLines
from campaigns.studies.falsify.envelope import load_envelope
from campaigns.studies.falsify.results import findings_of, show_search
from campaigns.studies.falsify.search import SCENARIO as SEARCH
from campaigns.studies.falsify.search import Search, fixed_share
from campaigns.studies.job import Job, Outcome
from campaigns.studies.runner import Runner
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
    with _runner(campaign, scheduler) as runner:
        outcomes = runner.run(jobs, progress)
    reused = sum(outcome.made is not None for outcome in outcomes)
    summary = summarise(cases, outcomes, campaign.specification, name)
    page = campaign.evidence(name)
    show_sweep(page, sweep, cases, outcomes, summary, reused, campaign.software.options)
    _note_reuse(page, outcomes)
    return summary


@dataclasses.dataclass(frozen=True)
class Searched:
    findings: Findings  # of all cases together
    cases: int
    crashes: dict[int, str]
    fixed_share: float  # %
    data_files: frozenset[Path] = frozenset()  # that the cases name


def run_search(campaign: Simulations, path: Path, scheduler: str | None) -> Searched:
    envelope = load_envelope(path, SEARCH)
    if campaign.seed is not None:
        envelope = dataclasses.replace(envelope, seed=campaign.seed)
    count = envelope.case_count if campaign.full else envelope.shortened_case_count
    progress = ProgressLines(SEARCH, "cases", campaign.show)
    with _runner(campaign, scheduler) as runner:
        search = Search(envelope, campaign.specification, campaign.software, runner)
        list(search.batches(count, progress))
    page, tried = campaign.evidence(SEARCH), search.tried
    show_search(page, search)
    _note_reuse(page, [each.outcome for each in tried])
    crashes = {each.case.number: each.outcome.crash for each in tried if each.outcome.crash}
    files = frozenset(path for each in tried for path in each.case.scenario.data_files)
    return Searched(findings_of(search), len(tried), crashes, fixed_share(tried), files)


def _runner(campaign: Simulations, scheduler: str | None) -> Runner:
    """A process takes as long to start as a short case to fly, so a shortened study has one."""
    store = campaign.once.store
    return Runner(store, scheduler) if campaign.full else Runner(store, scheduler, 0, processes=1)


def _note_reuse(page: EvidencePage, outcomes: Sequence[Outcome]) -> None:
    if dates := [outcome.made for outcome in outcomes if outcome.made]:
        page.reused(min(dates))
