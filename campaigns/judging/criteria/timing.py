"""The rhythm of inputs and outputs, and the processor time behind them."""

from collections.abc import Mapping

import numpy as np

import nav
from campaigns.judging.tally import Tally
from campaigns.record.arrays import SECOND_NS, Integers, nanoseconds, norm
from campaigns.record.epochs import NO_TELEMETRY, POSITION, Epochs

_NO_FLIGHT_COMPUTER = "on this host, which is no flight computer"


def measure(epochs: Epochs, tally: Tally, parameters: Mapping[str, float]) -> None:
    _inputs(epochs, tally)
    _outputs(epochs, tally, parameters["e_anomalous"])
    _processor(epochs, tally)


def _inputs(epochs: Epochs, tally: Tally) -> None:
    """An input counts as taken in when the epoch's estimate does not flag its absence."""
    time_ns, reference = epochs.time_ns, epochs.reference
    step = reference.interval
    tally.time_until("first_estimate_time", epochs.estimated, ~epochs.local_lost, step)
    for name, flag, excused in (
        ("measurement_interval", nav.Flag.NO_LOCAL_MEASUREMENTS, epochs.local_lost),
        ("remote_measurement_interval", nav.Flag.NO_REMOTE_MEASUREMENTS, epochs.outage),
        (
            "attitude_interval",
            nav.Flag.NO_ATTITUDE,
            epochs.outage | epochs.mask(reference.attitude_lost),
        ),
    ):
        used = epochs.estimated & ~epochs.flagged(flag)
        tally.interval(name, time_ns, used, excused | ~epochs.settled, step)

    sent = epochs.mask(None)
    rows = np.searchsorted(time_ns, epochs.outputs.crosslink_sent_ns, side="right") - 1
    sent[rows[rows >= 0]] = True
    tally.interval("send_interval", time_ns, sent, epochs.local_lost | ~epochs.settled, step)


def _longest_gap(
    epochs: Epochs, tally: Tally, name: str, time_ns: Integers, optional: bool = False
) -> None:
    """Among packets with times of their own, from the first measurements to the last epoch.

    Packets that are `optional` give no figure until one has come.
    """
    latest, interval_ns = tally.state(name, list[int]), nanoseconds(epochs.reference.interval)
    if not latest:
        # From the epoch before the first, so that silence at the first is a gap too.
        latest.extend(epochs.time_ns[~epochs.local_lost][:1] - interval_ns)
    if optional and not len(time_ns) and name not in tally.figures:
        return
    times = np.sort(np.concatenate([np.array(latest, np.int64), time_ns]))
    latest[:] = times[-1:]
    if latest and latest[0] < epochs.time_ns[-1] == epochs.reference.end_ns:
        # The last epoch has no packet, so none came before the epoch that would follow it.
        times = np.append(times, epochs.time_ns[-1] + interval_ns)
    tally.largest(name, np.diff(times) / SECOND_NS, "s")


def _outputs(epochs: Epochs, tally: Tally, anomalous_error: float) -> None:
    outputs = epochs.outputs
    _longest_gap(epochs, tally, "output_interval", outputs.time_ns)
    tally.largest("output_latency", (outputs.emitted_ns - outputs.time_ns) / SECOND_NS, "s")
    tally.unless_measured(NO_TELEMETRY, "telemetry_interval")
    _longest_gap(epochs, tally, "telemetry_interval", outputs.telemetry.time_ns, optional=True)
    if not len(outputs.time_ns):
        return

    disordered = outputs.time_ns <= tally.previous("output time", outputs.time_ns, -1)
    unexplained = (outputs.status == nav.Status.INCAPABLE) & (outputs.flags == 0)
    not_finite = (outputs.status >= nav.Status.ABSOLUTE) & ~np.isfinite(outputs.absolute_ecef).all(
        1
    )
    not_finite |= (outputs.status >= nav.Status.FLOAT) & ~np.isfinite(outputs.relative_ecef).all(1)
    anomalous = disordered | unexplained | not_finite
    far_off = norm(epochs.absolute.error[:, POSITION]) > anomalous_error
    anomalous |= np.isin(outputs.time_ns, epochs.time_ns[far_off])
    tally.count("anomalous_outputs", anomalous, "outputs")


def _processor(epochs: Epochs, tally: Tally) -> None:
    outputs = epochs.outputs
    # Start-up is left out, because it includes loading or compiling the code.
    seconds = outputs.cpu_seconds[outputs.time_ns >= epochs.settled_ns]
    tally.percentile("update_cpu_time", seconds, 0.99)
    tally.largest("longest_update_cpu_time", seconds, "s")
    for name in ("update_cpu_time", "longest_update_cpu_time"):
        if name in tally.figures:
            tally.put(name, tally.figures[name].value, "s", _NO_FLIGHT_COMPUTER)
