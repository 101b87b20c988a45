"""The filter's memory: the state vector, its covariance, and the ambiguity channels.

Ambiguities come last and are kept contiguous, so that all work is on the first `size` states.
A state that is not in use has a variance of exactly zero.
"""

import numpy as np

from nav._compile import compiled
from nav.models.orbit import BLOCK
from nav.models.vectors import Record
from nav.packets import Counter

LOCAL, REMOTE = 0, 1  # spacecraft s has the block of states at s * BLOCK
CLOCK = 2 * BLOCK  # m; the local receiver's, then the remote's less the local's
PHASE_BIAS = CLOCK + 2  # m; what all single differences share, the datum's ambiguity included
JITTER = PHASE_BIAS + 1  # m; this epoch's phase-centre noise, remote less local
VERTICAL_DELAY = JITTER + 3  # m; what `ionosphere_delay` misses, shared by all signals
LEVER_ARM = VERTICAL_DELAY + 1  # m; corrections in the body frame, local then remote
FIRST_AMBIGUITY = LEVER_ARM + 6
CHANNELS = 24  # of each kind
MAX_STATES = FIRST_AMBIGUITY + 3 * CHANNELS
PRN_LIMIT = 64

# Kinds of measurement. The first two have ambiguities: GRAPHIC's in m, the phase's in cycles.
GRAPHIC, PHASE, CODE = 0, 1, 2
# Code needs no channels, so its row holds a third kind: the atmosphere's unmodelled share of a
# single difference, in units of its σ. Only baselines of a kilometre or so open these.
DELAY = CODE

# A channel's slot is its ambiguity's place in the state vector, or one of these.
CLOSED = 0
TIED = -1  # its integer is known against the other tied channels, so it needs no state

#: The variance of what is unknown at every epoch: far above any residual after centring.
DIFFUSE_VARIANCE = 300.0**2

_BY_CHANNEL = (3, PRN_LIMIT)  # kind, then PRN
STATE = np.dtype(
    [
        ("covariance", "f8", (MAX_STATES, MAX_STATES)),
        ("mean", "f8", MAX_STATES),
        ("size", "i8"),
        ("spacecraft_count", "i8"),  # how many have been started
        ("slot", "i8", _BY_CHANNEL),
        ("age", "i8", _BY_CHANNEL),  # epochs in which the channel was used
        ("strikes", "i8", _BY_CHANNEL),  # rejections in a row
        ("unseen", "f8", _BY_CHANNEL),  # s since its last measurement
        ("integer", "i8", PRN_LIMIT),  # cycles taken off the single difference
        ("success_rate", "f8", PRN_LIMIT),  # of the fix that tied the channel
        ("delay_sigma", "f8", PRN_LIMIT),  # m; of the atmosphere's share, before any measurement
        ("failures", "i8", 3),  # by kind: epochs in a row in which most measurements failed
        ("wild_epochs", "i8", 2),  # by spacecraft: the same, for its pseudoranges
        ("unmeasured", "f8", 2),  # by spacecraft: s since its last measurement
        ("since_differences", "f8"),  # s since the last single differences of phase
        ("noise_scale", "f8", 3),  # by kind: on the variance
        ("noise_weight", "f8", 3),  # by kind: the redundancy behind the scale
        ("doubt", "f8"),  # the fraction by which unfitting integers have raised the least noise
        ("monitor_mean", "f8"),
        ("monitor_variance", "f8"),
        ("monitor_score", "f8"),
        # For telemetry
        ("counters", "i8", len(Counter)),
        ("flags", "i8"),
        ("channel_flags", "i8", PRN_LIMIT),
        ("prefit", "f8", _BY_CHANNEL),
        ("postfit", "f8", _BY_CHANNEL),
    ]
)


@compiled
def reset_state(state: Record, index: int, value: float, variance: float) -> None:
    """Give one state a new value that is correlated with nothing."""
    covariance = state.covariance
    for other in range(state.size):
        covariance[index, other] = covariance[other, index] = 0.0
    covariance[index, index] = variance
    state.mean[index] = value


@compiled
def count_open(state: Record, kind: int) -> int:
    total = 0
    for prn in range(PRN_LIMIT):
        total += state.slot[kind, prn] != CLOSED
    return total


@compiled
def count_tied(state: Record) -> int:
    total = 0
    for prn in range(PRN_LIMIT):
        total += state.slot[PHASE, prn] == TIED
    return total


@compiled
def open_channel(state: Record, kind: int, prn: int, value: float, variance: float) -> None:
    """Start a float ambiguity. With all channels taken, the longest unseen gives way."""
    if count_open(state, kind) >= CHANNELS:
        stalest, longest = prn, -1.0
        for other in range(PRN_LIMIT):
            if state.slot[kind, other] != CLOSED and state.unseen[kind, other] > longest:
                stalest, longest = other, state.unseen[kind, other]
        close_channel(state, kind, stalest)
    state.slot[kind, prn] = state.size
    state.size += 1
    reset_state(state, state.size - 1, value, variance)
    state.age[kind, prn] = state.strikes[kind, prn] = 0
    state.unseen[kind, prn] = 0.0


@compiled
def close_channel(state: Record, kind: int, prn: int) -> None:
    """Forget an ambiguity. The last state moves into its place."""
    slot = state.slot[kind, prn]
    state.slot[kind, prn] = CLOSED
    if slot < FIRST_AMBIGUITY:
        return
    last = state.size - 1
    covariance = state.covariance
    for other in range(last):
        if other != slot:
            covariance[slot, other] = covariance[other, slot] = covariance[last, other]
    covariance[slot, slot] = covariance[last, last]
    state.mean[slot] = state.mean[last]
    state.size = last
    for other_kind in range(3):
        for other in range(PRN_LIMIT):
            if state.slot[other_kind, other] == last:
                state.slot[other_kind, other] = slot


@compiled
def close_all(state: Record, kind: int) -> None:
    for prn in range(PRN_LIMIT):
        close_channel(state, kind, prn)


@compiled
def change_datum(state: Record, prn: int) -> None:
    """Make a float channel the one that the others are counted from.

    Every float N becomes N − N[prn]. There may be one tied channel at most: it turns float.
    """
    datum = state.slot[PHASE, prn]
    covariance, mean = state.covariance, state.mean
    former = -1
    for other in range(PRN_LIMIT):
        slot = state.slot[PHASE, other]
        if slot == TIED:
            former = other
        elif slot != CLOSED and slot != datum:
            mean[slot] -= mean[datum]
            for j in range(state.size):
                covariance[slot, j] -= covariance[datum, j]
            for j in range(state.size):
                covariance[j, slot] -= covariance[j, datum]
    if former >= 0:
        mean[datum] = -mean[datum]
        for j in range(state.size):
            if j != datum:
                covariance[datum, j] = covariance[j, datum] = -covariance[datum, j]
        state.slot[PHASE, former] = datum
    else:
        close_channel(state, PHASE, prn)
    state.slot[PHASE, prn] = TIED
    state.success_rate[prn] = 1.0
