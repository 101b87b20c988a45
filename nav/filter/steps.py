"""The compiled steps of one epoch, which join the filter to its fault handling."""

from nav._compile import compiled
from nav.fdir.isolation import (
    accept_flags,
    admit_impulse,
    diagnose,
    drop_wild_ranges,
    isolate_slips,
)
from nav.fdir.monitor import adapt_noise, monitor_batch
from nav.filter.batch import fill_batch
from nav.filter.measurement_update import apply_batch
from nav.filter.state import CODE, GRAPHIC, PHASE, close_all
from nav.filter.view import predict
from nav.interface.packets import Counter, Flag
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Record

_LOST_SIGMA = 100.0  # m; a point solution is better than a state this poor
_FAILURES_TO_RESTART = 3
# The remote may have fired during an outage, so the next fix must not lean on the prediction.
_UNHEARD_SIGMAS = (0.2, 3e-4)  # m, m/s


@compiled
def observe(view: Record, local: Record, state: Record, tuning: Record) -> bool:
    """Model one receiver's epoch. False if its spacecraft's state is past saving."""
    first = view.spacecraft * BLOCK
    if state.unmeasured[view.spacecraft] > tuning.channel_timeout:
        for k in range(first, first + 3):
            if state.covariance[k, k] > _LOST_SIGMA**2:
                return False
        if view.spacecraft and view.count and tuning.fault_isolation:
            for k in range(6):
                state.covariance[first + k, first + k] += _UNHEARD_SIGMAS[k // VELOCITY] ** 2
    predict(view, local, state, tuning)
    accept_flags(state, view)
    wild = drop_wild_ranges(state, view)
    state.wild_epochs[view.spacecraft] = state.wild_epochs[view.spacecraft] + 1 if wild else 0
    if view.count and not wild:
        state.unmeasured[view.spacecraft] = 0.0
    failures = max(state.failures[CODE], state.failures[PHASE])
    failures = failures if view.spacecraft else state.failures[GRAPHIC]
    return bool(max(failures, state.wild_epochs[view.spacecraft]) < _FAILURES_TO_RESTART)


@compiled
def measure(
    batch: Record,
    state: Record,
    kind: int,
    local: Record,
    remote: Record,
    span: float,
    tuning: Record,
) -> int:
    """Test and apply the epoch's measurements of one kind. Returns how many were used."""
    fill_batch(batch, state, kind, local, remote, tuning)
    impulse_variance = diagnose(batch, state, kind, span, tuning)
    if impulse_variance > 0.0:
        admit_impulse(state, impulse_variance, span)
    changed = isolate_slips(batch, state, kind, tuning)
    adapt_noise(batch, state, kind, tuning)
    if kind == PHASE and monitor_batch(batch, state, kind, tuning):
        close_all(state, GRAPHIC)
        close_all(state, PHASE)
        state.flags |= Flag.RESIDUAL_ALARM.value
        state.counters[Counter.RESIDUAL_ALARM.value] += 1
        return 0
    if changed:
        fill_batch(batch, state, kind, local, remote, tuning)
    return apply_batch(batch, state, kind, span, tuning)
