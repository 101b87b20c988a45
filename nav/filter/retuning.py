"""Keeps the state consistent when a model changes under it."""

import math

import numpy as np

from nav.filter.startup import start_moving
from nav.filter.state import (
    CARRIER,
    CLOSED,
    LEVER_ARM,
    ORBIT_ERROR,
    PHASE,
    PHASE_ERROR,
    TIED,
    close_all,
    close_channel,
)
from nav.models.ephemeris import transmitter
from nav.models.orbit import BLOCK
from nav.models.signal import DISPERSIONS, PRN_LIMIT, SATELLITE_KEYS, signal_path
from nav.models.time import SECOND_NS
from nav.models.vectors import Record
from nav.settings import Settings
from nav.signals import LIGHT_SPEED

_FLIGHT_TIME = 0.075  # s, near enough for the difference between two issues
_PATTERN_BIAS = 2.0  # slews of 30° show a lever arm at half its size, against the pattern
_LARGEST_STEP = 100.0  # m; more than this is no routine update


def carry_ephemeris_change(
    state: Record, key: int, former: Record, current: Record, time_ns: int
) -> None:
    """Move a new issue's step in range into the carrier's ambiguity, where it is no slip."""
    if former["reference_ns"] != current["reference_ns"] and not current["table_step"]:
        for axis_key in (key, key + SATELLITE_KEYS):  # each issue has errors of its own
            close_channel(state, ORBIT_ERROR, axis_key)
    slot = state["slot"][CARRIER, key]
    if slot == CLOSED:
        return
    ranges = []
    for satellite in (former, current):
        sent = (time_ns - int(satellite["reference_ns"])) / SECOND_NS - _FLIGHT_TIME
        position_ecef, clock = transmitter(satellite, sent)
        ranges.append(math.hypot(*signal_path(position_ecef, tuple(state["mean"][:3]))) - clock)
    step = ranges[0] - ranges[1]
    first, second = state["combination"][key // PRN_LIMIT]
    dispersion = DISPERSIONS[first] if first == second else 0.0
    step += (dispersion - 1) * LIGHT_SPEED * (former["group_delay"] - current["group_delay"])
    if abs(step) < _LARGEST_STEP:
        state["mean"][slot] += step
    else:
        close_channel(state, CARRIER, key)


def carry_settings_change(
    state: Record, views: tuple[Record, Record], old: Settings, new: Settings
) -> None:
    size = state["size"]
    mean, covariance = state["mean"][:size], state["covariance"][:size, :size]
    arms = (
        (old.local_lever_arm_body, new.local_lever_arm_body),
        (old.remote_lever_arm_body, new.remote_lever_arm_body),
    )
    for spacecraft, (before, after) in enumerate(arms):
        first = spacecraft * BLOCK
        correction = slice(LEVER_ARM + 3 * spacecraft, LEVER_ARM + 3 * spacecraft + 3)
        # The antenna's place is what was measured, so news of the arm moves the centre of mass.
        to_position = np.zeros((len(mean), 3))
        to_position[correction] = np.eye(3)
        if spacecraft < state["spacecraft_count"]:
            to_position[first : first + 3] = -views[spacecraft]["body_to_ecef"]
        if after != before:
            mean += to_position @ (np.subtract(after, before) - mean[correction])
            mean[correction] = 0.0
        widening = new.lever_arm_sigma**2 - old.lever_arm_sigma**2
        if new.lever_arm_mode == "estimated":  # what was learnt under a pattern is biased by it
            widening += (
                max(old.phase_pattern_sigma**2 - new.phase_pattern_sigma**2, 0.0) * _PATTERN_BIAS**2
            )
        if widening > 0:
            covariance += widening * to_position @ to_position.T
    if old.integer_resolution and not new.integer_resolution:
        for key in np.flatnonzero(state["slot"][PHASE] == TIED).tolist():
            close_channel(state, PHASE, key)
    if old.motion != new.motion and new.environment == "ground":
        state["agility"] = 0.0
        for spacecraft in range(state["spacecraft_count"] if new.motion != "static" else 0):
            start_moving(state, spacecraft)
    if old.wind_up != new.wind_up:
        for view in views:
            view["wind_up"] = 0.0
        close_all(state, CARRIER)
        close_all(state, PHASE)


def carry_pattern_change(state: Record) -> None:
    """What was learnt of the pattern along each satellite's track is now in the pattern itself."""
    close_all(state, PHASE_ERROR)
    state["noise_scale"][PHASE_ERROR] = 1.0
