"""What `navrvm inspect` says about a recording."""

from typing import Any

from campaigns.formats.gps_time import to_datetime
from campaigns.formats.recording import Recording


def summarise(recording: Recording) -> dict[str, Any]:
    """Plain values, ready for JSON."""
    epochs = recording.epochs
    times = (
        [epoch.time_ns for epoch in epochs]
        or [item.ephemeris.toe_ns for item in recording.broadcasts]
        or [time for samples in recording.orbits.values() for time in samples]
    )
    satellites = {prn for epoch in epochs for prn in epoch.observations["prn"].tolist()} or {
        *(item.ephemeris.prn for item in recording.broadcasts),
        *recording.orbits,
    }
    samples = sum(len(samples) for samples in recording.orbits.values())
    return {
        "version": 1,
        "file": str(recording.path),
        "format": recording.format,
        "compression": recording.compression,
        "first": to_datetime(min(times)).isoformat() if times else None,
        "last": to_datetime(max(times)).isoformat() if times else None,
        "epochs": len(epochs),
        "observations": sum(len(epoch.observations) for epoch in epochs),
        "ephemerides": len(recording.broadcasts) + samples,
        "satellites": sorted(satellites),
        "skipped": dict(sorted(recording.skipped.items())),
        "warnings": recording.warnings,
    }
