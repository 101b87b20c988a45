"""What to do about motion that nobody announced, whether it was seen or could not have been."""

import math

from nav._compile import compiled
from nav.filter.baseline import allow_impulse
from nav.filter.batch import add_term, begin_row
from nav.filter.kalman import update
from nav.filter.state import CARRIER, LOCAL, REMOTE
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Array, Record
from nav.packets import Counter, Flag

SHORTEST_SPAN = 10.0  # s; with faster data, an impulse may have come several epochs ago
_ETERNITY = 1e12  # s; a displacement that takes so long leaves the velocity alone
_BOUND_SIGMAS = 3.0  # the thrust bound, in σ of one axis
_SELF_SEEN_TIME = 600.0  # s; within this, the local receiver alone shows a steady thrust

_LEAST_MOVING_AGILITY = 0.01  # m²/s³, where the user has said that they move: a gentle 0.1 m/s²
_DART_SIGMA = 1.0  # m; the codes show a motion that this does not cover
_LEAST_AGILITY = 1e-13  # a millimetre in five minutes
_AGILITY_GAIN = 0.3  # the share of it that each epoch's correction decides
_STILL_SIGMA = 1.5e-4  # m/s; stillness is tried again once the velocity is known so well
_STILL_SIGMAS = 2.5


@compiled
def report_motion(state: Record) -> None:
    if not state.flags & Flag.UNREPORTED_MANOEUVRE.value:
        state.counters[Counter.MANOEUVRE_DETECTED.value] += 1
    state.flags |= Flag.UNREPORTED_MANOEUVRE.value


@compiled
def local_share(state: Record, tuning: Record) -> float:
    """How much of a change of baseline is put down to the local spacecraft."""
    if tuning.on_ground or state.may_thrust[LOCAL] == state.may_thrust[REMOTE]:
        return 0.5
    return float(state.may_thrust[LOCAL])


@compiled
def allow_motion(
    state: Record, kind: int, displacement_variance: float, span: float, tuning: Record
) -> None:
    """Open the covariance for a displacement in the last span, as one kind of measurement shows."""
    span = span if tuning.on_ground else max(span, SHORTEST_SPAN)
    span = _ETERNITY if tuning.always_still else span
    variance = 3 * displacement_variance / (span * span)
    if kind == CARRIER:  # the single differences will tell whether the remote came along
        allow_impulse(state, LOCAL, state.spacecraft_count - 1, variance, span)
        return
    share = local_share(state, tuning)
    allow_impulse(state, LOCAL, LOCAL, share * variance, span)
    allow_impulse(state, REMOTE, REMOTE, (1.0 - share) * variance, span)
    if tuning.on_ground and not tuning.always_still:
        state.agility = max(state.agility, variance / span, _LEAST_AGILITY)


@compiled
def allow_unseen_thrust(state: Record, seen: bool, tuning: Record) -> None:
    """While the phases do not show the baseline, grow by what each spacecraft could have done."""
    before, state.blind = state.blind, 0.0 if seen else state.blind + state.span
    for s in range(0 if seen else state.spacecraft_count):
        if state.may_thrust[s]:
            time = min(before, _SELF_SEEN_TIME + state.unmeasured[s]) if s == LOCAL else before
            spent = tuning.thrust_burst + tuning.thrust_acceleration * time
            growth = (spent + tuning.thrust_acceleration * state.span) ** 2
            growth -= spent * spent if before else 0.0
            allow_impulse(state, s, s, growth / _BOUND_SIGMAS**2, state.span)


@compiled
def allow_dart(state: Record, tuning: Record) -> None:
    """Moving on the ground: new ambiguities would hide what it did while the phases lost it."""
    for k in range(BLOCK, BLOCK + 3 if state.agility and tuning.on_ground else 0):
        state.covariance[k, k] += _DART_SIGMA**2
        # Or else the next epoch's codes would put a second dart down to this one.
        state.covariance[k + VELOCITY, k + VELOCITY] += (_DART_SIGMA / state.span) ** 2


@compiled
def follow_agility(state: Record, batch: Record, predicted: Array, tuning: Record) -> None:
    """Moving on the ground: fit the process noise to the corrections, and try stillness again."""
    squares, count = 0.0, state.spacecraft_count
    for s in range(count):
        for k in range(3):
            squares += (state.mean[s * BLOCK + VELOCITY + k] - predicted[3 * s + k]) ** 2
    state.agility += _AGILITY_GAIN * (squares / (3 * count * state.span) - state.agility)
    state.agility = max(
        state.agility, _LEAST_MOVING_AGILITY if tuning.never_still else _LEAST_AGILITY
    )
    if tuning.never_still or count <= REMOTE:
        return
    batch.count = 0
    covariance = state.covariance
    for local in range(VELOCITY, VELOCITY + 3):
        remote = BLOCK + local
        variance = (
            covariance[local, local] - 2 * covariance[local, remote] + covariance[remote, remote]
        )
        sigma = math.sqrt(variance)
        if (
            sigma > _STILL_SIGMA
            or abs(state.mean[remote] - state.mean[local]) > _STILL_SIGMAS * sigma
        ):
            return
        row = begin_row(batch, 0.0)
        add_term(batch, row, remote, 1.0)
        add_term(batch, row, local, -1.0)
        batch.rest[row] = tuning.creep_sigma**2
    update(batch, state, 0.0, True, tuning)
    state.agility = 0.0
