"""Errors against truth, and the availability that keeps bad epochs from being hidden."""

from collections.abc import Mapping

import numpy as np

from campaigns.judging.tally import Tally
from campaigns.record.arrays import Booleans, dot, rotate
from campaigns.record.epochs import POSITION, VELOCITY, Epochs, Errors
from campaigns.record.instance import Instance


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    _absolute(epochs, tally)
    _float(epochs, tally)
    _fixed(epochs, tally)
    _observations(epochs, tally)
    _injected(epochs, tally)


def _rms(tally: Tally, prefix: str, errors: Errors, where: Booleans) -> None:
    position, velocity = f"{prefix}position_rms", f"{prefix}velocity_rms"
    tally.unless_measured("no such solution where truth is known", position, velocity)
    tally.rms(position, errors.squared(POSITION, where), "m")
    tally.rms(velocity, errors.squared(VELOCITY, where), "m/s")


def _absolute(epochs: Epochs, tally: Tally) -> None:
    errors = epochs.absolute
    _rms(tally, "", errors, epochs.settled)
    tally.share("availability", epochs.estimated[epochs.settled & ~epochs.local_lost])

    judged = epochs.settled & errors.given & errors.known
    velocity_error = rotate(epochs.axes.transpose(0, 2, 1), errors.error[:, VELOCITY])
    change = velocity_error - tally.previous("velocity error", velocity_error, np.nan)
    acceleration = change[judged & tally.previous("velocity judged", judged, False)]
    acceleration /= epochs.reference.interval
    tally.rms("unexplained_acceleration", dot(acceleration, acceleration), "m/s^2")


def _float(epochs: Epochs, tally: Tally) -> None:
    if epochs.instance.float_only is None:
        names = "float_position_rms", "float_velocity_rms", "float_availability"
        tally.unless_measured("no float-only instance was run", *names)
        return
    floating = Epochs(Instance(epochs.instance.float_only, epochs.reference))
    # An instance that fixes although it was told not to has given no float solution.
    unfixed = floating.differential & ~floating.fixed
    _rms(tally, "float_", floating.relative, floating.settled & unfixed)
    tally.share("float_availability", unfixed[floating.settled & ~floating.outage])


def _fixed(epochs: Epochs, tally: Tally) -> None:
    errors = epochs.relative
    _rms(tally, "fixed_", errors, epochs.settled & epochs.fixed)
    tally.share("fixed_availability", epochs.fixed[epochs.settled & ~epochs.outage])
    tally.count("unfixed_epochs", ~epochs.fixed[epochs.settled & ~epochs.outage], "epochs")
    tally.count("fixed_epochs", epochs.fixed[epochs.settled & ~epochs.outage], "epochs")
    tally.time_until("first_fix_time", epochs.fixed, ~epochs.outage, epochs.reference.interval)
    squares = errors.squared(POSITION, epochs.fixed)
    if len(squares):
        tally.put("final_position_error", np.sqrt(squares[-1]), "m")
    _rms(tally, "relative_", errors, epochs.settled & epochs.differential)


def _observations(epochs: Epochs, tally: Tally) -> None:
    names = "longitudinal_rms", "lateral_rms", "observation_availability"
    tally.unless_measured("no relative solution during an observation", *names)
    sun_ecef = epochs.reference.sun_ecef
    if sun_ecef is None:
        return
    observing = epochs.mask(epochs.reference.observing) & epochs.settled
    tally.share("observation_availability", epochs.differential[observing & ~epochs.outage])
    judged = observing & epochs.relative.given & epochs.relative.known
    error = epochs.relative.error[judged, POSITION]
    sun = rotate(epochs.axes[judged], sun_ecef[judged])
    along = dot(error, sun)
    across = error - along[:, None] * sun
    tally.rms("longitudinal_rms", along**2, "m")
    tally.rms("lateral_rms", dot(across, across), "m")


def _injected(epochs: Epochs, tally: Tally) -> None:
    """How hard the run was, so that a stricter requirement cannot pass on an easy one."""
    reference = epochs.reference
    for name, value, scale, unit in (
        ("injected_antenna_error", reference.antenna_error, 1, "m"),
        ("injected_actuation_error", reference.actuation_error, 100, "%"),
        ("injected_noise_excess", reference.noise_excess, 100, "%"),
    ):
        tally.unless_measured("the run injected no such error", name)
        if value is not None:
            # Rounded, so that a vector made 5 cm long is not found a bit shorter.
            tally.largest(name, [round(value * scale, 9)], unit)
