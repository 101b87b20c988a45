"""One epoch's measurements of one kind, each as value = h x + noise. Rows of h are sparse."""

import math

import numpy as np

from nav._compile import compiled
from nav.filter.ranges import partial_index
from nav.filter.state import MOST_SIGNALS, add_state, append_state
from nav.models.vectors import Record, median

_TERMS = 40
#: The variance of what is unknown at every epoch: far above any residual after centring.
_DIFFUSE_VARIANCE = 300.0**2
_LOOSE_VARIANCE = 10.0**2  # of a state that a thousand such priors would begin to tell on

BATCH = np.dtype(
    [
        ("count", "i8"),
        ("length", "i8", MOST_SIGNALS),
        ("index", "i8", (MOST_SIGNALS, _TERMS)),
        ("factor", "f8", (MOST_SIGNALS, _TERMS)),
        ("value", "f8", MOST_SIGNALS),
        ("white", "f8", MOST_SIGNALS),  # the variance that follows the noise scale
        ("rest", "f8", MOST_SIGNALS),  # the variance that does not
        ("ripple", "f8", MOST_SIGNALS),  # the part of that which is the ionosphere's structure
        ("multipath", "f8", MOST_SIGNALS),  # what is new of it at this epoch, before its scale
        ("repeated", "f8", MOST_SIGNALS),  # added in the update, for error that earlier epochs had
        ("residual", "f8", MOST_SIGNALS),
        ("kept", "i8", MOST_SIGNALS),
        ("key", "i8", MOST_SIGNALS),  # of its ambiguity
        ("channel", "i8", MOST_SIGNALS),  # that telemetry shows it under
        ("group", "i8", MOST_SIGNALS),  # rows of one group share a clock or bias
        ("tested", "i8", MOST_SIGNALS),  # it could fail: a new ambiguity fits anything
        ("least_slip", "f8", MOST_SIGNALS),  # m
        ("cycle", "f8", MOST_SIGNALS),  # m; of a phase that has an integer ambiguity
        ("delay_sigma", "f8", MOST_SIGNALS),  # m; of the ionosphere's state, if it has one
        ("sight_ecef", "f8", 3 * MOST_SIGNALS),
    ]
)


@compiled
def begin_row(batch: Record, value: float) -> int:
    row = batch.count
    batch.count += 1
    batch.value[row], batch.length[row], batch.kept[row] = value, 0, True
    batch.white[row] = batch.rest[row] = batch.repeated[row] = batch.delay_sigma[row] = 0.0
    batch.ripple[row] = batch.multipath[row] = batch.cycle[row] = 0.0
    return int(row)


@compiled
def add_term(batch: Record, row: int, index: int, factor: float) -> None:
    if factor != 0.0:
        batch.index[row, batch.length[row]], batch.factor[row, batch.length[row]] = index, factor
        batch.length[row] += 1


@compiled
def add_range(batch: Record, row: int, view: Record, i: int, sign: float) -> None:
    """Make the row model one more range, times `sign`."""
    batch.value[row] -= sign * view.intercept[i]
    for k in range(9):
        add_term(batch, row, partial_index(view.spacecraft, k), sign * view.partials[i, k])
    for k in range(3):
        batch.sight_ecef[3 * row + k] = view.sight_ecef[3 * i + k]


@compiled
def misfit(batch: Record, row: int, state: Record) -> float:
    total = batch.value[row]
    for term in range(batch.length[row]):
        total -= batch.factor[row, term] * state.mean[np.uint64(batch.index[row, term])]
    return float(total)


@compiled
def centre(batch: Record, state: Record, group: int) -> float:
    """The median misfit of a group's tested rows, or NaN without any."""
    values, count = np.empty(MOST_SIGNALS), 0
    for row in range(batch.count):
        if batch.group[row] == group and batch.tested[row]:
            values[count] = misfit(batch, row, state)
            count += 1
    return median(values, count) if count else math.nan


@compiled
def add_passing(state: Record, value: float, variance: float) -> int:
    """A state that lasts for this batch alone."""
    state.passing += 1
    return append_state(state, value, variance)


@compiled
def _keep_diffuse(batch: Record, row: int, state: Record, bias: int) -> None:
    """A bias is centred on the state's own prediction, so its prior must not confirm that state."""
    value = state.mean[bias]
    for term in range(batch.length[row]):
        index, factor = batch.index[row, term], batch.factor[row, term]
        if factor * factor * state.covariance[index, index] > _LOOSE_VARIANCE:
            add_state(state, bias, index, -factor)
    state.mean[bias] = value


@compiled
def add_bias(batch: Record, state: Record, group: int, value: float) -> None:
    """Give a group its clock or bias. It has no memory, so no clock jump can upset it."""
    index = -1
    for row in range(batch.count):
        if batch.group[row] == group:
            if index < 0:
                index = add_passing(state, value, _DIFFUSE_VARIANCE)
                _keep_diffuse(batch, row, state, index)
            add_term(batch, row, index, 1.0)
