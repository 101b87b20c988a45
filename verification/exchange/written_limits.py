"""Limits as lists write them: 2,5 kg, 1 000, ≤ 5 m, 3 × 10^-4."""

import re
from collections.abc import Iterable

from verification.inputs.units import parse_quantity

_NUMBER = re.compile(r"[-+−]?(?:\d(?:[\d.,]|[\s'\u2019](?=\d{3}\b))*|[.,]\d+)")
# 1,500 and 1.500 each mean one and a half to some, and fifteen hundred to others.
_AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_POWER = re.compile(r"^(?:(.*?\d)\s*[×x*·]\s*)?10\^([-+−\N{EN DASH}]?\d+)")
_SIGNS = {"max": r"^(≤|<=)\s*", "min": r"^(≥|>=)\s*"}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that a list uses beyond doubt."""
    numbers = (match[0] for text in texts if (match := _NUMBER.search(text)))
    return {_decimal_mark(each) for each in numbers if not _AMBIGUOUS.fullmatch(each)} - {""}


def read_limit(side: str, text: str, unit: str, marks: set[str]) -> str:
    """The limit as a requirements file writes it. Raises ValueError with a cause fit to show."""
    limit = re.sub(_SIGNS[side], "", text).replace("\N{EN DASH}", "-")
    limit = re.sub(r"(?<=10)[⁻⁰¹²³⁴-⁹]+", lambda m: f"^{m[0].translate(_SUPERSCRIPTS)}", limit)
    limit = _POWER.sub(lambda match: f"{match[1] or 1}e{match[2]}", limit)
    if match := _NUMBER.match(limit):
        limit = _with_point(match[0], marks) + limit[match.end() :]
    return str(parse_quantity(limit if parse_quantity(limit).unit else f"{limit} {unit}"))


def _with_point(number: str, marks: set[str]) -> str:
    mark = _decimal_mark(number)
    if _AMBIGUOUS.fullmatch(number) and "," in {mark, *marks} and marks != {mark}:
        decimal, whole = number.replace(",", "."), number.replace(mark, "")
        raise ValueError(f"{number!r} may be {decimal} or {whole}; write {decimal}0 or {whole}")
    whole, _, fraction = number.rpartition(mark) if mark else (number, "", "")
    if not re.fullmatch(r"[-+−]?(\d*|\d{1,3}(\D\d{3})+)", whole):
        raise ValueError(f"{number!r} is not a number")
    return re.sub(r"[\s'\u2019.,]", "", whole) + f".{fraction}" * bool(mark)


def _decimal_mark(number: str) -> str:
    """The last mark, unless it is repeated and so separates thousands."""
    marks = re.findall("[.,]", number)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
