"""The manual's table of navigation's settings, from the lines of `nav.Settings`.

`python -m campaigns.settings_table docs/embedding.md` brings the page up to date.
"""

import dataclasses
import inspect
import re
import sys
from pathlib import Path
from typing import Any

import nav

_TABLE = re.compile(r"^\| Group \| Settings.*\n(?:\|.*\n)*", re.MULTILINE)
_GROUP = re.compile(r"^    # (.*)\n((?:    \w+: .*\n)+)", re.MULTILINE)
_FIELD = re.compile(r"^    (\w+): [^#\n]*(?:# (.*))?$", re.MULTILINE)


def with_current_table(page: str) -> str:
    fields = {field.name: field for field in dataclasses.fields(nav.Settings)}
    rows = ["| Group | Settings and defaults |", "|---|---|"]
    for group, lines in _GROUP.findall(inspect.getsource(nav.Settings)):
        entries = (_entry(fields[name], comment) for name, comment in _FIELD.findall(lines))
        rows.append(f"| {group} | {'<br> '.join(entries)} |")
    return _TABLE.sub(lambda _: "\n".join(rows) + "\n", page, count=1)


def _entry(field: "dataclasses.Field[Any]", comment: str) -> str:
    others = field.metadata.get("choices", ())[1:]
    notes = "; ".join(filter(None, [others and f"or {', '.join(others)}", comment]))
    return f"`{field.name}` {_shown(field.default)}" + (f" ({notes})" if notes else "")


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{','.join(map(_shown, value))}]"
    return f"{value:.4g}" if isinstance(value, float) else str(value).lower()


if __name__ == "__main__":
    page = Path(sys.argv[1])
    page.write_text(with_current_table(page.read_text(encoding="utf-8")), encoding="utf-8")
