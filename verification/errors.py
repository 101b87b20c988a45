"""The error that stands for bad input: commands print it and exit 2."""

import difflib
from collections.abc import Iterable, Sequence

_MOST_PROBLEMS_SHOWN = 200


class InputError(Exception):
    """Something the user supplied is unusable. The message names the file, line and cause."""


def explain(error: InputError | OSError) -> str:
    """The message for the user: the system's own errors, too, as file and cause."""
    if isinstance(error, InputError) or not (error.filename and error.strerror):
        return str(error)
    # Only making a folder meets this one, and "File exists" does not say what is wrong with that.
    cause = "is a file, where a folder is needed" if isinstance(error, FileExistsError) else None
    return f"{error.filename2 or error.filename}: {cause or error.strerror}"


def place(source: str, line: int) -> str:
    """Where a problem is. An option's value has no lines."""
    return source if source.startswith("--") else f"{source}:{line}"


def raise_problems(problems: Sequence[str]) -> None:
    """Raise one error that lists every problem, if there is any."""
    distinct = list(dict.fromkeys(problems))
    if len(distinct) == 1:
        raise InputError(distinct[0])
    if distinct:
        lines = [f"{len(distinct)} problems", *distinct[:_MOST_PROBLEMS_SHOWN]]
        if len(distinct) > _MOST_PROBLEMS_SHOWN:
            lines.append(f"and {len(distinct) - _MOST_PROBLEMS_SHOWN} more")
        raise InputError("\n".join(lines))


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is unknown, and suggest the nearest of `known`."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    folded = name.casefold()
    # Most ids of a large set differ from the first letters on; difflib is slow over thousands.
    candidates = sorted(by_folded, key=lambda other: -_shared_start(folded, other))[:50]
    matcher = difflib.SequenceMatcher(b=folded)
    best, best_ratio = "", 0.45
    for candidate in candidates:
        matcher.set_seq1(candidate)
        if (ratio := matcher.ratio()) > best_ratio:
            best, best_ratio = by_folded[candidate], ratio
    return f"unknown {kind} {name!r}" + (f"; did you mean {best!r}?" if best else "")


def _shared_start(first: str, second: str) -> int:
    for index, (one, other) in enumerate(zip(first, second, strict=False)):
        if one != other:
            return index
    return min(len(first), len(second))
