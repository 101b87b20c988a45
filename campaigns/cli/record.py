"""`navrvm record`: close an analysis, inspection, review or demonstration."""

import argparse
import datetime
from pathlib import Path

from verification import InputError, load_requirements
from verification.inputs.units import Quantity, parse_quantity
from verification.report.terminal import printable
from verification.requirements.records import RECORDED_METHODS, RESULTS
from verification.runs.discovery import configured_requirements
from verification.runs.recording import cells_of_record, write_record
from verification.runs.verdicts import judge_cell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("id", metavar="ID", help="the requirement")
    add("--document", required=True, type=Path, metavar="FILE", help="what shows the result")
    add("--by", required=True, metavar="NAME", help="who closes it")
    add("--result", type=str.casefold, choices=RESULTS, default="pass", help="default: pass")
    add("--date", type=_date, metavar="YYYY-MM-DD", help="default: today, in UTC")
    add("--note", default="", metavar="TEXT", help="what was found")
    add(
        "--value",
        type=_value,
        action="append",
        default=[],
        metavar="NAME=QUANTITY",
        help="the document's figure for a criterion; may be repeated",
    )
    add(
        "--method",
        type=str.casefold,
        choices=RECORDED_METHODS,
        help="which one, if the requirement has several",
    )
    add("--requirements", type=Path, metavar="DIR", help="default: the project's rvm_requirements")


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.requirements or _default_folder()
    if len(values := dict(arguments.value)) < len(arguments.value):
        raise InputError("--value: a criterion is given twice")
    file = write_record(
        load_requirements(folder),
        arguments.id,
        arguments.document,
        by=arguments.by,
        result=arguments.result,
        method=arguments.method,
        date=arguments.date or _today(),
        values=values,
        note=arguments.note,
    )
    print(f"Wrote {file}. Commit it with the document.")
    specification = load_requirements(folder)
    for key in cells_of_record(specification, arguments.id):
        cell = judge_cell(specification, specification.cells[key], ())
        needs = f" (it needs {', '.join(cell.closed_by)})" if cell.closed_by else ""
        print(printable(f"{key[0]} in {key[1]}: {cell.verdict}  {cell.reason}{needs}".rstrip()))
    return 0


def _default_folder() -> Path:
    if configured := configured_requirements(Path.cwd()):
        return configured[1]
    if not Path("requirements").is_dir():
        raise InputError("no project is here; run it in one, or give --requirements")
    return Path("requirements")


def _today() -> datetime.date:
    return datetime.datetime.now(datetime.UTC).date()


def _date(text: str) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2026-06-30") from None
    # East of Greenwich it may be tomorrow already.
    if date > _today() + datetime.timedelta(days=1):
        raise argparse.ArgumentTypeError(f"{text} is in the future")
    return date


def _value(text: str) -> tuple[str, Quantity]:
    name, _, quantity = text.rpartition("=")
    try:
        if not name.strip():
            raise ValueError(f"{text!r} is not NAME=QUANTITY")
        return name.strip(), parse_quantity(quantity)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
