"""Wall time of whole commands, start-up included."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import NAVRVM, Row
from campaigns.testbed import load_scenario

_PROJECT = Path(__file__).parents[1]
_COMPILE = ("-c", "import nav; nav.prepare()")


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        cold = _seconds(*_COMPILE, NUMBA_CACHE_DIR=folder)
        yield "First run's compilation", cold, "s", "under 60 s"
        _seconds(*_COMPILE)
        for command, target in (("--help", "under 0.5 s"), ("check", "under 1 s")):
            quickest = min(_seconds(*NAVRVM, command) for _ in range(5))
            yield f"`navrvm {command}`", quickest, "s", target
        simulation = _seconds(*NAVRVM, "simulate", "T.3.2", "--out", f"{folder}/simulation")
        yield "`navrvm simulate T.3.2`", simulation, "s", "about 25 s"
        speed = load_scenario("T.3.2").duration / simulation
        yield "The same, against real time", round(speed), "×", "8,000; aim for 15,000"


def _seconds(*arguments: str, **environment: str) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments],
        cwd=_PROJECT,
        env=os.environ | environment,
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - started
