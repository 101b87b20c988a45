"""The scale of each kind of noise and lasting error, estimated without a history (R3.8).

Each is a running mean of squared misfits over their degrees of freedom. It starts wary, since
early overconfidence would last.
"""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.baseline import widen_baseline
from nav.filter.lasting import WIDEST_TRUSTED_DELAY, hide_in_ambiguities
from nav.filter.state import (
    CODE,
    CODE_ERROR,
    FIRST_CHANNEL,
    IONOSPHERE,
    KINDS,
    PHASE,
    PHASE_ERROR,
    RIPPLE,
    SHIFT,
    TROPOSPHERE,
    close_all,
)
from nav.models.orbit import BLOCK
from nav.models.vectors import Record
from nav.settings import Settings

# By kind, on the variance
_WARY_SCALES = (4.0, 4.0, 4.0, 1.5, 8.0, 1.0, 25.0, *[1.0] * (KINDS - TROPOSPHERE))
_LEAST_RIPPLE = 0.1
# A variance from n degrees of freedom is raised by this over n. Student's t at n = 5 needs that
# much to cover 99 % as a Gaussian would.
_CODE_WARINESS, _LEAST_CODE_ERROR = 10.0, 0.6
_LEAST_FREEDOM = 4.0
_LARGEST_SCALE = 100.0**2
# In degrees of freedom: the weight of the starting value, and the most that is remembered
_PRIOR_WEIGHTS = (10.0, 10.0, 10.0, 4.0, 1.0, *[4.0] * (KINDS - IONOSPHERE))
_MEMORIES = (1e3, 1e3, 1e3, 100.0, 100.0, 20.0, 100.0, 100.0, 100.0)
_WIDEST_DELAY = 2.5**2  # a wilder ionosphere is a passing disturbance, and has its own hypothesis
_VOIDING_RISE, _WRONG_FIX_SIGMA = 3.0**2, 1.0  # the second in m
_YOUNG_FIX = 120.0  # s
_DISTURBANCE_TIME = 700.0  # s, or an eighth of an orbit
_DISTURBANCE_SIGMAS = 2.5
_WORTH_HEEDING = 1.5


def start_scales(state: Record, settings: Settings) -> None:
    scales = np.array(_WARY_SCALES) if settings.adaptive_noise else np.ones(KINDS)
    if not settings.phase_multipath:  # a site's multipath is a guess, but a pattern's σ is measured
        scales[PHASE_ERROR] = 1.0
    for name in ("noise_scale", "applied_scale", "heeded_scale"):
        state[name] = scales
    state["noise_weight"], state["phases_tested"] = _PRIOR_WEIGHTS, 0.0


@compiled
def float_wariness(state: Record, tuning: Record) -> float:
    """On a float baseline's variance as it is put out, while few residuals vouch for the code."""
    if not (tuning.adaptive_noise and tuning.code_differences):
        return 1.0
    freedom = max(state.noise_weight[CODE] - _PRIOR_WEIGHTS[CODE], _LEAST_FREEDOM)
    return float(1.0 + _CODE_WARINESS / freedom)


@compiled
def _learn(state: Record, kind: int, misfit: float, freedom: float, least: float) -> None:
    weight = min(state.noise_weight[kind], _MEMORIES[kind])
    state.noise_weight[kind] = weight + freedom
    scale = state.noise_scale[kind] * (weight + misfit) / (weight + freedom)
    state.noise_scale[kind] = min(max(scale, least), _LARGEST_SCALE)


@compiled
def allow_delay_step(verdict: Record, state: Record, tuning: Record) -> None:
    """Open each satellite's ionosphere for the step that the verdict allows for."""
    for slot in range(FIRST_CHANNEL, state.size - state.passing):
        if state.owner[slot, 0] == IONOSPHERE and verdict.ionosphere_step:
            state.covariance[slot, slot] += verdict.ionosphere_step
            if verdict.step_shown:  # the delay was no smaller before it stepped
                hide_in_ambiguities(state, slot, verdict.ionosphere_step)
    if verdict.step_shown and tuning.adaptive_noise:  # one step foretells more
        state.noise_scale[IONOSPHERE] *= 1.0 + verdict.ionosphere_step


@compiled
def adapt_white_noise(
    batch: Record, verdict: Record, state: Record, kind: int, tuning: Record
) -> None:
    """From the part of each residual that its own white noise explains."""
    if not tuning.adaptive_noise:
        state.noise_scale[kind] = 1.0
        return
    if verdict.noise_factor > 1.0:
        for stepped in (kind, RIPPLE if kind == PHASE else kind):
            state.noise_weight[stepped] = 1.0  # the hypothesis gives only the order of the step
        state.noise_scale[kind] *= verdict.noise_factor
    freedom = misfit = ripple_freedom = ripple_misfit = 0.0
    for i in range(0 if verdict.all_slipped else batch.count):
        if batch.tested[i] and (batch.kept[i] or abs(verdict.jump[i]) < batch.least_slip[i] / 2):
            weight = 1.0 / verdict.jump_variance[i]
            ratio = min(verdict.jump[i] ** 2 * weight, tuning.gate)
            redundancy = state.noise_scale[kind] * (batch.white[i] + batch.multipath[i]) * weight
            freedom, misfit = freedom + redundancy, misfit + redundancy * ratio
            ripple_freedom += batch.ripple[i] * weight
            ripple_misfit += batch.ripple[i] * weight * ratio
            state.phases_tested += kind == PHASE
    # More than any one outlier can give: the noise has stepped up, so forget the past.
    if misfit > freedom + 3 * math.sqrt(2 * freedom) + tuning.gate:
        state.noise_weight[kind] = min(state.noise_weight[kind], _PRIOR_WEIGHTS[kind])
    _learn(state, kind, misfit, freedom, tuning.least_noise_scale**2)
    _learn(state, RIPPLE, ripple_misfit, ripple_freedom, _LEAST_RIPPLE)


@compiled
def adapt_lasting_errors(
    state: Record, local: Record, remote: Record, fixed: bool, tuning: Record
) -> None:
    """From the size of their estimates, against what the measurements could tell of them.

    Multipath is smoother than its model, and hides in float ambiguities. So these scales never
    fall below the settings', and a rise also widens what has been learnt with the lower one.
    """
    sums, delays = np.zeros((2, KINDS)), np.zeros(2)
    for slot in range(FIRST_CHANNEL, state.size):
        kind, key = state.owner[slot, 0], state.owner[slot, 1]
        if kind >= PHASE_ERROR and state.seen[kind, key] == state.time:
            square = min(state.mean[slot] ** 2, _WIDEST_DELAY if kind == IONOSPHERE else math.inf)
            for k, term in enumerate((square, max(1.0 - state.covariance[slot, slot], 0.0))):
                sums[k, kind] += state.freshness[kind, key] * term
                delays[k] += term if kind == IONOSPHERE else 0.0
    widening = 1.0
    for kind in range(CODE, SHIFT + 1):
        if PHASE_ERROR <= kind <= TROPOSPHERE:
            least = _LEAST_RIPPLE if kind == RIPPLE else 1.0
            # Signals that prove noisier than the settings say have more multipath too.
            if kind <= CODE_ERROR and tuning.on_ground:
                start = _PRIOR_WEIGHTS[PHASE] / max(
                    state.noise_weight[PHASE], _PRIOR_WEIGHTS[PHASE]
                )
                least = max(least, state.noise_scale[PHASE] - start * (_WARY_SCALES[PHASE] - 1.0))
            if kind == CODE_ERROR:  # few residuals may be small by chance
                freedom = state.noise_weight[kind] + sums[1, kind]
                least *= _LEAST_CODE_ERROR + _CODE_WARINESS / freedom
            if kind == IONOSPHERE and not tuning.on_ground:
                _follow_disturbance(state, delays[0], delays[1])
            if kind == PHASE_ERROR:
                state.phase_excess = state.noise_scale[kind] / least
            _learn(state, kind, sums[0, kind], sums[1, kind], least)
        elif kind == SHIFT:
            state.noise_scale[kind] = state.noise_scale[IONOSPHERE]
        rise = state.noise_scale[kind] / state.heeded_scale[kind]
        if not 1.0 < rise < _WORTH_HEEDING:
            state.heeded_scale[kind] = state.noise_scale[kind]
            # Where two bands measure a wide delay, the baseline owes nothing to its model.
            measured = kind in (IONOSPHERE, SHIFT) and state.measured_delay > WIDEST_TRUSTED_DELAY
            if fixed == (kind == PHASE_ERROR) and kind != RIPPLE and not measured:
                widening = max(widening, rise)
    if widening > 1.0:
        widen_baseline(state, local, remote, widening)


@compiled
def _follow_disturbance(state: Record, squares: float, freedom: float) -> None:
    """An orbit enters a disturbed ionosphere within a minute, and soon leaves it behind."""
    state.noise_scale[IONOSPHERE] **= math.exp(-state.span / _DISTURBANCE_TIME)
    if squares > freedom + _DISTURBANCE_SIGMAS * math.sqrt(2 * max(freedom, 1.0)):
        state.noise_scale[IONOSPHERE] *= (squares + 1.0) / (freedom + 1.0)


@compiled
def doubt_integers(state: Record, fixed: bool) -> None:
    """Wrong integers drift away from the geometry, which looks like ever more multipath.

    A fix rests on the error that the phases had then. Once that has trebled, it is given up. A
    quick drift passes for white noise, so soon after the fix that counts too.
    """
    young = state.time - state.floated_at < _YOUNG_FIX
    noisier = young and state.noise_scale[PHASE] > _VOIDING_RISE * state.fixed_noise
    if fixed and (noisier or state.phase_excess > _VOIDING_RISE * state.fixed_excess):
        close_all(state, PHASE)
        close_all(state, PHASE_ERROR)
        for k in range(BLOCK, BLOCK + 3):
            state.covariance[k, k] += _WRONG_FIX_SIGMA**2
    elif not fixed:
        state.fixed_excess = max(state.phase_excess, 1.0)
        state.fixed_noise, state.floated_at = max(state.noise_scale[PHASE], 1.0), state.time
