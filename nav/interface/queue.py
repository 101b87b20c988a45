"""The streaming sort: packets come in by arrival, and leave as epochs in order of time (R2.6).

An epoch is released once the local buffer has run out and the remote's measurements are in, or
else when the remote buffer has run out too. An epoch with no measurements is made up every
`update_interval`. Whatever is tagged at or before the last released epoch is late.
"""

from enum import Enum
from typing import NamedTuple

from nav.models.time import SECOND_NS
from nav.models.vectors import Records
from nav.packets import Manoeuvre
from nav.settings import Settings

Reception = tuple[int, Records]  # a time tag and its screened observations

CLOCK_TOLERANCE_NS = 2 * SECOND_NS  # how far a tag may be ahead of the host's clock
_MOST_RECEPTIONS = 512  # per spacecraft
_MOST_MANOEUVRES = 1024
_PLANNING_HORIZON_NS = 30 * 86_400 * SECOND_NS
_MOST_EMPTY_EPOCHS = 100  # made up after a host's silence; older ones are skipped


class Admission(Enum):
    TAKEN = 0
    KNOWN = 1  # the same manoeuvre again
    BAD_TIME = 2
    FULL = 3


class Epoch(NamedTuple):
    time_ns: int
    local: Reception | None
    remote: Reception | None
    burns: list[tuple[int, Manoeuvre]]  # with their spacecraft: those that fall in its span


class Queue:
    """Holds at most a fixed number of packets."""

    def __init__(self, settings: Settings, now_ns: int) -> None:
        self._local: dict[int, Reception] = {}  # by nominal epoch
        self._remote: dict[int, Reception] = {}  # by time tag
        self._manoeuvres: tuple[dict[int, Manoeuvre], dict[int, Manoeuvre]] = ({}, {})
        self._released_ns = -1
        self._next: tuple[int, int | None] = (0, None)  # the epoch that is due, and its remote tag
        self.configure(settings)
        self._expected_ns = (now_ns // self._interval_ns + 1) * self._interval_ns

    def configure(self, settings: Settings) -> None:
        self._due_ns = 0  # once found, kept until a reception comes or goes
        self._step_ns = round(settings.epoch_step * SECOND_NS)
        self._interval_ns = max(round(settings.update_interval * SECOND_NS), self._step_ns)
        self._local_wait_ns = round(settings.local_buffer * SECOND_NS)
        self._remote_wait_ns = max(round(settings.remote_buffer * SECOND_NS), self._local_wait_ns)

    def is_timely(self, time_ns: int, now_ns: int) -> bool:
        """Whether a measurement's tag is neither from the future nor past all waiting."""
        return -CLOCK_TOLERANCE_NS <= now_ns - time_ns <= self._remote_wait_ns + self._step_ns

    def add_reception(self, spacecraft: int, reception: Reception, now_ns: int) -> Admission:
        tag_ns = reception[0]
        epoch_ns = (tag_ns + self._step_ns // 2) // self._step_ns * self._step_ns
        waiting, key = (self._remote, tag_ns) if spacecraft else (self._local, epoch_ns)
        if epoch_ns <= self._released_ns or key in waiting or not self.is_timely(tag_ns, now_ns):
            return Admission.BAD_TIME
        if len(waiting) >= _MOST_RECEPTIONS:
            return Admission.FULL
        waiting[key], self._due_ns = reception, 0
        return Admission.TAKEN

    def add_manoeuvre(self, spacecraft: int, plan: Manoeuvre, now_ns: int) -> Admission:
        plans = self._manoeuvres[spacecraft]
        # Before the first epoch there is no filter time, so the buffers say what is outdated.
        earliest_ns = self._released_ns if self._released_ns >= 0 else now_ns - self._remote_wait_ns
        if plan.end_ns <= earliest_ns or plan.time_ns > now_ns + _PLANNING_HORIZON_NS:
            return Admission.BAD_TIME
        if plans.get(plan.time_ns) == plan:
            return Admission.KNOWN
        if len(plans) >= _MOST_MANOEUVRES and plan.time_ns not in plans:
            return Admission.FULL
        plans[plan.time_ns] = plan
        return Admission.TAKEN

    def next_local_manoeuvres(self, count: int) -> list[Manoeuvre]:
        plans = self._manoeuvres[0]
        return [plans[time_ns] for time_ns in sorted(plans)[:count]] if plans else []

    def due_ns(self) -> int:
        """When the next epoch is released, unless more packets come."""
        if not self._due_ns:
            epoch_ns = self._next_epoch_ns()
            _, partner_ns = self._next = epoch_ns, self._partner_ns(epoch_ns)
            paired = partner_ns is not None and epoch_ns in self._local
            self._due_ns = epoch_ns + (self._local_wait_ns if paired else self._remote_wait_ns)
        return self._due_ns

    def release(self, now_ns: int) -> Epoch:
        """The next epoch. Call it once `due_ns` has come."""
        self.due_ns()
        epoch_ns, partner_ns = self._next
        remote = None if partner_ns is None else self._remote.pop(partner_ns)
        local = self._local.pop(epoch_ns, None)
        if self._remote:
            self._remote = {tag: held for tag, held in self._remote.items() if tag > epoch_ns}
        burns = self._release_burns(epoch_ns) if any(self._manoeuvres) else []
        self._released_ns, self._due_ns = epoch_ns, 0
        behind = (now_ns - epoch_ns) // self._interval_ns
        self._expected_ns = epoch_ns + max(behind - _MOST_EMPTY_EPOCHS, 1) * self._interval_ns
        return Epoch(epoch_ns, local, remote, burns)

    def _release_burns(self, epoch_ns: int) -> list[tuple[int, Manoeuvre]]:
        burns = [
            (spacecraft, plans[time_ns])
            for spacecraft, plans in enumerate(self._manoeuvres)
            for time_ns in sorted(plans)
            if time_ns <= epoch_ns
        ]
        for spacecraft, plan in burns:
            if plan.end_ns <= epoch_ns:
                del self._manoeuvres[spacecraft][plan.time_ns]
        return burns

    def _next_epoch_ns(self) -> int:
        if self._local:
            first_ns = min(self._local)
            if first_ns - self._expected_ns <= self._interval_ns // 2:
                return first_ns
        return self._expected_ns

    def _partner_ns(self, epoch_ns: int) -> int | None:
        """The remote's tag nearest the local one, if within half a step."""
        if not self._remote:
            return None
        local = self._local.get(epoch_ns)
        tag_ns = epoch_ns if local is None else local[0]
        nearest_ns, least_ns = None, self._step_ns // 2 + 1
        for remote_ns in self._remote:
            if abs(remote_ns - tag_ns) < least_ns:
                nearest_ns, least_ns = remote_ns, abs(remote_ns - tag_ns)
        return nearest_ns
