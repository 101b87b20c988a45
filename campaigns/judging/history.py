"""A run thinned out for plotting, in memory that does not grow with its length.

The run is cut into equal stretches, and each keeps its least and greatest value of every column,
so that no spike is lost.
"""

import numpy as np

import nav
from campaigns.record.arrays import SECOND_NS, Booleans, Floats, norm, rotate
from campaigns.record.axes import resolved
from campaigns.record.epochs import NO_OUTPUT, POSITION, Epochs
from campaigns.record.instance import Reference

_MOST_STRETCHES = 600
_MOST_ORBIT_POINTS = 3000
_RESIDUALS = ("graphic_prefit", "graphic_postfit", "difference_prefit", "difference_postfit")


class History:
    """`low[name]` and `high[name]` have a row for each of `seconds`, and NaN where unknown."""

    def __init__(self, reference: Reference) -> None:
        self.on_ground = reference.on_ground
        self.settling = reference.settling
        self.low: dict[str, Floats] = {}
        self.high: dict[str, Floats] = {}
        self._start_ns = reference.start_ns
        self._interval_ns = round(reference.interval * SECOND_NS)
        epochs = round((reference.end_ns - reference.start_ns) / self._interval_ns) + 1
        self._epochs_a_stretch = -(-epochs // _MOST_STRETCHES)
        self._orbit_stride = -(-epochs // _MOST_ORBIT_POINTS)
        self.stretch = self._epochs_a_stretch * reference.interval
        self.thinned = self._epochs_a_stretch > 1
        self.seconds = (
            np.arange(-(-epochs // self._epochs_a_stretch), dtype=np.float64) * self.stretch
        )
        # True, then estimated relative position, then whether an impulse follows.
        self.orbit = np.full((-(-epochs // self._orbit_stride), 7), np.nan)

    def add(self, epochs: Epochs) -> None:
        numbers = np.rint((epochs.time_ns - self._start_ns) / self._interval_ns).astype(np.int64)
        columns = _columns(epochs)
        stretches, firsts = np.unique(numbers // self._epochs_a_stretch, return_index=True)
        for name, column in columns.items():
            for kept, pick in ((self.low, np.fmin), (self.high, np.fmax)):
                if name not in kept:
                    kept[name] = np.full((len(self.seconds), *column.shape[1:]), np.nan)
                kept[name][stretches] = pick(kept[name][stretches], pick.reduceat(column, firsts))

        points, due = np.divmod(numbers, self._orbit_stride)
        if (truth := epochs.reference.relative_ecef) is not None:
            self.orbit[points[due == 0], :3] = rotate(epochs.axes, truth[:, POSITION])[due == 0]
        self.orbit[points[due == 0], 3:6] = columns["relative"][due == 0, POSITION]
        self.orbit[points[columns["impulse"] > 0], 6] = 1

    def has(self, name: str) -> bool:
        return name in self.high and not np.isnan(self.high[name]).all()


def _columns(epochs: Epochs) -> dict[str, Floats]:
    reference, outputs = epochs.reference, epochs.outputs
    impulse = np.zeros(len(epochs.time_ns))
    for burn in reference.burns:
        first, last = (max(epochs.row_before(ns), 0) for ns in (burn.time_ns, burn.end_ns))
        impulse[first : last + 1] = 1
    columns = {
        "absolute_error": epochs.absolute.error,
        "absolute_sigma": epochs.absolute.sigma,
        "relative_error": epochs.relative.error,
        "relative_sigma": epochs.relative.sigma,
        "relative_position_error": norm(epochs.relative.error[:, POSITION]),
        "relative": resolved(epochs.axes, epochs.of_outputs(outputs.relative_ecef)),
        "status": np.where(epochs.status == NO_OUTPUT, np.nan, epochs.status),
        "outlier_score": epochs.of_telemetry(outputs.telemetry.outlier_score),
        "outage": epochs.outage,
        "slip": epochs.slipped,
        "observing": epochs.mask(reference.observing),
        "impulse": impulse,
    }
    signals = epochs.signals or [nav.Signal.G1]
    for field in _RESIDUALS:
        residuals = np.hstack([epochs.by_channel(field, np.nan, signal) for signal in signals])
        extremes = np.fmin.reduce(residuals, axis=1), np.fmax.reduce(residuals, axis=1)
        columns[field] = np.stack(extremes, axis=1)
    flags = nav.ChannelFlag.GRAPHIC_USED, nav.ChannelFlag.DIFFERENCE_USED, nav.ChannelFlag.FIXED
    satellites = np.stack([_satellites_with(epochs, flag) for flag in flags], axis=1)
    columns["satellites"] = satellites + (0.0 if epochs.has_telemetry else np.nan)
    for signal in epochs.signals:
        columns[f"fixed_{signal.name}"] = epochs.channels_with(flags[-1], signal).sum(axis=1)
    return {name: np.asarray(column, np.float64) for name, column in columns.items()}


def _satellites_with(epochs: Epochs, flag: nav.ChannelFlag) -> Floats:
    """How many have the flag on any of their signals."""
    systems: dict[nav.System, Booleans] = {}
    for signal in epochs.signals:
        system = nav.SIGNALS[signal].system
        systems[system] = epochs.channels_with(flag, signal) | systems.get(system, False)
    return sum((each.sum(axis=1) for each in systems.values()), np.zeros(len(epochs.time_ns)))
