"""Reading YAML into nodes, within limits that make hostile or runaway files fail quickly."""

import functools
import logging
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import yaml

from verification.errors import InputError, place, raise_problems
from verification.inputs.text import encoding_note, read_text
from verification.inputs.yaml_node import Content, YamlNode

MOST_BYTES = 16 * 2**20
MOST_VALUES = 1_000_000
MOST_ALIASED_VALUES = 200_000
MOST_DEPTH = 50

_CHARACTERS_PER_VALUE = 100
_COMMENT = re.compile(r"([ \t]+|\n[ \t]+(?=#\d))(#.*)")
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_PLAIN_TAGS = frozenset(
    f"tag:yaml.org,2002:{name}"
    for name in ("str", "int", "float", "bool", "null", "seq", "map", "timestamp", "merge")
)
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(path: str | os.PathLike[str]) -> AbstractContextManager[YamlNode]:
    """Give a file's root node. Leaving the block raises one InputError with every problem.

    Warnings are logged, which by default prints them.
    """
    text = read_text(Path(path), MOST_BYTES)
    if note := encoding_note(Path(path), MOST_BYTES):
        _warn_once(f"{path}: {note}")
    return parse_yaml(text, str(path))


@contextmanager
def parse_yaml(text: str, name: str) -> Iterator[YamlNode]:
    """Like `read_yaml`, for text that came from `name`."""
    problems: list[str] = []
    warnings: list[str] = []
    root = compose(text, name, problems, warnings)
    for warning in warnings:
        _warn_once(warning)
    try:
        yield root
    except Exception:
        # A placeholder may have caused this; the problem behind it is the better message.
        raise_problems(problems)
        raise
    raise_problems(problems)


@functools.cache
def _warn_once(warning: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", warning)


def compose_file(path: Path, problems: list[str], warnings: list[str]) -> YamlNode:
    text = read_text(path, MOST_BYTES)
    if note := encoding_note(path, MOST_BYTES):
        warnings.append(f"{path}: {note}")
    return compose(text, str(path), problems, warnings)


def compose(
    text: str, name: str, problems: list[str], warnings: list[str] | None = None
) -> YamlNode:
    """Parse `text`. A syntax error is raised; what the nodes find later goes to `problems`."""
    try:
        return _Composer(text, name, problems, [] if warnings is None else warnings).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        context = ""
        if error.context and error.context_mark:
            context = f" ({error.context} from line {error.context_mark.line + 1})"
        around = "".join(text.split("\n")[max(line - 2, 0) : line])
        if "\t" in around or "\N{NO-BREAK SPACE}" in around:
            context += "; use plain spaces, not tabs or no-break spaces"
        raise InputError(f"{place(name, line)}: invalid YAML: {error.problem}{context}") from None
    except yaml.reader.ReaderError as error:
        position = text.find(chr(error.character)) if error.character >= 0 else 0
        line = text.count("\n", 0, position) + 1
        raise InputError(f"{place(name, line)}: invalid YAML: {error.reason}") from None


class _Composer:
    """Builds nodes from the parser's events. Aliases share nodes, and count at their full size."""

    def __init__(self, text: str, name: str, problems: list[str], warnings: list[str]) -> None:
        self._text = unicodedata.normalize("NFC", text)
        self._events: Iterator[Any] = yaml.parse(self._text, _Loader)
        self._warnings = warnings
        self._has_hash = "#" in text
        self._name = name
        self._problems = problems
        self._anchors: dict[str, tuple[Content, int, int]] = {}
        self._size = 0
        self._aliased_size = 0
        self._deepest = 0

    def document(self) -> YamlNode:
        root = YamlNode(None, self._name, 1, self._problems)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, event.start_mark.line + 1, 0)  # type: ignore[union-attr]
                if root and node:
                    node.problem("a second YAML document starts here; use one to a file")
                root = root or node
        return root

    def _node(self, event: Any, line: int, depth: int) -> YamlNode:
        return YamlNode(self._content(event, depth), self._name, line, self._problems)

    def _content(self, event: Any, depth: int) -> Content:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self._alias(event, depth)
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise self._refusal(event, f"the tag {event.tag} is not supported; quote the text")
        size_before, deepest_before, self._deepest = self._size, self._deepest, 0
        self._grow(event, 1, depth)
        content: Content
        if kind is yaml.ScalarEvent:
            self._size += len(event.value) // _CHARACTERS_PER_VALUE
            content = None if event.value in _NULLS and not event.style else event.value
            if self._has_hash and not event.style:
                self._check_for_cut(event)
        elif kind is yaml.SequenceStartEvent:
            content = []
            while type(entry := next(self._events)) is not yaml.SequenceEndEvent:
                content.append(self._node(entry, entry.start_mark.line + 1, depth + 1))
        else:
            content = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = content, self._size - size_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return content

    def _check_for_cut(self, event: Any) -> None:
        comment = _COMMENT.match(self._text, event.end_mark.index)
        if not comment:
            return
        # A comment that is meant has a space after its #, and does not break into a sentence.
        in_sentence = len(event.value.split()) > 2 and not event.value.endswith(".")
        if comment[2][1:2].strip("# \t") or (in_sentence and len(comment[1]) == 1):
            self._warnings.append(
                f"{place(self._name, event.end_mark.line + 1)}: {comment[2][:30]!r} is a comment, "
                "so the value ends before it; if it is part of the text, put the text in quotes"
            )

    def _mapping(self, depth: int) -> dict[str, YamlNode]:
        own: dict[str, YamlNode] = {}
        inherited: dict[str, YamlNode] = {}
        while type(event := next(self._events)) is not yaml.MappingEndEvent:
            key = self._content(event, depth)
            # A value is placed at its key, where a reader looks for it.
            node = self._node(next(self._events), event.start_mark.line + 1, depth)
            if not isinstance(key, str):
                node.problem("a key must be a name")
            elif key == "<<":
                for source in node.items() if node.is_list else [node]:
                    inherited = source.mapping() | inherited
            elif key in own:
                node.problem(f"duplicate key {key!r}; first at {own[key].where}")
            else:
                own[key] = node
        if not inherited:
            return own
        overridden = {key.casefold() for key in own}
        return {key: n for key, n in inherited.items() if key.casefold() not in overridden} | own

    def _alias(self, event: Any, depth: int) -> Content:
        if event.anchor not in self._anchors:
            raise self._refusal(event, f"the alias *{event.anchor} has no finished anchor above it")
        content, size, height = self._anchors[event.anchor]
        self._aliased_size += size
        if self._aliased_size > MOST_ALIASED_VALUES:
            raise self._refusal(
                event, f"aliases expand past the limit of {MOST_ALIASED_VALUES:,} values"
            )
        self._grow(event, size, depth + height)
        return content

    def _grow(self, event: Any, size: int, depth: int) -> None:
        self._size += size
        self._deepest = max(self._deepest, depth)
        if self._size > MOST_VALUES:
            raise self._refusal(event, f"the file passes the limit of {MOST_VALUES:,} values")
        if depth > MOST_DEPTH:
            raise self._refusal(event, f"nesting passes the limit of {MOST_DEPTH} levels")

    def _refusal(self, event: Any, cause: str) -> InputError:
        return InputError(f"{place(self._name, event.start_mark.line + 1)}: {cause}")
