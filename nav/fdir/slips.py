"""What to do about slips and outliers (R2.3, R2.9): give up an ambiguity, or skip a measurement."""

import math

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

SATELLITES_TO_FOLLOW = 4  # whose phases show any motion of the baseline
_STAYS, _DOUBTFUL, _SLIPPED = range(3)  # what becomes of an ambiguity
_STRIKES = 3  # an outlier that stays for so many epochs is a slip
_RANGE_LIMIT = 300.0  # m from the other pseudoranges, besides the state's own doubt
_SLIP_MARGIN = 3.1  # σ by which a jump must fall short of a slip, which is missed 1 time in 1,000
_FLOAT_SUSPICION = math.log(300.0)  # chance costs a float at most once in so many epochs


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
    """Close the channels that may have slipped, and count outliers. True if any was closed."""
    tested = failed = satellites = 0
    last = -1
    for i in range(batch.count):
        if batch.tested[i] and satellite_key(batch.channel[i]) != last:
            satellites, last = satellites + 1, satellite_key(batch.channel[i])
        tested += batch.tested[i]
        failed += not batch.kept[i]
    if tested and tuning.fault_isolation:
        widespread = verdict.all_slipped or (failed > 0 and 2 * failed >= tested)
        state.failures[kind] = state.failures[kind] + 1 if widespread else 0
    # Slips come together: each that is seen raises the odds of one that is not.
    odds = failed / max(tested - failed, 1) / (1.0 - tuning.success_rate)
    # Among fewer satellites, two slips at once can pass for a burn or an error of attitude.
    few = kind == PHASE and satellites < SATELLITES_TO_FOLLOW
    least = _DOUBTFUL if few and tuning.fault_isolation and not tuning.on_ground else _STAYS
    fates, worst = np.zeros(batch.count, np.int64), np.zeros(SATELLITE_KEYS, np.int64)
    for i in range(0 if kind == CODE else batch.count):
        fates[i] = _fate(batch, verdict, state, kind, i, math.log(max(odds, 1.0)), tuning)
        fates[i] = max(fates[i], least * batch.tested[i])
        satellite = satellite_key(batch.channel[i])
        worst[satellite] = max(worst[satellite], fates[i] * batch.tested[i])
    changed = False
    for i in range(batch.count):
        key, satellite = batch.key[i], satellite_key(batch.channel[i])
        # A satellite's other signals go with one, if they failed or the ionosphere could hide it.
        if batch.tested[i] and (not batch.kept[i] or has_wild_ionosphere(state, satellite, tuning)):
            fates[i] = worst[satellite]
        if fates[i] == _SLIPPED or (fates[i] and batch.tested[i] and not batch.kept[i]):
            if kind == PHASE and state.strikes[CARRIER, satellite]:
                close_channel(state, CARRIER, satellite)  # the slip was the local's
            _report_slip(state, batch.channel[i], Counter.SLIP_DETECTED.value)
        if fates[i] != _STAYS:
            close_channel(state, kind, key)
            changed, batch.kept[i] = True, batch.tested[i] or batch.kept[i]
        state.counters[Counter.OUTLIER_REJECTED.value] += not batch.kept[i]
    if verdict.all_slipped:
        close_all(state, kind)
    return changed


@compiled
def _fate(
    batch: Record, verdict: Record, state: Record, kind: int, i: int, needed: float, tuning: Record
) -> int:
    """`needed` is the log of the odds by which a phase must speak against a slip."""
    key, suspicion = batch.key[i], 0.0
    if kind == PHASE:
        suspicion, power = _follow_suspicion(batch, verdict, state, i), verdict.slip_power[i]
        # Where a slip would stand out little, it takes more to miss it as seldom.
        needed = max(needed, _SLIP_MARGIN * math.sqrt(max(power, 0.0)) - power / 2)
        state.cleared[key] = suspicion < -needed or not tuning.fault_isolation
    if not batch.tested[i]:  # if it fails, it was opened on a bad measurement
        return _STAYS if batch.kept[i] else _DOUBTFUL
    if not tuning.fault_isolation:
        return _STAYS
    state.strikes[kind, key] = 0 if batch.kept[i] else state.strikes[kind, key] + 1
    persists = state.strikes[kind, key] >= _STRIKES
    if verdict.all_slipped or persists or could_be_slip(verdict, batch, i):
        return _SLIPPED
    if kind != PHASE or state.cleared[key]:
        return _STAYS
    # An integer is held only while it is cleared of a slip, and so is a float through a fault.
    held = state.slot[PHASE, key] == TIED and count_tied(state, batch.group[i]) > 1
    # On the ground a run of misfits is likelier a motion, which a new ambiguity would hide.
    suspect = suspicion > _FLOAT_SUSPICION and not tuning.on_ground
    return _DOUBTFUL if held or verdict.disturbed or suspect else _STAYS


@compiled
def _follow_suspicion(batch: Record, verdict: Record, state: Record, i: int) -> float:
    """The log of the likelihood ratio for a least slip at the likeliest past epoch (Page, 1954)."""
    sums = state.suspicion[batch.key[i]]
    for k in range(2):
        sums[k] = max(sums[k], 0.0) + (1 - 2 * k) * verdict.slip_pull[i] - verdict.slip_power[i] / 2
    return float(max(sums[0], sums[1]))


@compiled
def _report_slip(state: Record, channel: int, counter: int) -> None:
    if not state.channel_flags[channel] & ChannelFlag.RESET.value:
        state.counters[counter] += 1
    state.channel_flags[channel] |= ChannelFlag.RESET.value
    state.flags |= Flag.SLIP.value
