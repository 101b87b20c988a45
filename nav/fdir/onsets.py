"""The hypothesis of a motion too small to show in one epoch, tested over many.

For each of a few past epochs the filter follows the signature of a step in the baseline's
position and velocity, and sums the evidence for it (Willsky and Jones, 1976). From those come the
odds of each motion that could have begun then: an impulse in orbit; a jolt or a slide on the
ground. Once the odds are high enough, the state takes their weighted mean and spread. Until then
they widen the covariance that is put out, so that σ covers what has not shown yet.
"""

import math

import numpy as np

from nav._compile import compiled, compiled_sums
from nav.fdir.motion import SHORTEST_SPAN, allow_motion, local_share, report_motion
from nav.filter.baseline import add_doubt
from nav.filter.state import LOCAL, ONSETS, PHASE, REMOTE
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Array, Record, cross, dot, scaled, vector_at

_SHAPES = 6  # of motion, at each onset
_IMPULSE_SIZES = (0.3, 1.0)  # as shares of `unreported_impulse_sigma`
_GROUND_SIZES = (0.01, 0.05, 0.3)  # m; of a jolt, or of a slide so far
_LONGEST_IN_ORBIT = 400.0  # s for which an impulse is weighed
_DRIFT_SIGMA = 1e-3  # m/s
_IMPULSE_REACH = 2.0  # σ per axis that those sizes still describe
_ALERT_GAIN, _ALERT_TIME = 30.0, 12_000.0  # guidance burns a few times an orbit; two orbits in s
_HIDDEN = 2.0**2
_UNLIKELY_THRUST = 1e3  # on the odds needed, where neither spacecraft may thrust

SEARCH = np.dtype(
    [
        ("lead", "f8", ONSETS),  # s before its epoch in which it may have begun; 0 if unused
        ("age", "f8", ONSETS),  # s since its epoch
        ("odds", "f8", ONSETS),
        ("share", "f8", ONSETS),  # of the baseline's variance, as it is put out
        ("alert", "f8"),  # s for which more impulses are expected
    ]
)


@compiled
def abandon_onset(search: Record, state: Record, onset: int) -> None:
    search.lead[onset] = search.age[onset] = search.odds[onset] = search.share[onset] = 0.0
    for column in range(6 * onset, 6 * onset + 6):
        state.pulls[column] = 0.0
        for k in range(6):
            state.information[column, k] = state.doubts[column, k] = 0.0
        for i in range(state.size):
            state.signatures[i, column] = 0.0


@compiled
def abandon_onsets(search: Record, state: Record) -> None:
    for onset in range(ONSETS):
        abandon_onset(search, state, onset)


@compiled
def retire_onset(search: Record, state: Record, onset: int) -> None:
    """Stop weighing a motion that is still undecided. The state keeps the doubt that it left."""
    first, last = 6 * onset, 6 * onset + 6
    signatures = state.signatures[: state.size, first:last]
    add_doubt(state.doubts[first:last], signatures, state.covariance)
    abandon_onset(search, state, onset)


@compiled
def expect_impulses(search: Record, tuning: Record) -> None:
    """An unmistakable impulse shows that plans go unreported, so that more are likely."""
    search.alert = 0.0 if tuning.on_ground else _ALERT_TIME


@compiled
def covers(state: Record, displacement_variance: float, tuning: Record) -> bool:
    """Whether a displacement in one epoch is among the motions that are weighed here."""
    impulse = _IMPULSE_REACH * tuning.unreported_impulse_sigma * max(state.span, SHORTEST_SPAN)
    return bool(displacement_variance <= (_GROUND_SIZES[1] if tuning.on_ground else impulse) ** 2)


@compiled
def _oldest(search: Record) -> int:
    oldest = 0
    for onset in range(ONSETS):
        oldest = onset if search.age[onset] > search.age[oldest] else oldest
    return oldest


@compiled
def open_onset(search: Record, state: Record, tuning: Record) -> None:
    """Make this epoch an onset. The older ones thin out, each leaving its time to the next.

    One that holds much of the doubt stays: the next may have been seen, where it was not.
    """
    search.alert -= state.span
    spare, least, oldest = 0, math.inf, _oldest(search)
    for onset in range(ONSETS):
        search.age[onset] += state.span
        reach = search.age[onset] + search.lead[onset]
        if reach > _LONGEST_IN_ORBIT and not tuning.on_ground:
            retire_onset(search, state, onset)
        worth = search.lead[onset] / reach * (1.0 + search.odds[onset]) + search.share[onset]
        if worth < least and not (tuning.on_ground and search.lead[onset] and onset == oldest):
            spare, least = onset, worth
    heir, inherited = spare, search.lead[spare]
    for onset in range(ONSETS):
        younger = search.lead[onset] > 0.0 and search.age[onset] < search.age[spare]
        if younger and (heir == spare or search.age[onset] > search.age[heir]):
            heir = onset
    abandon_onset(search, state, spare)
    search.lead[spare] = state.span
    search.lead[heir] += inherited
    for k in range(6):
        state.signatures[BLOCK + k, 6 * spare + k] = 1.0


@compiled
def _shape(search: Record, onset: int, shape: int, tuning: Record) -> tuple[float, float]:
    """The σ of the steps in position and in velocity, which have one direction."""
    lead = search.lead[onset]
    if not tuning.on_ground:
        size = _IMPULSE_SIZES[shape // 3] * tuning.unreported_impulse_sigma
        return size * lead * (shape % 3 + 0.5) / 3, size
    size = _GROUND_SIZES[shape % 3]
    if shape < 3 or tuning.always_still:
        return size, 0.0
    speed = size / (search.age[onset] + lead / 2)
    return speed * lead / 2, speed


@compiled
def _fit(state: Record, onset: int, steps: tuple[float, float], fit: Array) -> float:
    """Fill a motion's direction (in σ) and its covariance. Returns the log of its odds."""
    first, pull = 6 * onset, fit[12:]
    for i in range(3):
        pull[i] = steps[0] * state.pulls[first + i] + steps[1] * state.pulls[first + 3 + i]
        for j in range(3):
            entry = 1.0 * (i == j)
            for a in range(2):
                for b in range(2):
                    entry += steps[a] * steps[b] * state.information[first + 3 * a + i, 3 * b + j]
            fit[3 + 3 * i + j] = entry
    x, y, z = vector_at(fit, 3), vector_at(fit, 6), vector_at(fit, 9)
    determinant = dot(x, cross(y, z))
    adjugate = cross(y, z), cross(z, x), cross(x, y)
    for i in range(3):
        inverse = scaled(adjugate[i], 1.0 / determinant)
        fit[i] = dot(inverse, vector_at(pull, 0))
        for j in range(3):
            fit[3 + 3 * i + j] = inverse[j]
    log_odds = 0.5 * (dot(vector_at(fit, 0), vector_at(pull, 0)) - math.log(determinant))
    return log_odds if math.isfinite(log_odds) else -math.inf


@compiled
def weigh_onsets(search: Record, state: Record, tuning: Record) -> None:
    """Find the odds of each motion, and either accept them or note the doubt that they leave."""
    fits, weights = np.zeros((ONSETS, _SHAPES, 15)), np.full((ONSETS, _SHAPES), -math.inf)
    reference = 0.0  # the odds are weights times exp(reference)
    for onset in range(ONSETS):
        for shape in range(_SHAPES if search.lead[onset] else 0):
            steps = _shape(search, onset, shape, tuning)
            weights[onset, shape] = _fit(state, onset, steps, fits[onset, shape])
            reference = max(reference, weights[onset, shape])
    against, total = math.exp(-reference), 0.0
    for onset in range(ONSETS):
        search.odds[onset] = 0.0
        for shape in range(_SHAPES):
            weights[onset, shape] = math.exp(weights[onset, shape] - reference) / _SHAPES
            search.odds[onset] += weights[onset, shape] / max(against, 1e-300)
            total += weights[onset, shape]
    expected = tuning.on_ground or state.may_thrust[LOCAL] or state.may_thrust[REMOTE]
    needed = tuning.manoeuvre_odds * (1.0 if expected else _UNLIKELY_THRUST)
    needed /= _ALERT_GAIN if search.alert > 0.0 else 1.0
    accepted = total > needed * against
    # A motion is rare, but σ must hold when it does come. So the position's doubt is at even odds.
    even = expected and not tuning.always_still
    rival = 0.0 if accepted else against * (1.0 if even else needed)
    state.doubt_share = 0.0 if tuning.on_ground else (total + rival) / (total + against * needed)
    # A still baseline's velocity is put out as the data show it, so that it can be checked.
    drifting = tuning.on_ground and not (state.agility or accepted or tuning.always_still)
    fit = np.zeros(15)
    _fit(state, _oldest(search), (0.0, _DRIFT_SIGMA), fit)
    for k in range(12):
        state.drift[k] = fit[k] * _DRIFT_SIGMA ** (1 if k < 3 else 2) if drifting else 0.0
    means, time = np.zeros(6 * ONSETS), 0.0
    for onset in range(ONSETS):
        doubts = state.doubts[6 * onset : 6 * onset + 6]
        for i in range(6):
            for j in range(6):
                doubts[i, j] = 0.0
        # A motion at one onset does not rule out another, so each is in doubt on its own odds.
        divisor = total if accepted else rival
        for shape in range(0 if accepted else _SHAPES):
            divisor += weights[onset, shape]
        for shape in range(_SHAPES if search.lead[onset] else 0):
            steps, fit = _shape(search, onset, shape, tuning), fits[onset, shape]
            weight = weights[onset, shape] / max(divisor, 1e-300)
            time += weight * (search.age[onset] + search.lead[onset])
            for i in range(3 if weight else 0):
                for a in range(2):
                    means[6 * onset + 3 * a + i] += weight * steps[a] * fit[i]
                    for j in range(3):
                        moment = weight * steps[a] * (fit[i] * fit[j] + fit[3 + 3 * i + j])
                        doubts[3 * a + i, j] += moment * steps[0]
                        doubts[3 * a + i, 3 + j] += moment * steps[1]
    _share_doubt(search, state)
    if accepted:
        displacement_variance = _accept(search, state, means, local_share(state, tuning))
        if tuning.on_ground:  # it may have gone as far in a direction that the satellites hide
            allow_motion(state, PHASE, _HIDDEN * displacement_variance, time, tuning)
        abandon_onsets(search, state)
        report_motion(state)
        if total > tuning.manoeuvre_odds * _UNLIKELY_THRUST * against:
            expect_impulses(search, tuning)


@compiled_sums
def _share_doubt(search: Record, state: Record) -> None:
    covariance, signatures, total = state.covariance, state.signatures, 0.0
    for k in range(3):
        total += covariance[k, k] - 2 * covariance[k, BLOCK + k] + covariance[BLOCK + k, BLOCK + k]
    for onset in range(ONSETS):
        doubt, first = 0.0, 6 * onset
        for k in range(3):
            for i in range(first, first + 6):
                row = signatures[BLOCK + k, i] - signatures[k, i]
                for j in range(first, first + 6):
                    column = signatures[BLOCK + k, j] - signatures[k, j]
                    doubt += row * state.doubts[i, j - first] * column
        search.share[onset], total = doubt, total + doubt
    for onset in range(ONSETS):
        search.share[onset] /= total


@compiled_sums
def _accept(search: Record, state: Record, means: Array, share: float) -> float:
    """Correct the state. Returns the mean square of the baseline's correction, per axis.

    The signatures are of the remote's motion. The local's `share` of it adds a motion of both,
    which the differences cannot see, and so have absorbed none of.
    """
    size, signatures, covariance = state.size, state.signatures, state.covariance
    motion = np.zeros(6)
    for onset in range(ONSETS):
        for k in range(3):
            place, speed, age = 6 * onset + k, 6 * onset + VELOCITY + k, search.age[onset]
            motion[k] += means[place] + age * means[speed]
            motion[VELOCITY + k] += means[speed]
            for row in (k, BLOCK + k):
                signatures[row, place] -= share
                signatures[row, speed] -= share * age
                signatures[row + VELOCITY, speed] -= share
    shift = np.zeros(size)
    for i in range(size):
        for column in range(6 * ONSETS):
            shift[i] += signatures[i, column] * means[column]
        state.mean[i] += shift[i]
    add_doubt(state.doubts, signatures[:size], covariance)
    for i in range(size):
        for j in range(size):
            covariance[i, j] -= shift[i] * shift[j]
    squares = 0.0
    for k in range(6):
        squares += (shift[BLOCK + k] - shift[k]) ** 2 / 3 if k < VELOCITY else 0.0
        for a in (k, BLOCK + k):  # where either may have moved, their common motion is in doubt
            for b in (k, BLOCK + k):
                covariance[a, b] += share * (1.0 - share) * motion[k] ** 2
    return squares
