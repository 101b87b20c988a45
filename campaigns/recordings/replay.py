"""Drives one `Navigation` instance, or two through their crosslink, with a timeline's packets."""

from collections.abc import Callable, Iterable, Sequence

import nav
from campaigns.formats.gps_time import SECOND_NS
from campaigns.record.outputs import Outputs
from campaigns.recordings.timeline import Timeline
from campaigns.software.interface import Factory
from campaigns.testbed.event_loop import EventLoop, Instance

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

    def transmit(sender: int, frame: bytes, now_ns: int) -> None:
        for arriving in link(now_ns, 1 - sender, frame) if link else (frame,):
            loop.send(now_ns + CROSSLINK_LATENCY_NS, 1 - sender, arriving)

    instances = [Instance(factory or nav.Navigation, each) for each in settings]
    with EventLoop(instances, transmit) as loop:
        for time_ns, spacecraft, packet in timeline.deliveries():
            loop.run_until(time_ns)
            loop.send(
                time_ns, spacecraft, packet if isinstance(packet, bytes) else nav.encode(packet)
            )

        # Run on until the last epoch is out, and no further: later outputs would be of no data.
        end_ns = timeline.end_ns
        recorders = [instance.recorder for instance in instances]
        for now_ns in range(end_ns + 1, end_ns + _LONGEST_DRAIN_NS, timeline.step_ns):
            loop.run_until(now_ns)
            if all(each.latest is not None and each.latest.time_ns >= end_ns for each in recorders):
                break
    return [recorder.take() for recorder in recorders]
