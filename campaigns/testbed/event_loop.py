"""Delivers packets and wake-ups to navigation instances, in the order of simulated time."""

import contextlib
import heapq
import itertools
import time
from collections.abc import Callable, Iterable
from typing import Self

import nav
from campaigns.record.outputs import Recorder
from campaigns.software.interface import Factory

_SHORTEST_SLEEP_NS = 1_000_000  # so that asking to be woken in the past cannot stop the clock


class Instance:
    """One navigator and its recorder. Only a flying instance's crosslink is sent."""

    def __init__(
        self,
        factory: Factory,
        settings: nav.Settings,
        flying: bool = True,
        recorder: Recorder | None = None,
    ) -> None:
        self.settings = settings
        self.flying = flying
        self.recorder = recorder or Recorder()
        self.navigator = factory(self.recorder, settings)
        self.cpu_time: Callable[[], float] = getattr(self.navigator, "cpu_time", time.thread_time)
        self.alarm_ns: int | None = None


class EventLoop:
    """`transmit(sender, frame, now_ns)` is the radio: it may `send` the frame on, or lose it.

    As a context manager, it closes the navigators on the way out.
    """

    def __init__(
        self, instances: Iterable[Instance], transmit: Callable[[int, bytes, int], None]
    ) -> None:
        self._aboard: tuple[list[Instance], list[Instance]] = ([], [])
        for instance in instances:
            self._aboard[instance.settings.spacecraft].append(instance)
        self._transmit = transmit
        self._order = itertools.count()
        self._events: list[tuple[int, int, list[Instance], bytes | None]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        # A failure to close must not hide the one that ended the run.
        hidden = (Exception,) if failure else ()
        with contextlib.suppress(*hidden), contextlib.ExitStack() as closing:
            for instance in itertools.chain(*self._aboard):
                if close := getattr(instance.navigator, "close", None):
                    closing.callback(close)

    def send(self, arrival_ns: int, spacecraft: int, frames: bytes) -> None:
        """Give bytes to every instance on a spacecraft. Equal times keep the order of sending."""
        heapq.heappush(
            self._events, (arrival_ns, next(self._order), self._aboard[spacecraft], frames)
        )

    def run_until(self, end_ns: int) -> None:
        """Work off all that happens before a time."""
        events = self._events
        while events and events[0][0] < end_ns:
            now_ns, _, instances, frames = heapq.heappop(events)
            for instance in instances:
                if frames is not None or instance.alarm_ns == now_ns:
                    self._call(instance, now_ns, frames)

    def _call(self, instance: Instance, now_ns: int, frames: bytes | None) -> None:
        recorder = instance.recorder
        recorder.now_ns = now_ns
        started = instance.cpu_time()
        if frames is None:
            instance.alarm_ns = None
            instance.navigator.wake(now_ns)
        else:
            instance.navigator.receive(frames, now_ns)
        recorder.charge(instance.cpu_time() - started)

        if recorder.outbox:
            if instance.flying:
                for frame in recorder.outbox:
                    self._transmit(instance.settings.spacecraft, frame, now_ns)
            recorder.outbox.clear()
        if recorder.wake_ns is not None:
            wake_ns, recorder.wake_ns = recorder.wake_ns, None
            alarm_ns = wake_ns if wake_ns > now_ns else now_ns + _SHORTEST_SLEEP_NS
            if alarm_ns != instance.alarm_ns:
                instance.alarm_ns = alarm_ns
                heapq.heappush(self._events, (alarm_ns, next(self._order), [instance], None))
