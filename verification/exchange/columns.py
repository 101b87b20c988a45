"""Which column of a table, or attribute of a ReqIF object, gives which key of a requirement."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from verification.errors import InputError, unknown

# For each key, the headings that people and tools give it. An earlier one is preferred.
_HEADINGS = {
    "id": "id, foreign id, requirement id, req id, uid, identifier, object identifier, key, "
    "requirement number, requirement no, req no, absolute number, number, no, ref",
    "title": "title, name, short name, requirement title, requirement name, summary, "
    "object heading, heading, chapter name",
    "text": "text, requirement text, req text, object text, statement, requirement statement, "
    "shall statement, requirement, requirement description, description",
    "rationale": "rationale, justification",
    "method": "method, verification method, verification",
    "parents": "parents, parent, parent id, parent ids, parent requirement, derived from",
    "criterion": "criterion",
    "max": "max, maximum, upper limit",
    "min": "min, minimum, lower limit",
    "unit": "unit, units",
}
KEYS = tuple(_HEADINGS)


@dataclass(frozen=True)
class Record:
    """One row or object: its text by key, and where it stands, as `file:line`."""

    where: str
    values: dict[str, str]


@dataclass
class Extract:
    """What was read from a file. `notes` tell the user what was assumed or left out."""

    records: list[Record] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Columns:
    """`chosen` maps keys to headings that the user named; an empty one leaves the key out."""

    def __init__(self, chosen: Mapping[str, str]) -> None:
        self._chosen = {}
        for name, heading in chosen.items():
            key = "parents" if _plain(name) == "parent" else _plain(name)
            if key not in KEYS:
                raise InputError(
                    f"--column: {unknown('key', name, KEYS)} (known: {', '.join(KEYS)})"
                )
            self._chosen[key] = heading
        taken = set(map(_plain, self._chosen.values()))
        self._accepted = {
            key: [name for name in map(_plain, names.split(",")) if name not in taken]
            for key, names in _HEADINGS.items()
        } | {key: [_plain(name)] if name else [] for key, name in self._chosen.items()}

    def match(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """For each key that is there, the places of its best heading."""
        places: dict[str, list[int]] = {}
        for index, heading in enumerate(headings):
            if heading:
                places.setdefault(_plain(heading), []).append(index)
        best = {
            key: next((places[name] for name in names if name in places), [])
            for key, names in self._accepted.items()
        }
        return {key: indices for key, indices in best.items() if indices}

    def not_found(self, headings: Sequence[str]) -> list[str]:
        """A cause for each heading that the user named and that is not there."""
        found = self.match(headings)
        return [
            f"--column {key}: {unknown('column', heading, headings)}"
            for key, heading in self._chosen.items()
            if heading and key not in found
        ]

    def leaves_out(self, key: str) -> bool:
        return self._chosen.get(key) == ""


def _plain(heading: str) -> str:
    """A heading without its case, spacing, punctuation and ReqIF's prefix."""
    folded = heading.strip().casefold().removeprefix("reqif.")
    return re.sub(r"[\W_]+", "", folded) or folded
