"""One replay with its faults, laid out as the record that every source gives for judging."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.record.arrays import Booleans, Integers
from campaigns.record.instance import Instance, Reference
from campaigns.record.outputs import Outputs
from campaigns.recordings.alignment import flatten
from campaigns.recordings.faults import Faults
from campaigns.recordings.replay import CROSSLINK_LATENCY_NS, replay
from campaigns.recordings.signals import too_weak
from campaigns.recordings.timeline import Timeline
from campaigns.software.interface import Factory
from campaigns.testbed.probes import damaged


def run_trial(
    faults: Faults, settings: Sequence[nav.Settings], factory: Factory | None = None
) -> list[Instance]:
    """Each instance's outputs, with what it was sent. The true states are the caller's to add."""
    timeline = faults.timeline
    link = _Link(faults)
    sent = dataclasses.replace(timeline, others=[*timeline.others, *faults.bad_packets])
    outputs = replay(sent, settings, factory, link.carry)

    time_ns = timeline.nominal_epochs()
    lost = [_lost(timeline, spacecraft, time_ns) for spacecraft in range(len(outputs))]
    cut = np.array([faults.is_cut(time) for time in time_ns.tolist()])
    paired, instances = len(outputs) == 2, []
    for local, own in enumerate(outputs):
        remote_lost = lost[1 - local] | cut if paired else np.ones_like(cut)
        counts = _local_counts(faults, local, time_ns[~lost[local]], settings[local].cn0_floor)
        counts.update(link.counts(local, own))
        counts[nav.Counter.REMOTE_MEASUREMENTS_ACCEPTED] = int((~remote_lost).sum())
        reference = Reference(
            time_ns=time_ns,
            start_ns=timeline.start_ns,
            end_ns=timeline.end_ns,
            interval=timeline.interval_ns / SECOND_NS,
            spacecraft=local,
            on_ground=settings[local].environment == "ground",
            local_lost=lost[local],
            remote_lost=remote_lost if paired else None,
            link_lost=cut,
            slips=faults.slips,
            expected_counts=dict.fromkeys(nav.Counter, 0) | counts,
        )
        instances.append(Instance(own, reference, peer=outputs[1 - local] if paired else None))
    return instances


class _Link:
    """The crosslink, which remembers what it delivered."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._to_damage = [list(faults.damaged_ns), list(faults.damaged_ns)]
        self._arrivals: list[tuple[int, int, nav.Counter]] = []

    def carry(self, now_ns: int, receiver: int, frame: bytes) -> Iterator[bytes]:
        if self._faults.is_cut(now_ns):
            return
        arrival_ns = now_ns + CROSSLINK_LATENCY_NS
        due = self._to_damage[receiver]
        if due and due[0] <= now_ns:
            del due[0]
            self._arrivals.append((arrival_ns, receiver, nav.Counter.FRAME_REJECTED))
            yield damaged(frame)
        for counter in (nav.Counter.CROSSLINK_ACCEPTED, nav.Counter.REMOTE_STATUS_ACCEPTED):
            self._arrivals.append((arrival_ns, receiver, counter))
        yield frame

    def counts(self, receiver: int, outputs: Outputs) -> Counter[nav.Counter]:
        """What had arrived by the instance's last output, whose telemetry is the one compared."""
        last_ns = outputs.emitted_ns.max(initial=0)
        return Counter(
            counter for at_ns, to, counter in self._arrivals if to == receiver and at_ns <= last_ns
        )


def _lost(timeline: Timeline, spacecraft: int, time_ns: Integers) -> Booleans:
    """Epochs that the recording lacks, or at which its receiver reported errors."""
    return timeline.unhealthy(spacecraft, time_ns) | ~np.isin(
        time_ns, list(timeline.epochs[spacecraft])
    )


def _local_counts(
    faults: Faults, spacecraft: int, measured_ns: Integers, cn0_floor: float
) -> Counter[nav.Counter]:
    timeline = faults.timeline
    counts = Counter(faults.rejections)
    counts[nav.Counter.MEASUREMENTS_ACCEPTED] = len(measured_ns)
    rows = flatten(timeline.epochs[spacecraft])
    weak = too_weak(rows, cn0_floor) & np.isin(rows["time_ns"], measured_ns)
    counts[nav.Counter.CN0_REJECTED] += int(weak.sum())
    counts.update(
        nav.Counter.HEALTH_ACCEPTED
        if isinstance(item.packet, nav.ReceiverHealth)
        else nav.Counter.EPHEMERIS_ACCEPTED
        for item in timeline.others
        if item.spacecraft == spacecraft
    )
    return counts
