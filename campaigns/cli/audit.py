"""`navrvm audit`: seed defects in navigation, and show which measurement catches each."""

import argparse
import textwrap
from pathlib import Path

from campaigns.cli._output import print_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="requirements, such as R2.3 or R3 (default: all)")
    add("--out", type=Path, metavar="DIR", help="where audit.json goes (default: reports/latest)")
    add("--seed", type=int, metavar="N", help="use this seed in place of each scenario's own")


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that --help does not wait for the numerical libraries.
    from campaigns.mission import bundled_folder
    from campaigns.progress import ProgressLines
    from campaigns.studies.audit.results import AUDIT_FILE, row_of, write_audit
    from campaigns.studies.audit.running import run_audit
    from verification import load_requirements
    from verification.runs.discovery import configured_requirements

    here = Path.cwd()
    root, folder = configured_requirements(here) or (here, bundled_folder() / "requirements")
    specification = load_requirements(folder)
    out = arguments.out or root / "reports" / "latest"
    out.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the long part
    progress = ProgressLines("Audit", "runs", print_progress)
    audit = run_audit(specification, arguments.ids, arguments.seed, progress)
    write_audit(audit, out / AUDIT_FILE)
    for requirement, defect, scenario, result, evidence in map(row_of, audit.entries):
        shown = result if result == "caught" else result.upper()
        print(f"{requirement:5} {shown:6}  {scenario:5}  {defect}")
        print(textwrap.fill(evidence, 100, initial_indent=" " * 21, subsequent_indent=" " * 21))
    print(audit.summary(), f"Result: {out / AUDIT_FILE}", sep="\n")
    return int(not audit.passed)
