"""One instance's time per epoch, bytes in to estimate out, whole and by step.

Six hours of T.3.1's packets are recorded once and then played to a delegate that does nothing.
"""

import collections
import functools
import time
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import nav
from benchmarks import Row
from campaigns.record.instance import FLIGHT
from campaigns.testbed import load_scenario, simulate
from nav import _steps as steps
from nav.filter.state import CARRIER, CODE, PHASE

_REPEATS = 5  # the quickest counts, so that other processes do not
_KINDS = {CARRIER: "GRAPHIC", CODE: "Single differences", PHASE: "Single differences"}
_STEPS = {
    "advance": "Time update",
    "load": "Signal modelling",
    "turn": "Signal modelling",
    "observe": "Signal modelling",
    "compare": "Signal modelling",
    "fill": "",
    "test": "Fault hypotheses",
    "apply": "",
    "weigh": "Fault hypotheses",
    "resolve": "Integers",
    "finish": "Numerical guard",
}

_Calls = list[tuple[bytes | None, int]]


def run() -> Iterator[Row]:
    calls, settings, epochs = _record()
    seconds = {True: float("inf"), False: float("inf")}
    for _ in range(_REPEATS):
        for joseph in seconds:
            seconds[joseph] = min(
                seconds[joseph], _play(calls, settings.changed(joseph_form=joseph))
            )
    yield (
        "Whole epoch, 10 satellites, Joseph form",
        1e3 * seconds[True] / epochs,
        "ms",
        "under 0.3 ms",
    )
    yield "Joseph over sparse form", seconds[True] / seconds[False], "×", "within 1.5"
    for joseph, form in ((True, "Joseph"), (False, "sparse")):
        runs = [_by_step(calls, settings.changed(joseph_form=joseph)) for _ in range(_REPEATS)]
        for name in runs[0]:
            yield f"{name}, {form} form", 1e3 * min(sum(r[name]) for r in runs) / epochs, "ms", ""
    yield "Integers, the longest", 1e3 * min(max(r["Integers"]) for r in runs), "ms", ""


def _record() -> tuple[_Calls, nav.Settings, int]:
    calls: _Calls = []

    class Recording(nav.Navigation):
        def __init__(self, delegate: nav.NavigationDelegate, settings: nav.Settings) -> None:
            super().__init__(delegate, settings)
            self.calls = [] if settings.spacecraft else calls

        def receive(self, packet: Any, now_ns: int) -> None:
            self.calls.append((packet, now_ns))
            super().receive(packet, now_ns)

        def wake(self, now_ns: int) -> None:
            self.calls.append((None, now_ns))
            super().wake(now_ns)

    scenario = load_scenario("T.3.1", {"duration": "6 h", "shadows": None, "receiver.channels": 10})
    return calls, simulate(scenario, Recording).settings[FLIGHT][0], scenario.epochs


def _play(calls: _Calls, settings: nav.Settings) -> float:
    navigation = nav.Navigation(nav.NavigationDelegate(), settings)
    started = time.perf_counter()
    for frames, now_ns in calls:
        if frames is None:
            navigation.wake(now_ns)
        else:
            navigation.receive(frames, now_ns)
    return time.perf_counter() - started


def _by_step(calls: _Calls, settings: nav.Settings) -> dict[str, list[float]]:
    seconds = collections.defaultdict(list)

    def timed(name: str, step: Callable[..., Any], *arguments: Any) -> Any:
        started = time.perf_counter()
        result = step(*arguments)
        seconds[name or _KINDS[arguments[1]]].append(time.perf_counter() - started)
        return result

    wrapped: dict[str, Any] = {
        step: functools.partial(timed, name, getattr(steps, step)) for step, name in _STEPS.items()
    }
    with mock.patch.multiple(steps, **wrapped):
        _play(calls, settings)
    return seconds
