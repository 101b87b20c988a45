"""`navrvm check`: validate a requirements folder and print what it says."""

import argparse
import json
from pathlib import Path

from campaigns.cli._project import print_warnings
from campaigns.mission import bundled_folder
from verification import InputError, load_requirements
from verification.report.listing import listing_lines
from verification.requirements.records import record_changes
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
    parser.add_argument(
        "--quiet", action="store_true", help="print only the count and any warnings"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.schema:
        print(json.dumps(requirements_schema(), indent=2))
    else:
        specification = load_requirements(_folder(arguments.folder))
        lines = listing_lines(specification)
        print(*(lines[-1:] if arguments.quiet else lines), sep="\n", flush=True)
        records = specification.records.values()
        stale = [
            f"{r.file}: stale: {why}" for r in records for why in record_changes(specification, r)
        ]
        print_warnings(specification, *stale)
    return 0


def _folder(given: Path | None) -> Path:
    if given is None:
        return _default_folder()
    # Its subfolders would be read, with all of the project's other YAML.
    root, folder = configured_requirements(given) or (None, given)
    if root and root.resolve() == given.resolve() != folder.resolve():
        raise InputError(f"{given}: is a project's root; its requirements are in {folder}")
    return given


def _default_folder() -> Path:
    if configured := configured_requirements(Path.cwd()):
        folder = configured[1]
        return folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder
    if Path("requirements").is_dir():
        return Path("requirements")
    print("No project is here, so this is the bundled VISORS set.")
    return bundled_folder() / "requirements"
