"""Compiles or loads every hot loop ahead of the first epoch, so that no epoch waits for one."""

import functools
import logging
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import FileLock

from nav._compile import CACHE_FOLDER
from nav.fdir.guards import is_sound
from nav.fdir.screening import screen_observations
from nav.filter import summary
from nav.filter.batch import BATCH
from nav.filter.integers import resolve_integers
from nav.filter.state import STATE, close_all, close_channel
from nav.filter.steps import measure, observe
from nav.filter.time_update import apply_impulse, time_update
from nav.filter.tuning import TUNING
from nav.filter.view import VIEW, load_view, orient
from nav.interface.packets import OBSERVATION
from nav.models.attitude import product
from nav.models.ephemeris import SATELLITE, transmitter
from nav.models.frames import SKY
from nav.models.orbit import rough_acceleration
from nav.models.signal import signal_path
from nav.models.vectors import new_record


@functools.cache
def prepare() -> None:
    """Make the numerical code ready. The first call on a machine compiles it, and says so."""
    done = Path(CACHE_FOLDER, "complete")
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


def _compile() -> None:
    state, view, batch, sky, tuning = map(new_record, (STATE, VIEW, BATCH, SKY, TUNING))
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
        (load_view, view, np.zeros(0, OBSERVATION), satellites, 0, 0),
        (orient, view, state, quaternion, vector, 0.0, 0.0, 0.0, sky, tuning),
        (time_update, state, 0.0, 0.0, np.zeros((1, 1, 1)), sky, tuning),
        (apply_impulse, state, 0, vector, 0.0, sky, tuning),
        (observe, view, view, state, tuning),
        (measure, batch, state, 0, view, view, 0.0, tuning),
        (resolve_integers, state, tuning),
        (is_sound, state),
        (summary.solution, state),
        (summary.antennas, state, view, view, tuning),
        (summary.take_channels, state),
    ]
    for function, *arguments in calls:
        function.compile(tuple(map(numba.typeof, arguments)))
