"""Which signals a replay uses, and each receiver's measurements of them."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

import nav
from campaigns.formats.recording import Recording
from campaigns.formats.tracks import CIVIL_L1, Component, Rows, Tracks, choose_components
from verification import InputError

GPS_L1 = (nav.Signal.G1,)

_SEMI_CODELESS = ("W", "P", "Y", "D")  # RINEX 2 and some writers call it P
_ENCRYPTED_CODE_DEFICIT = 6.0  # dB by which P(Y) may be weaker than C/A, by IS-GPS-200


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
    selected = []
    for receiver, components in zip(receivers, chosen, strict=True):
        tracks = {component: receiver.tracks[component].copy() for component in components}
        for component, rows in tracks.items():
            if component.attribute in _SEMI_CODELESS and CIVIL_L1 in receiver.tracks:
                _restore_strength(rows, receiver.tracks[CIVIL_L1])
        selected.append(tracks)
    return selected


def _restore_strength(rows: Rows, civil: Rows) -> None:
    """Semi-codeless tracking reports a C/N0 that is low by its squaring loss, which its narrow,
    aided loops make up for. It would fail the C/N0 floor, and be given too little weight."""
    times_ns = np.unique(np.concatenate([rows["time_ns"], civil["time_ns"]]))
    own, civil_keys = (
        np.searchsorted(times_ns, r["time_ns"]) << 16 | r["prn"] for r in (rows, civil)
    )
    _, places, civil_places = np.intersect1d(own, civil_keys, return_indices=True)
    least = civil["cn0"][civil_places] - _ENCRYPTED_CODE_DEFICIT
    rows["cn0"][places] = np.fmax(rows["cn0"][places], least)
