"""`navrvm package`: write the review package of a run, or check one against its manifest."""

import argparse
from pathlib import Path

from campaigns.cli._project import USUAL_BASELINE, add_project_arguments
from campaigns.studies.audit.results import AUDIT_FILE, audit_table
from verification import InputError
from verification.memory import collector_paused
from verification.report.terminal import printable, summary_lines
from verification.review.dossier import compile_dossier
from verification.review.manifest import MANIFEST_FILE, file_hash
from verification.review.package import PDF_FILE, check_package, write_package
from verification.runs.discovery import find_today
from verification.runs.store import read_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("run", nargs="?", type=Path, metavar="RUN", help="a run's folder, or its rvm.json")
    add("--out", type=Path, metavar="DIR", help="a new or empty folder, or an earlier package")
    add(
        "--baseline",
        type=Path,
        metavar="FILE",
        help=f"list the changes since this run (default: the project's {USUAL_BASELINE})",
    )
    add("--check", action="store_true", help="compare the package DIR with its manifest")
    add_project_arguments(parser)
    parser.usage = "%(prog)s RUN --out DIR [options]\n       %(prog)s --check DIR"


@collector_paused()
def run(arguments: argparse.Namespace) -> int:
    if arguments.check and (folder := arguments.out or arguments.run):
        return _check(folder.parent if folder.name == MANIFEST_FILE else folder)
    if not (arguments.run and arguments.out):
        raise InputError("give RUN --out DIR to write a package, or --check DIR to check one")
    recorded = read_run(arguments.run)
    project = find_today([recorded], [arguments.run], arguments.project, arguments.requirements)
    baseline = arguments.baseline
    if baseline is None and project and (project.root / USUAL_BASELINE).is_file():
        baseline = project.root / USUAL_BASELINE
    run_folder = arguments.run if arguments.run.is_dir() else arguments.run.parent
    audit = audit_table(run_folder / AUDIT_FILE, project.specification if project else None)
    dossier = compile_dossier(recorded, project, read_run(baseline) if baseline else None, audit)
    write_package(dossier, arguments.out)
    summary = summary_lines(dossier.run, len(dossier.dropped_failures))
    print(*summary, *map(printable, dossier.cautions()), sep="\n")
    print(f"Review package: {arguments.out / PDF_FILE}", _seal(arguments.out), sep="\n")
    return int(dossier.has_failures)


def _check(folder: Path) -> int:
    found = check_package(folder)
    if differences := found.differences():
        print(*map(printable, differences), f"{folder} does not match its manifest", sep="\n")
        return 1
    print(f"{folder}: all {len(found.intact)} files match the manifest", _seal(folder), sep="\n")
    return 0


def _seal(folder: Path) -> str:
    return f"SHA-256 of {MANIFEST_FILE}: {file_hash(folder / MANIFEST_FILE)}"
