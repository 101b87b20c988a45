"""JUnit files that were made elsewhere, as runs that can be merged.

Such a file has no fingerprints, so it must name the commit that it tested. What differs between
that commit and the project today makes it stale, as it would a run made here.
"""

import datetime
import hashlib
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from verification.atomic import write_atomically
from verification.errors import InputError, unknown
from verification.inputs.text import read_bytes
from verification.requirements.loader import load_requirements
from verification.requirements.model import Suite
from verification.requirements.specification import Specification
from verification.requirements.suites import matches
from verification.runs.discovery import Today, find_today
from verification.runs.git import git, git_bytes, git_paths, tracked_though_ignored
from verification.runs.junit_reader import Case, read_cases
from verification.runs.model import RULES, Layout, Run, Session
from verification.runs.project import Project
from verification.runs.store import MOST_BYTES, read_runs
from verification.runs.suites import SuiteCells, link_cases
from verification.runs.text import time_text
from verification.runs.tracked import counts_as_code
from verification.runs.verdicts import judge_cells, judged_run

_PYTESTS_OWN = Layout(test_patterns=("test_*.py", "*_test.py"), skipped_folders=("build", "dist"))


def read_evidence(
    paths: Sequence[Path], project: Path | None, requirements: Path | None
) -> tuple[list[Run], Today]:
    """The runs and the result files at `paths`, and the project that they belong to."""
    files = [path for path in paths if path.suffix.lower() == ".xml" and not path.is_dir()]
    runs = read_runs(path for path in paths if path not in files)
    today = find_today(runs, paths, project, requirements)
    if today is None:
        raise InputError("cannot find the project of these runs; run it there, or give --project")
    return runs + [_read_result_file(path, today, runs) for path in files], today


def _read_result_file(path: Path, today: Today, runs: Sequence[Run]) -> Run:
    """`runs` are those that it is to be merged with, which know the project's layout."""
    specification, cases = today.specification, read_cases(path)
    if not cases:
        raise InputError(f"{path}: holds no test case")
    suite, commit = _suite(path, cases, specification), _commit(path, cases, today.root)
    linked = link_cases(specification, suite, cases, today.root)
    if linked.fault:
        raise InputError(f"{path}: {linked.fault}")
    sessions = sorted((each for run in runs for each in run.sessions), key=lambda s: s.started)
    layout = replace(sessions[-1].layout if sessions else _PYTESTS_OWN, rules=RULES)
    project = Project(today.root, layout)
    sha256 = hashlib.sha256(read_bytes(path, MOST_BYTES)).hexdigest()
    committed = git(today.root, "show", "--no-patch", "--no-show-signature", "--format=%ct", commit)
    session = Session(
        id=sha256[:12],
        # The file need not say when it was made, and cannot be older than its commit.
        started=time_text(datetime.datetime.fromtimestamp(int(committed), datetime.UTC)),
        commit=commit,
        facts={"Made elsewhere": f"{path.name}, for the suite {suite.id}"},
        inputs={path.name: sha256},
        layout=layout,
        fingerprints=_fingerprints_at(commit, specification, project),
        suites=(suite.id,),
        made_elsewhere=True,
    )
    cells = judge_cells(specification, SuiteCells(specification, project).results([linked], ()))
    return replace(judged_run(specification, cells), tests=linked.unlinked, sessions=(session,))


def _values(cases: Sequence[Case], name: str) -> set[str]:
    pairs = {pair for case in cases for pair in case.inherited + case.properties}
    return {value.strip() for key, value in pairs if key.casefold() == name}


def _suite(path: Path, cases: Sequence[Case], specification: Specification) -> Suite:
    suites = specification.suites
    named = _values(cases, "suite") or {path.stem} & suites.keys()
    for name in sorted(named - suites.keys()):
        raise InputError(f"{path}: {unknown('suite', name, suites)}")
    fitting = named or {
        name
        for name, suite in suites.items()
        if len(suites) == 1 or any(matches(p, case.id) for p in suite.verifies for case in cases)
    }
    if len(fitting) != 1:
        raise InputError(
            f"{path}: cannot tell which entry of `suites` made it; give the file that id as its "
            "name, or as a property `suite`"
        )
    return suites[fitting.pop()]


def _commit(path: Path, cases: Sequence[Case], root: Path) -> str:
    named = _values(cases, "commit")
    if not named:
        raise InputError(
            f"{path}: does not name the commit that it tested, so it cannot count; "
            'add <property name="commit" value="…"/>'
        )
    commits = set()
    for name in sorted(named):
        # A branch's name, or HEAD, would come to mean whatever is there today.
        is_hash = re.fullmatch("[0-9a-fA-F]{7,64}", name)
        commit = is_hash and git(root, "rev-parse", "--verify", f"{name}^{{commit}}")
        if not commit:
            raise InputError(f"{path}: {name!r} is not the hash of a commit of this project")
        commits.add(commit)
    if len(commits) > 1:
        raise InputError(f"{path}: names {len(commits)} different commits")
    return commits.pop()


def _fingerprints_at(
    commit: str, specification: Specification, project: Project
) -> dict[str, dict[str, str]]:
    root = project.root
    changed = git_bytes(root, "diff", "-z", "--name-only", "--no-renames", "--relative", commit)
    if changed is None:
        raise InputError(f"{root}: git cannot compare it with commit {commit[:12]}")
    differing = set(changed.decode(errors="surrogateescape").split("\0")[:-1])
    differing.update(git_paths(root, "ls-files", "--others", "--exclude-standard"))
    then, own_files = _specification_at(commit, specification, root)
    gone = {name for name in differing - own_files if not (root / name).exists()}
    forced = tracked_though_ignored(root)
    sources = project.digests(project.tracked_files(specification))
    unlisted = {name for name in differing & {*gone, *forced} if counts_as_code(root / name)}
    sources |= dict.fromkeys(unlisted | (differing & sources.keys()), f"as in {commit[:12]}")
    return {**then, "parameters": {}, "suite sources": sources}


def _specification_at(
    commit: str, specification: Specification, root: Path
) -> tuple[dict[str, dict[str, str]], set[str]]:
    """The terms at a commit, and the files that held them. No terms, if they cannot be had."""
    folder = specification.folder.absolute()
    if not folder.is_relative_to(root):
        return {}, set()
    place = folder.relative_to(root)
    names = git_paths(root, "ls-tree", "-r", "--name-only", commit, "--", place.as_posix())
    with tempfile.TemporaryDirectory(prefix="navrvm-") as scratch:
        for name in names:
            if name.lower().endswith((".yaml", ".yml")) and ".." not in Path(name).parts:
                content = git_bytes(root, "cat-file", "blob", f"{commit}:./{name}")
                write_atomically(Path(scratch, name), content or b"")
        try:
            then = load_requirements(scratch / place)
        except InputError:
            return {}, set()
        return dict(then.terms), {path.relative_to(scratch).as_posix() for path in then.files}
