"""Compiles or loads every hot loop ahead of the first epoch, so that no epoch waits for one."""

import contextlib
import functools
import gc
import logging
import platform
import sys
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from filelock import FileLock

from nav import _steps as steps
from nav._compile import CACHE_FOLDER, source_digest
from nav.fdir import screening
from nav.filter.startup import linearise
from nav.filter.state import close_all, close_channel
from nav.models.attitude import product
from nav.models.ephemeris import SATELLITE, transmitter
from nav.models.orbit import rough_acceleration
from nav.models.signal import signal_path
from nav.packets import OBSERVATION, SIGNAL_OBSERVATION

_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


@functools.cache
def prepare() -> None:
    """Make the numerical code ready. The first call on a machine compiles it, and says so."""
    done = CACHE_FOLDER / f"complete-{source_digest(__name__)}-{platform.node()}"
    if done.exists():
        _compile()
        return
    # One process compiles while the others wait, and they then load its work.
    with FileLock(CACHE_FOLDER / "lock"):
        if not done.exists():
            logging.getLogger("nav").warning("Compiling navigation, once: this takes a minute.")
        _compile()
        done.touch()


@contextlib.contextmanager
def _rarer_collections() -> Iterator[None]:
    """The compiler makes millions of lasting objects. Searching them took a tenth of its time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], _ALLOCATIONS_BETWEEN_COLLECTIONS))
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_rarer_collections()
def _compile() -> None:
    memory = np.zeros(1, steps.MEMORY)
    state = memory[0]["state"]
    satellites = np.zeros(1, SATELLITE)
    vector, quaternion = (0.0,) * 3, (0.0,) * 4
    received = np.frombuffer(b"", OBSERVATION), np.frombuffer(b"", SIGNAL_OBSERVATION)
    calls: list[tuple[Any, ...]] = [
        (screening.screen_observations, *received, 0.0, False),
        (transmitter, satellites[0], 0.0),
        (signal_path, vector, vector),
        (linearise, np.zeros((1, 3)), np.zeros(4), np.zeros((1, 4)), np.zeros(1)),
        (rough_acceleration, vector, vector),
        (product, quaternion, quaternion),
        (close_channel, state, 0, 0),
        (close_all, state, 0),
        (steps.advance, memory, np.zeros((1, 1, 1)), 0.0, 0.0),
        (steps.fire, memory, 0, vector, 0.0),
        (steps.begin, memory, 0.0, False, False),
        (steps.load, memory, 0, np.zeros(0, SIGNAL_OBSERVATION), satellites, 0, 0, 0.0),
        (steps.turn, memory, 0, 0.0, quaternion, vector, 0.0, 0.0),
        *((step, memory, 0) for step in (steps.observe, steps.fill, steps.test, steps.apply)),
        *((step, memory) for step in (steps.compare, steps.remodel, steps.weigh, steps.resolve)),
        *((step, memory) for step in (steps.finish, steps.summarise)),
    ]
    for function, *arguments in calls:
        entry = function.dispatcher.compile(tuple(map(numba.typeof, arguments)))
        # Their callers always pass these types, and finding them out took a tenth of an epoch.
        if function.__module__ in (steps.__name__, screening.__name__):
            setattr(sys.modules[function.__module__], function.__name__, entry)
