"""What an epoch puts out, copied from the filter's memory."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.integers import TIED_FOR_A_FIX
from nav.filter.state import CHANNELS, GRAPHIC, PHASE, PRN_LIMIT, TIED
from nav.filter.stillness import settle_if_still
from nav.filter.view import lever_arm_body
from nav.models.orbit import BLOCK
from nav.models.vectors import Array, Record, Records
from nav.packets import CHANNEL, ChannelFlag, Status

_DIFFERENCES_FOR_A_SOLUTION = 2


@compiled
def solution(state: Record, tuning: Record) -> Array:
    """Rows: the absolute state, its covariance, the relative state, its covariance."""
    rows = np.empty((14, 6))
    mean, covariance = state.mean, state.covariance
    for i in range(6):
        rows[0, i], rows[7, i] = mean[i], mean[BLOCK + i] - mean[i]
        for j in range(i + 1):
            rows[1 + i, j] = rows[1 + j, i] = covariance[i, j]
            rows[8 + i, j] = rows[8 + j, i] = (
                covariance[BLOCK + i, BLOCK + j] - covariance[BLOCK + i, j]
            ) - (covariance[i, BLOCK + j] - covariance[i, j])
    if tuning.on_ground:
        for s in range(state.spacecraft_count):
            settle_if_still(rows[7 * s : 7 * s + 7])
    return rows


@compiled
def antennas(state: Record, local: Record, remote: Record, tuning: Record) -> Array:
    """Rows: the local's body-to-Earth matrix, the remote's, then the two lever arms."""
    rows = np.empty((8, 3))
    for s in range(2):
        matrix = remote.body_to_ecef if s else local.body_to_ecef
        lever_arm = lever_arm_body(state, s, tuning)
        for i in range(3):
            rows[6 + s, i] = lever_arm[i]
            for j in range(3):
                rows[3 * s + i, j] = matrix[i, j] if s < state.spacecraft_count else math.nan
    return rows


@compiled
def take_channels(state: Record) -> tuple[Records, int, int, float]:
    """The epoch's channels, status, flags and lowest success rate. Clears them for the next."""
    differences = tied = 0
    for prn in range(PRN_LIMIT):
        if state.channel_flags[prn] & ChannelFlag.DIFFERENCE_USED.value:
            differences += 1
            tied += state.slot[PHASE, prn] == TIED
    fixed = tied >= TIED_FOR_A_FIX
    channels = np.empty(2 * CHANNELS, CHANNEL)
    count, success_rate = 0, 1.0 if fixed else math.nan
    for prn in range(PRN_LIMIT):
        flags = state.channel_flags[prn]
        if flags or not math.isnan(state.postfit[GRAPHIC, prn]):
            held = fixed and state.slot[PHASE, prn] == TIED
            if held and flags & ChannelFlag.DIFFERENCE_USED.value:
                flags |= ChannelFlag.FIXED.value
                success_rate = min(success_rate, state.success_rate[prn])
            channel = channels[count]
            channel.prn, channel.flags = prn, flags
            channel.integer = state.integer[prn] if flags & ChannelFlag.FIXED.value else 0
            channel.graphic_prefit = state.prefit[GRAPHIC, prn]
            channel.graphic_postfit = state.postfit[GRAPHIC, prn]
            channel.difference_prefit = state.prefit[PHASE, prn]
            channel.difference_postfit = state.postfit[PHASE, prn]
            count += 1
        state.channel_flags[prn] = 0
        for kind in range(2):
            state.prefit[kind, prn] = state.postfit[kind, prn] = math.nan
    status = Status.ABSOLUTE.value
    if differences >= _DIFFERENCES_FOR_A_SOLUTION:
        status = Status.FIXED.value if fixed else Status.FLOAT.value
    flags, state.flags = state.flags, 0
    return channels[:count], status, flags, success_rate
