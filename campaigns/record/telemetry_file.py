"""`telemetry.frames`: spacecraft 0's telemetry and the patterns that it was given, as frames."""

import itertools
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
        edges = [0, *np.searchsorted(time_ns, columns.time_ns[1:]).tolist(), len(rows)]
        return [rows[first:end] for first, end in itertools.pairwise(edges)]

    sent = np.count_nonzero(columns.counters >= 0, axis=1).tolist()
    return map(
        nav.Telemetry,
        columns.time_ns.tolist(),
        columns.mode.tolist(),
        columns.role.tolist(),
        columns.state_count.tolist(),
        columns.code_noise_scale.tolist(),
        columns.phase_noise_scale.tolist(),
        columns.outlier_score.tolist(),
        columns.success_rate.tolist(),
        columns.body_to_ecef,
        columns.lever_arms_body,
        [row[:count] for row, count in zip(columns.counters.astype(np.uint32), sent, strict=True)],
        by_epoch(columns.channels, columns.channel_time_ns),
        by_epoch(columns.signal_channels, columns.signal_channel_time_ns),
    )
