"""`navrvm report`: merge runs, and render them against today's requirements."""

import argparse
from pathlib import Path

from campaigns.cli._project import add_project_arguments, print_warnings
from verification.memory import collector_paused
from verification.report.publish import REPORT_FILE, publish
from verification.report.terminal import summary_lines
from verification.runs.merge import merge_runs
from verification.runs.result_files import read_evidence


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "runs",
        nargs="+",
        type=Path,
        metavar="RUN",
        help="a run's folder, its rvm.json, or a suite's JUnit file",
    )
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="where to write")
    add_project_arguments(parser)


@collector_paused()
def run(arguments: argparse.Namespace) -> int:
    runs, today = read_evidence(arguments.runs, arguments.project, arguments.requirements)
    print_warnings(today.specification)
    merged = merge_runs(runs, today.specification, today.root)
    publish(merged, arguments.out)
    print(*summary_lines(merged), f"Report: {arguments.out / REPORT_FILE}", sep="\n")
    return int(any(cell.verdict == "fail" for cell in merged.cells))
