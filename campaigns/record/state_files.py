"""`estimates.csv` and `truth.csv`, written chunk by chunk and put in place only when whole."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

import numpy as np

import nav
from campaigns.formats.gps_time import to_datetime
from campaigns.record.arrays import Floats, Integers
from campaigns.record.epochs import Epochs
from campaigns.record.instance import Instance
from verification import open_atomically

_STATES = ("x", "y", "z", "vx", "vy", "vz", "dx", "dy", "dz", "dvx", "dvy", "dvz")
TRUTH_COLUMNS = ("gps_time", *_STATES)
_STATUS_NAMES = {status: status.name.lower() for status in nav.Status}
_STATE_FORMAT = ",".join((["%.6f"] * 3 + ["%.9f"] * 3) * 2)
_SIGMA_FORMAT = ",".join(["%.4g"] * len(_STATES))


@contextmanager
def state_files(folder: Path, *, truth: bool = True) -> Iterator[Callable[[Instance], None]]:
    """Gives the function that writes the next chunk. Both files have a row for every epoch."""
    with ExitStack() as stack:

        def opened(name: str, *more_columns: str) -> IO[bytes]:
            file = stack.enter_context(open_atomically(folder / name))
            file.write(",".join((*TRUTH_COLUMNS, *more_columns)).encode() + b"\n")
            return file

        estimates_file = opened("estimates.csv", "status", *(f"sigma_{name}" for name in _STATES))
        truth_file = opened("truth.csv") if truth else None

        def write(instance: Instance) -> None:
            times = _iso_times(instance.reference.time_ns)
            if times:
                _write_rows(estimates_file, times, *_estimate_columns(Epochs(instance)))
            if times and truth_file is not None:
                _write_rows(truth_file, times, _truth_columns(instance))

        yield write


def truth_text(time_ns: Integers, states_ecef: Floats) -> str:
    """Rows of `truth.csv` for both spacecraft's (n, 2, 6) states."""
    values = np.hstack([states_ecef[:, 0], states_ecef[:, 1] - states_ecef[:, 0]])
    rows = zip(_iso_times(time_ns), _texts(_STATE_FORMAT, values), strict=True)
    return "".join(f"{time},{states}\n" for time, states in rows)


def _iso_times(time_ns: Integers) -> list[str]:
    times = np.datetime64(to_datetime(0), "ns") + time_ns.astype("timedelta64[ns]")
    texts = np.datetime_as_string(times, "us" if (time_ns % 1_000_000).any() else "ms")
    return list(texts.tolist())


def _estimate_columns(epochs: Epochs) -> tuple[list[str], list[str], list[str]]:
    outputs = epochs.outputs
    states = epochs.of_outputs(np.hstack([outputs.absolute_ecef, outputs.relative_ecef]))
    covariances = outputs.absolute_covariance, outputs.relative_covariance
    variances = epochs.of_outputs(
        np.hstack([np.diagonal(c, axis1=1, axis2=2) for c in covariances])
    )
    statuses = np.maximum(epochs.status, nav.Status.INCAPABLE).tolist()
    return (
        _texts(_STATE_FORMAT, states),
        [_STATUS_NAMES[status] for status in statuses],
        _texts(_SIGMA_FORMAT, np.sqrt(np.where(variances >= 0, variances, np.nan))),
    )


def _truth_columns(instance: Instance) -> list[str]:
    reference = instance.reference
    unknown = np.full((len(reference.time_ns), 6), np.nan)
    parts = reference.absolute_ecef, reference.relative_ecef
    return _texts(_STATE_FORMAT, np.hstack([unknown if part is None else part for part in parts]))


def _texts(row_format: str, values: Floats) -> list[str]:
    return [(row_format % tuple(row)).replace("nan", "") for row in values.tolist()]


def _write_rows(file: IO[bytes], *columns: list[str]) -> None:
    file.write("".join(",".join(row) + "\n" for row in zip(*columns, strict=True)).encode())
