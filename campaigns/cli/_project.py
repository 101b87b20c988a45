"""The options by which a command is told which project its runs belong to."""

import argparse
from pathlib import Path

USUAL_BASELINE = Path("reports", "baseline.json")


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
