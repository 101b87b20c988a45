"""`navrvm report`: merge runs, and render them against today's requirements."""

import argparse
from pathlib import Path

from campaigns.cli._project import add_project_arguments
from verification import InputError
from verification.memory import collector_paused
from verification.report.publish import REPORT_FILE, publish
from verification.report.terminal import summary_lines
from verification.runs.discovery import find_today
from verification.runs.merge import merge_runs
from verification.runs.store import read_runs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "runs", nargs="+", type=Path, metavar="RUN", help="a run's folder, or its rvm.json"
    )
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="where to write")
    add_project_arguments(parser)


@collector_paused()
def run(arguments: argparse.Namespace) -> int:
    runs = read_runs(arguments.runs)
    today = find_today(runs, arguments.runs, arguments.project, arguments.requirements)
    if today is None:
        raise InputError("cannot find the project of these runs; run it there, or give --project")
    merged = merge_runs(runs, today.specification, today.root)
    publish(merged, arguments.out)
    print(*summary_lines(merged), f"Report: {arguments.out / REPORT_FILE}", sep="\n")
    return int(any(cell.verdict == "fail" for cell in merged.cells))
