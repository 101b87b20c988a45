"""What to do about slips and outliers (R2.3, R2.9): give up an ambiguity, or skip a measurement."""

import numpy as np

from nav._compile import compiled
from nav.fdir.hypotheses import could_be_slip
from nav.filter.lasting import has_wild_ionosphere
from nav.filter.state import (
    CARRIER,
    CLOSED,
    CODE,
    PHASE,
    TIED,
    close_all,
    close_channel,
    count_tied,
)
from nav.models.orbit import BLOCK
from nav.models.signal import PRN_LIMIT, SATELLITE_KEYS, SIGNAL_COUNT, channel_key, satellite_key
from nav.models.vectors import Record
from nav.packets import ChannelFlag, Counter, Flag

_STAYS, _DOUBTFUL, _SLIPPED = range(3)  # what becomes of an ambiguity
_STRIKES = 3  # an outlier that stays for so many epochs is a slip
_RANGE_LIMIT = 300.0  # m from the other pseudoranges, besides the state's own doubt
_BURST_GAP, _RESTLESS_TIME = 35.0, 240.0  # s; an orbit leaves a disturbance behind in the second
_CROWD = 4  # one failure in so many measurements
_SLIP_SIGMAS = 5.0  # by which a slip of one cycle must stand out


@compiled
def accept_flags(state: Record, view: Record) -> None:
    """Give up the ambiguities whose receiver says that it lost lock since they were last used."""
    for i in range(view.count):
        satellite = view.satellite[i]
        first, second = state.combination[satellite // PRN_LIMIT]
        for signal in range(SIGNAL_COUNT):
            channel, combined = channel_key(satellite, signal), signal in (first, second)
            for kind in range(CARRIER if combined and not view.spacecraft else PHASE, PHASE + 1):
                key = channel if kind == PHASE else satellite
                unseen = state.time - state.seen[kind, key]
                if view.lock_time[i, signal] < 0.9 * unseen and state.slot[kind, key] != CLOSED:
                    close_channel(state, kind, key)
                    _report_slip(state, channel, Counter.SLIP_FLAGGED.value)


@compiled
def drop_wild_ranges(state: Record, view: Record) -> bool:
    """Drop satellites far from the rest. True if that is most: the state may be at fault."""
    limit = _RANGE_LIMIT**2
    for k in range(view.spacecraft * BLOCK, view.spacecraft * BLOCK + 3):
        limit += 25 * state.covariance[k, k]
    dropped = 0
    for i in range(view.count):
        if not (view.code[i, view.first_signal[i]] - view.range[i] - view.clock) ** 2 < limit:
            view.place[view.satellite[i]] = -1
            dropped += 1
    state.counters[Counter.OUTLIER_REJECTED.value] += dropped
    for i in range(view.count if 2 * dropped > view.count else 0):
        view.place[view.satellite[i]] = -1
    return bool(2 * dropped > view.count)


@compiled
def isolate_slips(batch: Record, verdict: Record, state: Record, kind: int, tuning: Record) -> bool:
    """Close the channels that slipped, and count outliers. True if any was closed."""
    tested = failed = 0
    for i in range(batch.count):
        tested += batch.tested[i]
        failed += not batch.kept[i]
    if tested and tuning.fault_isolation:
        widespread = verdict.all_slipped or (failed > 0 and 2 * failed >= tested)
        state.failures[kind] = state.failures[kind] + 1 if widespread else 0
    fates, worst = np.zeros(batch.count, np.int64), np.zeros(SATELLITE_KEYS, np.int64)
    for i in range(0 if kind == CODE else batch.count):
        fates[i], satellite = (
            _fate(batch, verdict, state, kind, i, tuning),
            satellite_key(batch.channel[i]),
        )
        worst[satellite] = max(worst[satellite], fates[i] * batch.tested[i])
    changed, calmed = False, kind == PHASE and 0.0 < state.restless_until <= state.time
    state.restless_until *= not calmed
    for i in range(batch.count):
        key, satellite = batch.key[i], satellite_key(batch.channel[i])
        wild = has_wild_ionosphere(state, satellite, tuning)
        # A satellite's other signals go with one, if they failed or the ionosphere could hide it.
        if batch.tested[i] and (not batch.kept[i] or wild):
            fates[i] = worst[satellite]
        # It hides one best among many. And the floats have taken in a disturbance that is over.
        crowded = tuning.fault_isolation and failed > 1 and _CROWD * failed >= tested
        if kind == PHASE and wild and (crowded or (calmed and state.slot[kind, key] != TIED)):
            fates[i] = max(fates[i], _DOUBTFUL * batch.tested[i])
        if fates[i] == _SLIPPED or (fates[i] and batch.tested[i] and not batch.kept[i]):
            if kind == PHASE and state.strikes[CARRIER, satellite]:
                close_channel(state, CARRIER, satellite)  # the slip was the local's
            if kind == PHASE and wild:
                _note_step(state)
            _report_slip(state, batch.channel[i], Counter.SLIP_DETECTED.value)
        if fates[i] != _STAYS:
            close_channel(state, kind, key)
            changed, batch.kept[i] = True, batch.tested[i] or batch.kept[i]
        state.counters[Counter.OUTLIER_REJECTED.value] += not batch.kept[i]
    if verdict.all_slipped:
        close_all(state, kind)
    return changed


@compiled
def _note_step(state: Record) -> None:
    """A slip comes alone. Steps at one epoch after another are the ionosphere's."""
    if 0.0 < state.time - state.last_step < _BURST_GAP:
        state.restless_until = state.time + _RESTLESS_TIME
    state.last_step = state.time


@compiled
def _fate(batch: Record, verdict: Record, state: Record, kind: int, i: int, tuning: Record) -> int:
    if not batch.tested[i]:  # if it fails, it was opened on a bad measurement
        return _STAYS if batch.kept[i] else _DOUBTFUL
    if not tuning.fault_isolation:
        return _STAYS
    key = batch.key[i]
    state.strikes[kind, key] = 0 if batch.kept[i] else state.strikes[kind, key] + 1
    persists = state.strikes[kind, key] >= _STRIKES
    if verdict.all_slipped or persists or could_be_slip(verdict, batch, i):
        return _SLIPPED
    return _DOUBTFUL if kind == PHASE and _could_hide_slip(batch, verdict, state, i) else _STAYS


@compiled
def _could_hide_slip(batch: Record, verdict: Record, state: Record, i: int) -> bool:
    """An integer is held only while a slip of one cycle would show, and a float through a fault."""
    half, jump = batch.least_slip[i], verdict.jump[i]
    unsure = abs(jump) > half or verdict.jump_variance[i] > (2 * half / _SLIP_SIGMAS) ** 2
    held = state.slot[PHASE, batch.key[i]] == TIED and count_tied(state, batch.group[i]) > 1
    return bool(unsure and (held or verdict.disturbed))


@compiled
def _report_slip(state: Record, channel: int, counter: int) -> None:
    if not state.channel_flags[channel] & ChannelFlag.RESET.value:
        state.counters[counter] += 1
    state.channel_flags[channel] |= ChannelFlag.RESET.value
    state.flags |= Flag.SLIP.value
