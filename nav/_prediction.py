"""An estimate carried forward by the filter's own dynamics and process noise."""

from collections.abc import Iterable

import numpy as np

from nav import _steps as steps
from nav._burns import advance_through
from nav._prepare import prepare
from nav.fdir.screening import is_valid_manoeuvre
from nav.filter.startup import start_in_orbit
from nav.filter.state import FIRST_CHANNEL, LOCAL, REMOTE
from nav.filter.tuning import set_tuning
from nav.models.frames import Sky
from nav.models.gravity import GravityField, default_field, gravity_table
from nav.models.orbit import BLOCK
from nav.models.time import SECOND_NS
from nav.packets import Estimate, Flag, Manoeuvre, Status
from nav.settings import Settings

_FURTHEST_NS = 30 * 86_400 * SECOND_NS


def predict(
    estimate: Estimate,
    time_ns: int,
    settings: Settings,
    local_manoeuvres: Iterable[Manoeuvre] = (),
    remote_manoeuvres: Iterable[Manoeuvre] = (),
    gravity: GravityField | None = None,
) -> Estimate:
    """The estimate at a later time, through these burns and no others.

    An estimate does not hold what the filter has learnt of drag and thrust, so those start from the
    settings' priors. Raises `ValueError` for a time or a burn that is impossible.
    """
    time_ns = int(time_ns)
    if not 0 <= time_ns - estimate.time_ns <= _FURTHEST_NS:
        raise ValueError("a prediction's time is in ns, from the estimate's to 30 days after it")
    if settings.environment != "orbit":
        raise ValueError("a prediction is for spacecraft in orbit")
    prepare()
    memory = np.zeros(1, steps.MEMORY)
    state = memory[0]["state"]
    set_tuning(memory[0]["tuning"], settings)
    local, remote = np.arange(6), np.arange(6) + BLOCK
    both = np.append(local, remote)
    to_relative = np.block([[np.eye(6), np.zeros((6, 6))], [-np.eye(6), np.eye(6)]])
    joint = np.zeros((12, 12))
    joint[:6, :6] = estimate.absolute_covariance
    start_in_orbit(state, LOCAL, estimate.absolute_ecef, settings)
    burns = [(LOCAL, burn) for burn in _standing(local_manoeuvres, estimate.time_ns)]
    if paired := estimate.relative_ecef is not None:
        start_in_orbit(state, REMOTE, estimate.absolute_ecef + estimate.relative_ecef, settings)
        joint[6:, 6:] = estimate.relative_covariance
        burns += [(REMOTE, burn) for burn in _standing(remote_manoeuvres, estimate.time_ns)]
    state["covariance"][np.ix_(both, both)] = abs(to_relative) @ joint @ abs(to_relative).T
    state["size"], state["spacecraft_count"] = FIRST_CHANNEL, 1 + paired

    pole = (settings.polar_motion_x, settings.polar_motion_y)
    sky = Sky(memory[0]["sky"], settings.leap_seconds, settings.ut1_minus_utc, pole)
    table = gravity_table(gravity or default_field(), settings.gravity_degree)
    advance_through(memory, table, sky, estimate.time_ns, time_ns, burns)

    mean = to_relative @ state["mean"][both]
    joint = to_relative @ state["covariance"][np.ix_(both, both)] @ to_relative.T
    joint = (joint + joint.T) / 2
    relative = (mean[6:], joint[6:, 6:]) if paired else (None, None)
    flags = Flag.NO_LOCAL_MEASUREMENTS | Flag.NO_REMOTE_MEASUREMENTS
    return Estimate(time_ns, Status.ABSOLUTE, flags, mean[:6], joint[:6, :6], *relative)


def _standing(plans: Iterable[Manoeuvre], now_ns: int) -> list[Manoeuvre]:
    """Those not yet over. As in flight, a later plan for the same time replaces an earlier one."""
    latest = {plan.time_ns: plan for plan in plans}
    for plan in latest.values():
        if not is_valid_manoeuvre(plan):
            raise ValueError(f"impossible size or duration: {plan}")
    return [plan for plan in latest.values() if plan.end_ns > now_ns]
