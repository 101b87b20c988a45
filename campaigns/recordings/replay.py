"""Drives one `Navigation` instance, or two through their crosslink, with a timeline's packets."""

import heapq
import itertools
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import nav
from campaigns.recordings.gps_time import SECOND_NS
from campaigns.recordings.timeline import Timeline
from campaigns.testbed import Outputs, Recorder

Factory = Callable[[nav.NavigationDelegate, nav.Settings], Any]
#: What arrives, given the time, the receiving instance and the frame that was sent.
Link = Callable[[int, int, bytes], Iterable[bytes]]

CROSSLINK_LATENCY_NS = SECOND_NS // 10
_LONGEST_DRAIN_NS = 120 * SECOND_NS


def replay(
    timeline: Timeline,
    settings: Sequence[nav.Settings],
    factory: Factory | None = None,
    link: Link | None = None,
) -> list[Outputs]:
    """What each instance puts out, the local one first. Navigation is told no position."""
    recorders = [Recorder() for _ in settings]
    instances = list(map(factory or nav.Navigation, recorders, settings))
    order = itertools.count()
    # Already sorted, so already a heap.
    queue = [(at_ns, next(order), to, packet) for at_ns, to, packet in timeline.deliveries()]

    def call(index: int, now_ns: int, packet: nav.Packet | bytes | None) -> None:
        recorder = recorders[index]
        recorder.now_ns = now_ns = max(now_ns, recorder.now_ns)
        started = time.process_time()
        if packet is None:
            recorder.wake_ns = None
            instances[index].wake(now_ns)
        else:
            instances[index].receive(packet, now_ns)
        recorder.charge(time.process_time() - started)
        if packet is None and recorder.wake_ns is not None and recorder.wake_ns <= now_ns:
            raise RuntimeError("navigation asked to be woken at a time that has passed")
        for frame in recorder.outbox if len(instances) == 2 else ():
            for arriving in link(now_ns, 1 - index, frame) if link else (frame,):
                arrival_ns = now_ns + CROSSLINK_LATENCY_NS
                heapq.heappush(queue, (arrival_ns, next(order), 1 - index, arriving))
        recorder.outbox.clear()

    end_ns = timeline.end_ns
    while True:
        wakes = [
            (recorder.wake_ns, index)
            for index, recorder in enumerate(recorders)
            if recorder.wake_ns is not None
            and recorder.wake_ns <= end_ns + _LONGEST_DRAIN_NS
            and (recorder.latest is None or recorder.latest.time_ns < end_ns)
        ]
        if wakes and (not queue or min(wakes)[0] < queue[0][0]):
            wake_ns, index = min(wakes)
            call(index, wake_ns, None)
        elif queue and queue[0][0] <= end_ns + _LONGEST_DRAIN_NS:
            time_ns, _, index, packet = heapq.heappop(queue)
            call(index, time_ns, packet)
        else:
            return [recorder.take() for recorder in recorders]
