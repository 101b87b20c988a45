"""`navrvm inspect`: what a recording holds."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from campaigns.formats.reading import read_recording
from campaigns.recordings.summary import summarise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a RINEX, SP3 or NovAtel file")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    summary = summarise(read_recording(arguments.file))
    for warning in summary["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(summary, indent=2))
        return 0
    for name, text in _rows(summary):
        print(f"{name:<14}{text}")
    return 0


def _rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in summary.items():
        if name == "skipped":
            yield from ((name, f"{cause}: {count}") for cause, count in value.items())
        elif name == "signals":
            for row in value:
                text = "{signal} ({component}): {epochs} epochs, {observations} pseudoranges, "
                text += "{phases} phases, of {count} satellites"
                yield "signal", text.format(**row, count=len(row["satellites"]))
        elif name == "systems":
            for system, row in value.items():
                yield (
                    system,
                    f"{row['ephemerides']} ephemerides of {len(row['satellites'])} satellites",
                )
        elif name not in ("version", "warnings") and value not in (None, []):
            yield name, ", ".join(map(str, value)) if isinstance(value, list) else value
