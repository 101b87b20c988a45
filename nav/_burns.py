"""Propagation through planned burns: the steps are split wherever one begins or ends."""

import numpy as np

from nav import _steps as steps
from nav.models.frames import SPAN_NS, Sky
from nav.models.time import SECOND_NS
from nav.models.vectors import Array, Records
from nav.packets import Manoeuvre


def advance_through(
    memory: Records,
    gravity: Array,
    sky: Sky,
    start_ns: int,
    end_ns: int,
    burns: list[tuple[int, Manoeuvre]],
) -> None:
    """Each burn comes with its spacecraft. An impulse counts after the start, and up to the end."""
    if not burns and end_ns - start_ns <= SPAN_NS:
        steps.advance(memory, gravity, sky.seconds(start_ns), (end_ns - start_ns) / SECOND_NS)
        return
    state = memory[0]["state"]
    edges = {edge for _, burn in burns for edge in (burn.time_ns, burn.end_ns)}
    edges.update(range(start_ns, end_ns, SPAN_NS))  # for which the sky holds
    for until_ns in sorted({end_ns} | {edge for edge in edges if start_ns < edge < end_ns}):
        for spacecraft, burn in burns:
            if burn.time_ns <= start_ns < burn.end_ns:
                state["thrust_eci"][spacecraft] += np.divide(burn.delta_v_eci, burn.duration)
                durations = state["thrust_duration"]
                durations[spacecraft] = max(durations[spacecraft], burn.duration)
        steps.advance(memory, gravity, sky.seconds(start_ns), (until_ns - start_ns) / SECOND_NS)
        state["thrust_eci"] = state["thrust_duration"] = 0.0
        for spacecraft, burn in burns:
            if burn.time_ns == burn.end_ns == until_ns:
                steps.fire(memory, spacecraft, burn.delta_v_eci, sky.seconds(until_ns))
        start_ns = until_ns
