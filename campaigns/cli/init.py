"""`navrvm init`: write a small working project, or a copy of the VISORS one."""

import argparse
import shlex
from pathlib import Path

from campaigns.example import visors_files
from verification.starter import starter_files, write_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="no file in it is overwritten")
    parser.add_argument(
        "--example",
        type=str.casefold,
        choices=["visors"],
        help="copy the VISORS requirements, scenarios and campaigns instead",
    )


def run(arguments: argparse.Namespace) -> int:
    count = write_project(
        arguments.folder, visors_files() if arguments.example else starter_files()
    )
    print(f"Wrote {count} files. Next: cd {shlex.quote(str(arguments.folder))} && navrvm verify")
    return 0
