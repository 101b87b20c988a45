"""Statistics of the residuals, kept without a history: the noise scale, and the paper's monitor."""

import math

from nav._compile import compiled
from nav.filter.integers import TIED_FOR_A_FIX
from nav.filter.state import CODE, FIRST_AMBIGUITY, count_tied
from nav.models.orbit import BLOCK, EMPIRICAL
from nav.models.vectors import Record

_LONGEST_MEMORY = 1000.0  # degrees of freedom behind the noise scale
_SHORTEST_MEMORY = 10.0
_LARGEST_SCALE = 100.0**2
_WIDENING = 2.0
_MOST_DOUBT = 50.0


@compiled
def adapt_noise(batch: Record, state: Record, kind: int, tuning: Record) -> None:
    """Estimate the variance factor from the part of each residual that its own noise explains."""
    if not tuning.adaptive_noise:
        state.noise_scale[kind] = 1.0
        return
    freedom = misfit = 0.0
    for i in range(batch.count):
        if kind == CODE or state.slot[kind, batch.prn[i]]:
            redundancy = batch.variance[i] / batch.jump_variance[i]
            freedom += redundancy
            misfit += redundancy * min(batch.jump[i] ** 2 / batch.jump_variance[i], tuning.gate)
    if not freedom > 0.1:
        return
    weight = min(max(state.noise_weight[kind], _SHORTEST_MEMORY), _LONGEST_MEMORY)
    # More than any one outlier can give: the noise has stepped up, so forget the past.
    if misfit > freedom + 3 * math.sqrt(2 * freedom) + tuning.gate:
        weight = _SHORTEST_MEMORY
    state.noise_weight[kind] = weight + freedom
    scale = state.noise_scale[kind] * (weight + misfit) / (weight + freedom)
    scale = min(max(scale, tuning.least_noise_scale**2 * (1.0 + state.doubt)), _LARGEST_SCALE)
    for i in range(batch.count):
        batch.variance[i] *= scale / state.noise_scale[kind]
        batch.lasting_variance[i] *= scale / state.noise_scale[kind]
    state.noise_scale[kind] = scale


@compiled
def heed_integers(state: Record, contradicted: bool) -> None:
    """Widen the covariance, and the least noise, when no integers fit the float ambiguities.

    Errors that last are absorbed by those ambiguities, and so do not show in the residuals.
    """
    if count_tied(state) >= TIED_FOR_A_FIX:
        state.doubt = 0.0
    elif contradicted and state.doubt < _MOST_DOUBT:
        state.doubt = (1.0 + state.doubt) * _WIDENING**2 - 1.0
        for i in range(state.size):
            if i < EMPIRICAL or BLOCK <= i < BLOCK + EMPIRICAL or i >= FIRST_AMBIGUITY:
                for j in range(state.size):
                    state.covariance[i, j] *= _WIDENING
                    state.covariance[j, i] *= _WIDENING


@compiled
def monitor_residual(state: Record, residual: float, tuning: Record) -> bool:
    """The paper's Algorithm 1 on one normalised residual. True once outliers are too frequent.

    The bound is Vysochanskij and Petunin's. Residuals smaller than modelled raise no alarm.
    """
    fading = 1.0 / tuning.monitor_window
    bound = tuning.monitor_threshold * max(state.monitor_variance, 1.0)
    deviation = residual - state.monitor_mean
    state.monitor_mean += fading * deviation
    state.monitor_variance += fading * (deviation * deviation - state.monitor_variance)
    outlier = (residual - state.monitor_mean) ** 2 > bound
    state.monitor_score += fading * (outlier - state.monitor_score)
    return bool(state.monitor_score > 4 / (9 * tuning.monitor_threshold))


@compiled
def monitor_batch(batch: Record, state: Record, kind: int, tuning: Record) -> bool:
    """Monitor the channels that carry on from earlier epochs. An alarm starts the monitor anew."""
    alarm = False
    for i in range(batch.count):
        if state.slot[kind, batch.prn[i]] and state.age[kind, batch.prn[i]]:
            residual = batch.jump[i] / math.sqrt(batch.jump_variance[i])
            alarm = monitor_residual(state, residual, tuning)
    if alarm:
        state.monitor_mean = state.monitor_variance = state.monitor_score = 0.0
    return alarm
