"""What really happened in a run, by truth alone, so that a test can show its fault occurred."""

import collections
import math
from dataclasses import dataclass, field

import numpy as np

import nav
from campaigns.record.arrays import Integers, norm
from campaigns.testbed import Run
from campaigns.testbed.record import Item, Observation


@dataclass
class Events:
    """Counts of epochs are for the spacecraft that had more."""

    epochs: int = 0
    least_separation: float = math.inf  # m
    delta_v: float = 0.0  # m/s, as executed
    burns: collections.Counter[int] = field(default_factory=collections.Counter)  # by spacecraft
    thrust_time: float = 0.0  # s
    unreported_burns: int = 0
    unheard_burns: int = 0  # that began while the other spacecraft had no crosslink
    pattern_uploads: int = 0
    single_slips: int = 0  # of one cycle on one channel
    all_channel_slips: int = 0
    valid_commands: int = 0
    invalid_commands: int = 0
    role_switches: int = 0
    mode_changes: collections.Counter[tuple[nav.Mode, nav.Mode]] = field(
        default_factory=collections.Counter
    )
    safe_mode_burns: int = 0
    injected: collections.Counter[Item] = field(default_factory=collections.Counter)
    observations: list[Observation] = field(default_factory=list)
    differential_antenna_error: float = 0.0  # m between the two spacecraft's errors

    _lost: dict[str, Integers] = field(default_factory=dict)
    _noise_squares: list[float] = field(default_factory=lambda: [0.0, 0.0])
    _noise_count: int = 0
    _latest: tuple[int, int] | None = None  # mode and deputy

    def lost_epochs(self, what: str) -> int:
        """Epochs without "crosslink", "gnss", "attitude" or "rates"."""
        return int(self._lost[what].max())

    @property
    def noise_ratios(self) -> tuple[float, float]:
        """RMS of the code and of the phase noise drawn, over the link budget's."""
        code, phase = (
            math.sqrt(total / max(self._noise_count, 1)) for total in self._noise_squares
        )
        return code, phase

    @property
    def successes(self) -> int:
        return sum(attempt.success for attempt in self.observations)

    def add(self, run: Run) -> None:
        self._add_truth(run)
        log = run.log
        self.delta_v += sum(float(norm(burn.executed_eci)) for burn in log.burns)
        self.burns.update(burn.spacecraft for burn in log.burns)
        self.unreported_burns += sum(not burn.reported for burn in log.burns)
        rows = np.searchsorted(run.truth.time_ns, [burn.time_ns for burn in log.burns]) - 1
        self.safe_mode_burns += int((run.truth.mode[np.maximum(rows, 0)] == nav.Mode.SAFE).sum())
        others = [1 - burn.spacecraft for burn in log.burns]
        self.unheard_burns += int(run.truth.crosslink_lost[np.maximum(rows, 0), others].sum())
        self.thrust_time += sum(burn.duration for burn in log.burns)
        self.pattern_uploads += len({pattern.time_ns for pattern in log.patterns})
        self.single_slips += sum(slip.cycles in ((1,), (-1,)) for slip in log.slips)
        self.all_channel_slips += sum(slip.all_channels for slip in log.slips)
        self.valid_commands += sum(command.valid for command in log.commands)
        self.invalid_commands += sum(not command.valid for command in log.commands)
        self.injected.update(injection.item for injection in log.injections)
        self.observations += log.observations
        first, second = (craft.antenna_bias_body for craft in run.spacecraft)
        self.differential_antenna_error = float(norm(second - first))

    def _add_truth(self, run: Run) -> None:
        truth = run.truth
        self.epochs += len(truth.time_ns)
        separations = norm(truth.states_ecef[:, 1, :3] - truth.states_ecef[:, 0, :3])
        self.least_separation = min(self.least_separation, float(separations.min()))
        for what in ("crosslink", "gnss", "attitude", "rates"):
            self._lost[what] = self._lost.get(what, 0) + getattr(truth, f"{what}_lost").sum(axis=0)
        drawn = np.isfinite(truth.code_noise)
        self._noise_count += int(drawn.sum())
        for index, noise in enumerate((truth.code_noise, truth.phase_noise)):
            self._noise_squares[index] += float((noise[drawn] ** 2).sum())

        mode, deputy = self._latest or (truth.mode[0], truth.deputy[0])
        modes = np.insert(truth.mode, 0, mode)
        changes = np.flatnonzero(np.diff(modes))
        self.mode_changes.update((nav.Mode(modes[i]), nav.Mode(modes[i + 1])) for i in changes)
        self.role_switches += int(np.count_nonzero(np.diff(truth.deputy, prepend=deputy)))
        self._latest = int(truth.mode[-1]), int(truth.deputy[-1])
