"""Compiles or loads every hot loop ahead of the first epoch, so that no epoch waits for one."""

import functools
import hashlib
import logging
import platform
import sys
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import FileLock

from nav._compile import CACHE_FOLDER
from nav.fdir.screening import screen_observations
from nav.filter import steps
from nav.filter.state import close_all, close_channel
from nav.models.attitude import product
from nav.models.ephemeris import SATELLITE, transmitter
from nav.models.orbit import rough_acceleration
from nav.models.signal import signal_path
from nav.packets import OBSERVATION


@functools.cache
def prepare() -> None:
    """Make the numerical code ready. The first call on a machine compiles it, and says so."""
    done = Path(CACHE_FOLDER, f"complete-{_install_digest()}")
    if done.exists():
        _compile()
        return
    # One process compiles while the others wait, and they then load its work.
    with FileLock(done.with_name("lock")):
        if not done.exists():
            logging.getLogger("nav").warning(
                "Compiling navigation, once: this takes under a minute."
            )
        _compile()
        done.touch()


def _install_digest() -> str:
    """What else numba's cache depends on: the toolchain, and each file's place and date."""
    files = [(path, path.stat().st_mtime) for path in sorted(Path(__file__).parent.rglob("*.py"))]
    toolchain = (sys.version, numba.__version__, platform.node())
    return hashlib.sha256(repr((files, toolchain)).encode()).hexdigest()[:16]


def _compile() -> None:
    memory = np.zeros(1, steps.MEMORY)
    state = memory[0]["state"]
    satellites = np.zeros(1, SATELLITE)
    vector, quaternion = (0.0,) * 3, (0.0,) * 4
    calls: list[tuple[Any, ...]] = [
        (screen_observations, np.frombuffer(b"", OBSERVATION), 0.0),
        (transmitter, satellites[0], 0.0),
        (signal_path, vector, vector),
        (rough_acceleration, vector, vector),
        (product, quaternion, quaternion),
        (close_channel, state, 0, 0),
        (close_all, state, 0),
        (steps.load, memory, 0, np.zeros(0, OBSERVATION), satellites, 0, 0),
        (steps.turn, memory, 0, 0.0, quaternion, vector, 0.0, 0.0),
        (steps.advance, memory, np.zeros((1, 1, 1)), 0.0, 0.0),
        (steps.fire, memory, 0, vector, 0.0),
        (steps.observe, memory, 0),
        (steps.measure, memory, 0, 0.0),
        (steps.resolve, memory),
        (steps.guard, memory),
        (steps.summarise, memory),
    ]
    for function, *arguments in calls:
        function.compile(tuple(map(numba.typeof, arguments)))
