"""Applying a batch of measurements that fault detection has passed."""

import math

from nav._compile import compiled
from nav.filter.kalman import inner, scalar_update, symmetrise
from nav.filter.state import CODE, GRAPHIC
from nav.models.vectors import Record
from nav.packets import ChannelFlag


@compiled
def apply_batch(batch: Record, state: Record, kind: int, span: float, tuning: Record) -> int:
    """Update with each kept measurement in turn, and return how many there were."""
    repeats = max(tuning.multipath_time / span - 1.0, 0.0)
    used = 0
    for i in range(batch.count):
        if batch.kept[i]:
            variance = batch.variance[i] + repeats * batch.lasting_variance[i]
            scalar_update(state, batch.rows[i], batch.value[i], variance, tuning)
            used += 1
    symmetrise(state)
    if kind == CODE:
        return used
    flag = ChannelFlag.GRAPHIC_USED.value if kind == GRAPHIC else ChannelFlag.DIFFERENCE_USED.value
    for i in range(batch.count):
        prn = batch.prn[i]
        postfit = batch.value[i] - inner(batch.rows[i], state.mean, state.size)
        # A new channel's ambiguity was taken from this very measurement.
        state.prefit[kind, prn] = batch.residual[i] if state.age[kind, prn] else math.nan
        state.postfit[kind, prn] = postfit
        if batch.kept[i]:
            state.age[kind, prn] += 1
            state.channel_flags[prn] |= flag
    return used
