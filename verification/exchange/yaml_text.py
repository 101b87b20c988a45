"""Changing a YAML file in place. Whatever is not changed, comments too, stays as it was typed.

A round trip through a YAML library would lay the whole file out anew, and take a comment away with
the entry that happens to stand before it.
"""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from verification.inputs.yaml_node import folded_key

_WIDTH = 96
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_Dumper: Any = type("_Dumper", (getattr(yaml, "CSafeDumper", yaml.SafeDumper),), {})
# Text of several lines, such as a list or a table, reads best as a block.
_Dumper.add_representer(
    str,
    lambda dumper, text: dumper.represent_scalar(
        "tag:yaml.org,2002:str", text, "|" if "\n" in text else None
    ),
)


def dump(document: object, flow: bool = False, indent: int = 0) -> str:
    text: str = yaml.dump(
        document,
        Dumper=_Dumper,
        allow_unicode=True,
        sort_keys=False,
        default_flow_style=flow,
        width=_WIDTH - indent,
    )
    return re.sub(r"\n(?=[^\n])", "\n" + " " * indent, text).removesuffix("\n")


def value_at(mapping: Node | None, key: str) -> Node | None:
    pair = _pair(mapping, key) if isinstance(mapping, MappingNode) else None
    return pair[1] if pair else None


class YamlText:
    """Edits name nodes under `root`, and take effect together in `edited`."""

    def __init__(self, text: str) -> None:
        self._text = text if text.endswith("\n") else f"{text}\n"
        self.root: Node | None = yaml.compose(self._text, _Loader)
        self._edits: list[tuple[int, int, str]] = []
        self._added: dict[Node, list[str]] = defaultdict(list)
        self._removed: list[Node] = []

    def edited(self) -> str:
        # Where nested collections end together, the inner one's additions come first.
        inner_first = sorted(self._added, key=lambda node: -node.start_mark.index)
        edits = self._edits + [self._addition(node, self._added[node]) for node in inner_first]
        pieces, done = [], 0
        for start, end, text in sorted(edits, key=lambda edit: edit[:2]):
            pieces += [self._text[done:start], text]
            done = max(done, end)
        return "".join([*pieces, self._text[done:]])

    def set(self, mapping: MappingNode, key: str, value: Any) -> None:
        pair, column = _pair(mapping, key), self._column(mapping)
        name = pair[0].value if pair else key
        if mapping.flow_style:
            text = dump({name: value}, flow=True, indent=column)[1:-1]
        elif pair and isinstance(value, list) and getattr(pair[1], "flow_style", False):
            text = f"{self._text[pair[0].start_mark.index : self._end(pair[0])]}: "
            text += dump(value, flow=True, indent=column + 2)
        else:
            text = dump({name: value}, indent=column)
        if pair:
            start, end = pair[0].start_mark.index, self._end(pair[1])
            # A comment after the old value would become part of a block's text.
            is_long = "\n" in text and not mapping.flow_style
            self._replace(start, self._line_end(end) if is_long else end, pair[1], text)
        else:
            self._added[mapping].append(text)

    def unset(self, mapping: MappingNode, key: str) -> None:
        if pair := _pair(mapping, key):
            start, end = pair[0].start_mark.index, self._end(pair[1])
            self._removed.append(pair[1])
            if mapping.flow_style:
                self._replace(start, self._past(r"\s*,\s*", end), pair[1], "")
            else:
                self._replace(start, end, pair[1], "")

    def append(self, sequence: SequenceNode, value: Any) -> None:
        column = sequence.start_mark.column
        text = (
            dump(value, True, column + 2) if sequence.flow_style else dump([value], False, column)
        )
        self._added[sequence].append(text)

    def has_comments(self, node: Node) -> bool:
        return bool(self._comments(node.start_mark.index, self._line_end(self._end(node)), node))

    def remove(self, sequence: SequenceNode, item: Node, keep_under: str = "") -> None:
        """With `keep_under`, the item stays as a comment below that heading."""
        start, end = item.start_mark.index, self._end(item)
        self._removed.append(item)
        if sequence.flow_style:
            kept, end = self._text[start:end], self._past(r"\s*,", end)
            before = after = "\n" + " " * (sequence.start_mark.column + 1)
        else:
            start = self._text.rindex("\n", 0, self._text.rindex("-", 0, start))
            end = self._line_end(end)
            kept, before, after = self._text[start + 1 : end], "\n", ""
        comment = textwrap.indent(f"{keep_under}\n{kept}", "# ", lambda _: True)
        self._edits.append((start, end, f"{before}{comment}{after}" if keep_under else ""))

    def _addition(self, collection: Node, texts: list[str]) -> tuple[int, int, str]:
        if not getattr(collection, "flow_style", False):
            at = self._line_end(self._end(collection))
            return at, at, "".join(f"\n{' ' * self._column(collection)}{text}" for text in texts)
        at, comma = collection.end_mark.index - 1, ""
        for last in collection.value[-1:]:
            node = last[1] if isinstance(collection, MappingNode) else last
            if node not in self._removed:
                at, comma = self._end(node), ", "
        return at, at, comma + ", ".join(texts)

    def _replace(self, start: int, end: int, value: Node, text: str) -> None:
        """Comments within the old value move above it. With no `text`, a line of its own goes."""
        line_start = self._text.rfind("\n", 0, start) + 1
        lead = self._text[line_start:start]
        indent = " " * (len(lead) - len(lead.lstrip()))
        above = "".join(f"{indent}{each}\n" for each in self._comments(start, end, value))
        if text or lead.strip() or self._text[end] != "\n":
            self._edits += [(line_start, line_start, above), (start, end, text)]
        else:
            self._edits.append((line_start - 1, end, f"\n{above}"[:-1]))

    def _comments(self, start: int, end: int, node: Node) -> list[str]:
        gaps = []
        for scalar in _scalars(node):
            header = self._line_end(scalar.start_mark.index) if scalar.style in ("|", ">") else 0
            gaps.append(self._text[start : header or scalar.start_mark.index])
            start = self._end(scalar)
        return re.findall("#.*", "\n".join([*gaps, self._text[start:end]]))

    def _end(self, node: Node) -> int:
        """Where its own text ends. A block's end mark lies beyond the comments that follow it."""
        if isinstance(node, ScalarNode) or getattr(node, "flow_style", False):
            start: int = node.start_mark.index
            return start + len(self._text[start : node.end_mark.index].rstrip())
        last = node.value[-1]
        return max(map(self._end, last if isinstance(node, MappingNode) else [last]))

    def _column(self, collection: Node) -> int:
        is_mapping = isinstance(collection, MappingNode) and collection.value
        return int((collection.value[0][0] if is_mapping else collection).start_mark.column)

    def _line_end(self, index: int) -> int:
        return self._text.index("\n", index)

    def _past(self, pattern: str, index: int) -> int:
        match = re.compile(pattern).match(self._text, index)
        return match.end() if match else index


def _pair(mapping: MappingNode, key: str) -> tuple[Node, Node] | None:
    """Whatever its case, as the loader reads keys."""
    folded = folded_key(key)
    return next(((k, v) for k, v in mapping.value if folded_key(str(k.value)) == folded), None)


def _scalars(node: Node) -> Iterator[ScalarNode]:
    if isinstance(node, ScalarNode):
        yield node
    else:
        for item in node.value:
            for part in item if isinstance(node, MappingNode) else [item]:
                yield from _scalars(part)
