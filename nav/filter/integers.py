"""Integer ambiguity resolution: which ambiguities to search, and tying those that pass."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.acceptance import CONTRADICTED, FIXED, UNSURE, chi_square_limit, judge, solve
from nav.filter.baseline import add_doubt
from nav.filter.batch import add_term, begin_row
from nav.filter.kalman import update
from nav.filter.lasting import DELAY_TAIL, WIDEST_TRUSTED_DELAY, has_wild_ionosphere
from nav.filter.mlambda import integer_least_squares
from nav.filter.state import (
    FIRST_CHANNEL,
    IONOSPHERE,
    MOST_SIGNALS,
    ONSETS,
    PHASE,
    TIED,
    close_channel,
    count_tied,
)
from nav.models.orbit import BLOCK
from nav.models.signal import (
    CHANNEL_KEYS,
    PRN_LIMIT,
    SATELLITE_KEYS,
    SIGNAL_COUNT,
    SYSTEM_COUNT,
    SYSTEM_OF,
    is_lower_band,
    satellite_key,
)
from nav.models.vectors import Array, Integers, Record
from nav.packets import ChannelFlag

DIRECTIONS_FOR_A_FIX = 3  # double differences between distinct satellites hold the baseline
_DIRECTIONS_FOR_A_FIRST_FIX = 4  # one more, so that the discrimination test has something to see
_ROUTINE_SHARE = 1e-3  # of the risk; adding to a fix gains little, and happens all day long
_LEAST_TESTED = 20.0  # residuals and ambiguities, before the noise model is trusted
_LEAST_AGE = 2  # the channel has passed one test for slips
_WIDEST_VARIANCE = 100.0  # cycles²; keeps hopeless searches from starting
_SHARP_VARIANCE = 0.1**2  # cycles²; floats this sharp are near integers by no mere chance
_MOST_CULPRITS = 2


@compiled
def fixed_directions(state: Record, floats: Integers) -> int:
    """How many directions the tied channels in use would hold, with these float ones tied too."""
    total = 0
    for system in range(SYSTEM_COUNT):
        satellites = 0
        for signal in range(SIGNAL_COUNT):
            if SYSTEM_OF[signal] != system:
                continue
            members = 0
            for prn in range(PRN_LIMIT):
                key = signal * PRN_LIMIT + prn
                if state.slot[PHASE, key] == TIED and _is_used(state, key):
                    members |= 1 << prn
            for key in floats:
                members |= 1 << key % PRN_LIMIT if key // PRN_LIMIT == signal else 0
            satellites |= members if members & (members - 1) else 0
        while satellites & (satellites - 1):
            satellites &= satellites - 1
            total += 1
    return total


@compiled
def _is_used(state: Record, key: int) -> bool:
    return bool(state.channel_flags[key] & ChannelFlag.DIFFERENCE_USED.value)


@compiled
def resolve_integers(batch: Record, state: Record, tuning: Record) -> int:
    """Fix the largest set of the most certain satellites that passes the tests.

    CONTRADICTED says that there is no fix, and no integers as near as the covariance demands.
    """
    keys = _candidates(state)
    size, result = len(keys), UNSURE
    if not size:
        return result
    held = fixed_directions(state, keys[:0]) >= _DIRECTIONS_FOR_A_FIRST_FIX
    if not held and tuning.adaptive_noise and state.phases_tested + size < _LEAST_TESTED:
        return result
    risk = (1.0 - tuning.success_rate) * (_ROUTINE_SHARE if held else 1.0)
    culprits, rival = 0, np.full(CHANNEL_KEYS + 1, math.inf)
    while size and (held or fixed_directions(state, keys[:size]) >= _DIRECTIONS_FOR_A_FIRST_FIX):
        outcome, worst = _try_fix(batch, state, keys[:size], rival, risk, True, tuning)
        if outcome == UNSURE and _are_sharp(state, keys[:size]):
            outcome, worst = _try_fix(batch, state, keys[:size], rival, risk, False, tuning)
        if outcome == FIXED:
            return FIXED
        result = max(result, UNSURE if held else outcome)
        if outcome == CONTRADICTED and culprits < _MOST_CULPRITS and size > 6:
            size, culprits = _set_aside(state, keys, size, worst, tuning), culprits + 1
        else:
            size = _start_of_satellite(keys, size - 1 - size // 8)
    # One satellite, or one channel off by half a cycle, must not hold the others back.
    end = len(keys) if held else 0
    while end:
        start = _start_of_satellite(keys, end - 1)
        if start and _try_fix(batch, state, keys[start:end], rival, risk, True, tuning)[0] == FIXED:
            result = FIXED
        elif not has_wild_ionosphere(state, satellite_key(keys[start]), tuning):
            for k in range(start, end if end - start > 1 else start):
                if _try_fix(batch, state, keys[k : k + 1], rival, risk, True, tuning)[0] == FIXED:
                    result = FIXED
        end = start
    return result


@compiled
def _set_aside(state: Record, keys: Integers, size: int, culprit: int, tuning: Record) -> int:
    """Move one of the first `size` behind the rest, and return how many those are.

    Its whole satellite goes with it if the misfit may be the ionosphere's.
    """
    key = keys[culprit]
    whole = has_wild_ionosphere(state, satellite_key(key), tuning)
    for i in range(size - 1, -1, -1):
        if keys[i] == key or (whole and satellite_key(keys[i]) == satellite_key(key)):
            size -= 1
            for k in range(i, size):
                keys[k], keys[k + 1] = keys[k + 1], keys[k]
    return size


@compiled
def _start_of_satellite(keys: Integers, k: int) -> int:
    while k and satellite_key(keys[k - 1]) == satellite_key(keys[k]):
        k -= 1
    return k


@compiled
def _are_sharp(state: Record, keys: Integers) -> bool:
    """Such floats test whether the antennas have stayed put, so they need not allow for doubt."""
    widest = 0.0
    for key in keys:
        widest = max(widest, state.covariance[state.slot[PHASE, key], state.slot[PHASE, key]])
    return len(keys) >= _DIRECTIONS_FOR_A_FIRST_FIX and widest < _SHARP_VARIANCE


@compiled
def _candidates(state: Record) -> Integers:
    """The float channels in use, satellite by satellite, with the most certain first."""
    keys, count = np.empty(MOST_SIGNALS, np.int64), 0
    ranks = np.full(SATELLITE_KEYS, math.inf)
    for slot in range(FIRST_CHANNEL, state.size):
        kind, key, variance = (
            state.owner[slot, 0],
            state.owner[slot, 1],
            state.covariance[slot, slot],
        )
        if kind != PHASE or state.age[PHASE, key] < _LEAST_AGE or not _is_used(state, key):
            continue
        if not state.cleared[key]:
            continue
        satellite, bands = satellite_key(key), 0
        for signal in range(SIGNAL_COUNT):
            if SYSTEM_OF[signal] == satellite // PRN_LIMIT:
                used = _is_used(state, signal * PRN_LIMIT + key % PRN_LIMIT)
                bands |= int(used) << int(is_lower_band(signal))
        exposed = bands != 3 and state.sigma[IONOSPHERE, satellite] > WIDEST_TRUSTED_DELAY
        if variance < _WIDEST_VARIANCE and not exposed and count_tied(state, key // PRN_LIMIT):
            keys[count], count = key, count + 1
            ranks[satellite] = min(ranks[satellite], variance * (1.0 + 1e-9 * satellite))
    for i in range(1, count):
        while i and ranks[satellite_key(keys[i - 1])] > ranks[satellite_key(keys[i])]:
            keys[i - 1], keys[i] = keys[i], keys[i - 1]
            i -= 1
    return keys[:count]


@compiled
def _joint_covariance(state: Record, keys: Integers, doubting: bool) -> Array:
    """Of these ambiguities, and then of the baseline."""
    size = len(keys)
    joint, signatures = np.empty((size + 3, size + 3)), np.empty((size + 3, 6 * ONSETS))
    covariance = state.covariance
    for i in range(size + 3):
        a = state.slot[PHASE, keys[i]] if i < size else BLOCK + i - size
        for j in range(i + 1):
            b = state.slot[PHASE, keys[j]] if j < size else BLOCK + j - size
            entry = covariance[a, b] - (i >= size) * covariance[a % BLOCK, b]
            if j >= size:
                entry -= covariance[a, b % BLOCK] - covariance[a % BLOCK, b % BLOCK]
            joint[i, j] = joint[j, i] = entry
        for column in range(6 * ONSETS):
            local = state.signatures[a % BLOCK, column] if i >= size else 0.0
            signatures[i, column] = state.signatures[a, column] - local
    if doubting:
        add_doubt(state.doubts, signatures, joint)
    for i in range(size):
        if _start_of_satellite(keys, i) == i:
            _distrust_ionosphere(state, keys, satellite_key(keys[i]), joint)
    return joint


@compiled
def _distrust_ionosphere(state: Record, keys: Integers, satellite: int, joint: Array) -> None:
    """Where a delay could be a cycle, let its prior count for less than the code's word on it."""
    slot = state.slot[IONOSPHERE, satellite]
    if slot < FIRST_CHANNEL or state.sigma[IONOSPHERE, satellite] <= WIDEST_TRUSTED_DELAY:
        return
    row = state.covariance[slot]
    taken = (1.0 - DELAY_TAIL**-2) * min(row[slot], 1.0)  # the share of what is known of it
    for i in range(len(keys)):
        for j in range(len(keys)):
            shared = row[state.slot[PHASE, keys[i]]] * row[state.slot[PHASE, keys[j]]]
            joint[i, j] += shared * taken / (row[slot] * (1.0 - taken))


@compiled
def _try_fix(
    batch: Record,
    state: Record,
    keys: Integers,
    rival: Array,
    risk: float,
    doubting: bool,
    tuning: Record,
) -> tuple[int, int]:
    """The outcome, and which of the ambiguities fits the others worst.

    Among many subsets, one may fit wrong integers by chance. So the first set that is contradicted
    leaves its integers in `rival`, by key, and last their cost less that of the fault that a
    subset supposes. A subset that differs from them must beat them too.
    """
    size = len(keys)
    joint, floats = _joint_covariance(state, keys, doubting), np.empty(size)
    for i in range(size):
        floats[i] = state.mean[state.slot[PHASE, keys[i]]]
    integers, costs, success_rate = integer_least_squares(floats, joint, tuning.success_rate)
    for i in range(size):
        if integers[0, i] != rival[keys[i]]:
            costs[1] = min(costs[1], rival[-1])
    outcome = judge(costs[0], costs[1], success_rate, size, risk, tuning)
    if outcome == UNSURE:
        return outcome, 0
    for i in range(size):
        floats[i] = integers[0, i] - floats[i]
    weighted, worst = solve(joint, floats)
    # The baseline may not jump further than the float solution says that it can be out.
    jump, spread = np.zeros(3), np.empty((3, 3))
    for k in range(3):
        for i in range(size):
            jump[k] += joint[size + k, i] * weighted[i]
        for j in range(3):
            spread[k, j] = joint[size + k, size + j]
    weighted = solve(spread, jump)[0]
    distance = jump[0] * weighted[0] + jump[1] * weighted[1] + jump[2] * weighted[2]
    if outcome == CONTRADICTED or not distance < chi_square_limit(3):
        if rival[-1] == math.inf:
            rival[-1] = costs[0] - tuning.gate
            for i in range(size):
                rival[keys[i]] = integers[0, i]
        return CONTRADICTED, worst
    batch.count = 0
    for i in range(size):
        add_term(batch, begin_row(batch, integers[0, i]), state.slot[PHASE, keys[i]], 1.0)
    update(batch, state, 0.0, True, tuning)
    for i in range(size):
        close_channel(state, PHASE, keys[i])
        state.slot[PHASE, keys[i]] = TIED
        state.integer[keys[i]] += int(integers[0, i])
        state.success_rate[keys[i]] = success_rate
    return FIXED, 0
