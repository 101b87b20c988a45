"""The compiled steps of one epoch, which join the filter to its fault handling.

Each takes the whole `MEMORY`, as an array of one element: Python passes an array to compiled code
forty times faster than it passes a record.
"""

import numpy as np

from nav._compile import compiled
from nav.fdir.guards import is_sound
from nav.fdir.hypotheses import VERDICT, diagnose
from nav.fdir.monitor import monitor_batch
from nav.fdir.motion import (
    allow_dart,
    allow_motion,
    allow_unseen_thrust,
    follow_agility,
    report_motion,
)
from nav.fdir.noise import (
    adapt_lasting_errors,
    adapt_white_noise,
    allow_delay_step,
    doubt_integers,
    float_wariness,
)
from nav.fdir.onsets import (
    SEARCH,
    abandon_onsets,
    covers,
    expect_impulses,
    open_onset,
    retire_onset,
    weigh_onsets,
)
from nav.fdir.slips import SATELLITES_TO_FOLLOW, accept_flags, drop_wild_ranges, isolate_slips
from nav.filter import summary
from nav.filter.acceptance import CONTRADICTED, FIXED
from nav.filter.baseline import lever_arms_show, widen_baseline
from nav.filter.batch import BATCH, misfit
from nav.filter.carriers import choose_combinations, fill_carriers
from nav.filter.differences import fill_differences
from nav.filter.integers import DIRECTIONS_FOR_A_FIX, fixed_directions, resolve_integers
from nav.filter.kalman import update
from nav.filter.lasting import renew_errors
from nav.filter.ranges import model_antenna, model_ranges
from nav.filter.shell_fit import fit_shell
from nav.filter.state import (
    CARRIER,
    CODE,
    FIRST_CHANNEL,
    MAX_STATES,
    ONSETS,
    PHASE,
    REMOTE,
    STATE,
    close_all,
    count_open,
    drop_passing,
)
from nav.filter.time_update import apply_impulse, time_update
from nav.filter.tuning import TUNING
from nav.filter.view import VIEW, load_view, orient, place_sun
from nav.models.frames import SKY
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.signal import satellite_key
from nav.models.vectors import Array, Record, Records, Vector, norm, plus, vector_at
from nav.packets import Counter, Flag, Quaternion, Status

MEMORY = np.dtype(
    [
        ("state", STATE),
        ("batch", BATCH),
        ("verdict", VERDICT),
        ("search", SEARCH),
        ("local", VIEW),
        ("remote", VIEW),
        ("sky", SKY),
        ("predicted_velocities", "f8", 6),
        ("modelled_at", "f8", 3),  # the baseline about which the ranges are linear
        ("followed", "i8"),  # satellites whose phases carried on from the last epoch
        ("epochs", "i8"),
        ("pinned_at", "i8"),  # the last epoch that began with a fix, and with no float channel
        ("tuning", TUNING),
    ]
)

# What `observe` finds
SOUND, WILD, LOST = 0, 1, 2

# m, by spacecraft; past this after a gap, it starts afresh. Short of it the remote is anchored, and
# keeps its velocity. Its propagation is still linear: an orbit bends by 7 cm in 1 km.
_LOST_SIGMAS = (100.0, 1000.0)
_FAILURES_TO_RESTART = 3
_LINEAR_REACH = 20.0  # m; further than this, a range or the troposphere bends by 0.1 mm
_WIDENING = 2.0  # on the baseline's variance, at each epoch at which no integers fit
_FULL_GUARD_EPOCHS, _CODE_SAMPLE_EPOCHS = 16, 8


@compiled
def advance(memory: Records, gravity: Array, seconds: float, span: float) -> None:
    m = memory[0]
    time_update(m.state, seconds, span, gravity, m.sky, m.tuning)


@compiled
def fire(memory: Records, spacecraft: int, delta_v_eci: Vector, seconds: float) -> None:
    m = memory[0]
    apply_impulse(m.state, spacecraft, delta_v_eci, seconds, m.sky, m.tuning)


@compiled
def begin(memory: Records, span: float, local_may_thrust: bool, remote_may_thrust: bool) -> None:
    m = memory[0]
    state = m.state
    state.span, state.lever_arms_exposed, m.followed = span, False, 0
    state.may_thrust[0], state.may_thrust[1] = local_may_thrust, remote_may_thrust
    for k in range(6):
        m.predicted_velocities[k] = state.mean[k // 3 * BLOCK + VELOCITY + k % 3]
    if state.spacecraft_count > REMOTE and m.tuning.fault_isolation:
        open_onset(m.search, state, m.tuning)
    else:
        abandon_onsets(m.search, state)


@compiled
def load(
    memory: Records,
    spacecraft: int,
    observations: Records,
    satellites: Records,
    tag_ns: int,
    epoch_ns: int,
    seconds: float,
) -> None:
    m = memory[0]
    view = m.remote if spacecraft else m.local
    place_sun(view, seconds, m.sky)
    load_view(view, observations, satellites, tag_ns, epoch_ns)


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
def observe(memory: Records, spacecraft: int) -> int:
    """Model one receiver's epoch, and say whether its spacecraft's state is worth keeping."""
    m = memory[0]
    state, view = m.state, m.remote if spacecraft else m.local
    failures = max(state.failures[CODE], state.failures[PHASE])
    if (failures if spacecraft else state.failures[CARRIER]) >= _FAILURES_TO_RESTART:
        return LOST
    if state.unmeasured[spacecraft] > m.tuning.channel_timeout:
        for k in range(spacecraft * BLOCK, spacecraft * BLOCK + 3):
            if state.covariance[k, k] > _LOST_SIGMAS[spacecraft] ** 2:
                return LOST
    model_ranges(view, m.local, state, m.tuning)
    model_antenna(view, m.tuning)
    accept_flags(state, view)
    if drop_wild_ranges(state, view):
        return WILD
    if view.count:
        state.unmeasured[spacecraft] = 0.0
    if not spacecraft:
        choose_combinations(state, view)
    return SOUND


@compiled
def _baseline(state: Record) -> Vector:
    return plus(vector_at(state.mean, BLOCK), vector_at(state.mean, 0), -1.0)


@compiled
def compare(memory: Records) -> None:
    """Make ready for the single differences."""
    m = memory[0]
    if m.tuning.differential_ionosphere:
        fit_shell(m.local, m.remote, m.state)
    exposed = lever_arms_show(m.state, m.local, m.remote, m.tuning)
    m.state.lever_arms_exposed = exposed and m.tuning.fault_isolation
    renew_errors(m.state, m.local, m.remote, m.tuning)
    for k in range(3):
        m.modelled_at[k] = _baseline(m.state)[k]


@compiled
def _is_pinned(m: Record) -> bool:
    """With every integer known the code adds nothing, so it is only sampled, for its noise."""
    sampled = m.epochs % _CODE_SAMPLE_EPOCHS == 0
    return bool(m.pinned_at == m.epochs and not sampled and not m.state.agility)


@compiled
def fill(memory: Records, kind: int) -> int:
    """Form the epoch's measurements of one kind. Returns how many there are."""
    m = memory[0]
    if kind == CARRIER:
        fill_carriers(m.batch, m.state, m.local, m.tuning)
    elif kind == CODE and _is_pinned(m):
        return 0
    else:
        fill_differences(m.batch, m.state, kind, m.local, m.remote, m.tuning)
    return int(m.batch.count)


@compiled
def test(memory: Records, kind: int) -> bool:
    """Find what is wrong with the batch, and answer it. True if it must be formed again."""
    m = memory[0]
    batch, verdict, state, tuning = m.batch, m.verdict, m.state, m.tuning
    diagnose(verdict, batch, state, kind, tuning)
    moved = verdict.displacement_variance
    # A small motion is left to the onsets, unless its evidence goes with the ambiguities.
    weighed = kind == PHASE and not verdict.all_slipped and covers(state, moved, tuning)
    if moved > 0.0 and not weighed:
        allow_motion(state, kind, moved, state.span, tuning)
        if verdict.moved:
            report_motion(state)
            for onset in range(ONSETS):
                retire_onset(m.search, state, onset)
            expect_impulses(m.search, tuning)
    allow_delay_step(verdict, state, tuning)
    adapt_white_noise(batch, verdict, state, kind, tuning)
    changed = isolate_slips(batch, verdict, state, kind, tuning)
    if kind == PHASE and monitor_batch(batch, verdict, state, tuning):
        close_all(state, CARRIER)
        close_all(state, PHASE)
        state.flags |= Flag.RESIDUAL_ALARM.value
        state.counters[Counter.RESIDUAL_ALARM.value] += 1
        batch.count = 0
        return False
    for row in range(batch.count):
        verdict.kept[row] = batch.kept[row]
    return changed


@compiled
def apply(memory: Records, kind: int) -> int:
    """Update with the rows that passed. Returns how many, or −1 if the baseline moved far."""
    m = memory[0]
    batch, state = m.batch, m.state
    used, last = 0, -1
    for row in range(batch.count):
        batch.kept[row], batch.residual[row] = m.verdict.kept[row], misfit(batch, row, state)
        used += batch.kept[row]
        if kind == PHASE and batch.kept[row] and batch.tested[row]:
            m.followed += satellite_key(batch.key[row]) != last
            last = satellite_key(batch.key[row])
    if kind == PHASE and m.followed < SATELLITES_TO_FOLLOW:
        allow_dart(state, m.tuning)
    update(batch, state, state.noise_scale[kind], kind != CARRIER, m.tuning)
    if kind != CODE:
        summary.note_residuals(batch, state, kind)
    drop_passing(state)
    moved = norm(plus(_baseline(state), vector_at(m.modelled_at, 0), -1.0))
    return -1 if kind == CODE and moved > _LINEAR_REACH else used


@compiled
def remodel(memory: Records) -> None:
    m = memory[0]
    for view in (m.local, m.remote):
        model_ranges(view, m.local, m.state, m.tuning)


@compiled
def weigh(memory: Records) -> None:
    m = memory[0]
    weigh_onsets(m.search, m.state, m.tuning)


@compiled
def resolve(memory: Records) -> bool:
    """Adapt the lasting errors, and fix what can be fixed. True if anything was."""
    m = memory[0]
    state, tuning = m.state, m.tuning
    fixed = fixed_directions(state, np.empty(0, np.int64)) >= DIRECTIONS_FOR_A_FIX
    if tuning.adaptive_noise:
        adapt_lasting_errors(state, m.local, m.remote, fixed, tuning)
        doubt_integers(state, fixed)
    if not tuning.integer_resolution:
        return False
    outcome = resolve_integers(m.batch, state, tuning)
    if outcome == CONTRADICTED and tuning.adaptive_noise:
        widen_baseline(state, m.local, m.remote, _WIDENING)
    if fixed and not count_open(state, PHASE):
        m.pinned_at = m.epochs + 1
    return outcome == FIXED


@compiled
def finish(memory: Records) -> bool:
    """Allow for motion that the epoch could not see. False if the state is no longer sound."""
    m = memory[0]
    state, seen = m.state, m.followed >= SATELLITES_TO_FOLLOW
    if not m.tuning.on_ground and m.tuning.fault_isolation:
        allow_unseen_thrust(state, seen, m.tuning)
    elif state.agility and seen:
        follow_agility(state, m.batch, m.predicted_velocities, m.tuning)
        if not state.agility:
            abandon_onsets(m.search, state)
    m.epochs += 1
    return is_sound(state, FIRST_CHANNEL if m.epochs % _FULL_GUARD_EPOCHS else MAX_STATES)


@compiled
def summarise(
    memory: Records,
) -> tuple[Array, tuple[Array, Array], tuple[Records, Records, int, float], int, int, Vector]:
    """The solution, antennas, channels, flags, state count, and the monitors' three figures."""
    m = memory[0]
    state, rows = m.state, np.empty((14, 6))
    summary.solution(state, rows)
    channels = summary.take_channels(state, rows, m.local, m.remote, m.tuning)
    wariness = 1.0 if channels[2] == Status.FIXED.value else float_wariness(state, m.tuning)
    for i in range(8, 14):
        for j in range(6):
            rows[i, j] *= wariness
    flags, state.flags = state.flags, 0
    return (
        rows,
        summary.antennas(state, m.local, m.remote, m.tuning),
        channels,
        flags,
        state.size,
        (state.noise_scale[CARRIER] ** 0.5, state.noise_scale[PHASE] ** 0.5, state.monitor_score),
    )
