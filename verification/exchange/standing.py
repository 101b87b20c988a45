"""The ways in which a list says that a row is no live requirement."""

import re
from collections.abc import Iterable, Mapping

from verification.exchange.columns import plain

_GONE = "deleted|removed|withdrawn|obsolete|retired|cancell?ed|rejected|superseded|descoped"
_GONE_STATUS = re.compile(rf"({_GONE}|inactive|won.?t (do|fix))\b.*", re.IGNORECASE | re.DOTALL)
_GONE_LABEL = re.compile(rf"[\[<(]+\s*({_GONE})\s*[\]>)]", re.IGNORECASE)
_GONE_REMARK = re.compile(
    rf"\W*((this )?requirement (has been |was |is )?|intentionally )?({_GONE})"
    r"(\W*$|\s*[-:.,(\N{EN DASH}\N{EM DASH}]| (by|per|in) )",
    re.IGNORECASE,
)
_DEMAND = re.compile(r"\b(shall|must|should|will)\b", re.IGNORECASE)
_STATUS_HEADING = re.compile(
    r"(requirement|req|object|lifecycle|workflow)?(status|state)|resolution"
)
_YES, _NO = ("true", "yes", "y", "x", "1"), ("false", "no", "n", "0")


def why_deleted(cells: Iterable[tuple[str, str]], values: Mapping[str, str]) -> str:
    """Empty for a live one. `cells` are all its headings and texts, and `values` those by key."""
    for heading, text in cells:
        name, flag = plain(heading), text.casefold()
        if (
            (_STATUS_HEADING.fullmatch(name) and _GONE_STATUS.fullmatch(text))
            or (re.fullmatch(rf"(foreign|is|object)?({_GONE})", name) and flag in _YES)
            or (name == "active" and flag in _NO)
        ):
            return f"its {heading} is {text!r}"
    # "[Deleted] It shall…" and "Deleted by CR-12" are gone. "Deleted files shall…" is not.
    demands = _DEMAND.search(values.get("text") or values.get("title", ""))
    for key in ("text", "title"):
        text = values.get(key, "")
        if _GONE_LABEL.match(text) or (_GONE_REMARK.match(text) and not demands):
            return f"its {key} says {text[:40]!r}"
    return ""


def is_heading(cells: Iterable[tuple[str, str]], values: Mapping[str, str]) -> bool:
    """Whether it is a chapter's heading or plain text, as DOORS and Doorstop mark those."""
    for heading, text in cells:
        name = plain(heading)
        if (
            (name in ("chaptername", "objectheading") and text and not values.get("text"))
            or (name == "normative" and text.casefold() in _NO)
            or (re.fullmatch("(ie)?(object|artifact)type", name) and is_heading_kind(text))
        ):
            return True
    return False


def is_heading_kind(kind: str) -> bool:
    return kind.casefold() in ("heading", "section", "chapter", "folder", "information", "text")
