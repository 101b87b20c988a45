"""`telemetry.frames`: spacecraft 0's telemetry and the patterns that it was given, as frames."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import Integers
from campaigns.record.outputs import TelemetryColumns
from verification import InputError, open_atomically

TELEMETRY_FILE = "telemetry.frames"

Write = Callable[[TelemetryColumns, Iterable[nav.AntennaPattern]], None]


@contextmanager
def telemetry_file(folder: Path) -> Iterator[Write]:
    """Gives the function that writes the next chunk."""
    with open_atomically(folder / TELEMETRY_FILE) as file:

        def write(telemetry: TelemetryColumns, patterns: Iterable[nav.AntennaPattern]) -> None:
            file.writelines(map(nav.encode, patterns))
            file.writelines(map(nav.encode, _packets(telemetry)))

        yield write


def read_telemetry(run: Path) -> tuple[list[nav.Packet], int]:
    """The packets of a run's folder or of a file of frames, and how many stretches are damaged."""
    path = run / TELEMETRY_FILE if run.is_dir() else run
    if run.is_dir() and not path.is_file():
        raise InputError(
            f"{run}: it has no {TELEMETRY_FILE}, which `navrvm simulate` and `navrvm replay` write"
        )
    reader, data = nav.FrameReader(), path.read_bytes()
    packets = reader.feed(data)
    if data and not packets:
        raise InputError(f"{path}: not a file of navigation's frames")
    return packets, reader.rejected + bool(reader.pending)


def _packets(columns: TelemetryColumns) -> Iterator[nav.Telemetry]:
    def by_epoch(rows: NDArray[Any], time_ns: Integers) -> list[NDArray[Any]]:
        return np.split(rows, np.searchsorted(time_ns, columns.time_ns[1:]))

    channels = by_epoch(columns.channels, columns.channel_time_ns)
    signal_channels = by_epoch(columns.signal_channels, columns.signal_channel_time_ns)
    for row, counters in enumerate(columns.counters):
        yield nav.Telemetry(
            time_ns=int(columns.time_ns[row]),
            mode=nav.Mode(columns.mode[row]),
            role=nav.Role(columns.role[row]),
            state_count=int(columns.state_count[row]),
            code_noise_scale=columns.code_noise_scale[row],
            phase_noise_scale=columns.phase_noise_scale[row],
            outlier_score=columns.outlier_score[row],
            success_rate=columns.success_rate[row],
            body_to_ecef=columns.body_to_ecef[row],
            lever_arms_body=columns.lever_arms_body[row],
            counters=counters[counters >= 0].astype(np.uint32),
            channels=channels[row],
            signal_channels=signal_channels[row],
        )
