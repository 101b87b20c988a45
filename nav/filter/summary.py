"""What an epoch puts out, copied from the filter's memory."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.baseline import add_doubt, lever_arm_exposure
from nav.filter.batch import misfit
from nav.filter.integers import DIRECTIONS_FOR_A_FIX, fixed_directions
from nav.filter.state import (
    CARRIER,
    IONOSPHERE,
    MOST_SIGNALS,
    ONSETS,
    PHASE,
    PHASE_ERROR,
    RIPPLE,
    TIED,
    count_tied,
)
from nav.filter.view import lever_arm_body
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.signal import CHANNEL_KEYS, PRN_LIMIT, WAVELENGTH, satellite_key
from nav.models.vectors import Array, Record, Records, norm, vector_at
from nav.packets import CHANNEL, SIGNAL_CHANNEL, ChannelFlag, Status

_DIFFERENCES_FOR_A_SOLUTION = 2
_FIXED_SHARE = 1e-5  # of the baseline


@compiled
def note_residuals(batch: Record, state: Record, kind: int) -> None:
    """After an update with ambiguities: age the channels, and keep their residuals."""
    flag = ChannelFlag.GRAPHIC_USED.value if kind == CARRIER else ChannelFlag.DIFFERENCE_USED.value
    for row in range(batch.count):
        key, channel, postfit = batch.key[row], batch.channel[row], misfit(batch, row, state)
        if kind == PHASE:
            postfit += _possible_pattern(batch, row, state)
        # A new channel's ambiguity was taken from this very measurement.
        state.prefit[kind, channel] = batch.residual[row] if batch.tested[row] else math.nan
        state.postfit[kind, channel] = postfit
        if batch.kept[row]:
            state.age[kind, key] += 1
            state.channel_flags[channel] |= flag


@compiled
def _possible_pattern(batch: Record, row: int, state: Record) -> float:
    """What the lasting errors took from a row, that a calibration must see.

    On one frequency nothing tells a satellite's ionosphere from the pattern, so that counts too.
    """
    signals, satellite = 0, satellite_key(batch.key[row])
    for other in range(batch.count):
        signals += satellite_key(batch.key[other]) == satellite
    total = 0.0
    for term in range(batch.length[row]):
        index = batch.index[row, term]
        kind, key = state.owner[index, 0], state.owner[index, 1]
        lasting = kind == PHASE_ERROR or (signals == 1 and kind in (IONOSPHERE, RIPPLE))
        if lasting and state.slot[kind, key] == index:
            total += batch.factor[row, term] * state.mean[index]
    return total


@compiled
def solution(state: Record, rows: Array) -> None:
    """Fill the rows: the absolute state, its covariance, the relative state, its covariance."""
    mean, covariance = state.mean, state.covariance
    signatures, doubt = np.empty((6, 6 * ONSETS)), np.zeros((6, 6))
    for i in range(6):
        for column in range(6 * ONSETS):
            relative = state.signatures[BLOCK + i, column] - state.signatures[i, column]
            signatures[i, column] = relative * (1.0 if i < VELOCITY else state.doubt_share**0.5)
    add_doubt(state.doubts, signatures, doubt)
    for k in range(9):
        doubt[VELOCITY + k // 3, VELOCITY + k % 3] += state.drift[3 + k]
    for i in range(6):
        rows[0, i], rows[7, i] = mean[i], mean[BLOCK + i] - mean[i]
        rows[7, i] += state.drift[i - VELOCITY] if i >= VELOCITY else 0.0
        for j in range(i + 1):
            rows[1 + i, j] = rows[1 + j, i] = covariance[i, j]
            rows[8 + i, j] = rows[8 + j, i] = doubt[i, j] + (
                (covariance[BLOCK + i, BLOCK + j] - covariance[BLOCK + i, j])
                - (covariance[i, BLOCK + j] - covariance[i, j])
            )


@compiled
def antennas(state: Record, local: Record, remote: Record, tuning: Record) -> tuple[Array, Array]:
    """Both body-to-Earth matrices, and both lever arms."""
    matrices, lever_arms = np.empty((2, 3, 3)), np.empty((2, 3))
    for s in range(2):
        matrix = remote.body_to_ecef if s else local.body_to_ecef
        lever_arm = lever_arm_body(state, s, tuning)
        for i in range(3):
            lever_arms[s, i] = lever_arm[i]
            for j in range(3):
                matrices[s, i, j] = matrix[i, j] if s < state.spacecraft_count else math.nan
    return matrices, lever_arms


@compiled
def _is_precise(state: Record, rows: Array, local: Record, remote: Record, tuning: Record) -> bool:
    """On the ground no orbit holds the baseline, so right integers may still leave it loose.

    `fixed` promises a quarter of a cycle, besides what the distance and the lever arms cost.
    """
    if not tuning.on_ground:
        return True
    allowed = (WAVELENGTH / 4) ** 2 + (_FIXED_SHARE * norm(vector_at(rows[7], 0))) ** 2
    allowed += 3 * lever_arm_exposure(state, local, remote)
    return bool(rows[8, 0] + rows[9, 1] + rows[10, 2] < allowed)


@compiled
def take_channels(
    state: Record, solved: Array, local: Record, remote: Record, tuning: Record
) -> tuple[Records, Records, int, float]:
    """The epoch's channels in both forms, its status and its lowest success rate. Clears them."""
    fixed = fixed_directions(state, np.empty(0, np.int64)) >= DIRECTIONS_FOR_A_FIX
    fixed = fixed and _is_precise(state, solved, local, remote, tuning)
    rows, first_rows = np.empty(2 * MOST_SIGNALS, SIGNAL_CHANNEL), np.empty(PRN_LIMIT, CHANNEL)
    count = first_count = differences = 0
    success_rate = 1.0 if fixed else math.nan
    for key in range(CHANNEL_KEYS):
        flags, satellite = state.channel_flags[key], satellite_key(key)
        if (
            not flags
            and math.isnan(state.postfit[CARRIER, key])
            and math.isnan(state.postfit[PHASE, key])
        ):
            continue
        row, integer = rows[count], 0
        if flags & ChannelFlag.DIFFERENCE_USED.value:
            differences += 1
            if fixed and state.slot[PHASE, key] == TIED and count_tied(state, key // PRN_LIMIT) > 1:
                flags |= ChannelFlag.FIXED.value
                success_rate = min(success_rate, state.success_rate[key])
                turns = np.rint(remote.wind_up[satellite] - local.wind_up[satellite])
                integer = state.integer[key] + int(turns)
        row.prn, row.signal, row.flags, row.integer = (
            key % PRN_LIMIT,
            key // PRN_LIMIT,
            flags,
            integer,
        )
        row.graphic_prefit, row.graphic_postfit = (
            state.prefit[CARRIER, key],
            state.postfit[CARRIER, key],
        )
        row.difference_prefit = state.prefit[PHASE, key]
        row.difference_postfit = state.postfit[PHASE, key]
        for k in range(3):
            row.sight_body[0, k] = local.sight_body[satellite, k]
            row.sight_body[1, k] = remote.sight_body[satellite, k]
        if key < PRN_LIMIT:
            _copy_channel(first_rows[count], row)
            first_count += 1
        count += 1
        state.channel_flags[key] = 0
        for kind in range(2):
            state.prefit[kind, key] = state.postfit[kind, key] = math.nan
    status = Status.ABSOLUTE.value
    if differences >= _DIFFERENCES_FOR_A_SOLUTION:
        status = Status.FIXED.value if fixed else Status.FLOAT.value
    count = count if tuning.signal_telemetry or count > first_count else 0
    return first_rows[:first_count], rows[:count], status, success_rate


@compiled
def _copy_channel(target: Record, row: Record) -> None:
    target.prn, target.flags, target.integer = row.prn, row.flags, row.integer
    target.graphic_prefit, target.graphic_postfit = row.graphic_prefit, row.graphic_postfit
    target.difference_prefit = row.difference_prefit
    target.difference_postfit = row.difference_postfit
