"""`navrvm inspect`: what a recording holds."""

import argparse
import json
import sys
from pathlib import Path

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
    for name, value in summary.items():
        if name == "skipped":
            for cause, count in value.items():
                print(f"{name:<14}{cause}: {count}")
        elif name not in ("version", "warnings") and value not in (None, []):
            print(f"{name:<14}{', '.join(map(str, value)) if isinstance(value, list) else value}")
    return 0
