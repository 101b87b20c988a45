"""The options by which a command is told which project its runs belong to."""

import argparse
import sys
from pathlib import Path

from verification.report.terminal import printable
from verification.requirements.specification import Specification

USUAL_BASELINE = Path("reports", "baseline.json")


def print_warnings(specification: Specification, *more: str) -> None:
    for warning in (*specification.warnings, *more):
        print(printable(f"warning: {warning}"), file=sys.stderr)


def add_project_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--project",
        type=Path,
        metavar="DIR",
        help="the project's root (default: the one around the current folder or the run)",
    )
    parser.add_argument(
        "--requirements",
        type=Path,
        metavar="DIR",
        help="today's requirements (default: the project's rvm_requirements)",
    )
