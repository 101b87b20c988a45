"""Navigation's analytic derivatives against central differences. Errors are relative."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.transform import Rotation

import nav
from campaigns.built_in.memory import filter_memory
from nav.filter.ranges import model_ranges
from nav.filter.state import FIRST_CHANNEL, LEVER_ARM
from nav.models import orbit
from nav.models.gravity import default_field, gravity_table
from nav.models.vectors import Array
from nav.signals import LIGHT_SPEED

# Each group of states, with a step large enough to stand above rounding.
_BLOCK_STEPS = {
    "position": (range(orbit.POSITION, orbit.VELOCITY), 100.0),
    "velocity": (range(orbit.VELOCITY, orbit.EMPIRICAL), 1.0),
    "empirical acceleration": (range(orbit.EMPIRICAL, orbit.DRAG_SCALE), 1e-3),
    "drag scale": (range(orbit.DRAG_SCALE, orbit.THRUST_SCALE), 1e3),
    "thrust scale": (range(orbit.THRUST_SCALE, orbit.BLOCK), 1.0),
}
_THRUST_ECI = (3e-4, -4e-4, 0.0)


def _differences(
    function: Callable[[Array], Array], at: Array, states: range, step: float
) -> Array:
    nudges = step * np.eye(len(at))[states]
    return np.array([function(at + d) - function(at - d) for d in nudges]).T / (2 * step)


def _relative(analytic: Array, numeric: Array) -> float:
    return float(np.linalg.norm(analytic - numeric) / np.linalg.norm(numeric))


def transition_errors() -> dict[str, float]:
    """Of one 10 s step, block by block so that no large block hides a small one."""
    memory = filter_memory(nav.Settings())
    gravity = gravity_table(default_field(), nav.Settings().gravity_degree)
    start = memory["state"]["mean"][: orbit.BLOCK]

    def step(block: Array) -> Array:
        sky, tuning = memory["sky"], memory["tuning"]
        return orbit.propagate(block, 0.0, 10.0, 0.01, _THRUST_ECI, gravity, sky, tuning)

    def after(block: Array) -> Array:
        step(block)
        return block

    transition = step(start.copy())
    errors, halves = {}, (slice(3), slice(3, 6))
    for name, (states, nudge) in _BLOCK_STEPS.items():
        numeric = _differences(after, start, states, nudge)
        errors[f"transition by {name}"] = float(
            np.max([_relative(transition[rows, states], numeric[rows]) for rows in halves])
        )
    return errors


def range_partial_errors() -> dict[str, float]:
    """Of one range, received 0.3 s after the epoch."""
    memory = filter_memory(nav.Settings(local_lever_arm_body=(0.1, -0.2, 0.3)))
    state, view, tuning = memory["state"], memory["local"], memory["tuning"]
    view["count"], view["tag_offset"] = 1, 0.3
    view["body_to_ecef"] = Rotation.from_rotvec([0.4, -1.1, 2.0]).as_matrix()
    view["transmitter_ecef"][:3] = (20e6, 5e6, 16.7e6)
    start = state["mean"][:FIRST_CHANNEL].copy()
    view["code"][0, 0] = np.linalg.norm(view["transmitter_ecef"][:3] - start[:3] - 0.3 * start[3:6])

    def modelled_range(mean: Array) -> Array:
        state["mean"][:FIRST_CHANNEL] = mean
        model_ranges(view, view, state, tuning)
        # The clock follows the range here, as there is one signal: take its effect back out.
        drift = view["sight_ecef"][:3] @ mean[3:6] * view["clock"] / LIGHT_SPEED
        return np.array([view["range"][0] - drift])

    row = np.zeros(FIRST_CHANNEL)
    modelled_range(start)
    row[:6], row[LEVER_ARM : LEVER_ARM + 3] = view["partials"][0, :6], view["partials"][0, 6:]
    groups = {
        "position": range(3),
        "velocity": range(3, 6),
        "lever arm": range(LEVER_ARM, LEVER_ARM + 3),
    }
    return {
        f"range by {name}": _relative(row[states], _differences(modelled_range, start, states, 1.0))
        for name, states in groups.items()
    }
