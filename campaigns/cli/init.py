"""`navrvm init`: write a small working project, or one for a whole mission."""

import argparse
import shlex
from pathlib import Path

from campaigns.example import EXAMPLES, example_files
from verification.starter import starter_files, write_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="no file in it is overwritten")
    parser.add_argument(
        "--example",
        type=str.casefold,
        choices=EXAMPLES,
        help="write this mission's requirements, scenarios and campaigns instead",
    )


def run(arguments: argparse.Namespace) -> int:
    count = write_project(
        arguments.folder, example_files(arguments.example) if arguments.example else starter_files()
    )
    print(f"Wrote {count} files. Next: cd {shlex.quote(str(arguments.folder))} && navrvm verify")
    return 0
