"""Which column of a table, or attribute of a ReqIF object, gives which key of a requirement."""

import functools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from verification.errors import InputError, unknown

# For each key, the headings that people and tools give it. An earlier one is preferred.
_HEADINGS = {
    "id": "id, ie puid, puid, foreign id, requirement id, req id, uid, identifier, "
    "object identifier, object id, doors id, key, issue key, requirement number, requirement no, "
    "req no, absolute number, number, no, ref, guid, uuid",
    "title": "title, name, short name, requirement title, requirement name, summary, "
    "object heading, heading, header, chapter name",
    "text": "text, requirement text, req text, object text, primary text, statement, "
    "requirement statement, shall statement, requirement, requirement description, description",
    "rationale": "rationale, justification",
    "method": "method, verification method, verification methods, verification, "
    "validation method, validation",
    "parents": "parents, parent key, parent, parent id, parent ids, parent requirement, "
    "parent requirements, derived from, derives from, satisfies, link satisfies, "
    "refines, outside parents",
    "criterion": "criterion",
    "max": "max, maximum, upper limit",
    "min": "min, minimum, lower limit",
    "unit": "unit, units",
}
KEYS = (*_HEADINGS, "attributes")
PROSE = ("title", "text", "rationale")
ATTRIBUTE_PREFIX = "attribute: "
"""Marks an exported attribute whose bare name would be read as something else."""

# A tool's own bookkeeping changes at every export, and says nothing of the requirement.
_BOOKKEEPING = re.compile(
    r"(foreign|last)?(created|modified|changed|updated|viewed|resolved)(on|by|at|thru|date)?"
    r"|(foreign|is)?deleted|active|normative|reviewed|issueid|votes|watchers(id)?|comment\d+"
    r"|attachments?|logwork|rank|guid|uuid|project(key|type|lead|leadid|description|url)"
    r"|statuscategory(changed)?|(assignee|reporter|creator)id|parentsummary"
)
# What a review package adds to a requirement. A verdict is never imported.
_RESULTS = re.compile(
    r"criteria|(requirement)?verdict|results|scenario|evidence(kind)?|compliance|closeout|reason"
    r"|closedby|source|level"
)
_GUID = re.compile(r"[_{]?[0-9a-f]{8}([-_]?[0-9a-f]{4}){3}[-_]?[0-9a-f]{12}}?", re.IGNORECASE)


class Columns:
    """`chosen` maps keys to headings that the user named; an empty one leaves the key out."""

    def __init__(self, chosen: Mapping[str, str]) -> None:
        self._chosen = {}
        for name, heading in chosen.items():
            key = next((key for key in KEYS if plain(name) in (key, key.removesuffix("s"))), None)
            if key is None:
                raise InputError(
                    f"--column: {unknown('key', name, KEYS)} (known: {', '.join(KEYS)})"
                )
            self._chosen[key] = heading
        wanted = self._chosen.pop("attributes", None)
        self._attributes = None if wanted is None else re.findall(r"[^,\s][^,]*", wanted)
        taken = set(map(plain, [*self._chosen.values(), *(self._attributes or ())]))
        usual = {key: list(map(plain, names.split(","))) for key, names in _HEADINGS.items()}
        self._accepted = {
            key: [name for name in names if name not in taken] for key, names in usual.items()
        } | {key: [plain(name)] if name else [] for key, name in self._chosen.items()}
        self._unwanted = {name for key in usual if self.leaves_out(key) for name in usual[key]}

    def match(self, headings: Sequence[str], guids: Collection[int] = ()) -> dict[str, list[int]]:
        """For each key that is there, the places of its best heading.

        `guids` are the columns that hold a tool's GUIDs, which are ids only for want of others.
        """
        places = _places(headings)
        found = {
            key: [places[name] for name in names if name in places]
            for key, names in self._accepted.items()
        }
        found["id"].sort(key=lambda at: at[0] in guids)
        if "uid" in places and "links" in places and "parents" not in self._chosen:  # Doorstop
            found["parents"].append(places["links"])
        return {key: candidates[0] for key, candidates in found.items() if candidates}

    def match_table(
        self, headings: Sequence[str], guids: Collection[int] = ()
    ) -> dict[str, list[int]]:
        """As `match`. With no id column, F Prime's "Requirement" or "Name" may stand for one."""
        found = self.match(headings, guids)
        if "id" not in found and "id" not in self._chosen:
            places = _places(headings)
            for at in (places[name] for name in ("requirement", "name") if name in places):
                rest = self.match(["" if i in at else each for i, each in enumerate(headings)])
                if "text" in rest:
                    return {"id": at} | rest
        return found

    def attribute_names(self, headings: Sequence[str], used: Collection[int]) -> dict[int, str]:
        """The attribute that each other column gives, if it gives one."""
        names = set(map(plain, headings))
        dropped = self._unwanted | set(
            filter(_RESULTS.fullmatch, names if "verdict" in names else ())
        )
        if names >= {"uid", "normative"}:  # Doorstop's outline
            dropped |= {"level", "derived"}

        def is_wanted(name: str) -> bool:
            if self._attributes is not None:
                return name in map(plain, self._attributes)
            return not (name in dropped or _BOOKKEEPING.fullmatch(name))

        return {
            index: _attribute_name(heading)
            for index, heading in enumerate(headings)
            if heading and index not in used and is_wanted(plain(heading))
        }

    def not_found(self, headings: Sequence[str]) -> list[str]:
        """A cause for each heading that the user named and that is not there."""
        named = [*self._chosen.items(), *(("attributes", each) for each in self._attributes or ())]
        return [
            f"--column {key}: {unknown('column', heading, headings)}"
            for key, heading in named
            if heading and plain(heading) not in _places(headings)
        ]

    def leaves_out(self, key: str) -> bool:
        return self._chosen.get(key) == ""


@functools.cache
def exported_heading(attribute: str) -> str:
    """The heading under which an attribute comes back from an export as itself."""
    columns, headings = Columns({}), ["verdict", attribute]
    is_plain = columns.attribute_names(headings, ()).get(1) == attribute
    return attribute if is_plain and not columns.match(headings) else ATTRIBUTE_PREFIX + attribute


def guid_places(cells: Iterable[str]) -> set[int]:
    return {index for index, text in enumerate(cells) if _GUID.fullmatch(text)}


@functools.lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """A heading without its case, spacing, punctuation, and its tool's prefix."""
    folded = _bare(heading).casefold()
    return re.sub(r"[\W_]+", "", folded) or folded


def _bare(heading: str) -> str:
    return re.sub(r"(?i)^reqif\.|^custom field \((.*)\)$", r"\1", " ".join(heading.split()))


def _attribute_name(heading: str) -> str:
    """In lower case, like the other keys, but for abbreviations such as ASIL."""
    if heading.startswith(ATTRIBUTE_PREFIX):
        return heading.removeprefix(ATTRIBUTE_PREFIX)
    return " ".join(
        word if word.isupper() and len(word) < 5 else word.lower()
        for word in _bare(heading).split()
    )


def _places(headings: Sequence[str]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for index, heading in enumerate(headings):
        if heading:
            places.setdefault(plain(heading), []).append(index)
    return places
