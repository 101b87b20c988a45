"""Wall time of whole commands, start-up included, and beside the released version's."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import NAVRVM, Row

_PROJECT = Path(__file__).parents[1]
_COMPILE = ("-c", "import nav; nav.prepare()")


def run(released: Path | None, data: Path | None) -> Iterator[Row]:
    recordings = ("--data", str(data.resolve())) if data else ()
    simulate = (*NAVRVM, "simulate", "T.3.2", "--out", "{}/run")
    verify = (*NAVRVM, "verify", *recordings, "--out", "{}/rvm")
    works = (  # name, arguments, runs, and the most that it may take beside the released version
        ("First compilation", _COMPILE, 1, 1.5),
        ("`navrvm simulate T.3.2`", simulate, 5, 1 / 1.3),
        ("`navrvm verify`, nothing kept", verify, 1, 1.25),
    )
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
        for name, arguments, runs, most in works:
            # The versions take turns, so that a slow spell of the machine falls on both.
            seconds, released_seconds = [], []
            for _ in range(runs):
                seconds.append(_seconds(arguments, ours, CI="true"))
                if released:
                    released_seconds.append(_seconds(arguments, theirs, released.resolve()))
            yield name, statistics.median(seconds), "s", ""
            if released:
                ratio = statistics.median(seconds) / statistics.median(released_seconds)
                yield f"{name}, over the released version's", ratio, "×", f"at most {most:.2f}"
        for command, target in (("--help", "under 0.5 s"), ("check", "under 1 s")):
            quickest = min(_seconds((*NAVRVM, command), ours) for _ in range(5))
            yield f"`navrvm {command}`", quickest, "s", target
        pytest = ("-m", "pytest", "-q", "-o", "cache_dir={}/cache", "-m")
        first, second = (_seconds((*pytest, name), ours, CI="") for name in ("R3.1", "R3.2"))
        yield "`pytest -m R3.1`", first, "s", ""
        yield "Then `pytest -m R3.2`", second, "s", "aim for 5 s"
        yield "The second over the first", second / first, "×", "at most 0.2"


def _seconds(
    arguments: tuple[str, ...], scratch: str, checkout: Path = _PROJECT, **environment: str
) -> float:
    """`{}` in an argument is the scratch folder, which also holds the compiled code."""
    python = sys.executable if checkout == _PROJECT else checkout / ".venv/bin/python"
    started = time.perf_counter()
    subprocess.run(
        [python, *(argument.replace("{}", scratch) for argument in arguments)],
        cwd=checkout,
        env=os.environ | environment | {"NUMBA_CACHE_DIR": scratch},
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - started
