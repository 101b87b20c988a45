"""From a failing case to the smallest scenario that still shows its fault."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterable, Sequence

from campaigns.studies.falsify.envelope import merged
from campaigns.studies.falsify.search import Search, Tried
from verification import InputError

_KEPT_EXCESS = 0.25  # of the way beyond the limit, so that a gross fault is not traded for a slight
_FINEST_MINUTES = 5


def shrink(search: Search, failing: Tried, show: Callable[[str], None]) -> Tried:
    """Leave out whole features, cut the run short, and leave out keys until none can go."""
    shrinker = _Shrinker(search, failing)
    size = len(shrinker.keys)
    shrinker.leave_out([set(keys) for keys in failing.draw.features.values()])
    shrinker.cut_short()
    rounds = 0
    while True:
        show(f"Shrinking: {len(shrinker.keys)} keys left of {size}")
        blocks: dict[str, set[str]] = {}
        for key in shrinker.keys:
            blocks.setdefault(key.rpartition(".")[0] or key, set()).add(key)
        if not shrinker.leave_out([*blocks.values(), *({key} for key in shrinker.keys)]):
            break
        rounds += 1
    if rounds:  # a fault that has lost its start now comes sooner
        shrinker.cut_short()
    return shrinker.smallest


class _Shrinker:
    def __init__(self, search: Search, failing: Tried) -> None:
        self.smallest, self.keys = failing, merged(failing.draw.features)
        self._search, self._fault = search, failing.faults[0]
        excess = failing.used(self._fault) - 1
        self._least_used = 1 + _KEPT_EXCESS * excess if math.isfinite(excess) else 1

    def leave_out(self, groups: Iterable[set[str]]) -> bool:
        """Try each group alone, on all cores, and then together those that could go."""
        distinct = [
            each for each in dict.fromkeys(frozenset(g - {"duration"}) for g in groups) if each
        ]
        shown = self._show_fault([self._without(group) for group in distinct])
        spare = [group for group, tried in zip(distinct, shown, strict=True) if tried]
        if spare and not self._accept(self._without(frozenset().union(*spare))):
            for group in spare:
                self._accept(self._without(group))
        return bool(spare)

    def cut_short(self) -> None:
        too_short, enough = 0, math.ceil(self.smallest.case.scenario.duration / 60)
        while enough - too_short > _FINEST_MINUTES:
            minutes = (too_short + enough) // 2
            if self._accept(self.keys | {"duration": f"{minutes} min"}):
                enough = minutes
            else:
                too_short = minutes

    def _without(self, group: frozenset[str]) -> dict[str, str]:
        return {key: text for key, text in self.keys.items() if key not in group}

    def _accept(self, keys: dict[str, str]) -> bool:
        (tried,) = self._show_fault([keys])
        if tried:
            self.smallest, self.keys = tried, keys
        return tried is not None

    def _show_fault(self, candidates: Sequence[dict[str, str]]) -> list[Tried | None]:
        """Each as flown, or None if it is no scenario or lacks the fault."""
        cases = {}
        for place, keys in enumerate(candidates):
            draw = dataclasses.replace(self.smallest.draw, features={"shrunk": keys})
            with contextlib.suppress(InputError):  # such as a loss without its `of`
                cases[place] = draw, self._search.case(self.smallest.case.number, draw)
        flown = dict(zip(cases, self._search.fly([*cases.values()]), strict=True))
        return [
            tried if (tried := flown.get(place)) and self._has_fault(tried) else None
            for place in range(len(candidates))
        ]

    def _has_fault(self, tried: Tried) -> bool:
        used = tried.used(self._fault)
        # A run that ends in the middle of a wait makes it infinite, which is another matter.
        alike = math.isfinite(used) or math.isinf(self.smallest.used(self._fault))
        return self._fault in tried.faults and used >= self._least_used and alike
