"""The options that choose the software, the same for pytest and for each command."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

_DEFAULT_TIMEOUT = 20.0  # s; twice what R2.2 allows the longest update
_LONGEST_TIMEOUT = 86400.0


def add_options(add: Callable[..., object]) -> None:
    """`add` is argparse's `add_argument`, or pytest's `addoption`."""
    add(
        "--under-test",
        metavar="SOFTWARE",
        help="module:factory or exec:COMMAND, in place of navrvm's own navigation",
    )
    add(
        "--under-test-file",
        type=Path,
        action="append",
        default=[],
        metavar="PATH",
        help="another file or folder that belongs in that software's hash; may be repeated",
    )
    add(
        "--under-test-timeout",
        type=_seconds,
        default=_DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"how long one call may take before it is a hang (default: {_DEFAULT_TIMEOUT:g})",
    )


def option_words(options: argparse.Namespace) -> list[str]:
    """The options that were given, to hand to another command."""
    words = [] if options.under_test is None else [f"--under-test={options.under_test}"]
    words += [f"--under-test-file={path}" for path in options.under_test_file]
    if options.under_test_timeout != _DEFAULT_TIMEOUT:
        words.append(f"--under-test-timeout={options.under_test_timeout:g}")
    return words


def _seconds(text: str) -> float:
    try:
        seconds = float(text.removesuffix("s"))
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= _LONGEST_TIMEOUT:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number of seconds above 0 and up to {_LONGEST_TIMEOUT:g}"
        )
    return seconds
