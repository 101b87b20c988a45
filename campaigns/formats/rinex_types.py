"""Which of a RINEX file's observation types make up each tracking component."""

from typing import NamedTuple

import nav
from campaigns.formats.tracks import Component

# Version 2 names a signal and not its component. The names of the pseudorange, and the endings of
# the others' names, are in order of preference. Versions 2.12 and 2.20 keep C/A under `A`.
_VERSION_2 = {
    Component(nav.Signal.G1, "C"): ([b"C1", b"CA"], [b"A", b"1"]),
    Component(nav.Signal.G1, "W"): ([b"P1"], [b"1"]),
    Component(nav.Signal.G2, "W"): ([b"P2"], [b"2"]),
    Component(nav.Signal.G2, "X"): ([b"CC", b"C2"], [b"C", b"2"]),
}


class Columns(NamedTuple):
    """Places in the list of types, or None for what the file lacks."""

    pseudorange: int
    carrier_phase: int | None
    doppler: int | None
    cn0: int | None
    # Version 2 has one L2 phase. It is P(Y)'s wherever this value is given, and else L2C's.
    displaced_by: int | None = None


def component_columns(
    types: list[bytes], system: nav.System, old: bool
) -> dict[Component, Columns]:
    """Every component of the system's signals of which the file has a pseudorange."""
    places = {name: place for place, name in enumerate(types)}

    def first(*names: bytes) -> int | None:
        return next((places[name] for name in names if name in places), None)

    found = {}
    for signal, row in nav.SIGNALS.items():
        if row.system != system:
            continue
        names = _names_2(signal) if old else _names_3(signal, types)
        for component, (codes, endings) in names.items():
            if (code := first(*codes)) is not None:
                others = (first(*(kind + end for end in endings)) for kind in (b"L", b"D", b"S"))
                found[component] = columns = Columns(code, *others)
                shared = old and signal == nav.Signal.G2 and columns.carrier_phase == first(b"L2")
                if shared and component.attribute != "W":
                    found[component] = columns._replace(displaced_by=first(b"P2"))
    return found


_Names = dict[Component, tuple[list[bytes], list[bytes]]]


def _names_2(signal: nav.Signal) -> _Names:
    band = nav.SIGNALS[signal].band.encode()
    own = {key: names for key, names in _VERSION_2.items() if key.signal == signal}
    return own or {Component(signal, "X"): ([b"C" + band], [band])}


def _names_3(signal: nav.Signal, types: list[bytes]) -> _Names:
    row = nav.SIGNALS[signal]
    endings = {attribute: (row.band + attribute).encode() for attribute in row.components}
    # Some writers give a signal's code under one component, and its phase under another.
    paired = any(b"C" + ending in types and b"L" + ending in types for ending in endings.values())
    return {
        Component(signal, attribute): (
            [b"C" + ending],
            [ending, *([] if paired else endings.values())],
        )
        for attribute, ending in endings.items()
    }
