"""The paper's monitor of the phase residuals, which keeps no history (R2.9)."""

import math

from nav._compile import compiled
from nav.models.vectors import Record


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
def monitor_batch(batch: Record, verdict: Record, state: Record, tuning: Record) -> bool:
    """Monitor the channels that carry on from earlier epochs. An alarm starts the monitor anew."""
    alarm = False
    for i in range(batch.count):
        if batch.tested[i] and not verdict.all_slipped:
            residual = verdict.jump[i] / math.sqrt(verdict.jump_variance[i])
            alarm = monitor_residual(state, residual, tuning)
    if alarm:
        state.monitor_mean = state.monitor_variance = state.monitor_score = 0.0
    return alarm
