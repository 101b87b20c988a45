"""Runs the benchmarks and prints a Markdown table for each group. Keep the machine idle."""

import argparse
import importlib
import os
from pathlib import Path

_GROUPS = ("navigation", "recordings", "cuts", "commands", "accuracy", "framework")
_NEEDING_DATA = ("recordings", "cuts")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(_GROUPS))
    parser.add_argument("--data", type=Path, metavar="DIR", help="the folder of recordings")
    parser.add_argument(
        "--released", type=Path, metavar="DIR", help="a built checkout of 0.1.0, to compare with"
    )
    arguments = parser.parse_args()
    inputs: dict[str, tuple[Path | None, ...]] = {"commands": (arguments.released, arguments.data)}
    inputs |= dict.fromkeys(_NEEDING_DATA, (arguments.data,))
    if unknown := set(arguments.groups) - set(_GROUPS):
        parser.error(f"no group {min(unknown)}: choose from {', '.join(_GROUPS)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for group in arguments.groups or _GROUPS:
        print(f"\n## {group}\n", flush=True)
        if group in _NEEDING_DATA and arguments.data is None:
            print("Skipped: it needs --data.")
            continue
        run = importlib.import_module(f"benchmarks.{group}").run
        print("| Figure | Value | Target |\n|---|---|---|")
        for name, value, unit, target in run(*inputs.get(group, ())):
            print(f"| {name} | {value:.4g} {unit} | {target} |", flush=True)


main()
