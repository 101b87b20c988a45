"""The `navrvm` command.

Each command is the module of its name in this package, with `add_arguments(parser)` and
`run(arguments) -> int`. Only the chosen one is imported, which keeps `--help` quick.
Exit status: 0 fine, 1 a verdict or gate failed, 2 bad input.
"""

import argparse
import importlib
import io
import keyword
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from types import ModuleType

from campaigns.software import SoftwareError
from verification.errors import InputError, explain

COMMANDS = {
    "verify": "run the campaigns and write the verification matrix",
    "simulate": "run one scenario and write its estimates, truth and plots",
    "replay": "run navigation on recordings",
    "inspect": "tell what a recording holds",
    "calibrate": "estimate the antennas' phase patterns from a run's telemetry",
    "check": "validate a requirements folder",
    "record": "close an analysis, inspection, review or demonstration",
    "report": "merge runs and render them against today's requirements",
    "gate": "compare a run with a baseline",
    "package": "write or check a review package",
    "trend": "plot each margin over runs, or over the baseline's history",
    "audit": "show that seeded defects fail the requirements",
    "falsify": "search combined faults for a broken requirement",
    "init": "write a starter project",
    "import": "turn a list from another tool into requirements, or update them",
    "fetch-data": "download the public recordings",
}
_BLAS_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    # The matrices are small, so BLAS threads only compete with the worker processes.
    for variable in _BLAS_THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")

    # Units such as µm must not stop a command on a terminal that cannot show them.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

    words = list(sys.argv[1:] if argv is None else argv)
    name = _top_parser().parse_args(words[:1]).command
    arguments = parse_command(name, words[1:])
    arguments.owns_process = argv is None
    try:
        return int(_module(name).run(arguments))
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python must not try to flush to it on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        print(f"navrvm {name}: {explain(error)}", file=sys.stderr)
        return 2
    except SoftwareError as error:
        print(f"navrvm {name}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"navrvm {name}: interrupted", file=sys.stderr)
        return 130


def command_parser(name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"navrvm {name}", description=COMMANDS[name], allow_abbrev=False
    )
    _module(name).add_arguments(parser)
    return parser


def parse_command(name: str, words: Sequence[str]) -> argparse.Namespace:
    parser = command_parser(name)
    # A command that declares `passed_on` takes the arguments that it does not know.
    if parser.get_default("passed_on") is None:
        return parser.parse_args(words)
    arguments, unknown = parser.parse_known_args(words)
    arguments.passed_on = unknown
    return arguments


def _module(name: str) -> ModuleType:
    module_name = f"{name}_" if keyword.iskeyword(name) else name.replace("-", "_")
    return importlib.import_module(f"{__name__}.{module_name}")


def _top_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="navrvm", description="Requirements verification for formation-flying GPS navigation."
    )
    parser.add_argument("--version", action="version", version=f"navrvm {version('navrvm')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
