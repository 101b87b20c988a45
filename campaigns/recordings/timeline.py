"""Turns recordings into the packets that one or two `Navigation` instances receive, in order."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

import nav
from campaigns.formats.antex import Antennas, read_antennas
from campaigns.formats.gps_time import describe_span
from campaigns.formats.reading import read_recording
from campaigns.formats.recording import HEALTH_LIFETIME_NS, SATELLITES_FOR_A_FIX, Recording
from campaigns.formats.tracks import CIVIL_L1, Component, Tracks
from campaigns.record.arrays import Booleans, Integers
from campaigns.recordings.alignment import Epochs, Grid, align, common_grid, flatten
from campaigns.recordings.antennas import apply_antennas
from campaigns.recordings.consistency import phase_faults
from campaigns.recordings.ephemeris_feed import ephemeris_feed, explain_absence
from campaigns.recordings.feed import Feed, count_satellites, has_ephemeris, satellite_keys
from campaigns.recordings.signals import GPS_L1, named, select_tracks, systems_of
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
    simulated: bool = False
    components: Sequence[Sequence[Component]] = ((CIVIL_L1,),)  # of each receiver
    feed: Sequence[Feed] = ()  # the ephemerides among `others`

    @property
    def signals(self) -> list[nav.Signal]:
        return [component.signal for component in self.components[0]]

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

    def nominal_epochs(self) -> Integers:
        """Either receiver's epochs, and those that are due in the gaps between them."""
        times = sorted({time for epochs in self.epochs for time in epochs})
        step = self.interval_ns
        filled = [
            np.arange(time, max(following - step // 2, time + 1), step)
            for time, following in zip(times, [*times[1:], 0], strict=True)
        ]
        return np.concatenate(filled)

    def unhealthy(self, spacecraft: int, time_ns: Integers) -> Booleans:
        """The times at which a receiver's report of errors stands."""
        unhealthy = np.zeros(len(time_ns), np.bool_)
        for at_ns, to, packet in self.others:
            if to == spacecraft and isinstance(packet, nav.ReceiverHealth):
                first, last = np.searchsorted(time_ns, [at_ns, at_ns + HEALTH_LIFETIME_NS])
                unhealthy[first:last] = packet.errors != 0
        return unhealthy

    def deliveries(self) -> list[Delivery]:
        """In time order. Measurements arrive as they are made, after other packets of that time."""
        measurements = [
            Delivery(max(time_ns, epoch.time_ns), spacecraft, epoch)
            for spacecraft, epochs in enumerate(self.epochs)
            for time_ns, epoch in epochs.items()
        ]
        return sorted(self.others + measurements, key=lambda delivery: delivery.time_ns)


def read_timeline(
    observations: Sequence[Path],
    ephemerides: Sequence[Path] = (),
    max_age: float = _MAX_AGE,
    signals: Collection[nav.Signal] | None = GPS_L1,
    antennas: Path | None = None,
) -> Timeline:
    """The timeline of a local file and, optionally, a remote one. Raises `InputError`.

    With `signals` None, it has every signal that all files have, and ephemerides for.
    """
    return build_timeline(
        [read_recording(path) for path in observations],
        [read_recording(path) for path in ephemerides],
        max_age,
        signals,
        read_antennas(antennas) if antennas else None,
    )


def build_timeline(
    receivers: Sequence[Recording],
    sources: Sequence[Recording],
    max_age: float = _MAX_AGE,
    signals: Collection[nav.Signal] | None = GPS_L1,
    antennas: Antennas | None = None,
) -> Timeline:
    """Ephemerides come from `sources` and the receivers' own logs, and go to every instance."""
    _check_contents(receivers, sources)
    warnings = [text for item in (*receivers, *sources) for text in item.warnings]
    warnings += antennas.warnings if antennas else []
    sources = [*sources, *receivers]

    tracks = select_tracks(receivers, signals or list(nav.Signal))
    grid = _checked_grid(receivers, tracks)
    shared = [component.signal for component in tracks[0]]
    feed, notes = ephemeris_feed(sources, systems_of(shared), grid.span, max_age, antennas)
    served = {item.packet.system for item in feed if item.serves}
    used = [signal for signal in shared if nav.SIGNALS[signal].system in served]
    if not used:
        raise InputError(
            "; ".join(notes) or explain_absence(sources, systems_of(shared), grid.span)
        )
    if used != shared:
        notes.append(f"without ephemerides, these are not used: {named(set(shared) - set(used))}")
        tracks = [{key: rows for key, rows in own.items() if key.signal in used} for own in tracks]
        grid = _checked_grid(receivers, tracks)
        feed = ephemeris_feed(sources, systems_of(used), grid.span, max_age, antennas)[0]
    if absent := set(signals or ()) - set(shared):
        notes.append(f"not in every file, and so not used: {named(absent)}")
    if antennas:
        notes += apply_antennas(receivers, tracks, antennas, feed)

    epochs = []
    for receiver, own in zip(receivers, tracks, strict=True):
        aligned, remarks = align(own, grid)
        epochs.append(aligned)
        remarks += phase_faults(np.concatenate(list(own.values())))
        warnings += [f"{receiver.path}: {remark}" for remark in remarks]
    others = []
    for spacecraft, receiver in enumerate(receivers):
        others += [Delivery(item.time_ns, spacecraft, item.packet) for item in feed]
        others += [
            Delivery(health.time_ns, spacecraft, health)
            for health in receiver.health
            if grid.span.start_ns <= health.time_ns <= grid.span.end_ns
        ]
    return Timeline(
        epochs,
        others,
        grid.step_ns,
        grid.interval_ns,
        warnings + notes + _check_coverage(epochs[0], feed),
        emulated=any(receiver.emulated for receiver in receivers),
        simulated=any(receiver.simulated for receiver in receivers),
        components=[list(own) for own in tracks],
        feed=feed,
    )


def _check_contents(receivers: Sequence[Recording], sources: Sequence[Recording]) -> None:
    """A file's warnings may hold the reason why it has nothing."""
    for item, kind in (
        *((each, "observations") for each in receivers),
        *((each, "ephemeris") for each in sources),
    ):
        has_orbits = bool(item.broadcasts or item.orbits)
        if not (item.tracks if kind == "observations" else has_orbits):
            cause = f"{item.path}: this {item.format} file holds no GPS or Galileo {kind}"
            hint = ", only ephemerides: give it with --ephemeris" * has_orbits
            raise InputError("\n".join([cause + hint, *item.warnings]))


def _checked_grid(receivers: Sequence[Recording], tracks: Sequence[Tracks]) -> Grid:
    grid = common_grid([receiver.path for receiver in receivers], tracks)
    if (grid.span.end_ns - grid.span.start_ns) // grid.interval_ns > MAX_EPOCHS:
        raise InputError(
            f"{receivers[0].path}: {describe_span(*grid.span)} spans more than the limit of "
            f"{MAX_EPOCHS:,} epochs"
        )
    return grid


def _check_coverage(epochs: Epochs, feed: list[Feed]) -> list[str]:
    """Warn of epochs whose satellites lack ephemerides, and refuse a recording of only those."""
    rows, times_ns = flatten(epochs), np.array(list(epochs))
    tracked, known = (
        count_satellites(satellite_keys(each, times_ns), len(times_ns))
        for each in (rows, rows[has_ephemeris(feed, rows)])
    )
    uncovered = times_ns[known < np.minimum(tracked, SATELLITES_FOR_A_FIX)].tolist()
    if not uncovered:
        return []
    message = (
        f"fewer than {SATELLITES_FOR_A_FIX} tracked satellites have a valid ephemeris at "
        f"{len(uncovered)} of {len(epochs)} epochs, {describe_span(uncovered[0], uncovered[-1])}"
    )
    if len(uncovered) == len(epochs):
        raise InputError(message)
    return [message]
