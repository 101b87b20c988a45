"""Falling back to local navigation, propagating the relative state, and recovering."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

import nav
from campaigns.judging.tally import Tally
from campaigns.record.epochs import POSITION, Epochs

_SATELLITES_FOR_A_BASELINE = 4
_NAMES = (
    "fallback_latency",
    "fallback_availability",
    "recovery_time",
    "recovery_fix_time",
    "open_loop_rms",
    "open_loop_availability",
)


@dataclass
class _OpenLoop:
    """The outage in progress, and the worst RMS of those before it."""

    number: int = 0
    squares: float = 0.0
    count: int = 0
    worst_before: float = 0.0

    @property
    def worst(self) -> float:
        latest = math.sqrt(self.squares / self.count) if self.count else 0.0
        return float(np.max([self.worst_before, latest]))


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    tally.unless_measured("the run had no such outage after settling", *_NAMES)
    alone = epochs.settled & epochs.remote_lost & ~epochs.local_lost
    tally.share("fallback_availability", epochs.status[alone] == nav.Status.ABSOLUTE)
    tally.largest("fallback_latency", epochs.latency[alone & epochs.estimated], "s")

    _recovery(epochs, tally, parameters["tau_refix"])
    _open_loop(epochs, tally, parameters["tau_open"])


def _recovery(epochs: Epochs, tally: Tally, patience: float) -> None:
    """The wait begins once differences can be formed again, which takes attitude and satellites."""
    time_ns, reference = epochs.time_ns, epochs.reference
    unable = epochs.outage | epochs.mask(reference.attitude_lost)
    if reference.common_satellites is not None:
        unable |= reference.common_satellites < _SATELLITES_FOR_A_BASELINE
    since_outage = tally.age("outage", time_ns, time_ns[epochs.outage])
    since_able = tally.previous("was able", tally.age("able", time_ns, time_ns[~unable]), np.inf)
    returned = ~unable & epochs.settled & (since_outage < since_able + reference.interval)
    for name, met in (("recovery_time", epochs.differential), ("recovery_fix_time", epochs.fixed)):
        tally.wait(name, time_ns, returned, met & ~epochs.outage, unable, patience)


def _open_loop(epochs: Epochs, tally: Tally, horizon: float) -> None:
    """Each outage is judged alone, so that many short ones cannot dilute a long one."""
    time_ns, errors = epochs.time_ns, epochs.relative
    age = tally.age("differential data", time_ns, time_ns[~epochs.outage])
    # An outage from the run's first epoch has nothing to propagate, and an infinite age.
    judged = epochs.outage & epochs.settled & (age <= horizon)
    tally.share("open_loop_availability", errors.given[judged])

    judged &= errors.given & errors.known
    if not judged.any():
        return
    began = np.round((time_ns - epochs.reference.start_ns) / 1e9 - age)[judged].astype(np.int64)
    numbers, which = np.unique(began, return_inverse=True)
    sums = np.bincount(which, errors.squared(POSITION, judged))
    state = tally.state("open loop", _OpenLoop)
    for number, squares, count in zip(numbers, sums, np.bincount(which), strict=True):
        if number != state.number:
            state.worst_before, state.number, state.squares, state.count = state.worst, number, 0, 0
        state.squares += squares
        state.count += count
    tally.put("open_loop_rms", state.worst, "m")
