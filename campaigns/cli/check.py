"""`navrvm check`: validate a requirements folder and print what it says."""

import argparse
import json
from pathlib import Path

from campaigns.mission import bundled_folder
from verification import load_requirements
from verification.report.listing import listing_lines
from verification.requirements.schema import requirements_schema
from verification.runs.discovery import configured_requirements


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="default: the project's rvm_requirements, ./requirements, or the bundled set",
    )
    parser.add_argument(
        "--schema", action="store_true", help="print the JSON Schema of the files, for editors"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.schema:
        print(json.dumps(requirements_schema(), indent=2))
    else:
        print(*listing_lines(load_requirements(arguments.folder or _default_folder())), sep="\n")
    return 0


def _default_folder() -> Path:
    if configured := configured_requirements(Path.cwd()):
        folder = configured[1]
        return folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder
    if Path("requirements").is_dir():
        return Path("requirements")
    print("No project is here, so this is the bundled VISORS set.")
    return bundled_folder() / "requirements"
