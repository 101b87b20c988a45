"""A receiver's measurements by tracking component, and the choice of one for each signal.

Navigation keeps one bias for each signal and receiver. Components of a signal differ by such a bias
(a quarter cycle, between L2C and P(Y)), so one of them has to serve all satellites.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import nav

#: One component of one satellite at one epoch.
TRACK = np.dtype([*nav.SIGNAL_OBSERVATION.descr, ("time_ns", "<i8")])

_NEARLY_AS_MANY = 0.9  # a preferred component may give this share of the best one's phases
_CODE_ALONE = 1e-3  # what a pseudorange without its phase counts for


class Component(NamedTuple):
    """What a receiver tracked of a signal."""

    signal: nav.Signal
    attribute: str  # RINEX's letter

    @property
    def code(self) -> str:
        """As in RINEX 3's observation types, such as 2W."""
        return nav.SIGNALS[self.signal].band + self.attribute


CIVIL_L1 = Component(nav.Signal.G1, "C")

Rows = NDArray[Any]
Tracks = dict[Component, Rows]  # of TRACK, in time order; none is empty


def choose_components(
    receivers: Sequence[Tracks], signals: Iterable[nav.Signal]
) -> list[list[Component]]:
    """For each receiver, its component of each signal that all of them have.

    The choice gives the most phases of common satellites. Among those that give nearly as many,
    it is one that the receivers share, and then the one that most satellites send.
    """
    chosen: list[list[Component]] = [[] for _ in receivers]
    if not all(receivers):
        return chosen
    first_ns = max(min(rows["time_ns"][0] for rows in each.values()) for each in receivers)
    last_ns = min(max(rows["time_ns"][-1] for rows in each.values()) for each in receivers)
    shares = [_shares(tracks, first_ns, last_ns) for tracks in receivers]
    for signal in signals:
        offered = ([each for each in tracks if each.signal == signal] for tracks in receivers)
        yields = {
            choice: np.min([own[each] for own, each in zip(shares, choice, strict=True)], 0).sum()
            for choice in itertools.product(*offered)
        }
        if yields:
            enough = _NEARLY_AS_MANY * max(yields.values())
            best = min((choice for choice in yields if yields[choice] >= enough), key=_preference)
            for components, component in zip(chosen, best, strict=True):
                components.append(component)
    return chosen


def _shares(tracks: Tracks, first_ns: int, last_ns: int) -> dict[Component, NDArray[np.float64]]:
    """By PRN, the phases within a span, over those of the receiver's best-tracked satellite."""
    counts = {}
    for component, rows in tracks.items():
        within = (rows["time_ns"] >= first_ns) & (rows["time_ns"] <= last_ns)
        weights = np.where(np.isnan(rows["carrier_phase"]), _CODE_ALONE, 1.0) * within
        counts[component] = np.bincount(np.minimum(rows["prn"], 255), weights, 256)
    most = max(1.0, *(each.max() for each in counts.values()))
    return {component: each / most for component, each in counts.items()}


def _preference(choice: tuple[Component, ...]) -> tuple[int, int]:
    order = nav.SIGNALS[choice[0].signal].components
    return len(set(choice)), sum(order.find(component.attribute) for component in choice)


def to_epochs(tracks: Iterable[Rows]) -> list[nav.GnssMeasurements]:
    """Packets in time order, from one track of each signal."""
    civil, others = [np.empty(0, TRACK)], [np.empty(0, TRACK)]
    for rows in tracks:
        (civil if rows["signal"][0] == nav.Signal.G1 else others).append(rows)
    times_ns = np.unique(np.concatenate([rows["time_ns"] for rows in (*civil, *others)]))
    return [
        nav.GnssMeasurements(*parts)
        for parts in zip(
            times_ns.tolist(),
            _by_epoch(civil, times_ns, nav.OBSERVATION),
            _by_epoch(others, times_ns, nav.SIGNAL_OBSERVATION),
            strict=True,
        )
    ]


def _by_epoch(tracks: list[Rows], times_ns: NDArray[np.int64], dtype: np.dtype[Any]) -> list[Rows]:
    rows = np.concatenate(tracks)
    order = np.argsort(rows["time_ns"], kind="stable")
    packed = with_fields(rows, dtype).take(order)
    ends = np.searchsorted(rows["time_ns"][order], times_ns, "right").tolist()
    return [packed[start:end] for start, end in itertools.pairwise([0, *ends])]


def all_signals(epoch: nav.GnssMeasurements) -> Rows:
    """A copy of an epoch's observations, GPS L1 included, as `nav.SIGNAL_OBSERVATION`."""
    civil = with_fields(epoch.observations, nav.SIGNAL_OBSERVATION)
    return np.concatenate([civil, epoch.other_signals]) if len(epoch.other_signals) else civil


def with_fields(rows: Rows, dtype: np.dtype[Any]) -> Rows:
    """A copy in another of the observation types, which differ only in their last fields.

    Added fields are zero, and so an added `signal` is GPS L1.
    """
    result = np.zeros(len(rows), dtype)
    size = min(dtype.itemsize, rows.itemsize)
    source = np.ascontiguousarray(rows).view(np.uint8).reshape(len(rows), rows.itemsize)
    result.view(np.uint8).reshape(len(rows), dtype.itemsize)[:, :size] = source[:, :size]
    return result


def keep_rows(rows: Rows, kept: NDArray[np.bool_]) -> Rows:
    """Some of a track's rows. A loss of lock in one left out goes to the satellite's next."""
    if kept.all():
        return rows
    lost_lock = int(nav.ObservationFlag.LOSS_OF_LOCK)
    order = np.argsort(rows["prn"], kind="stable")
    stays = np.flatnonzero(kept[order])
    goes = np.flatnonzero((~kept & (rows["flags"] & lost_lock != 0))[order])
    following = np.searchsorted(stays, goes)
    within = following < len(stays)
    sources, heirs = order[goes[within]], order[stays[following[within]]]
    rows = rows.copy()
    rows["flags"][heirs[rows["prn"][heirs] == rows["prn"][sources]]] |= lost_lock
    return rows[kept]
