"""Which signals a replay uses, and each receiver's measurements of them."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

import nav
from campaigns.formats.recording import Recording
from campaigns.formats.tracks import Component, Rows, Tracks, choose_components
from campaigns.record.arrays import Booleans
from verification import InputError

GPS_L1 = (nav.Signal.G1,)


def parse_signals(names: Iterable[str]) -> tuple[nav.Signal, ...]:
    """Raises `ValueError`."""
    known = {signal.name.lower(): signal for signal in nav.Signal}
    signals = set()
    for name in names:
        if name.strip().lower() not in known:
            raise ValueError(f"unknown signal {name.strip()!r}: choose from {named(nav.Signal)}")
        signals.add(known[name.strip().lower()])
    return tuple(sorted(signals))


def named(signals: Iterable[nav.Signal]) -> str:
    return ", ".join(signal.name for signal in sorted(set(signals)))


def describe_signals(components: Sequence[Sequence[Component]]) -> str:
    """With RINEX's name for each receiver's component, or one name where they share it."""
    parts = []
    for pair in zip(*components, strict=True):
        codes = " with ".join(dict.fromkeys(component.code for component in pair))
        parts.append(f"{pair[0].signal.name} ({codes})")
    return f"Signals: {', '.join(parts)}"


def systems_of(signals: Iterable[nav.Signal]) -> list[nav.System]:
    return sorted({nav.SIGNALS[signal].system for signal in signals})


def too_weak(rows: Rows, cn0_floor: float) -> Booleans:
    """Those below the floor, which is lower for a signal that another one aids."""
    floors = cn0_floor - np.array([nav.SIGNALS[signal].aiding for signal in nav.Signal])
    return np.asarray(rows["cn0"] < floors[rows["signal"]])


def select_tracks(receivers: Sequence[Recording], signals: Collection[nav.Signal]) -> list[Tracks]:
    """A copy of each receiver's best component of those of the signals that all have."""
    chosen = choose_components([receiver.tracks for receiver in receivers], sorted(signals))
    if not chosen[0]:
        held = "; ".join(
            f"{receiver.path} has {named(component.signal for component in receiver.tracks)}"
            for receiver in receivers
        )
        wanted = "no signal" if len(signals) == len(nav.Signal) else f"none of {named(signals)}"
        raise InputError(f"{wanted} is in every file: {held}")
    return [
        {component: receiver.tracks[component].copy() for component in components}
        for receiver, components in zip(receivers, chosen, strict=True)
    ]
