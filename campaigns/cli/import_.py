"""`navrvm import`: turn a list from another tool into a requirements file, or update one."""

import argparse
import sys
from pathlib import Path

from verification import InputError, write_atomically
from verification.exchange.columns import KEYS
from verification.exchange.destination import Destination
from verification.exchange.importing import Imported, convert, read_requirements
from verification.exchange.updating import update
from verification.inputs.text import read_text
from verification.inputs.yaml_reader import MOST_BYTES
from verification.memory import collector_paused
from verification.starter import schema_comment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, Markdown, XLSX, ReqIF or Doorstop's YAML")
    add(
        "--out",
        type=Path,
        metavar="PATH",
        help="a .yaml file or a folder; an earlier issue there is updated (default: print it)",
    )
    add("--force", action="store_true", help="replace the file, and all that was added to it")
    add("--sheet", default="", metavar="NAME", help="which sheet, if several hold lists")
    add("--hidden", action="store_true", help="take hidden rows, columns and sheets too")
    add(
        "--column",
        action="append",
        default=[],
        type=_choice,
        metavar="KEY=HEADING",
        help=f"the column that gives one of {', '.join(KEYS)} (A,B); KEY= leaves it out",
    )
    add("--skip-incomplete", action="store_true", help="leave out rows that lack an id or text")


@collector_paused()
def run(arguments: argparse.Namespace) -> int:
    file, force = arguments.file, arguments.force
    extract = read_requirements(
        file, dict(arguments.column), arguments.sheet, arguments.hidden, arguments.skip_incomplete
    )
    listed = {record.id for record in extract.records}
    named = listed | extract.deleted | extract.hidden
    out = Destination(arguments.out, file.stem, named, not force) if arguments.out else None
    elsewhere = out.elsewhere if out else {}
    for name in sorted(listed & elsewhere.keys()):
        extract.note(f"{name} is in {elsewhere[name]} too; keep it in one file")
    spared = out.ids & extract.hidden if out and not force else set()
    try:
        imported = convert(extract, file, {*elsewhere, *spared})
    finally:
        # What was assumed may be a problem's cause, as when 1.10 stored as a number repeats 1.1.
        for note in extract.notes():
            print(note, file=sys.stderr)
    if out is None:
        sys.stdout.buffer.write(imported.yaml.encode())
    elif force or not out.path.exists():
        write_atomically(out.path, schema_comment(out.path.parent) + imported.yaml)
        print(f"{len(listed)} requirement{'s' * (len(listed) != 1)} written to {out.path}")
    elif out.ids & named:
        _update(out, imported, spared)
    else:
        raise InputError(
            f"{out.path}: exists, and has no id of this list; "
            "--force replaces it, and all that was added to it"
        )
    return 0


def _update(out: Destination, imported: Imported, spared: set[str]) -> None:
    loaded, problems_before = out.load()
    text, changes = update(
        read_text(out.path, MOST_BYTES), out.path, imported.entries, loaded, spared
    )
    if changes:
        newline = "\r\n" if b"\r\n" in out.path.read_bytes() else "\n"
        write_atomically(out.path, text.replace("\n", newline))
    print(*changes.lines(), f"{out.path}: {changes or 'nothing changed'}", sep="\n")
    if changes and not problems_before and (problems := out.load()[1]):
        print(f"note: the requirements now need mending: {problems}", file=sys.stderr)


def _choice(text: str) -> tuple[str, str]:
    key, separator, heading = text.partition("=")
    if not separator:
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=HEADING")
    return key.strip(), heading.strip()
