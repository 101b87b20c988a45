"""`navrvm import`: turn a CSV, XLSX or ReqIF list into a requirements file."""

import argparse
import sys
from pathlib import Path

from verification import InputError, write_atomically
from verification.exchange.columns import KEYS
from verification.exchange.importing import import_list
from verification.starter import schema_comment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, XLSX, ReqIF or ReqIFz")
    add("--out", type=Path, metavar="PATH", help="a .yaml file or a folder (default: print it)")
    add("--force", action="store_true", help="replace the file if it exists")
    add("--sheet", default="", metavar="NAME", help="which sheet, if several hold lists")
    add(
        "--column",
        action="append",
        default=[],
        type=_choice,
        metavar="KEY=HEADING",
        help=f"the column that gives one of {', '.join(KEYS)}; KEY= leaves it out",
    )
    add("--skip-incomplete", action="store_true", help="leave out rows that lack an id or text")


def run(arguments: argparse.Namespace) -> int:
    out: Path | None = arguments.out
    if out and (out.is_dir() or out.suffix.lower() not in (".yaml", ".yml")):
        out /= f"{arguments.file.stem.lstrip('.')}.yaml"
    imported = import_list(
        arguments.file,
        columns=dict(arguments.column),
        sheet=arguments.sheet,
        skip_incomplete=arguments.skip_incomplete,
        destination=out,
    )
    for note in imported.notes:
        print(note, file=sys.stderr)
    if out is None:
        sys.stdout.buffer.write(imported.yaml.encode())
        return 0
    content = (schema_comment(out.parent) + imported.yaml).encode()
    if out.exists() and not arguments.force and out.read_bytes() != content:
        raise InputError(f"{out}: exists; --force replaces it, and all that was added to it")
    write_atomically(out, content)
    print(f"{imported.count} requirement{'s' * (imported.count != 1)} written to {out}")
    return 0


def _choice(text: str) -> tuple[str, str]:
    key, separator, heading = text.partition("=")
    if not separator:
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=HEADING")
    return key.strip(), heading.strip()
