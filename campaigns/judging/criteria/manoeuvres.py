"""Whether planned impulses show in the very next estimate."""

from collections.abc import Mapping

import erfa
import numpy as np

from campaigns.judging.tally import Tally
from campaigns.record.arrays import Floats, dot, rotate
from campaigns.record.epochs import VELOCITY, Epochs
from campaigns.record.happenings import Burn

_GPS_EPOCH_JULIAN_DATE = 2444244.5
_DAY_NS = 86400e9


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    reference, errors = epochs.reference, epochs.relative
    following = np.zeros((len(epochs.time_ns), 3))
    for burn in reference.burns:
        if burn.reported and (row := epochs.row_before(burn.time_ns)) >= 0:
            sign = -1 if burn.spacecraft == reference.spacecraft else 1
            following[row] += sign * _planned_ecef(burn)
    planned = rotate(epochs.axes, tally.previous("planned impulse", following, 0.0))

    usable = errors.given & errors.known & ~epochs.outage
    error = errors.error[:, VELOCITY]
    jump = error - tally.previous("relative velocity error", error, np.nan)
    judged = usable & tally.previous("relative usable", usable, False) & planned.any(axis=1)
    along = tally.mean("jump along plan", dot(jump, planned)[judged])
    squared = tally.mean("squared plan", dot(planned, planned)[judged])
    tally.unless_measured("no planned impulse between two relative states", "manoeuvre_shortfall")
    if along is not None and squared:
        tally.put("manoeuvre_shortfall", 100 * abs(along) / squared, "%")


def _planned_ecef(burn: Burn) -> Floats:
    """GPS time stands in for UT1 and TT, which turns the vector by a harmless tenth of a degree."""
    date = _GPS_EPOCH_JULIAN_DATE, burn.time_ns / _DAY_NS
    return rotate(erfa.c2t00b(*date, *date, 0.0, 0.0), burn.planned_eci)
