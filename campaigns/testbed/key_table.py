"""The manual's table of scenario keys, from `scenario`.

`python -m campaigns.testbed.key_table docs/scenarios.md` brings the page up to date.
"""

import math
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from campaigns.testbed.scenario import Scenario, Scheduled
from campaigns.testbed.scenario_values import keys_of

_TABLE = re.compile(r"^\| Block \| Keys.*\n(?:\|.*\n)*", re.MULTILINE)
_DEGREE = math.radians(1)
# By SI unit: the least value that each smaller or larger one is used for, its name and its size.
_UNITS = {
    "m": ((1e3, "km", 1e3), (1, "m", 1), (0, "mm", 1e-3)),
    "m/s": ((0, "mm/s", 1e-3),),
    "s": ((7200, "h", 3600), (120, "min", 60), (1, "s", 1), (0, "ms", 1e-3)),
    "rad": ((_DEGREE, "deg", _DEGREE), (0, "arcsec", _DEGREE / 3600)),
}


def with_current_table(page: str) -> str:
    rows = ["| Block | Keys and defaults |", "|---|---|", *_rows("", Scenario(), {})]
    return _TABLE.sub(lambda _: "\n".join(rows) + "\n", page, count=1)


def _rows(path: str, block: Any, seen: dict[type, tuple[str, Any]]) -> Iterator[str]:
    """One row for a block, then those of the blocks within it."""
    keys = keys_of(block)
    inner = {name: details for name, details in keys.items() if "block" in details}
    title, summary = f"`{path}`" if path else "The file", str(block.__doc__) if path else ""
    plain = [name for name in keys if name not in inner]
    if type(block) in seen:
        first_path, first = seen[type(block)]
        differing = [name for name in plain if getattr(block, name) != getattr(first, name)]
        entries = [f"`{name}` {_shown(getattr(block, name), keys[name])}" for name in differing]
        yield f"| {title} | Like `{first_path}`, but {' and '.join(entries)} |"
        return
    seen[type(block)] = path, block
    if isinstance(block, Scheduled):
        title += " ⏱"
        plain = [name for name in plain if name not in keys_of(Scheduled)]
    entries = [_entry(name, getattr(block, name), keys[name]) for name in plain]
    yield f"| {title} | {f'*{summary}*<br> ' * bool(summary)}{'<br> '.join(entries)} |"
    for name, details in inner.items():
        named = details["kind"] == "named"
        value = details["block"]() if named else getattr(block, name)
        yield from _rows(f"{path}.{name}".lstrip(".") + ".NAME" * named, value, seen)


def _entry(name: str, default: Any, details: Mapping[str, Any]) -> str:
    others = [choice for choice in details.get("choices", ()) if choice != default]
    notes = details["meaning"] or ("or " * bool(default) + ", ".join(others) if others else "")
    return " ".join(filter(None, [f"`{name}`", _shown(default, details), notes and f"({notes})"]))


def _shown(value: Any, details: Mapping[str, Any]) -> str:
    if value in (None, "", (), {}) or (value == 0 and details.get("bounds", (0,))[0] > 0):
        return ""
    if "unit" not in details:
        if isinstance(value, tuple):
            return f"[{', '.join(str(getattr(item, 'name', item)) for item in value)}]"
        return str(value).lower()
    values = value if isinstance(value, tuple) else (value,)
    choices = _UNITS.get(details["unit"], ((0, details["unit"], 1),))
    largest = max(map(abs, values)) or 1
    unit, size = next((unit, size) for least, unit, size in choices if largest >= least)
    if not isinstance(value, tuple):
        return f"{value / size:g} {unit}".strip()
    return f"[{', '.join(f'{one / size:g} {unit}' if one else '0' for one in values)}]"


if __name__ == "__main__":
    page = Path(sys.argv[1])
    page.write_text(with_current_table(page.read_text(encoding="utf-8")), encoding="utf-8")
