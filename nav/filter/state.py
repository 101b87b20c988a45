"""The filter's memory: the state vector, its covariance, and the channels.

A channel is a state that comes and goes with a signal or a satellite. Channels come last and are
kept contiguous, so that all work is on the first `size` states. A state that is not in use has a
variance of exactly zero.
"""

import numpy as np

from nav._compile import compiled
from nav.models.orbit import BLOCK
from nav.models.signal import CHANNEL_KEYS, PRN_LIMIT, SYSTEM_COUNT
from nav.models.vectors import Record, add_row
from nav.packets import Counter

LOCAL, REMOTE = 0, 1  # spacecraft s has the block of states at s * BLOCK
VERTICAL_DELAY = 2 * BLOCK  # m; what `ionosphere_delay` misses, shared by all signals
LEVER_ARM = VERTICAL_DELAY + 1  # m; corrections in the body frame, local then remote
FIRST_CHANNEL = LEVER_ARM + 6
MAX_STATES = 392  # a multiple of LANES, as is 6 × ONSETS
# States that last for one batch at most: each signal's bias, the phase centre, and a hidden error
MOST_PASSING = 10
MOST_SATELLITES, MOST_SIGNALS = 32, 96  # of one receiver at one epoch

# Kinds of measurement. The first two have an ambiguity as their channel.
CARRIER = 0  # the local receiver's alone, free of the ionosphere; in m, by satellite
PHASE = 1  # single differences; in cycles, by signal
CODE = 2  # single differences
# Kinds of lasting error in the single differences. Each channel is in units of its σ.
PHASE_ERROR = 3  # multipath and antenna patterns, by signal
CODE_ERROR = 4  # likewise
IONOSPHERE = 5  # what the shell misses, by satellite
RIPPLE = 6  # its structure, which an orbit crosses between two epochs; by satellite
TROPOSPHERE = 7  # by satellite
SHIFT = 8  # the part of the ionosphere that looks like a change of baseline, by axis
ORBIT_ERROR = 9  # a satellite's, by satellite for its east, then SATELLITE_KEYS on for its north
# From each antenna's upper band to its lower bands, by spacecraft and body axis; then to its code
ANTENNA_OFFSET, BAND_OFFSETS, CODE_OFFSETS = 10, 0, 6
CLOCK_ERROR = 11  # a satellite's, between a table's samples; in m, and in CARRIER alone
KINDS = 12

# A channel's slot is its place in the state vector, or one of these.
CLOSED = 0
TIED = -1  # its integer is known against its signal's other tied channels, so it needs no state

#: How many past epochs are kept as the possible onset of a motion that has not shown yet.
ONSETS = 8

_BY_CHANNEL = (KINDS, CHANNEL_KEYS)
STATE = np.dtype(
    [
        ("covariance", "f8", (MAX_STATES, MAX_STATES)),
        ("mean", "f8", MAX_STATES),
        # The error that a unit step in the baseline's position and velocity at each onset would
        # have left in each state. It goes through the filter as the states do.
        ("signatures", "f8", (MAX_STATES, 6 * ONSETS)),
        ("pulls", "f8", 6 * ONSETS),  # the evidence for those steps: Σ gᵀ r / V
        ("information", "f8", (6 * ONSETS, 6)),  # and Σ gᵀ g / V
        ("doubts", "f8", (6 * ONSETS, 6)),  # their second moments, weighted by their plausibility
        ("doubt_share", "f8"),  # how much of that is left at the true odds of a motion
        ("drift", "f8", 12),  # the velocity that a still baseline shows, and its covariance
        ("size", "i8"),
        ("passing", "i8"),  # how many of the last states belong to the batch in hand
        ("spacecraft_count", "i8"),  # how many have been started
        ("time", "f8"),  # s propagated
        ("span", "f8"),  # s since the last epoch
        ("owner", "i8", (MAX_STATES, 2)),  # a channel's kind and key
        ("slot", "i8", _BY_CHANNEL),
        ("seen", "f8", _BY_CHANNEL),  # the time of its last measurement
        ("sigma", "f8", _BY_CHANNEL),  # m; of a lasting error
        ("freshness", "f8", _BY_CHANNEL),  # the share of a lasting error that is new at this epoch
        ("age", "i8", (2, CHANNEL_KEYS)),  # epochs in which an ambiguity was used
        ("strikes", "i8", (2, CHANNEL_KEYS)),  # its rejections in a row
        ("suspicion", "f8", (CHANNEL_KEYS, 2)),  # Page's sums, for a recent slip up and one down
        ("cleared", "i8", CHANNEL_KEYS),  # its residuals rule out a recent slip
        ("integer", "i8", CHANNEL_KEYS),  # cycles taken off the single difference
        ("success_rate", "f8", CHANNEL_KEYS),  # of the fix that tied the channel
        ("combination", "i8", (SYSTEM_COUNT, 2)),  # CARRIER's two signals; for GRAPHIC, one twice
        ("vertical_delay", "f8"),  # m, by the latest fits of the shell
        ("thrust_eci", "f8", (2, 3)),  # planned acceleration, by spacecraft
        ("thrust_duration", "f8", 2),  # s for which its error lasts
        ("may_thrust", "i8", 2),
        ("measured_delay", "f8"),  # m; the σ of the ionosphere overhead, if two bands measure it
        ("orbit_reach", "f8", CHANNEL_KEYS),  # m of the local range for each σ of ORBIT_ERROR
        ("lever_arms_exposed", "i8"),  # so that they are estimated, even if set to be considered
        ("blind", "f8"),  # s for which the phases have not shown the baseline's motion
        ("agility", "f8"),  # m²/s³; on the ground, white acceleration. Zero while still
        ("failures", "i8", 3),  # by kind: epochs in a row in which most measurements failed
        ("unmeasured", "f8", 2),  # by spacecraft: s since its last measurement
        ("noise_scale", "f8", KINDS),  # on the variance: the white noise, or the lasting error
        ("noise_weight", "f8", KINDS),  # the degrees of freedom behind the scale
        ("applied_scale", "f8", KINDS),  # the scale that a lasting error's states are in units of
        ("heeded_scale", "f8", KINDS),  # the scale that the covariance so far rests on
        ("phase_excess", "f8"),  # PHASE_ERROR's scale, over the least that it may have
        ("fixed_excess", "f8"),  # the same, when the integers now held were first fixed
        ("fixed_noise", "f8"),  # PHASE's scale then
        ("floated_at", "f8"),  # and that time
        ("phases_tested", "f8"),
        ("monitor_mean", "f8"),
        ("monitor_variance", "f8"),
        ("monitor_score", "f8"),
        # For telemetry
        ("counters", "i8", len(Counter)),
        ("flags", "i8"),
        ("channel_flags", "i8", CHANNEL_KEYS),
        ("prefit", "f8", (2, CHANNEL_KEYS)),
        ("postfit", "f8", (2, CHANNEL_KEYS)),
    ]
)


@compiled
def append_state(state: Record, value: float, variance: float) -> int:
    """Add a state that is correlated with nothing, and return its place."""
    index, covariance = state.size, state.covariance
    for other in range(index):
        covariance[index, other] = covariance[other, index] = 0.0
    covariance[index, index] = variance
    state.mean[index] = value
    for column in range(6 * ONSETS):
        state.signatures[index, column] = 0.0
    state.size = index + 1
    return int(index)


@compiled
def drop_passing(state: Record) -> None:
    state.size -= state.passing
    state.passing = 0


@compiled
def open_channel(state: Record, kind: int, key: int, value: float, variance: float) -> None:
    """Start a channel. With no room left, the longest unseen gives way."""
    drop_passing(state)
    if state.size >= MAX_STATES - MOST_PASSING:
        stalest, earliest = 0, np.inf
        for slot in range(FIRST_CHANNEL, state.size):
            seen = state.seen[state.owner[slot, 0], state.owner[slot, 1]]
            if seen < earliest:
                stalest, earliest = slot, seen
        close_channel(state, state.owner[stalest, 0], state.owner[stalest, 1])
    slot = state.slot[kind, key] = append_state(state, value, variance)
    state.owner[slot, 0], state.owner[slot, 1] = kind, key
    state.seen[kind, key] = state.time
    if kind <= PHASE:
        state.age[kind, key] = state.strikes[kind, key] = 0
    if kind == PHASE:
        state.suspicion[key, 0] = state.suspicion[key, 1] = 0.0


@compiled
def close_channel(state: Record, kind: int, key: int) -> None:
    """Forget a channel. The last state moves into its place."""
    drop_passing(state)
    slot = state.slot[kind, key]
    state.slot[kind, key] = CLOSED
    if slot < FIRST_CHANNEL:
        return
    last = state.size = state.size - 1
    if slot == last:
        return
    covariance = state.covariance
    for other in range(last):
        covariance[slot, other] = covariance[other, slot] = covariance[last, other]
    covariance[slot, slot] = covariance[last, last]
    state.mean[slot] = state.mean[last]
    for column in range(6 * ONSETS):
        state.signatures[slot, column] = state.signatures[last, column]
    kind, key = state.owner[last, 0], state.owner[last, 1]
    state.slot[kind, key], state.owner[slot, 0], state.owner[slot, 1] = slot, kind, key


@compiled
def close_all(state: Record, kind: int) -> None:
    for key in range(CHANNEL_KEYS):
        if state.slot[kind, key] != CLOSED:
            close_channel(state, kind, key)


@compiled
def count_open(state: Record, kind: int) -> int:
    """How many channels of a kind have a state."""
    total = 0
    for slot in range(FIRST_CHANNEL, state.size - state.passing):
        total += state.owner[slot, 0] == kind
    return total


@compiled
def count_tied(state: Record, signal: int) -> int:
    total = 0
    for key in range(signal * PRN_LIMIT, (signal + 1) * PRN_LIMIT):
        total += state.slot[PHASE, key] == TIED
    return total


@compiled
def add_state(state: Record, target: int, source: int, factor: float) -> None:
    """x[target] ← x[target] + factor · x[source], with all that describes its error."""
    covariance = state.covariance
    state.mean[target] += factor * state.mean[source]
    add_row(state.signatures, target, state.signatures, source, factor, 6 * ONSETS)
    add_row(covariance, target, covariance, source, factor, state.size)
    for j in range(state.size):
        covariance[j, target] += factor * covariance[j, source]


@compiled
def change_datum(state: Record, key: int) -> None:
    """Make a float channel the one that its signal's others are counted from.

    Every float N becomes N − N[key]. There may be one tied channel at most: it turns float.
    """
    datum, first = state.slot[PHASE, key], key - key % PRN_LIMIT
    former = -1
    for other in range(first, first + PRN_LIMIT):
        slot = state.slot[PHASE, other]
        if slot == TIED:
            former = other
        elif slot != CLOSED and slot != datum:
            add_state(state, slot, datum, -1.0)
    if former >= 0:
        add_state(state, datum, datum, -2.0)
        state.slot[PHASE, former], state.owner[datum, 1] = datum, former
    else:
        close_channel(state, PHASE, key)
    state.slot[PHASE, key] = TIED
    state.success_rate[key] = 1.0
