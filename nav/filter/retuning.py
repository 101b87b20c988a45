"""Keeps the state consistent when a model changes under it."""

import math

import numpy as np

from nav.filter.state import CLOSED, GRAPHIC, LEVER_ARM, PHASE, PRN_LIMIT, TIED, close_channel
from nav.models.ephemeris import transmitter
from nav.models.orbit import BLOCK
from nav.models.signal import signal_path
from nav.models.time import SECOND_NS
from nav.models.vectors import Record
from nav.settings import Settings

_FLIGHT_TIME = 0.075  # s, near enough for the difference between two issues
_LARGEST_STEP = 100.0  # m; more than this is no routine update


def carry_ephemeris_change(
    state: Record, prn: int, former: Record, current: Record, time_ns: int
) -> None:
    """Move a new issue's step in range into the GRAPHIC ambiguity, where it is no slip."""
    slot = state["slot"][GRAPHIC, prn]
    if slot == CLOSED:
        return
    ranges = []
    for satellite in (former, current):
        sent = (time_ns - int(satellite["reference_ns"])) / SECOND_NS - _FLIGHT_TIME
        position_ecef, clock = transmitter(satellite, sent)
        ranges.append(math.hypot(*signal_path(position_ecef, tuple(state["mean"][:3]))) - clock)
    step = ranges[0] - ranges[1]
    if abs(step) < _LARGEST_STEP:
        state["mean"][slot] += step
    else:
        close_channel(state, GRAPHIC, prn)


def carry_settings_change(
    state: Record, views: tuple[Record, Record], old: Settings, new: Settings
) -> None:
    mean, covariance = state["mean"], state["covariance"]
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
        if widening > 0:
            covariance += widening * to_position @ to_position.T
    if old.integer_resolution and not new.integer_resolution:
        for prn in range(PRN_LIMIT):
            if state["slot"][PHASE, prn] == TIED:
                close_channel(state, PHASE, prn)
