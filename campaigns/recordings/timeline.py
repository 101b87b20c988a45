"""Turns recordings into the packets that one or two `Navigation` instances receive, in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

import nav
from campaigns.formats.gps_time import describe_span
from campaigns.formats.reading import read_recording
from campaigns.formats.recording import SATELLITES_FOR_A_FIX, Recording
from campaigns.recordings.alignment import Epochs, align
from campaigns.recordings.ephemeris_feed import Feed, ephemeris_feed
from verification import InputError

MAX_EPOCHS = 1_000_000  # gaps included, as navigation goes on through them

_MAX_AGE = nav.Settings().ephemeris_max_age


class Delivery(NamedTuple):
    """A packet, and when it reaches which instance: 0 is the local one."""

    time_ns: int
    spacecraft: int
    packet: nav.Packet | bytes


@dataclass(frozen=True, slots=True)
class Timeline:
    """Everything that a replay delivers."""

    epochs: list[Epochs]  # of each receiver, by nominal time
    others: list[Delivery]  # ephemerides, health and whatever a test adds
    step_ns: int
    interval_ns: int
    warnings: list[str]
    emulated: bool = False

    @property
    def start_ns(self) -> int:
        """The first epoch, which both receivers have."""
        return next(iter(self.epochs[0]))

    @property
    def end_ns(self) -> int:
        """The last epoch, which both receivers have."""
        return next(reversed(self.epochs[0]))

    def shared_epochs(self) -> list[int]:
        """The nominal times at which every receiver has measurements."""
        return sorted(set(self.epochs[0]).intersection(*self.epochs[1:]))

    def deliveries(self) -> list[Delivery]:
        """In time order. Measurements arrive as they are made, after other packets of that time."""
        measurements = [
            Delivery(max(time_ns, epoch.time_ns), spacecraft, epoch)
            for spacecraft, epochs in enumerate(self.epochs)
            for time_ns, epoch in epochs.items()
        ]
        return sorted(self.others + measurements, key=lambda delivery: delivery.time_ns)


def read_timeline(
    observations: Sequence[Path], ephemerides: Sequence[Path] = (), max_age: float = _MAX_AGE
) -> Timeline:
    """The timeline of a local file and, optionally, a remote one. Raises `InputError`."""
    return build_timeline(
        [read_recording(path) for path in observations],
        [read_recording(path) for path in ephemerides],
        max_age,
    )


def build_timeline(
    receivers: Sequence[Recording], sources: Sequence[Recording], max_age: float = _MAX_AGE
) -> Timeline:
    """Ephemerides come from `sources` and the receivers' own logs, and go to every instance."""
    for receiver in receivers:
        if not receiver.epochs:
            raise InputError(_explain_no_epochs(receiver))
    for source in sources:
        if not source.broadcasts and not source.orbits:
            raise InputError(f"{source.path}: this {source.format} file holds no GPS ephemeris")

    aligned = align(receivers)
    start_ns, end_ns = min(aligned.epochs[0]), max(aligned.epochs[0])
    if (end_ns - start_ns) // aligned.interval_ns > MAX_EPOCHS:
        raise InputError(
            f"{receivers[0].path}: {describe_span(start_ns, end_ns)} spans more than the limit of "
            f"{MAX_EPOCHS:,} epochs"
        )
    feed = ephemeris_feed([*sources, *receivers], start_ns, end_ns, max_age)
    warnings = [text for item in (*receivers, *sources) for text in item.warnings]
    warnings += aligned.notes + _check_coverage(aligned.epochs[0], feed)
    others = []
    for spacecraft, receiver in enumerate(receivers):
        others += [Delivery(item.time_ns, spacecraft, item.packet) for item in feed]
        others += [
            Delivery(health.time_ns, spacecraft, health)
            for health in receiver.health
            if start_ns <= health.time_ns <= end_ns
        ]
    emulated = any(receiver.emulated for receiver in receivers)
    return Timeline(
        aligned.epochs, others, aligned.step_ns, aligned.interval_ns, warnings, emulated
    )


def _explain_no_epochs(recording: Recording) -> str:
    cause = f"{recording.path}: this {recording.format} file holds no GPS L1 C/A observations"
    if recording.broadcasts or recording.orbits:
        return f"{cause}, only ephemerides: give it with --ephemeris"
    return cause


def _check_coverage(epochs: Epochs, feed: list[Feed]) -> list[str]:
    """Warn of epochs whose satellites lack ephemerides, and refuse a recording of only those."""
    valid_until = np.zeros(1 << 16, dtype=np.int64)  # by PRN
    waiting = feed[::-1]
    uncovered = []
    for time_ns, epoch in epochs.items():
        while waiting and waiting[-1].time_ns <= time_ns:
            item = waiting.pop()
            valid_until[item.packet.prn] = item.until_ns
        known = np.count_nonzero(valid_until[epoch.observations["prn"]] >= time_ns)
        if known < min(SATELLITES_FOR_A_FIX, len(epoch.observations)):
            uncovered.append(time_ns)
    if not uncovered:
        return []
    message = (
        f"fewer than {SATELLITES_FOR_A_FIX} tracked satellites have a valid ephemeris at "
        f"{len(uncovered)} of {len(epochs)} epochs, {describe_span(uncovered[0], uncovered[-1])}"
    )
    if len(uncovered) == len(epochs):
        raise InputError(message)
    return [message]
