"""Why measurements failed the gate: an outlier, a cycle slip or an unreported manoeuvre (R2.9).

A manoeuvre moves every residual by one displacement along its line of sight, and a slip moves one
residual by whole or half cycles. The explanation that costs least, in χ², is believed.
"""

import math

from nav._compile import compiled
from nav.fdir.gating import fill_innovation_covariance, gate
from nav.filter.state import (
    CLOSED,
    CODE,
    GRAPHIC,
    PHASE,
    PRN_LIMIT,
    TIED,
    close_channel,
    count_tied,
)
from nav.models.orbit import BLOCK, VELOCITY
from nav.models.signal import WAVELENGTH
from nav.models.vectors import Record
from nav.packets import ChannelFlag, Counter, Flag

_COST_OF_TENFOLD = 3 * math.log(100.0)  # what a ten times wider prior loses in likelihood
_MANOEUVRE_SIZES = 4
# A displacement of a cycle or more can mimic slips on many channels. It is believed only if it
# explains every signal, and the ambiguities are kept only if chance could hardly have done that.
_SIGNALS_FOR_LARGE = 6
_SHARP_TO_KEEP = 8
_SHORTEST_SPAN = 10.0  # s; faster data show a manoeuvre only after several epochs
# m, by kind. Smaller jumps are outliers, unless they persist: poor code jumps by metres.
_SLIP_SIZES = (15.0, WAVELENGTH / 4)
_STRIKES = 3
_RANGE_LIMIT = 300.0  # m from the other pseudoranges


@compiled
def accept_flags(state: Record, view: Record) -> None:
    """Give up the ambiguities whose receiver says that it lost lock since they were last used."""
    for i in range(view.count):
        prn = view.prn[i]
        slipped = False
        for kind in range(PHASE if view.spacecraft else GRAPHIC, PHASE + 1):
            if (
                state.slot[kind, prn] != CLOSED
                and view.lock_time[i] < 0.9 * state.unseen[kind, prn]
            ):
                close_channel(state, kind, prn)
                slipped = True
        if slipped:
            _report_slip(state, prn, Counter.SLIP_FLAGGED.value)


@compiled
def drop_wild_ranges(state: Record, view: Record) -> bool:
    """Drop signals far from the rest. True if that is most, so that the state is at fault."""
    dropped = 0
    for i in range(view.count):
        if not abs(view.code[i] - view.range[i] - view.clock) < _RANGE_LIMIT:
            view.place[view.prn[i]] = -1
            dropped += 1
    state.counters[Counter.OUTLIER_REJECTED.value] += dropped
    if 2 * dropped <= view.count:
        return False
    for prn in range(PRN_LIMIT):
        view.place[prn] = -1
    return True


@compiled
def diagnose(batch: Record, state: Record, kind: int, span: float, tuning: Record) -> float:
    """Gate the batch. Returns the variance of an unreported impulse that explains it, or zero."""
    fill_innovation_covariance(batch, state)
    batch.ambiguous = False
    misfit, dropped = gate(batch, 0.0, tuning.gate)
    least = misfit + tuning.gate * dropped
    if not tuning.fault_isolation or least < tuning.manoeuvre_gate:
        return 0.0
    # Either spacecraft may have fired, at any time in the span.
    reach = max(span, _SHORTEST_SPAN) ** 2 / 3 * (1 if kind == GRAPHIC else 2)
    variance = tuning.unreported_impulse_sigma * tuning.unreported_impulse_sigma
    chosen = 0.0
    for size in range(_MANOEUVRE_SIZES):
        misfit, dropped = gate(batch, variance * reach, tuning.gate)
        cost = misfit + tuning.gate * dropped + tuning.manoeuvre_gate + size * _COST_OF_TENFOLD
        spare = dropped == 0 and _tested(batch, state, kind) >= _SIGNALS_FOR_LARGE
        if cost < least and (size == 0 or spare):
            batch.ambiguous = kind == PHASE and size > 0 and _sharp(batch) < _SHARP_TO_KEEP
            least, chosen = cost, variance
        variance *= 100.0
    gate(batch, chosen * reach, tuning.gate)
    return chosen


@compiled
def admit_impulse(state: Record, variance: float, span: float) -> None:
    """Open each spacecraft's covariance for an impulse at an unknown time in the last span."""
    span = max(span, _SHORTEST_SPAN)
    for s in range(state.spacecraft_count):
        for k in range(3):
            position, velocity = s * BLOCK + k, s * BLOCK + VELOCITY + k
            state.covariance[position, position] += variance * span * span / 3
            state.covariance[position, velocity] += variance * span / 2
            state.covariance[velocity, position] += variance * span / 2
            state.covariance[velocity, velocity] += variance
    report_manoeuvre(state)


@compiled
def report_manoeuvre(state: Record) -> None:
    if not state.flags & Flag.UNREPORTED_MANOEUVRE.value:
        state.counters[Counter.MANOEUVRE_DETECTED.value] += 1
    state.flags |= Flag.UNREPORTED_MANOEUVRE.value


@compiled
def isolate_slips(batch: Record, state: Record, kind: int, tuning: Record) -> bool:
    """Close the channels that slipped, and count outliers. True if the batch must be formed again.

    When half the channels have slipped, the rest cannot be told from them, and all are closed.
    """
    widespread = is_widespread(batch, state, kind)
    if _tested(batch, state, kind) and tuning.fault_isolation:
        state.failures[kind] = state.failures[kind] + 1 if widespread else 0
    changed = False
    for i in range(batch.count):
        prn = batch.prn[i]
        if kind != CODE and tuning.fault_isolation and state.age[kind, prn]:
            state.strikes[kind, prn] = 0 if batch.kept[i] else state.strikes[kind, prn] + 1
            if widespread or state.strikes[kind, prn] >= _STRIKES or _slipped(batch, kind, i):
                close_channel(state, kind, prn)
                if state.strikes[GRAPHIC, prn]:  # the same slip, seen in the local receiver
                    close_channel(state, GRAPHIC, prn)
                _report_slip(state, prn, Counter.SLIP_DETECTED.value)
                batch.kept[i] = changed = True
            elif kind == PHASE and _could_hide_slip(batch, state, i):
                close_channel(state, kind, prn)
                changed = True
        state.counters[Counter.OUTLIER_REJECTED.value] += not batch.kept[i]
    if widespread and changed:
        for prn in range(PRN_LIMIT):
            close_channel(state, kind, prn)
    return changed


@compiled
def is_widespread(batch: Record, state: Record, kind: int) -> bool:
    failed = 0
    for i in range(batch.count):
        failed += _slipped(batch, kind, i)
    return bool(batch.ambiguous or (failed > 0 and 2 * failed >= _tested(batch, state, kind)))


@compiled
def _sharp(batch: Record) -> int:
    """How many phases the others predict to a small part of a cycle."""
    total = 0
    for i in range(batch.count):
        total += batch.jump_variance[i] < (WAVELENGTH / 20) ** 2
    return total


@compiled
def _tested(batch: Record, state: Record, kind: int) -> int:
    """How many of the measurements could have failed: a new channel fits anything."""
    total = 0
    for i in range(batch.count):
        total += kind == CODE or state.age[kind, batch.prn[i]] > 0
    return total


@compiled
def _slipped(batch: Record, kind: int, i: int) -> bool:
    return bool(not batch.kept[i] and (kind == CODE or abs(batch.jump[i]) > _SLIP_SIZES[kind]))


@compiled
def _could_hide_slip(batch: Record, state: Record, i: int) -> bool:
    """An integer is held only while a slip of one cycle would show."""
    unsure = abs(batch.jump[i]) > WAVELENGTH / 2 or batch.jump_variance[i] > (WAVELENGTH / 5) ** 2
    return bool(unsure and state.slot[PHASE, batch.prn[i]] == TIED and count_tied(state) > 1)


@compiled
def _report_slip(state: Record, prn: int, counter: int) -> None:
    if not state.channel_flags[prn] & ChannelFlag.RESET.value:
        state.counters[counter] += 1
    state.channel_flags[prn] |= ChannelFlag.RESET.value
    state.flags |= Flag.SLIP.value
