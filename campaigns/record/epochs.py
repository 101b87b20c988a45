"""An instance's outputs laid on the nominal epochs, beside truth.

Every epoch has a row, so an output that never came counts against the software.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

import nav
from campaigns.record.arrays import SECOND_NS, Booleans, Floats, Integers, nanoseconds
from campaigns.record.axes import local_axes, resolved, resolved_sigmas
from campaigns.record.instance import SIGNAL_SLOTS, Instance

NO_OUTPUT = -1  # a status, below those of nav.Status
NO_TELEMETRY = "the software gives no telemetry"
POSITION, VELOCITY = slice(0, 3), slice(3, 6)
_L1 = nav.Signal.G1


@dataclass(frozen=True, eq=False)
class Errors:
    """The absolute or the relative state against truth, on the local axes."""

    given: Booleans  # the software claims this state
    known: Booleans  # truth has it
    error: Floats  # (n, 6)
    sigma: Floats  # (n, 6)
    error_ecef: Floats  # (n, 6)
    covariance_ecef: Floats  # (n, 6, 6)

    def squared(self, part: slice, where: Booleans) -> Floats:
        """Squared 3-D errors. An estimate that is not finite stays in, and so spoils any sum."""
        return cast(Floats, (self.error[where & self.given & self.known, part] ** 2).sum(axis=1))


class Epochs:
    """The columns that criteria and plots are made of."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.outputs = outputs = instance.outputs
        self.reference = reference = instance.reference
        self.time_ns = reference.time_ns
        self.status: Integers = self.of_outputs(outputs.status, NO_OUTPUT)
        self.estimated = self.status >= nav.Status.ABSOLUTE
        self.differential = self.status >= nav.Status.FLOAT
        self.fixed = self.status == nav.Status.FIXED
        self.settled_ns = reference.start_ns + nanoseconds(reference.settling)
        self.settled = self.time_ns >= self.settled_ns
        self.local_lost = self.mask(reference.local_lost)
        self.remote_lost = self.mask(reference.remote_lost)
        self.outage = self.local_lost | self.remote_lost
        self.has_telemetry = len(outputs.telemetry.time_ns) > 0
        self.reported = np.isin(self.time_ns, outputs.telemetry.time_ns)

    def mask(self, given: Booleans | None) -> Booleans:
        return np.zeros(len(self.time_ns), np.bool_) if given is None else given

    def of_outputs(self, column: NDArray[Any], absent: float = np.nan) -> NDArray[Any]:
        return self.placed(self.outputs.time_ns, column, absent)

    def of_telemetry(self, column: NDArray[Any], absent: float = np.nan) -> NDArray[Any]:
        return self.placed(self.outputs.telemetry.time_ns, column, absent)

    def placed(self, time_ns: Integers, column: NDArray[Any], absent: float) -> NDArray[Any]:
        """A column with times of its own, laid on the epochs."""
        rows, on_epoch = self._rows(time_ns)
        result = np.full((len(self.time_ns), *column.shape[1:]), absent, column.dtype)
        result[rows[on_epoch]] = column[on_epoch]
        return result

    def flagged(self, flag: nav.Flag) -> Booleans:
        return cast(Booleans, (self.of_outputs(self.outputs.flags, 0) & flag) != 0)

    def by_channel(self, field: str, absent: float, signal: nav.Signal = _L1) -> NDArray[Any]:
        """One field of a signal's channels in the telemetry, by epoch and PRN."""
        rows, channels = self._channels[signal]
        result = np.full((len(self.time_ns), SIGNAL_SLOTS), absent, channels[field].dtype)
        result[rows, channels["prn"]] = channels[field]
        return result

    def channels_with(self, flag: nav.ChannelFlag, signal: nav.Signal = _L1) -> Booleans:
        return cast(Booleans, (self.by_channel("flags", 0, signal) & int(flag)) != 0)

    def true_integers(self, signal: nav.Signal) -> Floats | None:
        """Laid out as `by_channel` is."""
        reference = self.reference
        given = reference.integers if signal is _L1 else reference.signal_integers.get(signal)
        if given is None:
            return None
        return np.pad(given, ((0, 0), (0, SIGNAL_SLOTS - given.shape[1])), constant_values=np.nan)

    @cached_property
    def signals(self) -> list[nav.Signal]:
        """Those of which the telemetry names a channel."""
        return [signal for signal, (rows, _) in self._channels.items() if len(rows)]

    def row_before(self, time_ns: int) -> int:
        """The row of the last epoch before a time, or -1."""
        return int(np.searchsorted(self.time_ns, time_ns)) - 1

    @cached_property
    def slipped(self) -> Booleans:
        """The epochs at which a slip was injected, on either spacecraft."""
        return np.isin(self.time_ns, [slip.time_ns for slip in self.reference.slips])

    @cached_property
    def latency(self) -> Floats:
        return self.of_outputs((self.outputs.emitted_ns - self.outputs.time_ns) / SECOND_NS)

    @cached_property
    def axes(self) -> Floats:
        states = self.of_outputs(self.outputs.absolute_ecef)
        if (truth := self.reference.absolute_ecef) is not None:
            states = np.where(np.isnan(truth), states, truth)
        return local_axes(states, self.reference.on_ground)

    @cached_property
    def absolute(self) -> Errors:
        outputs = self.outputs
        states, truth = self.of_outputs(outputs.absolute_ecef), self.reference.absolute_ecef
        return self._errors(self.estimated, states, outputs.absolute_covariance, truth)

    @cached_property
    def relative(self) -> Errors:
        outputs = self.outputs
        states, truth = self.of_outputs(outputs.relative_ecef), self.reference.relative_ecef
        given = self.differential | ~np.isnan(states).all(axis=1)
        return self._errors(given, states, outputs.relative_covariance, truth)

    def _errors(
        self, given: Booleans, states: Floats, covariances: Floats, truth: Floats | None
    ) -> Errors:
        if truth is None:
            truth = np.full_like(states, np.nan)
        covariances = self.of_outputs(covariances)
        return Errors(
            given=given,
            known=cast(Booleans, np.isfinite(truth).all(axis=1)),
            error=resolved(self.axes, states - truth),
            sigma=resolved_sigmas(self.axes, covariances),
            error_ecef=states - truth,
            covariance_ecef=covariances,
        )

    def _rows(self, time_ns: Integers) -> tuple[Integers, Booleans]:
        rows = np.minimum(np.searchsorted(self.time_ns, time_ns), len(self.time_ns) - 1)
        return rows, self.time_ns[rows] == time_ns

    @cached_property
    def _channels(self) -> dict[nav.Signal, tuple[Integers, NDArray[Any]]]:
        """Each signal's channels, with the row of each."""
        telemetry = self.outputs.telemetry
        found = {}
        for signal in nav.Signal:
            own = telemetry.signal_channels["signal"] == signal
            time_ns, channels = (
                telemetry.signal_channel_time_ns[own],
                telemetry.signal_channels[own],
            )
            if signal is _L1 and len(telemetry.channels):
                time_ns, channels = telemetry.channel_time_ns, telemetry.channels
            rows, on_epoch = self._rows(time_ns)
            kept = on_epoch & (channels["prn"] < SIGNAL_SLOTS)
            found[signal] = rows[kept], channels[kept]
        return found
