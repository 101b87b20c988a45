"""Whether planned burns show in the next estimate, others soon after, and none is imagined."""

from collections.abc import Iterable, Mapping

import erfa
import numpy as np

import nav
from campaigns.judging.tally import Tally
from campaigns.record.arrays import Floats, Integers, dot, nanoseconds, norm, rotate
from campaigns.record.epochs import VELOCITY, Epochs
from campaigns.record.happenings import Burn

_GPS_EPOCH_JULIAN_DATE = 2444244.5
_DAY_NS = 86400e9


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    _shortfall(epochs, tally)
    _recovery(epochs, tally, parameters["tau_refix"])
    _false_detections(epochs, tally, parameters["tau_refix"])


def thrust_changes(burns: Iterable[Burn]) -> list[int]:
    """The time of each impulse, and both ends of each arc."""
    return sorted({time_ns for burn in burns for time_ns in (burn.time_ns, burn.end_ns)})


def _recovery(epochs: Epochs, tally: Tally, watched: float) -> None:
    """No filter can know of an impulse before it shows, so the first epoch after one is left out.

    Soon after an impulse float solutions count too, or giving up the fix would hide the error.
    """
    age = tally.age("thrust", epochs.time_ns, thrust_changes(epochs.reference.burns))
    judged = epochs.settled & np.isfinite(age) & (age > epochs.reference.interval)
    judged &= epochs.fixed | (epochs.differential & (age <= watched))
    tally.unless_measured("no relative solution after an impulse", "recovered_velocity_rms")
    tally.rms("recovered_velocity_rms", epochs.relative.squared(VELOCITY, judged), "m/s")


def _false_detections(epochs: Epochs, tally: Tally, watched: float) -> None:
    """A detection is true soon after a burn that was not as reported, or after an outage."""
    reference, time_ns = epochs.reference, epochs.time_ns
    unforeseen = [
        at_ns
        for burn in reference.burns
        if not burn.reported or reference.actuation_error
        for at_ns in range(burn.time_ns, burn.end_ns + 1, nanoseconds(reference.interval))
    ]
    excused = tally.age("unforeseen thrust", time_ns, unforeseen) <= watched
    excused |= tally.age("unseen", time_ns, time_ns[epochs.outage]) <= watched
    detected = epochs.flagged(nav.Flag.UNREPORTED_MANOEUVRE)
    tally.count("false_manoeuvres", detected[epochs.estimated & ~excused], "epochs")


def _planned_ecef(epochs: Epochs, tally: Tally) -> Floats:
    """The change of relative velocity that the plans give, from the epoch before to each."""
    reference, time_ns = epochs.reference, epochs.time_ns
    step_ns = nanoseconds(reference.interval)
    pending = tally.state("planned burns", list[Burn])
    pending += [burn for burn in reference.burns if burn.reported]
    planned = np.zeros((len(time_ns), 3))
    for burn in pending:
        rows = slice(*np.searchsorted(time_ns, [burn.time_ns, burn.end_ns + step_ns]))
        share = _done(burn, time_ns[rows]) - _done(burn, time_ns[rows] - step_ns)
        sign = -1 if burn.spacecraft == reference.spacecraft else 1
        planned[rows] += sign * share[:, None] * _turned_to_ecef(burn)
    pending[:] = [burn for burn in pending if burn.end_ns > time_ns[-1]]
    return planned


def _done(burn: Burn, time_ns: Integers) -> Floats:
    """The share of a burn that is over at each time."""
    length_ns = max(burn.end_ns - burn.time_ns, 1)
    return np.clip(1 + (time_ns - burn.end_ns) / length_ns, 0.0, 1.0)


def _shortfall(epochs: Epochs, tally: Tally) -> None:
    errors, planned = epochs.relative, rotate(epochs.axes, _planned_ecef(epochs, tally))
    usable = errors.given & errors.known & ~epochs.outage
    error = errors.error[:, VELOCITY]
    jump = error - tally.previous("relative velocity error", error, np.nan)
    judged = usable & tally.previous("relative usable", usable, False) & planned.any(axis=1)
    along = tally.mean("jump along plan", dot(jump, planned)[judged])
    squared = tally.mean("squared plan", dot(planned, planned)[judged])
    names = "manoeuvre_shortfall", "worst_manoeuvre_shortfall"
    tally.unless_measured("no planned impulse between two relative states", *names)
    sizes = norm(planned[judged])
    tally.largest("largest_plan", sizes, "m/s")
    tally.largest("largest_shortfall", np.abs(dot(jump, planned)[judged]) / sizes, "m/s")
    if along is not None and squared:
        tally.put("manoeuvre_shortfall", 100 * abs(along) / squared, "%")
        lacking, largest = (
            tally.figures[f"largest_{each}"].value for each in ("shortfall", "plan")
        )
        tally.put("worst_manoeuvre_shortfall", 100 * lacking / largest, "%")


def _turned_to_ecef(burn: Burn) -> Floats:
    """GPS time stands in for UT1 and TT, which turns the vector by a harmless tenth of a degree."""
    date = _GPS_EPOCH_JULIAN_DATE, burn.time_ns / _DAY_NS
    return rotate(erfa.c2t00b(*date, *date, 0.0, 0.0), burn.planned_eci)
