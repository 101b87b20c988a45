"""Says, from the data alone, what keeps a replay from estimates or from a fix."""

from collections.abc import Iterator

import numpy as np

import nav
from campaigns.formats.gps_time import SECOND_NS, describe_span
from campaigns.formats.recording import SATELLITES_FOR_A_FIX
from campaigns.record.arrays import Booleans, Integers
from campaigns.recordings.alignment import flatten
from campaigns.recordings.consistency import phase_faults
from campaigns.recordings.feed import (
    SYSTEM_OF_SIGNAL,
    count_satellites,
    has_ephemeris,
    satellite_keys,
)
from campaigns.recordings.signals import too_weak
from campaigns.recordings.timeline import Timeline

_MANY_INCAPABLE = 0.1  # of the epochs
_FEW_FIXED = 0.25
_PART_OF_A_CAUSE = 0.05  # of the epochs, for a cause of incapable ones to be named
_MOST = 0.5
_SATELLITES_FOR_INTEGERS = 6  # with five, nothing is left over to tell a wrong set by
_SHORT_RECORDING = 600.0  # s
# Beyond these, in m, the atmosphere's differences are tenths of a cycle. By environment, for one
# frequency and for more.
_LONGEST_BASELINES = {"ground": (5e3, 30e3), "orbit": (10e3, 500e3)}
_FILE_NAMES = ("the local file", "the remote file")


def explain(
    timeline: Timeline, settings: nav.Settings, status: Integers, baseline: float | None
) -> list[str]:
    """Lines for the summary, given each epoch's `nav.Status` and the baseline's length in m."""
    data = _Data(timeline, settings.cn0_floor)
    lines = []
    incapable = np.mean(status <= nav.Status.INCAPABLE)
    if incapable > _MANY_INCAPABLE:
        causes = [*data.lacks(0), *data.disagreements(1)] or [
            "the data show no cause, so the measurements may not fit the ephemerides"
        ]
        lines += [f"Why {incapable:.0%} of epochs are incapable: {cause}" for cause in causes]
    fixed = np.mean(status == nav.Status.FIXED)
    if len(timeline.epochs) == 2 and fixed < _FEW_FIXED:
        causes = list(_why_unfixed(data, timeline, settings, baseline))
        causes = [cause for cause in causes if not any(cause in line for line in lines)]
        if not causes and not lines:
            causes = [_last_resort(timeline)]
        what = "few epochs are" if fixed else "no epoch is"
        lines += [f"Why {what} fixed: {cause}" for cause in causes]
    return lines


def _why_unfixed(
    data: "_Data", timeline: Timeline, settings: nav.Settings, baseline: float | None
) -> Iterator[str]:
    if not settings.integer_resolution:
        yield "integer_resolution is off"
    causes = [cause for side in (0, 1) for cause in (*data.lacks(side), *data.phase_lacks(side))]
    yield from causes or data.common_lacks()
    yield from data.disagreements(2)
    frequencies = max(np.bincount(SYSTEM_OF_SIGNAL[list(timeline.signals)]))
    longest = _LONGEST_BASELINES[settings.environment][int(frequencies > 1)]
    if baseline and baseline > longest:
        yield (
            f"the baseline of {baseline / 1e3:.1f} km is too long for "
            f"{'these signals' if frequencies > 1 else 'one frequency'}, as the atmosphere "
            f"differs too much beyond about {longest / 1e3:g} km"
        )


def _last_resort(timeline: Timeline) -> str:
    seconds = (timeline.end_ns - timeline.start_ns) / SECOND_NS
    if seconds < _SHORT_RECORDING:
        return f"the data look sound, but {seconds:.0f} s may be too short for these signals"
    return (
        "satellites, phases and ephemerides are there, but no set of integers stood out; "
        "multipath or low satellites are the usual cause"
    )


class _Data:
    """Each receiver's rows, and which of them navigation can use."""

    def __init__(self, timeline: Timeline, cn0_floor: float) -> None:
        self._timeline, self._cn0_floor = timeline, cn0_floor
        self._times_ns = timeline.nominal_epochs()
        self._rows = [flatten(epochs) for epochs in timeline.epochs]
        self._served = [has_ephemeris(timeline.feed, rows) for rows in self._rows]
        self._usable = [
            served & ~too_weak(rows, cn0_floor)
            for rows, served in zip(self._rows, self._served, strict=True)
        ]

    def lacks(self, side: int) -> Iterator[str]:
        """What leaves one receiver without four satellites. An epoch has only its first cause."""
        rows, name, least = self._rows[side], _FILE_NAMES[side], SATELLITES_FOR_A_FIX
        tracked = self._satellites(satellite_keys(rows, self._times_ns))
        served, usable = (
            self._satellites(satellite_keys(rows[chosen[side]], self._times_ns))
            for chosen in (self._served, self._usable)
        )
        explained = np.zeros(len(self._times_ns), np.bool_)
        for lacking, cause in (
            (tracked == 0, f"{name} has gaps, with no measurements"),
            (
                self._timeline.unhealthy(side, self._times_ns),
                f"the receiver of {name} reports errors",
            ),
            (tracked < least, f"{name} has fewer than {least} satellites"),
            (served < least, f"fewer than {least} satellites have a healthy ephemeris and a clock"),
            (
                usable < least,
                f"fewer than {least} satellites of {name} reach the C/N0 floor, "
                f"{self._cn0_floor:g} dB-Hz,",
            ),
        ):
            if (lacking & ~explained).mean() > _PART_OF_A_CAUSE:
                yield f"{cause} {self._when(lacking & ~explained)}"
            explained |= lacking

    def phase_lacks(self, side: int) -> Iterator[str]:
        rows, name = self._rows[side], _FILE_NAMES[side]
        has_phase = np.isfinite(rows["carrier_phase"])
        if has_phase.mean() < _MOST:
            yield f"the carrier phase is absent from {1 - has_phase.mean():.0%} of {name}"
            return
        for flag, cause in (
            (nav.ObservationFlag.LOSS_OF_LOCK, "a loss of lock"),
            (nav.ObservationFlag.HALF_CYCLE, "a half-cycle ambiguity"),
        ):
            if (share := np.mean(rows["flags"][has_phase] & flag != 0)) > _MOST / 2:
                yield f"{name} flags {cause} on {share:.0%} of its phases"

    def common_lacks(self) -> Iterator[str]:
        local, remote = (
            satellite_keys(rows[usable & np.isfinite(rows["carrier_phase"])], self._times_ns)
            for rows, usable in zip(self._rows, self._usable, strict=True)
        )
        common = self._satellites(np.intersect1d(local, remote))
        if (few := common < _SATELLITES_FOR_INTEGERS).mean() > _MOST:
            yield (
                f"too few common satellites: usually {np.median(common):.0f} have a phase in both "
                f"files and an ephemeris, and fewer than {_SATELLITES_FOR_INTEGERS} "
                f"{self._when(few)}"
            )

    def disagreements(self, sides: int) -> Iterator[str]:
        for name, rows in zip(_FILE_NAMES[:sides], self._rows, strict=False):
            yield from (f"in {name}, {fault}" for fault in phase_faults(rows))

    def _satellites(self, keys: Integers) -> Integers:
        return count_satellites(keys, len(self._times_ns))

    def _when(self, chosen: Booleans) -> str:
        first_ns, last_ns = self._times_ns[chosen][[0, -1]].tolist()
        return f"at {chosen.sum()} of {len(chosen)} epochs, {describe_span(first_ns, last_ns)}"
