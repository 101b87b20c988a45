"""The account of one receiver over a run, and what it shows of how the receiver started."""

import collections
from dataclasses import dataclass, field

from campaigns.formats.recording import SATELLITES_FOR_A_FIX

UNTIMED = "logs from before the receiver knew the time"  # as the decoder counts them


@dataclass
class Receipt:
    """What one receiver gave. Times are seconds from the start of the run."""

    emulated: bool = False
    size: int = 0  # bytes
    epochs: int = 0
    settled_epochs: int = 0  # given, and sound, after the settling time
    first_epoch: float | None = None
    first_ephemerides: dict[tuple[int, int], float] = field(default_factory=dict)  # by satellite
    had_almanac: bool = False  # before its first epoch
    longest_delay: float = 0.0  # from an epoch to its last byte
    skipped: collections.Counter[str] = field(default_factory=collections.Counter)

    def time_of_ephemeris(self, number: int) -> float | None:
        """When it had the ephemerides of this many satellites."""
        times = sorted(self.first_ephemerides.values())
        return times[number - 1] if len(times) >= number else None

    def unlike_a_start(self, cold: bool) -> str:
        """What shows that this was no cold start, or no warm one. Empty if nothing does."""
        enough = self.time_of_ephemeris(SATELLITES_FOR_A_FIX)
        if self.first_epoch is None:
            return "it gave no epoch"
        if cold and not self.skipped[UNTIMED]:
            return "it knew the time at once"
        if cold == self.had_almanac:
            return "it had an almanac" if cold else "it logged no almanac before its first epoch"
        if enough is not None and enough <= self.first_epoch + 1:
            return "it had its ephemerides by its first epoch"
        return ""
