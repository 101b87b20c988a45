"""What `navrvm inspect` says about a recording."""

from typing import Any

import numpy as np

import nav
from campaigns.formats.gps_time import to_datetime
from campaigns.formats.recording import Recording, Satellite
from campaigns.formats.tracks import CIVIL_L1, TRACK, Component, Rows
from campaigns.recordings.consistency import phase_faults


def summarise(recording: Recording) -> dict[str, Any]:
    """Plain values, ready for JSON. Those up to `satellites` are of GPS L1 C/A and GPS orbits."""
    civil = recording.tracks.get(CIVIL_L1, np.empty(0, TRACK))
    epochs = np.unique(civil["time_ns"]).tolist()
    orbits = _orbit_times(recording, nav.System.GPS)
    times = (
        epochs
        or [time for _, time in orbits]
        or [
            time for rows in recording.tracks.values() for time in rows["time_ns"][[0, -1]].tolist()
        ]
        or [time for system in nav.System for _, time in _orbit_times(recording, system)]
    )
    faults = [fault for rows in recording.tracks.values() for fault in phase_faults(rows)]
    return {
        "version": 1,
        "file": str(recording.path),
        "format": recording.format,
        "compression": recording.compression,
        "first": to_datetime(min(times)).isoformat() if times else None,
        "last": to_datetime(max(times)).isoformat() if times else None,
        "epochs": len(epochs),
        "observations": len(civil),
        "ephemerides": len(orbits),
        "satellites": sorted(set(civil["prn"].tolist()) or {prn for prn, _ in orbits}),
        "signals": [_describe(*item) for item in sorted(recording.tracks.items())],
        "systems": {
            system.name.lower(): {
                "ephemerides": len(own),
                "satellites": sorted({n for n, _ in own}),
            }
            for system in nav.System
            if (own := _orbit_times(recording, system))
        },
        "unhealthy": [
            str(satellite)
            for satellite in sorted(
                {b.satellite for b in recording.broadcasts if b.ephemeris.health}
            )
        ],
        "antenna": recording.antenna or None,
        "skipped": dict(sorted(recording.skipped.items())),
        "warnings": recording.warnings
        + [f"{recording.path}: {each}" for each in dict.fromkeys(faults)],
    }


def _orbit_times(recording: Recording, system: nav.System) -> list[tuple[int, int]]:
    """The PRN and time of each of a system's ephemerides and orbit samples."""
    found: list[tuple[Satellite, int]] = [
        (b.satellite, b.ephemeris.toe_ns) for b in recording.broadcasts
    ]
    found += [(satellite, time) for satellite, orbit in recording.orbits.items() for time in orbit]
    return [(satellite.prn, time) for satellite, time in found if satellite.system == system]


def _describe(component: Component, rows: Rows) -> dict[str, Any]:
    return {
        "signal": component.signal.name,
        "component": component.code,
        "epochs": len(np.unique(rows["time_ns"])),
        "observations": len(rows),
        "phases": int(np.isfinite(rows["carrier_phase"]).sum()),
        "satellites": np.unique(rows["prn"]).tolist(),
    }
