"""Faults put into a recording: bad packets for the screens, cycle slips and a cut crosslink.

Where they fall depends on the recording alone, never on what navigation makes of it.
"""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.formats.tracks import all_signals, with_fields
from campaigns.record.arrays import nanoseconds
from campaigns.record.happenings import Slip
from campaigns.record.instance import PRN_SLOTS
from campaigns.recordings.alignment import Epochs
from campaigns.recordings.timeline import Delivery, Timeline
from campaigns.testbed.probes import PAST_STALE, damaged
from verification import InputError

_PROBE_ROUNDS = 3
_SINGLE_SLIPS = 4
_OUTAGE_SHARES = (0.4, 0.5)  # of the span after settling
_OUTDATED_NS = 60 * SECOND_NS


@dataclass(frozen=True)
class Faults:
    """A timeline with faults in it, and the record of them."""

    timeline: Timeline
    slips: tuple[Slip, ...] = ()
    outage_ns: tuple[int, int] = (0, 0)  # frames sent from the first until the second are lost
    damaged_ns: tuple[int, ...] = ()  # the first frame sent from each comes with a damaged copy
    bad_packets: tuple[Delivery, ...] = ()
    #: What each instance should reject of the bad packets and signals, crosslink frames aside.
    rejections: Counter[nav.Counter] = field(default_factory=Counter)

    def is_cut(self, time_ns: int) -> bool:
        """Whether a frame sent at this time is lost."""
        return self.outage_ns[0] <= time_ns < self.outage_ns[1]


def with_probes(timeline: Timeline, settled_ns: int, settings: nav.Settings) -> Faults:
    """Bad packets and signals beside the good ones, none of which is taken away."""
    epochs = [dict(receiver) for receiver in timeline.epochs]
    times = _spread(timeline, settled_ns, _PROBE_ROUNDS)
    bad_packets = []
    rejections: Counter[nav.Counter] = Counter()
    for time_ns in times:
        for spacecraft, receiver in enumerate(epochs):
            epoch = receiver[time_ns]
            receiver[time_ns] = _with_bad_signals(epoch, settings.cn0_floor)
            for packet, counter in _bad_packets(epoch, settings.ephemeris_max_age):
                bad_packets.append(Delivery(time_ns, spacecraft, packet))
                rejections[counter] += spacecraft == 0
        rejections[nav.Counter.RANGE_REJECTED] += 2
    return Faults(
        dataclasses.replace(timeline, epochs=epochs),
        damaged_ns=tuple(times),
        bad_packets=tuple(bad_packets),
        rejections=rejections,
    )


def with_outage(timeline: Timeline, settled_ns: int) -> Faults:
    """The crosslink cut in both directions for a tenth of the span."""
    times = _settled_epochs(timeline, settled_ns)
    first, last = (times[int(share * len(times))] for share in _OUTAGE_SHARES)
    return Faults(timeline, outage_ns=(first, last))


def with_slips(timeline: Timeline, settled_ns: int) -> Faults:
    """Unflagged slips of the first signal: a cycle on single satellites, and then some on all."""
    signal = timeline.signals[0]
    epochs = list(timeline.epochs)
    slips = []
    for number, time_ns in enumerate(_spread(timeline, settled_ns, _SINGLE_SLIPS + 1)):
        tracked = _steadily_tracked(timeline, time_ns, signal)
        if not tracked:
            continue
        if number < _SINGLE_SLIPS:
            cycles = {tracked[number * len(tracked) // _SINGLE_SLIPS]: (-1) ** (number // 2)}
        else:
            cycles = {prn: (-1) ** index * (index + 1) for index, prn in enumerate(tracked)}
        spacecraft = number % 2
        epochs[spacecraft] = _slipped(epochs[spacecraft], time_ns, signal, cycles)
        slips.append(
            Slip(
                time_ns,
                spacecraft,
                (*cycles,),
                (*cycles.values(),),
                number == _SINGLE_SLIPS,
                signal,
            )
        )
    return Faults(dataclasses.replace(timeline, epochs=epochs), slips=tuple(slips))


def _settled_epochs(timeline: Timeline, settled_ns: int) -> list[int]:
    times = [time_ns for time_ns in timeline.shared_epochs() if time_ns > settled_ns]
    if len(times) < (least := 2 * (_SINGLE_SLIPS + 1)):
        raise InputError(f"only {len(times)} epochs follow the settling time; {least} are needed")
    return times


def _spread(timeline: Timeline, settled_ns: int, count: int) -> list[int]:
    """Evenly spaced epochs, each followed by a full share of the span."""
    times = _settled_epochs(timeline, settled_ns)
    return [times[number * len(times) // count] for number in range(count)]


def _with_bad_signals(epoch: nav.GnssMeasurements, cn0_floor: float) -> nav.GnssMeasurements:
    """A weak signal, an impossible range and an impossible range rate, from untracked PRNs."""
    bad = np.repeat(with_fields(all_signals(epoch)[:1], nav.OBSERVATION), 3)
    bad["prn"] = np.setdiff1d(np.arange(1, PRN_SLOTS), epoch.observations["prn"])[:3]
    bad["cn0"] = cn0_floor - 1, np.nan, np.nan
    bad["pseudorange"][1] = 1e9
    bad["doppler"][2] = 1e6
    return dataclasses.replace(epoch, observations=np.concatenate([epoch.observations, bad]))


def _bad_packets(
    epoch: nav.GnssMeasurements, max_age: float
) -> Iterator[tuple[nav.Packet | bytes, nav.Counter]]:
    now_ns, counter = epoch.time_ns, nav.Counter
    yield damaged(nav.encode(epoch)), counter.FRAME_REJECTED
    yield dataclasses.replace(epoch, time_ns=now_ns - _OUTDATED_NS), counter.TIME_TAG_REJECTED
    yield nav.Attitude(now_ns, (1.1, 0.0, 0.0, 0.0)), counter.ATTITUDE_REJECTED
    prn = int(all_signals(epoch)["prn"][0])
    stale_ns = now_ns - nanoseconds(max_age + PAST_STALE)
    yield _circular_ephemeris(prn, stale_ns), counter.EPHEMERIS_REJECTED
    impossible = dataclasses.replace(_circular_ephemeris(prn, now_ns), eccentricity=-0.01)
    yield impossible, counter.EPHEMERIS_REJECTED


def _circular_ephemeris(prn: int, toe_ns: int) -> nav.Ephemeris:
    names = [item.name for item in dataclasses.fields(nav.Ephemeris) if item.type is float]
    elements: dict[str, Any] = dict.fromkeys(names, 0.0)
    elements |= {"sqrt_a": 5153.6, "inclination": 0.96}
    return nav.Ephemeris(prn, 0, 0, toe_ns, toe_ns, **elements)


def _steadily_tracked(timeline: Timeline, time_ns: int, signal: nav.Signal) -> list[int]:
    """Satellites with unbroken phase in both receivers, at this epoch and the one before."""
    prns = set(range(PRN_SLOTS))
    for receiver in timeline.epochs:
        for at_ns in (max(time for time in receiver if time < time_ns), time_ns):
            rows = all_signals(receiver[at_ns])
            rows = rows[rows["signal"] == signal]
            prns &= set(
                rows["prn"][np.isfinite(rows["carrier_phase"]) & (rows["flags"] == 0)].tolist()
            )
    return sorted(prns)


def _slipped(epochs: Epochs, from_ns: int, signal: nav.Signal, cycles: dict[int, int]) -> Epochs:
    result = dict(epochs)
    for time_ns, epoch in epochs.items():
        if time_ns >= from_ns:
            rows = all_signals(epoch)
            slips = np.array([cycles.get(prn, 0) for prn in rows["prn"].tolist()])
            rows["carrier_phase"] += slips * (rows["signal"] == signal)
            civil, others = np.split(rows, [len(epoch.observations)])
            civil = with_fields(civil, nav.OBSERVATION)
            result[time_ns] = nav.GnssMeasurements(epoch.time_ns, civil, others)
    return result
