"""`navrvm trend`: plot each margin over runs, or over the baseline's history in git."""

import argparse
import sys
from pathlib import Path

from campaigns.cli._output import marked_as_output
from campaigns.cli._project import USUAL_BASELINE
from verification import InputError
from verification.report.terminal import printable
from verification.runs.discovery import configured_requirements
from verification.trend.history import steps_of_baseline, steps_of_runs
from verification.trend.page import PAGE_FILE, trend_lines, write_trend
from verification.trend.series import ranked_series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("runs", nargs="*", type=Path, metavar="RUN", help="a run's folder, or its rvm.json")
    add("--out", required=True, type=Path, metavar="DIR", help="where to write")
    add(
        "--baseline",
        type=Path,
        metavar="FILE",
        help=f"with no RUN, follow this file through git (default: the project's {USUAL_BASELINE})",
    )


def run(arguments: argparse.Namespace) -> int:
    notes: list[str] = []
    if arguments.runs and arguments.baseline:
        raise InputError("give runs or --baseline, not both; a baseline may also be named as a run")
    if arguments.runs:
        steps = steps_of_runs(arguments.runs)
    else:
        project = configured_requirements(Path.cwd())
        usual = (project[0] if project else Path()) / USUAL_BASELINE
        steps = steps_of_baseline(arguments.baseline or usual, notes)
    ranked = ranked_series(steps)
    if not ranked:
        notes.append("these runs measured nothing, so they have no margins")
    elif len(steps) == 1:
        notes.append("one run shows margins, but no trend")
    for note in notes:
        print(printable(f"note: {note}"), file=sys.stderr)
    with marked_as_output(arguments.out):
        write_trend(steps, ranked, arguments.out)
    print(*trend_lines(steps, ranked), f"Trend: {arguments.out / PAGE_FILE}", sep="\n")
    return 0
