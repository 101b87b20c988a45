"""Text on its way into a run."""

import datetime
import re
from collections.abc import Sequence
from pathlib import Path

_ABSOLUTE_PATH = re.compile(r"""(?<![^\s"'=(\[,])(?:/|[A-Za-z]:\\)(?:[^\s/\\"':,]+[/\\])+""")
_LONGEST_MESSAGE = 2000
_MOST_REASONS = 4


def plain_text(value: object) -> str:
    """A true `str` that can be encoded, since xdist can send nothing else."""
    if type(value) is str and value.isascii():
        return value
    return str(value).encode(errors="replace").decode()


def time_text(time: datetime.datetime) -> str:
    """ISO 8601 in UTC, which sorts as text."""
    return time.astimezone(datetime.UTC).isoformat(timespec="seconds")


def without_machine_paths(text: str, root: Path) -> str:
    """Shorten a message, and its paths to what means the same on any machine."""
    if root.parent != root:
        text = text.replace(f"{root}/", "")
    text = _ABSOLUTE_PATH.sub("…/", text)
    return text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + "…"


def joined(reasons: Sequence[str], separator: str = "; ") -> str:
    distinct = list(dict.fromkeys(reasons))
    if len(distinct) > _MOST_REASONS:
        distinct[_MOST_REASONS:] = [f"and {len(distinct) - _MOST_REASONS} more"]
    return separator.join(distinct)
