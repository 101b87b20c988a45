"""The compiled steps of one epoch, which join the filter to its fault handling.

Each takes the whole `MEMORY`, as an array of one element: Python passes an array to compiled code
forty times faster than it passes a record.
"""

import numpy as np

from nav._compile import compiled
from nav.fdir.guards import is_sound
from nav.fdir.impulse_search import SEARCH, abandon_search, find_impulse, note_correction
from nav.fdir.isolation import (
    accept_flags,
    admit_impulse,
    diagnose,
    drop_wild_ranges,
    is_widespread,
    isolate_slips,
)
from nav.fdir.monitor import adapt_noise, heed_integers, monitor_batch
from nav.filter import summary
from nav.filter.batch import BATCH, fill_batch
from nav.filter.integers import resolve_integers
from nav.filter.ionosphere import fill_delays
from nav.filter.measurement_update import apply_batch
from nav.filter.state import CODE, GRAPHIC, LEVER_ARM, PHASE, STATE, close_all
from nav.filter.time_update import apply_impulse, time_update
from nav.filter.tuning import TUNING
from nav.filter.view import VIEW, load_view, orient, predict
from nav.models.frames import SKY
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.vectors import Array, Record, Records, Vector, transformed, vector_at
from nav.packets import Counter, Flag, Quaternion

MEMORY = np.dtype(
    [
        ("state", STATE),
        ("batch", BATCH),
        ("search", SEARCH),
        ("local", VIEW),
        ("remote", VIEW),
        ("sky", SKY),
        ("tuning", TUNING),
    ]
)

_LOST_SIGMA = 100.0  # m; a point solution is better than a state this poor
_FAILURES_TO_RESTART = 3
# The remote may have fired during an outage, so the next fix must not lean on the prediction.
_UNHEARD_SIGMAS = (0.2, 3e-4)  # m, m/s


@compiled
def advance(memory: Records, gravity: Array, seconds: float, span: float) -> None:
    m = memory[0]
    time_update(m.state, seconds, span, gravity, m.sky, m.tuning)


@compiled
def fire(memory: Records, spacecraft: int, delta_v_eci: Vector, seconds: float) -> None:
    m = memory[0]
    apply_impulse(m.state, spacecraft, delta_v_eci, seconds, m.sky, m.tuning)


@compiled
def load(
    memory: Records,
    spacecraft: int,
    observations: Records,
    satellites: Records,
    tag_ns: int,
    epoch_ns: int,
) -> None:
    m = memory[0]
    load_view(m.remote if spacecraft else m.local, observations, satellites, tag_ns, epoch_ns)


@compiled
def turn(
    memory: Records,
    spacecraft: int,
    seconds: float,
    body_to_eci: Quaternion,
    rate_body: Vector,
    age: float,
    error: float,
) -> float:
    m = memory[0]
    view = m.remote if spacecraft else m.local
    return orient(view, m.state, body_to_eci, rate_body, age, error, seconds, m.sky, m.tuning)


@compiled
def observe(memory: Records, spacecraft: int) -> bool:
    """Model one receiver's epoch. False if its spacecraft's state is past saving."""
    m = memory[0]
    state, view = m.state, m.remote if spacecraft else m.local
    first = spacecraft * BLOCK
    if state.unmeasured[spacecraft] > m.tuning.channel_timeout:
        for k in range(first, first + 3):
            if state.covariance[k, k] > _LOST_SIGMA**2:
                return False
        if spacecraft and view.count and m.tuning.fault_isolation:
            for k in range(6):
                state.covariance[first + k, first + k] += _UNHEARD_SIGMAS[k // VELOCITY] ** 2
    predict(view, m.local, state, m.tuning)
    if spacecraft and m.tuning.differential_ionosphere:
        fill_delays(m.local, view, state)
    accept_flags(state, view)
    wild = drop_wild_ranges(state, view)
    state.wild_epochs[spacecraft] = state.wild_epochs[spacecraft] + 1 if wild else 0
    if view.count and not wild:
        state.unmeasured[spacecraft] = 0.0
    failures = max(state.failures[CODE], state.failures[PHASE])
    failures = failures if spacecraft else state.failures[GRAPHIC]
    return bool(max(failures, state.wild_epochs[spacecraft]) < _FAILURES_TO_RESTART)


@compiled
def measure(memory: Records, kind: int, span: float) -> int:
    """Test and apply the epoch's measurements of one kind. Returns how many were used."""
    m = memory[0]
    batch, state, tuning = m.batch, m.state, m.tuning
    fill_batch(batch, state, kind, m.local, m.remote, tuning)
    impulse_variance = diagnose(batch, state, kind, span, tuning)
    if kind == PHASE and tuning.fault_isolation:
        if not is_widespread(batch, state, kind) and find_impulse(m.search, batch, state, tuning):
            fill_batch(batch, state, kind, m.local, m.remote, tuning)
            impulse_variance = diagnose(batch, state, kind, span, tuning)
        state.since_differences = 0.0
    if impulse_variance > 0.0:
        admit_impulse(state, impulse_variance, span)
    if impulse_variance > 0.0 or is_widespread(batch, state, kind):
        abandon_search(m.search)
    changed = isolate_slips(batch, state, kind, tuning)
    adapt_noise(batch, state, kind, tuning)
    if kind == PHASE and monitor_batch(batch, state, kind, tuning):
        close_all(state, GRAPHIC)
        close_all(state, PHASE)
        state.flags |= Flag.RESIDUAL_ALARM.value
        state.counters[Counter.RESIDUAL_ALARM.value] += 1
        return 0
    if changed:
        fill_batch(batch, state, kind, m.local, m.remote, tuning)
    correction = np.zeros(6)
    _add_baseline(correction, m, -1.0)
    used = apply_batch(batch, state, kind, span, tuning)
    _add_baseline(correction, m, 1.0)
    note_correction(m.search, correction)
    return used


@compiled
def _add_baseline(total: Array, m: Record, sign: float) -> None:
    """Add the position and velocity of the remote's antenna from the local's."""
    local = transformed(m.local.body_to_ecef, vector_at(m.state.mean, LEVER_ARM))
    remote = transformed(m.remote.body_to_ecef, vector_at(m.state.mean, LEVER_ARM + 3))
    for k in range(6):
        arms = remote[k] - local[k] if k < VELOCITY else 0.0
        total[k] += sign * (m.state.mean[BLOCK + k] - m.state.mean[k] + arms)


@compiled
def resolve(memory: Records) -> None:
    state, tuning = memory[0].state, memory[0].tuning
    contradicted = resolve_integers(state, tuning)
    if tuning.adaptive_noise:
        heed_integers(state, contradicted)


@compiled
def guard(memory: Records) -> bool:
    return is_sound(memory[0].state)


@compiled
def summarise(memory: Records) -> tuple[Array, Array, tuple[Records, int, int, float]]:
    m = memory[0]
    return (
        summary.solution(m.state, m.tuning),
        summary.antennas(m.state, m.local, m.remote, m.tuning),
        summary.take_channels(m.state),
    )
