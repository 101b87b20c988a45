"""Ill-conditioned, degenerate and extreme input to navigation's numerical parts."""

import math

import numpy as np

import nav
from campaigns.built_in.memory import EPOCH_NS, filter_memory, measure
from nav.fdir.guards import is_sound
from nav.filter.mlambda import integer_least_squares
from nav.filter.startup import point_solution
from nav.filter.state import MAX_STATES
from nav.models.attitude import AttitudeHistory, body_axes_eci
from nav.models.drag import density
from nav.models.gravity import default_field, gravity_table, harmonic_acceleration
from nav.models.signal import pattern_cn0
from nav.models.troposphere import zenith_delay


def trials() -> dict[str, bool]:
    """Whether each case was handled."""
    table, pole = gravity_table(default_field(), 60), (0.0, 0.0, 6.9e6)
    sun = (1.5e11, 0.0, 0.0)
    return {
        "nearly parallel, very precise measurements": _stays_definite(),
        "an indefinite covariance is noticed": not _is_sound_with(0, 1, 1.5),
        "a NaN in the covariance is noticed": not _is_sound_with(2, 7, math.nan),
        "a negative variance is noticed": not _is_sound_with(4, 4, -1e-30),
        "a sound covariance is accepted": _is_sound_with(0, 1, 0.999999),
        "integer search on a singular covariance": _success_rate(np.ones((4, 4))) == 0,
        "integer search on NaN": _success_rate(np.full((4, 4), math.nan)) == 0,
        "integer search at a condition number of 1e10": _success_rate(1e4 + 1e-6 * np.eye(4)) > 0,
        "a point solution from one direction": _refuses_one_direction(),
        "gravity over the pole": -8.4 < harmonic_acceleration(table, pole)[2] < -8.3,
        "density outside its table": density((0.0, 0.0, 1e9), sun) == 0,
        "a sine just over one": math.isfinite(pattern_cn0(1 + 1e-15)),
        "the troposphere above the atmosphere": 0 <= zenith_delay(5e5) < 0.004,
        "attitude at rest, with the quaternion's sign flipped": _stays_at_rest(),
    }


def _stays_definite() -> bool:
    """Variances fall by a factor of 1e12 in one direction."""
    memory = filter_memory(nav.Settings())
    state = memory["state"]
    state["covariance"] *= 1e4
    row = np.zeros(MAX_STATES)
    for k in range(100):
        row[:3] = 1.0, 1.0, 1.0 + 1e-7 * k
        measure(memory, row, float(row @ state["mean"]), 1e-6)
    return is_sound(state, MAX_STATES)


def _is_sound_with(row: int, column: int, value: float) -> bool:
    state = filter_memory(nav.Settings())["state"]
    state["covariance"][row, column] = state["covariance"][column, row] = value
    return is_sound(state, MAX_STATES)


def _success_rate(covariance: np.ndarray) -> float:
    return integer_least_squares(np.array([0.2, 1.2, -3.8, 1e9 + 0.2]), covariance, 0.0)[2]


def _refuses_one_direction() -> bool:
    view = filter_memory(nav.Settings())["local"]
    view["count"], view["code"] = 6, 2.0e7
    view["transmitter_ecef"][:18] = np.tile([2.66e7, 0.0, 0.0], 6) + np.arange(18.0)
    return point_solution(view, EPOCH_NS) is None


def _stays_at_rest() -> bool:
    history = AttitudeHistory()
    history.add(nav.Attitude(EPOCH_NS, (0.6, 0.8, 0.0, 0.0)), False)
    history.add(nav.Attitude(EPOCH_NS + 1, (-0.6, -0.8, 0.0, 0.0)), False)
    axes = body_axes_eci(*history.at(EPOCH_NS + 10**10, 0.0)[:3])
    return bool(np.allclose(axes, body_axes_eci((0.6, 0.8, 0.0, 0.0), (0.0, 0.0, 0.0), 0.0)))
