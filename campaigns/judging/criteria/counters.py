"""Navigation's own counts of what it accepted and rejected, against what it was sent.

A miscount is the sum of the differences, in either direction. It is measured only if something
was sent for the counters to count.
"""

import collections
from collections.abc import Mapping

from campaigns.judging.tally import Tally
from campaigns.record.epochs import NO_TELEMETRY, Epochs
from nav import Counter

_MISCOUNTS = {
    "gnss_miscount": (
        Counter.MEASUREMENTS_ACCEPTED,
        Counter.EPHEMERIS_ACCEPTED,
        Counter.HEALTH_ACCEPTED,
    ),
    "corrupt_frame_miscount": (Counter.FRAME_REJECTED,),
    "attitude_miscount": (Counter.ATTITUDE_ACCEPTED,),
    "manoeuvre_miscount": (
        Counter.MANOEUVRE_ACCEPTED,
        Counter.MANOEUVRE_APPLIED,
        Counter.REMOTE_MANOEUVRE_APPLIED,
        Counter.MANOEUVRE_REJECTED,
    ),
    "crosslink_miscount": (
        Counter.CROSSLINK_ACCEPTED,
        Counter.REMOTE_MEASUREMENTS_ACCEPTED,
        Counter.REMOTE_STATUS_ACCEPTED,
    ),
    "cn0_screen_miscount": (Counter.CN0_REJECTED,),
    "time_tag_screen_miscount": (Counter.TIME_TAG_REJECTED,),
    "range_screen_miscount": (Counter.RANGE_REJECTED,),
    "ephemeris_screen_miscount": (Counter.EPHEMERIS_REJECTED,),
    "attitude_screen_miscount": (Counter.ATTITUDE_REJECTED, Counter.POINTING_WARNING),
}


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    expected = tally.state("expected counts", collections.Counter[Counter])
    expected.update(epochs.reference.expected_counts)
    optional = tally.state("optional counts", collections.Counter[Counter])
    optional.update(epochs.reference.optional_counts)
    counted = tally.state("counts", dict[Counter, int])
    if epochs.has_telemetry:
        latest = epochs.outputs.telemetry.counters[-1]
        counted.update({counter: int(latest[counter]) for counter in Counter})

    for name, counters in _MISCOUNTS.items():
        compared = [counter for counter in counters if counter in expected]
        if not any(expected[counter] for counter in compared):
            tally.unless_measured("nothing was sent for it to count", name)
        elif any(counted.get(counter, -1) < 0 for counter in compared):
            tally.unless_measured(f"{NO_TELEMETRY} of its counts", name)
        else:
            surplus = {counter: counted[counter] - expected[counter] for counter in compared}
            miscount = sum(max(-n, n - optional[counter], 0) for counter, n in surplus.items())
            note = ", ".join(
                f"{counter.name.lower()} {counted[counter]} of {expected[counter]}"
                for counter in compared
            )
            tally.put(name, miscount, "", note.replace("_", " "))
