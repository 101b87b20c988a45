"""What one navigation instance puts out, gathered into columns.

Simulation, replay and the bench all listen through `Recorder`, so one analysis serves all three.
"""

import operator
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import Floats, Integers

_NO_STATE = np.full(6, np.nan)
_NO_COVARIANCE = np.full((6, 6), np.nan)


@dataclass(frozen=True, slots=True, eq=False)
class TelemetryColumns:
    """One row for each `nav.Telemetry`, and so none from software that sends none."""

    time_ns: Integers
    mode: Integers
    role: Integers
    state_count: Integers
    code_noise_scale: Floats
    phase_noise_scale: Floats
    outlier_score: Floats
    success_rate: Floats
    body_to_ecef: Floats  # (n, 2, 3, 3) local, remote
    lever_arms_body: Floats  # (n, 2, 3)
    counters: Integers  # (n, len(nav.Counter)) since start-up; -1 where not sent
    channels: NDArray[Any]  # of nav.CHANNEL: those of all rows, end to end
    channel_time_ns: Integers  # the epoch of each of `channels`
    signal_channels: NDArray[Any]  # of nav.SIGNAL_CHANNEL, likewise
    signal_channel_time_ns: Integers


@dataclass(frozen=True, slots=True, eq=False)
class Outputs:
    """One row for each `nav.Estimate` or `nav.Incapable`, in the order given. NaN is unknown."""

    time_ns: Integers
    emitted_ns: Integers  # the host's clock at the callback
    cpu_seconds: Floats  # spent in the software's calls since the previous row
    status: Integers  # nav.Status
    flags: Integers  # nav.Flag
    absolute_ecef: Floats  # (n, 6)
    absolute_covariance: Floats  # (n, 6, 6)
    relative_ecef: Floats  # (n, 6) remote minus local
    relative_covariance: Floats  # (n, 6, 6)
    telemetry: TelemetryColumns
    acknowledgements: tuple[tuple[int, nav.Acknowledgement], ...]  # each with the host's clock
    crosslink_sent_ns: Integers


class Recorder(nav.NavigationDelegate):
    """A delegate that keeps what it hears.

    The host sets `now_ns` before each call into the software, and reports its cost to `charge`.
    It passes on and clears `outbox`, and wakes the software at `wake_ns`.
    """

    def __init__(self) -> None:
        self.now_ns = 0
        self.wake_ns: int | None = None
        self.outbox: list[bytes] = []
        self.latest: nav.Estimate | nav.Incapable | None = None
        self._results: list[nav.Estimate | nav.Incapable] = []
        self._emitted_ns: list[int] = []
        self._cpu_seconds: list[float] = []
        self._unassigned_seconds = 0.0
        self._telemetry: list[nav.Telemetry] = []
        self._acknowledgements: list[nav.Acknowledgement] = []
        self._acknowledged_ns: list[int] = []
        self._sent_ns: list[int] = []

    def on_estimate(self, estimate: nav.Estimate) -> None:
        self._keep(estimate)

    def on_incapable(self, incapable: nav.Incapable) -> None:
        self._keep(incapable)

    def on_telemetry(self, telemetry: nav.Telemetry) -> None:
        self._telemetry.append(telemetry)

    def on_crosslink(self, frame: bytes) -> None:
        self.outbox.append(frame)
        self._sent_ns.append(self.now_ns)

    def on_acknowledgement(self, acknowledgement: nav.Acknowledgement) -> None:
        self._acknowledgements.append(acknowledgement)
        self._acknowledged_ns.append(self.now_ns)

    def on_wake_request(self, time_ns: int) -> None:
        self.wake_ns = time_ns

    def charge(self, seconds: float) -> None:
        """Count the CPU time of a call that has returned, against the rows that it produced."""
        self._unassigned_seconds += seconds
        new_rows = len(self._results) - len(self._cpu_seconds)
        if new_rows:
            self._cpu_seconds += [self._unassigned_seconds / new_rows] * new_rows
            self._unassigned_seconds = 0.0

    def take(self, before_ns: int | None = None) -> Outputs:
        """Hand over, and forget, all that was heard, or all of it that concerns earlier times."""

        def cut(clock: list[int], *columns: list[Any]) -> list[list[Any]]:
            count = len(clock) if before_ns is None else bisect_left(clock, before_ns)
            taken = [column[:count] for column in (clock, *columns)]
            for column in (clock, *columns):
                del column[:count]
            return taken

        self.charge(0.0)
        result_ns = [result.time_ns for result in self._results]
        _, results, emitted_ns, seconds = cut(
            result_ns, self._results, self._emitted_ns, self._cpu_seconds
        )
        _, telemetry = cut([packet.time_ns for packet in self._telemetry], self._telemetry)
        (sent_ns,) = cut(self._sent_ns)
        answers = zip(*cut(self._acknowledged_ns, self._acknowledgements), strict=True)
        return Outputs(
            time_ns=_column(results, "time_ns", np.int64),
            emitted_ns=np.array(emitted_ns, np.int64),
            cpu_seconds=np.array(seconds, np.float64),
            status=np.array(
                [getattr(r, "status", nav.Status.INCAPABLE) for r in results], np.int64
            ),
            flags=_column(results, "flags", np.int64),
            absolute_ecef=_optional(results, "absolute_ecef", _NO_STATE),
            absolute_covariance=_optional(results, "absolute_covariance", _NO_COVARIANCE),
            relative_ecef=_optional(results, "relative_ecef", _NO_STATE),
            relative_covariance=_optional(results, "relative_covariance", _NO_COVARIANCE),
            telemetry=_telemetry_columns(telemetry),
            acknowledgements=tuple(answers),
            crosslink_sent_ns=np.array(sent_ns, np.int64),
        )

    def _keep(self, result: nav.Estimate | nav.Incapable) -> None:
        self.latest = result
        self._results.append(result)
        self._emitted_ns.append(self.now_ns)


def _column(packets: Sequence[Any], name: str, dtype: Any, *shape: int) -> NDArray[Any]:
    return np.array(list(map(operator.attrgetter(name), packets)), dtype).reshape(-1, *shape)


def _optional(results: Sequence[Any], name: str, unknown: Floats) -> Floats:
    values = (getattr(result, name, None) for result in results)
    rows = [unknown if value is None else value for value in values]
    return np.array(rows, np.float64).reshape(-1, *unknown.shape)


def _telemetry_columns(packets: Sequence[nav.Telemetry]) -> TelemetryColumns:
    time_ns = _column(packets, "time_ns", np.int64)
    counters = np.full((len(packets), len(nav.Counter)), -1, np.int64)
    for row, packet in zip(counters, packets, strict=True):
        row[: len(packet.counters)] = packet.counters[: len(row)]
    # Joining bytes is many times quicker than concatenating arrays of records.
    channels = b"".join([packet.channels.tobytes() for packet in packets])
    signals = b"".join([packet.signal_channels.tobytes() for packet in packets])
    return TelemetryColumns(
        time_ns=time_ns,
        mode=_column(packets, "mode", np.int64),
        role=_column(packets, "role", np.int64),
        state_count=_column(packets, "state_count", np.int64),
        code_noise_scale=_column(packets, "code_noise_scale", np.float64),
        phase_noise_scale=_column(packets, "phase_noise_scale", np.float64),
        outlier_score=_column(packets, "outlier_score", np.float64),
        success_rate=_column(packets, "success_rate", np.float64),
        body_to_ecef=_column(packets, "body_to_ecef", np.float64, 2, 3, 3),
        lever_arms_body=_column(packets, "lever_arms_body", np.float64, 2, 3),
        counters=counters,
        channels=np.frombuffer(channels, nav.CHANNEL),
        channel_time_ns=np.repeat(time_ns, [len(packet.channels) for packet in packets]),
        signal_channels=np.frombuffer(signals, nav.SIGNAL_CHANNEL),
        signal_channel_time_ns=np.repeat(time_ns, [len(each.signal_channels) for each in packets]),
    )
