"""Flying each defect, and each of their scenarios once without any, on all cores."""

import contextlib
import dataclasses
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import nav
from campaigns.mission import mission_overrides
from campaigns.software.interface import Software
from campaigns.studies.audit.catching import judge_defect
from campaigns.studies.audit.defect import BuiltInDefect, Defect, FlownDefect
from campaigns.studies.audit.defects import DEFECTS
from campaigns.studies.audit.results import FORMAT, Audit, Entry, take_fingerprints
from campaigns.studies.audit.tampering import Tampered
from campaigns.studies.job import Job, Outcome
from campaigns.studies.runner import Runner, silent
from campaigns.studies.store import Store
from campaigns.testbed import load_scenario
from campaigns.testbed.instances import FLOAT_SHADOW
from campaigns.testbed.running import Progress
from verification import InputError, Specification
from verification.errors import unknown

_Outcomes = dict[Defect | str, Outcome]  # a scenario's id stands for its control


def run_audit(
    specification: Specification,
    ids: Sequence[str] = (),
    seed: int | None = None,
    progress: Progress = silent,
) -> Audit:
    """Audit the requirements with these ids, or under them. By default that is all."""
    requirements = _chosen(specification, ids)
    defects = [
        defect
        for defect in DEFECTS
        if defect.requirement in requirements
        and (defect.requirement, defect.scenario) in specification.links
        and defect.criterion in ("", *specification.criteria(defect.requirement, defect.scenario))
    ]
    if not defects:
        raise InputError(
            f"{specification.folder}: no seeded defect fits these requirements. "
            "The audit is of the navigation campaigns"
        )
    fingerprints = take_fingerprints(specification)
    nav.prepare()
    outcomes = _flown(
        [d for d in defects if isinstance(d, FlownDefect)], specification, seed, progress
    )
    outcomes |= _built_in([defect for defect in defects if isinstance(defect, BuiltInDefect)])

    entries: list[Entry] = []
    for requirement in requirements:
        entries += [
            judge_defect(defect, outcomes[defect], outcomes[defect.scenario], specification)
            for defect in defects
            if defect.requirement == requirement
        ] or [Entry(requirement, "", "", "no defect", "none is seeded for it")]
    return Audit(FORMAT, tuple(entries), len(_chosen(specification, ())), fingerprints, seed)


def _chosen(specification: Specification, ids: Sequence[str]) -> list[str]:
    """Only a requirement with criteria has a check of its own."""
    known = [each.id for each in specification.requirements.values() if each.criteria]

    def is_under(requirement: str, given: str) -> bool:
        return f"{requirement}.".casefold().startswith(f"{given}.".casefold())

    for given in ids:
        if not any(is_under(requirement, given) for requirement in known):
            raise InputError(unknown("requirement", given, known))
    return [each for each in known if not ids or any(is_under(each, given) for given in ids)]


def _flown(
    defects: Sequence[FlownDefect],
    specification: Specification,
    seed: int | None,
    progress: Progress,
) -> _Outcomes:
    jobs: dict[Defect | str, Job] = {}
    for defect in defects:
        jobs[defect] = job = _job(defect, specification, seed)
        if defect.scenario not in jobs or job.scenario.shadows:
            jobs[defect.scenario] = dataclasses.replace(job, software=Software("nav", Tampered))
    order = sorted(jobs, key=lambda key: -jobs[key].scenario.epochs)
    with tempfile.TemporaryDirectory() as folder, Runner(Store(Path(folder)), niceness=0) as runner:
        outcomes = runner.run([jobs[key] for key in order], progress)
    return dict(zip(order, outcomes, strict=True))


def _job(defect: FlownDefect, specification: Specification, seed: int | None) -> Job:
    """The campaign's own run, less the shadows that its requirement has no use for.

    A shadow only listens, so the flying pair does the same with or without it.
    """
    parameters = dict(specification.values_in(defect.scenario))
    overrides = mission_overrides(parameters) | ({} if seed is None else {"seed": seed})
    scenario = load_scenario(defect.scenario, overrides, shortened=True)
    criteria = specification.criteria(defect.requirement, defect.scenario)
    needed = [FLOAT_SHADOW] if any(name.startswith("float_") for name in criteria) else []
    shadows = {name: each for name, each in scenario.shadows.items() if name in needed}
    software = Software(defect.title, defect.factory)
    return Job(dataclasses.replace(scenario, shadows=shadows), software, parameters)


def _built_in(defects: Sequence[BuiltInDefect]) -> _Outcomes:
    def examine(patch: Callable[[], contextlib.AbstractContextManager[object]]) -> Outcome:
        try:
            from campaigns import built_in  # loads brahe

            with patch():
                return Outcome(built_in.findings())
        except Exception as error:
            return Outcome(crash=repr(error))

    outcomes: _Outcomes = {}
    for defect in defects:
        if defect.scenario not in outcomes:
            outcomes[defect.scenario] = examine(contextlib.nullcontext)
        outcomes[defect] = examine(defect.patch)
    return outcomes
