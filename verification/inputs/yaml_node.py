"""A YAML value that knows its file and line, and reads itself as the type that is expected.

Scalars stay text until they are asked for, so `1.10` is still `1.10` and `1e-3` is a number. An
accessor never raises: it records a problem and returns a placeholder, so that one pass finds
every problem. A key that is absent or empty gives a false node, whose accessors return defaults.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence

from verification.errors import place, unknown
from verification.inputs.units import Quantity, convert, parse_quantity

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

Content = str | list["YamlNode"] | dict[str, "YamlNode"] | None


class YamlNode:
    __slots__ = ("_file", "_line", "_problems", "content")

    def __init__(self, content: Content, file: str, line: int, problems: list[str]) -> None:
        self.content = content
        self._file = file
        self._line = line
        self._problems = problems

    def __bool__(self) -> bool:
        return self.content is not None

    @property
    def where(self) -> str:
        return place(self._file, self._line)

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.content, dict)

    @property
    def is_list(self) -> bool:
        return isinstance(self.content, list)

    def problem(self, cause: str) -> None:
        """Record that this value is wrong."""
        self._problems.append(f"{self.where}: {cause}")

    def items(self) -> list[YamlNode]:
        """The entries of a list. A lone scalar counts as a list of one."""
        if isinstance(self.content, list):
            return self.content
        if isinstance(self.content, dict):
            self.problem("expected a list, with a dash before each entry")
        return [self] if isinstance(self.content, str) else []

    def mapping(self) -> dict[str, YamlNode]:
        """The entries of a mapping whose keys are names of the user's choice."""
        if isinstance(self.content, dict):
            return self.content
        if self:
            self.problem("expected a mapping of `key: value` entries")
        return {}

    def fields(self, *names: str, required: Sequence[str] = ()) -> dict[str, YamlNode]:
        """A node for each of `names`, whatever its case in the file. Other keys are problems."""
        absent = self.holding(None)
        found = dict.fromkeys(names, absent)
        for key, node in self.mapping().items():
            name = key if key in found else _name_for(key, names)
            if name is None and key[:1].isdigit() and not node:
                node.problem(f"a decimal comma before {key!r} splits the number; write 1234.5")
            elif name is None:
                node.problem(f"{unknown('key', key, names)} (known: {', '.join(names)})")
            elif found[name] is not absent:
                node.problem(f"duplicate key {key!r}; first at {found[name].where}")
            else:
                found[name] = node
        if self.is_mapping or not self:
            for name in required:
                if not found[name]:
                    found[name].problem(f"{name!r} is missing")
        return found

    def check_format(self, newest: int) -> None:
        """Refuse a mapping whose optional `format` key is newer than `newest`."""
        for key, node in self.mapping().items():
            if folded_key(key) == "format" and not 1 <= node.integer(1) <= newest:
                node.problem(
                    f"format {node.text()} is not one that this version reads (newest: {newest}); "
                    "upgrade navrvm"
                )

    def text(self, default: str = "") -> str:
        if isinstance(self.content, str):
            return self.content.strip()
        if self:
            self.problem("expected a single value; quote text that has `: ` or starts with { or [")
        return default

    def number(self, default: float = 0.0) -> float:
        return self.quantity("", default)

    def integer(self, default: int = 0) -> int:
        if re.fullmatch(r"[-+]?[0-9]{1,40}", self.text()):
            return int(self.text())
        value = self.number(default)
        if value != int(value):
            self.problem(f"{self.text()!r} is not a whole number")
        return int(value)

    def quantity(self, unit: str, default: float = 0.0, orbit: float | None = None) -> float:
        """The value in `unit`. `orbit` is the length of that unit in seconds."""
        written = self.written_quantity()
        try:
            return convert(written.value, written.unit, unit, orbit) if written else default
        except ValueError as error:
            self.problem(f"{self.text()!r}: {error}")
            return default

    def written_quantity(self) -> Quantity | None:
        """The value in the unit that it was written in."""
        text = self.text()
        try:
            return parse_quantity(text) if isinstance(self.content, str) else None
        except ValueError as error:
            self.problem(str(error))
            return None

    def boolean(self, default: bool = False) -> bool:
        text = self.text()
        if isinstance(self.content, str) and text.casefold() not in _BOOLEANS:
            self.problem(f"expected true or false, not {text!r}")
        return _BOOLEANS.get(text.casefold(), default)

    def date(self, default: datetime.date = datetime.date.min) -> datetime.date:
        text = self.text()
        try:
            if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]00:00:00Z?)?", text):
                return datetime.date(int(match[1]), int(match[2]), int(match[3]))
        except ValueError:
            pass
        if isinstance(self.content, str):
            self.problem(f"{text!r} is not a date; write it as YYYY-MM-DD")
        return default

    def choice(self, *options: str, default: str | None = None) -> str:
        """One of `options`, whatever its case. The default is the first, unless given."""
        chosen = _name_for(self.text(), options)
        if chosen is None and isinstance(self.content, str):
            self.problem(f"expected one of {', '.join(options)}, not {self.text()!r}")
        return chosen or (options[0] if default is None else default)

    def merged(self, override: YamlNode) -> YamlNode:
        """This value with `override` laid over it: mappings merge, anything else is replaced.

        Problems found in the result are raised by this node's `with` block.
        """
        if not (isinstance(self.content, dict) and isinstance(override.content, dict)):
            return override._reporting_to(self._problems)
        content = dict(self.content)
        for key, node in override.content.items():
            name = key if key in content else _name_for(key, list(self.content)) or key
            content[name] = content.get(name, self.holding(None)).merged(node)
        return self.holding(content)

    def holding(self, content: Content) -> YamlNode:
        """Another value, in this one's place in the file."""
        return YamlNode(content, self._file, self._line, self._problems)

    def _reporting_to(self, problems: list[str]) -> YamlNode:
        content = self.content
        if isinstance(content, list):
            content = [node._reporting_to(problems) for node in content]
        elif isinstance(content, dict):
            content = {key: node._reporting_to(problems) for key, node in content.items()}
        return YamlNode(content, self._file, self._line, problems)


def folded_key(key: str) -> str:
    """One spelling for a key, whatever its case, hyphens and spaces."""
    return re.sub(r"[-\s]", "_", key.strip().casefold())


def _name_for(key: str, names: Sequence[str]) -> str | None:
    folded = folded_key(key)
    return next((name for name in names if folded_key(name) == folded), None)
